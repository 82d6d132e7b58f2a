//! A device that `qreadout serve` offers over TCP.

#[allow(missing_docs, reason = "docs/protocol.md specifies each item")]
pub mod wire;

use std::io::{self, BufReader};
use std::net::{TcpStream, ToSocketAddrs};
use std::time::Duration;

use serde_json::Value;

use super::{Clocks, Device, Error, Record};
use wire::Body;

/// A server that works says so every second, so this long a silence means that it has gone.
const TIMEOUT: Duration = Duration::from_secs(10);
const LONGEST_REPLY: u32 = 1 << 30;
const BREACH: &str = "its reply does not follow the protocol";

/// One part of a [`Network::batch`].
#[derive(Debug)]
#[non_exhaustive]
pub enum Access<'a> {
    /// Fills the words, from this byte address up.
    Read(u32, &'a mut [u32]),
    /// Writes the words, from this byte address up.
    Write(u32, &'a [u32]),
}

/// The control of a served instrument, which lasts until this is dropped.
#[derive(Debug)]
pub struct Network {
    stream: BufReader<TcpStream>,
    clocks: Clocks,
    /// Why the connection can no longer be used.
    failure: Option<String>,
}

impl Network {
    /// Connects to `HOST:PORT`, with the server's token if it has one.
    pub fn connect(address: &str, token: Option<&str>) -> Result<Self, Error> {
        let stream = dial(address, TIMEOUT).map_err(|cause| {
            let remedy = "check the address, and that `qreadout serve` runs there";
            Error::unopened(address, format!("{cause}; {remedy}"))
        })?;
        let mut network = Self {
            stream: BufReader::new(stream),
            clocks: Clocks::new(0.0, 0.0),
            failure: None,
        };
        let token = token.unwrap_or_default().as_bytes();
        let hello = [&wire::MAGIC, &wire::VERSION.to_le_bytes(), token].concat();
        let reply = network
            .ask(wire::HELLO, &hello)
            .map_err(|error| match error {
                Error::Gone(cause) => Error::unopened(address, cause),
                other => other,
            })?;
        let mut body = Body(&reply);
        let clocks = body.word().and_then(|_| body.clocks());
        network.clocks = clocks.ok_or_else(|| Error::unopened(address, BREACH))?;
        Ok(network)
    }

    /// Makes the accesses in order, in one round trip, and stops at the first that is refused.
    ///
    /// Together they may have 65,536 words.
    pub fn batch(&mut self, accesses: &mut [Access]) -> Result<(), Error> {
        let mut request = Vec::new();
        for access in accesses.iter() {
            let (address, count, words) = match access {
                Access::Read(address, words) => (address, words.len() as u32, &[][..]),
                Access::Write(address, words) => {
                    (address, words.len() as u32 | wire::WRITES, *words)
                }
            };
            wire::put_words(&mut request, &[*address, count]);
            wire::put_words(&mut request, words);
        }
        let reply = self.ask(wire::ACCESS, &request)?;
        let mut body = Body(&reply);
        for access in accesses {
            if let Access::Read(_, words) = access {
                words.copy_from_slice(&body.words(words.len()).ok_or_else(breach)?);
            }
        }
        Ok(())
    }

    fn ask(&mut self, kind: u8, request: &[u8]) -> Result<Vec<u8>, Error> {
        if let Some(failure) = &self.failure {
            return Err(Error::Gone(failure.clone()));
        }
        if request.len() > wire::LONGEST_REQUEST as usize {
            let found = "the request is longer than the protocol's 8 MiB; use fewer points";
            return Err(Error::Remote(found.into()));
        }
        let (kind, body) = self.exchange(kind, request).map_err(|cause| {
            use io::ErrorKind::{TimedOut, UnexpectedEof, WouldBlock};
            let failure = match cause.kind() {
                TimedOut | WouldBlock => format!("the server was silent for {TIMEOUT:?}"),
                UnexpectedEof => "the server closed the connection".into(),
                _ => format!("the connection to the server failed: {cause}"),
            };
            Error::Gone(self.failure.insert(failure).clone())
        })?;
        let text = || String::from_utf8_lossy(&body).into_owned();
        Err(match kind {
            wire::DONE => return Ok(body),
            wire::REFUSED => Error::Refused {
                address: Body(&body).word().ok_or_else(breach)?,
            },
            wire::FAILED => Error::Remote(text()),
            wire::BUSY => Error::Busy(text()),
            wire::DENIED => Error::Gone(text()),
            _ => breach(),
        })
    }

    fn exchange(&mut self, kind: u8, request: &[u8]) -> io::Result<(u8, Vec<u8>)> {
        wire::send(self.stream.get_ref(), kind, request)?;
        // Another kind of server's greeting must not be awaited as a long reply.
        let longest = match kind {
            wire::HELLO => wire::LONGEST_HELLO,
            _ => LONGEST_REPLY,
        };
        loop {
            match wire::take(&mut self.stream, longest)? {
                (wire::WORKING, _) => (),
                reply => return Ok(reply),
            }
        }
    }
}

/// Connects to the first of a name's addresses that answers.
pub(super) fn dial(address: &str, timeout: Duration) -> io::Result<TcpStream> {
    let mut result = Err(io::Error::other("the name has no address"));
    for candidate in address.to_socket_addrs()? {
        result = result.or_else(|_| TcpStream::connect_timeout(&candidate, timeout));
    }
    let stream = result?;
    stream.set_nodelay(true)?;
    stream.set_read_timeout(Some(timeout))?;
    stream.set_write_timeout(Some(timeout))?;
    Ok(stream)
}

fn breach() -> Error {
    Error::Gone(BREACH.into())
}

fn after(address: u32, blocks: usize) -> u32 {
    address.saturating_add((4 * blocks * wire::MOST_WORDS) as u32)
}

impl Device for Network {
    fn read(&mut self, address: u32, words: &mut [u32]) -> Result<(), Error> {
        let mut blocks = words.chunks_mut(wire::MOST_WORDS).enumerate();
        blocks.try_for_each(|(n, block)| self.batch(&mut [Access::Read(after(address, n), block)]))
    }

    fn write(&mut self, address: u32, words: &[u32]) -> Result<(), Error> {
        let mut blocks = words.chunks(wire::MOST_WORDS).enumerate();
        blocks.try_for_each(|(n, block)| self.batch(&mut [Access::Write(after(address, n), block)]))
    }

    fn receive(&mut self, mut timeout: Duration) -> Result<Vec<Record>, Error> {
        loop {
            let wait = timeout.min(wire::LONGEST_WAIT);
            timeout -= wait;
            let reply = self.ask(wire::RECEIVE, &wait.subsec_nanos().to_le_bytes())?;
            let (words, rest) = reply.as_chunks();
            let mut partial = Vec::new();
            let gather = |&word| Record::gather(&mut partial, u64::from_le_bytes(word));
            let records: Vec<Record> = words.iter().filter_map(gather).collect();
            if !rest.is_empty() || !partial.is_empty() {
                return Err(breach());
            }
            if !records.is_empty() || timeout.is_zero() {
                return Ok(records);
            }
        }
    }

    fn clocks(&self) -> Clocks {
        self.clocks
    }

    fn laboratory(&mut self, request: &Value) -> Result<Value, Error> {
        let reply = self.ask(wire::LABORATORY, request.to_string().as_bytes())?;
        let mut body = Body(&reply);
        self.clocks = body.clocks().ok_or_else(breach)?;
        serde_json::from_slice(body.0).map_err(|_| breach())
    }
}
