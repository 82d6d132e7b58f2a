//! A device at the far end of a stream of bytes. `docs/serial.md` specifies the protocol.

mod exchange;
mod frames;

use std::io::{Read, Write};
use std::time::{Duration, Instant};

use qreadout_rtl::io::serial_bridge::protocol::{self, HELLO, MOST_WORDS, READ, RECEIVE, WRITE};

use super::{Clocks, Device, Error, Record};
use exchange::{Line, Reply};

/// A board's serial bridge, over a serial port or any other stream of bytes.
///
/// The stream must have a time-out on reading, after which it gives `TimedOut`, `WouldBlock` or
/// no bytes. That is how long a silence lasts before a request is sent again, so it must be longer than a
/// round trip and the sending of 2,100 bytes together.
///
/// Damaged and lost bytes only cost time: no access is made twice, and no record is lost or
/// repeated. If ten tries of one request fail, or the board has been reset, this and every later
/// call fail with [`Error::Gone`].
#[derive(Debug)]
pub struct Serial<S> {
    line: Line<S>,
    clocks: Clocks,
    /// Why the state of the bridge is no longer known.
    failure: Option<String>,
    /// The words so far of a record that has not ended.
    partial: Vec<u64>,
}

impl<S: Read + Write> Serial<S> {
    /// Greets the bridge, and refuses one that speaks another version of the protocol.
    pub fn open(stream: S) -> Result<Self, Error> {
        let mut line = Line::new(stream);
        let greeting = line.exchange(HELLO, 0, 0, &[])?.payload;
        let clocks = match greeting[..] {
            [protocol::VERSION, _, bus_hz, data_hz] if bus_hz > 0 && data_hz > 0 => {
                Clocks::new(data_hz.into(), bus_hz.into())
            }
            [version, ..] if version != protocol::VERSION => {
                return Err(Error::WrongGateware(format!(
                    "the device speaks version {version} of the serial protocol, and this program \
                     version {}; use the qreadout that built its bitstream",
                    protocol::VERSION
                )));
            }
            _ => return Err(Error::Gone(BREACH.into())),
        };
        Ok(Self {
            line,
            clocks,
            failure: None,
            partial: Vec::new(),
        })
    }

    /// The requests that had to be sent again. On a sound line it stays at 0.
    pub fn repeats(&self) -> u64 {
        self.line.repeats
    }

    /// Gives a reply that is done or refused, and whose counts agree with the request.
    fn ask(
        &mut self,
        operation: u8,
        count: usize,
        address: u32,
        payload: &[u32],
    ) -> Result<Reply, Error> {
        if let Some(failure) = &self.failure {
            return Err(Error::Gone(failure.clone()));
        }
        let reply = self.line.exchange(operation, count, address, payload);
        let reply = reply.and_then(|reply| check(reply, operation, count));
        if let Err(Error::Gone(failure)) = &reply {
            self.failure = Some(failure.clone());
        }
        reply
    }

    /// Reads or writes the `count` words that begin `done` words after `first`.
    fn access(
        &mut self,
        operation: u8,
        (first, done): (u32, usize),
        count: usize,
        payload: &[u32],
    ) -> Result<Vec<u32>, Error> {
        let after = |words: usize| first.saturating_add(4 * words as u32);
        let reply = self.ask(operation, count, after(done), payload)?;
        match reply.status {
            protocol::DONE => Ok(reply.payload),
            _ => Err(Error::Refused {
                address: after(done + reply.count),
            }),
        }
    }

    /// Adds a reply's words to the open record, and gives those that end.
    fn assemble(&mut self, reply: &Reply) -> Vec<Record> {
        // The start of a record may have gone to an earlier session.
        let orphaned = if self.partial.is_empty() {
            reply.continued
        } else {
            0
        };
        let halves = reply.payload[orphaned..].as_chunks().0.iter();
        let words = halves.map(|&[low, high]| u64::from(high) << 32 | u64::from(low));
        words
            .filter_map(|word| Record::gather(&mut self.partial, word))
            .collect()
    }
}

const BREACH: &str = "a reply on the serial line is intact, and does not follow the protocol";

fn check(reply: Reply, operation: u8, count: usize) -> Result<Reply, Error> {
    let counted = match (reply.status, operation) {
        (protocol::NO_SESSION, _) => {
            let cause = "the board was reset or loaded again; open it again and repeat the run";
            return Err(Error::Gone(cause.into()));
        }
        (protocol::DONE, RECEIVE) => reply.count <= count && reply.count.is_multiple_of(2),
        (protocol::DONE, _) => reply.count == count,
        (protocol::REFUSED, READ | WRITE) => reply.count < count,
        _ => false,
    };
    let carried = if operation == WRITE { 0 } else { reply.count };
    match counted && reply.payload.len() == carried && reply.continued <= carried {
        true => Ok(reply),
        false => Err(Error::Gone(BREACH.into())),
    }
}

impl<S: Read + Write + Send> Device for Serial<S> {
    fn read(&mut self, address: u32, words: &mut [u32]) -> Result<(), Error> {
        for (n, chunk) in words.chunks_mut(MOST_WORDS).enumerate() {
            let read = self.access(READ, (address, n * MOST_WORDS), chunk.len(), &[])?;
            chunk.copy_from_slice(&read);
        }
        Ok(())
    }

    fn write(&mut self, address: u32, words: &[u32]) -> Result<(), Error> {
        for (n, chunk) in words.chunks(MOST_WORDS).enumerate() {
            self.access(WRITE, (address, n * MOST_WORDS), chunk.len(), chunk)?;
        }
        Ok(())
    }

    /// A record that has begun to arrive is read to its end, even after the time is up.
    fn receive(&mut self, timeout: Duration) -> Result<Vec<Record>, Error> {
        let began = Instant::now();
        loop {
            let reply = self.ask(RECEIVE, MOST_WORDS, 0, &[])?;
            let records = self.assemble(&reply);
            let arriving = reply.count > 0 && !self.partial.is_empty();
            if !records.is_empty() || (!arriving && began.elapsed() >= timeout) {
                return Ok(records);
            }
        }
    }

    fn clocks(&self) -> Clocks {
        self.clocks
    }
}
