//! The vector network analyser: sweeps of S21, resonator fits, and a signal analyser.

pub mod fit;
pub mod model;

#[cfg(feature = "sim")]
mod bench;
mod cli;
mod columns;
mod driver;
mod report;
mod scene;
mod serve;
mod source;
mod spectra;
mod sweep;
mod trace;
mod tuning;

use qreadout_experiment::Error;
pub(crate) use cli::Command;
pub use columns::Columns;
pub use driver::{Block, Driver, Point, Sequence, Step, Trigger};
pub use source::{Dut, Rig};
pub use sweep::{Generators, Plan, Reading, Settings, Sweep};
pub use trace::{Trace, TraceFile};
pub use tuning::Rates;
