//! The one way to an instrument, simulated or on a board.

pub mod board;
pub mod generator;

mod address;
mod connection;
mod error;
mod identity;
mod mapped;
mod network;
mod serial;
mod shared;
mod stimulus;

#[cfg(feature = "sim")]
mod engine;
#[cfg(feature = "sim")]
mod physics;
#[cfg(feature = "sim")]
mod simulated;

use std::time::Duration;

use qreadout_hdl::Register;

pub use address::{Address, token};
pub use connection::{Connection, Wait, stop_run};
pub use error::Error;
pub use identity::{identify, is_named};
pub use network::{Access, Network, wire};
#[cfg(feature = "sim")]
pub use physics::Physics;
pub use qreadout_rtl::shell::Header;
pub use serial::Serial;
pub use shared::{Cancel, Shared};
#[cfg(feature = "sim")]
pub use simulated::{SimOptions, Simulated};
#[cfg(feature = "sim")]
pub use stimulus::{Activity, Bench, Progress};
pub use stimulus::{BenchError, Clocks, Stimulus};

/// An instrument's bus and its stream of records.
///
/// No call waits without limit. Times are the device's own, so a simulation counts them in clocks.
pub trait Device: Send {
    /// Reads words from consecutive addresses, starting at the byte address `address`.
    fn read(&mut self, address: u32, words: &mut [u32]) -> Result<(), Error>;

    /// Writes words to consecutive addresses. It stops at the first that is refused.
    fn write(&mut self, address: u32, words: &[u32]) -> Result<(), Error>;

    /// The records that have arrived. If there are none, it waits up to `timeout` for one.
    fn receive(&mut self, timeout: Duration) -> Result<Vec<Record>, Error>;

    /// The rates of its clocks.
    fn clocks(&self) -> Clocks;

    /// The work done so far, if it is a simulation.
    fn effort(&self) -> Option<Effort> {
        None
    }

    /// Steers the world around a served simulation, as `docs/protocol.md` says. Any other device
    /// gives null.
    fn laboratory(&mut self, _request: &serde_json::Value) -> Result<serde_json::Value, Error> {
        Ok(serde_json::Value::Null)
    }
}

/// The work that a simulation has done.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Effort {
    /// Cycles of the data clock.
    pub cycles: u64,
    /// Seconds spent simulating them.
    pub seconds: f64,
}

/// One packet from the instrument.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    header: Header,
    words: Vec<u64>,
}

impl Record {
    /// Checks that a packet is a header and the payload that the header announces.
    pub fn parse(words: Vec<u64>) -> Result<Self, Error> {
        let header = words.first_chunk().map(|&first| Header::parse(first));
        match header {
            Some(header) if words.len() == Header::WORDS + usize::from(header.length) => {
                Ok(Self { header, words })
            }
            _ => Err(Error::BadRecord(format!(
                "a packet of {} words does not match its header",
                words.len()
            ))),
        }
    }

    /// Adds a word to `partial`, and gives the record that this completes.
    fn gather(partial: &mut Vec<u64>, word: u64) -> Option<Self> {
        partial.push(word);
        let header = Header::parse(*partial.first_chunk()?);
        (partial.len() == Header::WORDS + usize::from(header.length)).then(|| Self {
            header,
            words: std::mem::take(partial),
        })
    }

    /// Its kind, flags, number and time.
    pub fn header(&self) -> Header {
        self.header
    }

    /// All its words, as they were sent.
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    /// The words after the header.
    pub fn payload(&self) -> &[u64] {
        &self.words[Header::WORDS..]
    }
}

/// The value of `register`, from one read of all its words.
pub(crate) fn read_register(device: &mut dyn Device, register: &Register) -> Result<i128, Error> {
    let mut words = vec![0; register.words() as usize];
    device.read(register.address(), &mut words)?;
    Ok(register.decode(&words))
}
