//! The vector network analyser: sweeps of S21, resonator fits, and a signal analyser.

// Without a simulator, nothing plays the physics that the experiments describe.
#![cfg_attr(not(feature = "sim"), allow(dead_code))]

pub mod analysis;
pub mod experiments;
pub mod model;
#[doc(hidden)]
pub mod scene;

mod columns;
mod driver;
mod physics;
mod report;
mod sweep;
mod trace;
mod tuning;

use qreadout_experiment::Error;

pub use analysis::fit;
pub use columns::Columns;
pub use driver::{Block, Driver, Point, Sequence, Step, Trigger};
pub use experiments::experiments;
pub use physics::{Dut, Rig};
pub use sweep::{Generators, Plan, Reading, Settings, Sweep};
pub use trace::{Trace, TraceFile};
pub use tuning::Rates;
