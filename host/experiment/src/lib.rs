//! What all experiments share: settings, stations, results and endings.
//!
//! An [`Experiment`] is a struct of [`Settings`] with a function that gives its summary. A
//! [`Station`] holds the device and runs it, and a [`Sink`] takes its arrays. The command line,
//! Python, SCPI and the live page only translate to and from these.

// Lets the derive macros name this crate from inside it.
extern crate self as qreadout_experiment;

#[doc(hidden)]
pub mod design;
#[doc(hidden)]
pub mod simulation;

mod acquisition;
mod error;
mod records;
mod registry;
mod run;
mod settings;
mod sink;
mod spelling;
mod station;

pub use acquisition::{Acquisition, Connected, Ending};
pub use error::{Error, Result};
pub use qreadout_derive::{Choice, Settings};
pub use qreadout_formats::{Input, ToInput};
pub use registry::{Entry, Experiment, Experiments, Registry, Served};
pub use run::{Array, Rows, Run};
pub use settings::{ChoiceName, Field, Kind, Setting, SettingType, Settings, Value, Values};
#[doc(hidden)]
pub use sink::SUMMARY_FORMAT;
pub use sink::{ArrayInfo, Conclusion, Folder, Memory, Sink, recover};
pub use spelling::{Mention, respell};
pub use station::{Progress, Station, StationOptions};
