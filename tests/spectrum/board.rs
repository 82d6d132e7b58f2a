//! A stand-in for a board, which misbehaves on cue.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use qreadout::device::{self, Clocks, Device, Record, SimOptions, Simulated};
use qreadout::experiment::Station;
use qreadout::rtl::spectrum::Registers;
use qreadout::spectrum::{self, Feed};

use crate::designs::*;

/// Its clocks claim to be this much slower than the simulation's, so that a second passes quickly.
const SLOWER: u32 = 10_000;

/// What goes wrong.
#[derive(Clone, Copy)]
pub enum Fault {
    None,
    /// It is unplugged once it has sent this many records.
    GoneAfter(usize),
    /// It ignores software triggers after this many.
    DeafAfter(usize),
    /// Each word that is read in a block takes this long.
    SlowLink(Duration),
}

/// The records in each of the chip's averages, for each run that the host has set up.
pub type Runs = Arc<Mutex<Vec<u32>>>;

struct Board {
    simulated: Simulated,
    registers: Registers,
    fault: Fault,
    sent: usize,
    fired: usize,
    runs: Runs,
}

/// The design [`TWO_LANES`], whose converter gives `samples` over and over.
pub fn board(samples: &[i16], fault: Fault) -> (Station, Runs) {
    let (design, runs) = (design(TWO_LANES).0, Runs::default());
    let feed = Feed::repeating(&design, samples.to_vec());
    let board = Board {
        simulated: Simulated::new(&design, feed, &SimOptions::default()).unwrap(),
        registers: Registers::declare(&design).1,
        fault,
        sent: 0,
        fired: 0,
        runs: runs.clone(),
    };
    let station = Station::attach(spectrum::experiments(), "board", Box::new(board));
    (station.unwrap(), runs)
}

impl Board {
    fn check(&self) -> Result<(), device::Error> {
        match self.fault {
            Fault::GoneAfter(most) if self.sent >= most => {
                Err(device::Error::Gone("it was unplugged".into()))
            }
            _ => Ok(()),
        }
    }
}

impl Device for Board {
    fn read(&mut self, address: u32, words: &mut [u32]) -> Result<(), device::Error> {
        self.check()?;
        if let (Fault::SlowLink(each), count @ 16..) = (self.fault, words.len() as u32) {
            std::thread::sleep(each * count);
        }
        self.simulated.read(address, words)
    }

    fn write(&mut self, address: u32, words: &[u32]) -> Result<(), device::Error> {
        self.check()?;
        let averaging = &self.registers.averaging;
        if address == averaging.address() {
            let more = averaging.shape().unpack(words[0].into(), "more_records")?;
            self.runs.lock().unwrap().push(more as u32 + 1);
        }
        if address == self.registers.fire.address() {
            self.fired += 1;
            if matches!(self.fault, Fault::DeafAfter(most) if self.fired > most) {
                return Ok(());
            }
        }
        self.simulated.write(address, words)
    }

    fn receive(&mut self, timeout: Duration) -> Result<Vec<Record>, device::Error> {
        self.check()?;
        let records = self.simulated.receive(timeout / SLOWER)?;
        self.sent += records.len();
        Ok(records)
    }

    fn clocks(&self) -> Clocks {
        let (own, slower) = (self.simulated.clocks(), f64::from(SLOWER));
        Clocks::new(own.data_hz / slower, own.bus_hz / slower)
    }
}
