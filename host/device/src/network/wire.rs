//! The frames of the network protocol, for both of its ends. `docs/protocol.md` specifies it.

use std::io::{self, Read, Write};
use std::time::Duration;

use crate::Clocks;

pub const MAGIC: [u8; 4] = *b"qrdt";
pub const VERSION: u32 = 1;

/// The most words that one request reads, or writes in one block.
pub const MOST_WORDS: usize = 1 << 16;
/// The longest request, and the longest before a client is known.
pub const LONGEST_REQUEST: u32 = 1 << 23;
pub const LONGEST_HELLO: u32 = 1024;
/// The longest wait for records that one request can ask for.
pub const LONGEST_WAIT: Duration = Duration::from_millis(100);
/// Marks a block's count as one of words to write.
pub const WRITES: u32 = 1 << 31;

pub const HELLO: u8 = 1;
pub const ACCESS: u8 = 2;
pub const RECEIVE: u8 = 3;
pub const LABORATORY: u8 = 4;

pub const DONE: u8 = 0x80;
pub const REFUSED: u8 = 0x81;
pub const FAILED: u8 = 0x82;
pub const BUSY: u8 = 0x83;
pub const DENIED: u8 = 0x84;
pub const WORKING: u8 = 0x85;

pub fn send(mut stream: impl Write, kind: u8, body: &[u8]) -> io::Result<()> {
    let length = u32::try_from(body.len()).map_err(io::Error::other)?;
    stream.write_all(&[&length.to_le_bytes()[..], &[kind], body].concat())
}

/// Gives a frame's kind and body. Memory is taken only as the bytes arrive.
pub fn take(mut stream: impl Read, longest: u32) -> io::Result<(u8, Vec<u8>)> {
    let mut head = [0; 5];
    stream.read_exact(&mut head)?;
    let [length @ .., kind] = head;
    let length = u32::from_le_bytes(length);
    if length > longest {
        let found = format!("a message of {length} bytes is longer than the limit of {longest}");
        return Err(io::Error::new(io::ErrorKind::InvalidData, found));
    }
    let mut body = Vec::with_capacity(length.min(1 << 16) as usize);
    match stream.take(length.into()).read_to_end(&mut body)? == length as usize {
        true => Ok((kind, body)),
        false => Err(io::ErrorKind::UnexpectedEof.into()),
    }
}

pub fn put_words(body: &mut Vec<u8>, words: &[u32]) {
    body.extend(words.iter().flat_map(|word| word.to_le_bytes()));
}

pub fn put_clocks(body: &mut Vec<u8>, clocks: Clocks) {
    body.extend(clocks.data_hz.to_le_bytes());
    body.extend(clocks.bus_hz.to_le_bytes());
}

/// What is left of a body. Each method gives `None` if it is too short.
pub struct Body<'a>(pub &'a [u8]);

impl Body<'_> {
    pub fn bytes<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (first, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(*first)
    }

    pub fn word(&mut self) -> Option<u32> {
        self.bytes().map(u32::from_le_bytes)
    }

    pub fn words(&mut self, count: usize) -> Option<Vec<u32>> {
        (0..count).map(|_| self.word()).collect()
    }

    pub fn clocks(&mut self) -> Option<Clocks> {
        let mut rate =
            || Some(f64::from_le_bytes(self.bytes()?)).filter(|hz| (1.0..1e12).contains(hz));
        Some(Clocks::new(rate()?, rate()?))
    }
}
