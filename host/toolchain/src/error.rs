//! Why a design could not be measured.

use std::io;
use std::path::PathBuf;

/// Why a design could not be measured.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ToolError {
    /// The tool is not installed.
    #[error("{tool} was not found: run `make tools` in the checkout, or put it on PATH")]
    Missing {
        /// The program's name.
        tool: &'static str,
    },

    /// The tool ran and failed.
    #[error("{tool} failed ({status}):\n{log}")]
    Failed {
        /// The program's name.
        tool: &'static str,
        /// How it ended.
        status: std::process::ExitStatus,
        /// The last lines that it printed.
        log: String,
    },

    /// A program could not be started, or a working file could not be read or written.
    #[error("cannot use {}: {cause}", path.display())]
    Io {
        /// The program or file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },

    /// The tool's output has a form that is not known here.
    #[error("cannot read the results of {tool}: {found}; use the version that `make tools` pins")]
    Unreadable {
        /// The program's name.
        tool: &'static str,
        /// What was unexpected.
        found: String,
    },

    /// The routed design is too slow for its clocks.
    #[error(
        "the design misses its timing from every seed, so there is no bitstream: {misses}; choose \
         smaller sizes or a slower clock, and see {} for the paths", log.display()
    )]
    TooSlow {
        /// Each clock or crossing that failed, from the last seed.
        misses: String,
        /// The router's log.
        log: PathBuf,
    },

    /// The design has no clock rate to measure.
    #[error("cannot measure the clock rate of {top}: {why}")]
    Untimed {
        /// The top module.
        top: String,
        /// What is missing.
        why: String,
    },
}

impl ToolError {
    pub(super) fn at(path: impl Into<PathBuf>) -> impl FnOnce(io::Error) -> Self {
        |cause| Self::Io {
            path: path.into(),
            cause,
        }
    }
}
