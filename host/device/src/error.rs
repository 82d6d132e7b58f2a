//! What can go wrong with a device.

use std::path::Path;
use std::time::Duration;

use qreadout_hdl::ValueError;

use super::BenchError;

/// Why a device did not do what was asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The bus answered with an error.
    #[error("the device refused the access to address {address:#x}")]
    Refused {
        /// The byte address.
        address: u32,
    },
    /// A register or memory cannot be written during a run.
    #[error("`{0}` is in use, and cannot be written until the run is stopped")]
    InUse(String),
    /// The part of the instrument on the data clock does not answer.
    #[error(
        "the data clock is not running, so `{0}` cannot be reached; check the clock from the camera or converter"
    )]
    NoDataClock(String),
    /// The device holds other gateware than the driver was opened for.
    #[error("{0}")]
    WrongGateware(String),
    /// Nothing arrived in time.
    #[error("{what} within {:.3} s", .limit.as_secs_f64())]
    Timeout {
        /// What did not happen.
        what: &'static str,
        /// How long it was waited for.
        limit: Duration,
    },
    /// The run ended without the device having finished it.
    #[error(
        "the device was reset during the run, or another program started one; check its clock and reset, and run again"
    )]
    RunLost,
    /// A record is not what the instrument sends.
    #[error("the device sent a damaged record: {0}")]
    BadRecord(String),
    /// A value does not fit its register.
    #[error(transparent)]
    Value(#[from] ValueError),
    /// The parameters give no hardware.
    #[error(transparent)]
    Design(#[from] qreadout_rtl::Error),
    /// A simulation's input failed, as when a file is damaged.
    #[error(transparent)]
    Stimulus(BenchError),
    /// A model could not be built, or broke a rule as it ran.
    #[cfg(feature = "sim")]
    #[error(transparent)]
    Simulation(#[from] qreadout_cosim::Error),
    /// The device is no longer there.
    #[error("the device has gone: {0}")]
    Gone(String),
    /// The way to a board could not be opened.
    #[error("{place} cannot be opened: {cause}")]
    Unopened {
        /// The serial port, the memory device or the server.
        place: String,
        /// Why not, and what to do.
        cause: String,
    },
    /// The server has given control to this other client.
    #[error("{0} has control of the instrument; try again when it has finished")]
    Busy(String),
    /// The server, or the device behind it, failed.
    #[error("at the server, {0}")]
    Remote(String),
    /// The caller asked for the work to stop.
    #[error("the run was interrupted")]
    Cancelled,
}

impl Error {
    pub(super) fn unopened(place: impl AsRef<Path>, cause: impl ToString) -> Self {
        Self::Unopened {
            place: place.as_ref().display().to_string(),
            cause: cause.to_string(),
        }
    }
}
