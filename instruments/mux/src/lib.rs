//! The mux instrument: up to 16 qubits on one line, with a sequencer that acts on their states.
//!
//! ```
//! # mod qreadout { pub use {qreadout_device as device, qreadout_mux as mux, qreadout_rtl as rtl}; }
//! # #[cfg(feature = "sim")] {
//! use std::time::Duration;
//!
//! use qreadout::device::{SimOptions, Simulated};
//! use qreadout::mux::sequence::{Acquire, Envelope, Qubit, Sequence, Steps, Waveform};
//! use qreadout::mux::physics::Chip;
//! use qreadout::mux::{Driver, Kind, Sampling};
//!
//! let design = qreadout::rtl::instrument("mux")?.defaults();
//! let sampling = Sampling::new(&design);
//! let pi = Waveform::new("pi", Envelope::Hann(80e-9.into()));
//! let steps = Steps::new()
//!     .acquire(Acquire::recording([]))
//!     .play_by_state(0, ["none", "pi"])
//!     .acquire(Acquire::recording([Kind::States]));
//! let reset = Sequence::new(steps)
//!     .qubit(Qubit::new(6.4e9, 0.1).drive(5.65e9))
//!     .waveform(pi.amplitude(0.25).frequency(5.65e9));
//!
//! let chip = Chip::for_sequence(&reset, &sampling, 1)?;
//! let calibration = chip.calibration()?;
//! let device = Simulated::new(&design, chip, &SimOptions::default())?;
//! let mut driver = Driver::open(Box::new(device), &design)?;
//! driver.load_calibration(&calibration)?;
//! driver.load_program(&reset.compile(&sampling, &calibration)?)?;
//!
//! driver.start(50)?;
//! let mut excited = 0;
//! while let Some(frame) = driver.next_frame(Duration::from_secs(1))? {
//!     excited += frame.states().filter(|states| states[0] == 1).count();
//! }
//! assert!(excited < 5 && driver.status()?.faults.is_empty());
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![cfg_attr(not(feature = "sim"), allow(dead_code))]

#[doc(hidden)]
pub mod analysis;
pub mod experiments;
pub mod model;
#[doc(hidden)]
pub mod physics;
pub mod sequence;

mod analogue;
#[cfg(feature = "sim")]
mod bench;
mod calibration;
mod calibration_file;
mod driver;
mod elf;
mod layout;
mod origin;
mod program;
mod report;
mod sampling;

use qreadout_experiment::Error;

pub use analogue::Analogue;
pub use calibration::{Calibration, DecisionLine, DecisionLine as Line, Filter};
pub use driver::{Driver, Fault, Frame, Status};
pub use experiments::experiments;
pub use program::{Processor, Program};
pub use qreadout_rtl::mux::{Cause, Kind};
pub use sampling::{Sampling, Time};
#[doc(hidden)]
pub use {analysis as calibrate, physics as source};
