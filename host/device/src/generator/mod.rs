//! Microwave generators, behind one trait.
//!
//! ```
//! # mod qreadout { pub use qreadout_device::generator; }
//! use qreadout::generator::{Generator, Simulated, Tone};
//!
//! let mut generator = Simulated::new();
//! generator.load_list(&[Tone::new(6.0e9, -20.0), Tone::new(6.1e9, -20.0)])?;
//! generator.trigger();
//! assert_eq!(generator.output(), Some(Tone::new(6.1e9, -20.0)));
//! # Ok::<(), qreadout::generator::Error>(())
//! ```

mod commands;
mod listener;
mod scpi;
mod simulated;

pub use listener::Listener;
pub use scpi::Scpi;
pub use simulated::Simulated;

use qreadout_formats as files;

/// A source of one tone at a time. Each call returns once the generator has carried it out.
pub trait Generator: Send {
    /// What the generator calls itself.
    fn identity(&self) -> String;

    /// Holds one tone, with the output on.
    fn set_tone(&mut self, tone: Tone) -> Result<(), Error>;

    /// Switches the output on, and from then on moves to the next of `tones` at each trigger.
    ///
    /// [`Stepping::first_point`] says whether the first tone needs a trigger too.
    fn load_list(&mut self, tones: &[Tone]) -> Result<(), Error>;

    /// Switches the output off.
    fn switch_off(&mut self) -> Result<(), Error>;

    /// How it follows a list.
    fn stepping(&self) -> Stepping;
}

/// What a generator puts out.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tone {
    /// The frequency.
    pub hz: f64,
    /// The power.
    pub dbm: f64,
}

impl Tone {
    /// A tone of `hz` at `dbm`.
    pub fn new(hz: f64, dbm: f64) -> Self {
        Self { hz, dbm }
    }
}

/// The triggers and the time that a generator needs to follow a list.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stepping {
    /// Seconds from a trigger until the new tone is steady.
    pub settling: f64,
    /// Seconds that a trigger must last.
    pub pulse: f64,
    /// The trigger rests high and pulses low.
    pub inverted: bool,
    /// The first tone waits for a trigger, like the others.
    pub first_point: bool,
    /// The most tones in a list.
    pub longest_list: usize,
}

impl Default for Stepping {
    /// Slow enough for most generators.
    fn default() -> Self {
        Self {
            settling: 5e-3,
            pulse: 10e-6,
            inverted: false,
            first_point: false,
            longest_list: 1601,
        }
    }
}

/// Why a generator did not do what was asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Its file of commands is wrong, or lacks what this use needs.
    #[error(transparent)]
    File(#[from] files::Error),
    /// No connection could be made, or it broke.
    #[error(
        "cannot reach the generator at {address}: {reason}; check that it is on, and its address"
    )]
    Unreachable {
        /// Its host and port.
        address: String,
        /// What went wrong.
        reason: String,
    },
    /// It gave no answer in time.
    #[error(
        "the generator at {address} is silent: it did not answer `{query}` within {seconds} s; \
         check that the port speaks SCPI, or raise `timeout` in its file"
    )]
    Silent {
        /// Its host and port.
        address: String,
        /// What it was asked.
        query: String,
        /// How long it was waited for.
        seconds: f64,
    },
    /// It reported an error.
    #[error(
        "the generator at {address} answered {reply} to {command}; check the command in its file, \
         and the generator's range"
    )]
    Refused {
        /// Its host and port.
        address: String,
        /// The start of the command.
        command: String,
        /// Its own words.
        reply: String,
    },
    /// No generator could put out these tones. The text says why.
    #[error("{0}")]
    BadTones(String),
}

fn check_tones(tones: &[Tone], longest_list: usize) -> Result<(), Error> {
    if !(1..=longest_list).contains(&tones.len()) {
        return Err(Error::BadTones(format!(
            "the list has {} tones, and the generator takes 1 to {longest_list}",
            tones.len()
        )));
    }
    let possible = |tone: &&Tone| tone.hz > 0.0 && tone.hz.is_finite() && tone.dbm.is_finite();
    match tones.iter().find(|tone| !possible(tone)) {
        Some(Tone { hz, dbm }) => Err(Error::BadTones(format!(
            "a generator cannot put out {hz} Hz at {dbm} dBm; give a frequency above 0 and a finite power"
        ))),
        None => Ok(()),
    }
}
