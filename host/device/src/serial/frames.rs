//! Frames of 32-bit words in a stream of bytes, with SLIP's marks and a CRC-32.

use qreadout_rtl::io::serial_bridge::protocol::{
    END, ESCAPE, ESCAPED_END, ESCAPED_ESCAPE, MOST_WORDS,
};

/// The most bytes on the line for one frame: a head, a payload and a checksum, all escaped.
pub(super) const LONGEST_FRAME: usize = 2 * 4 * (2 + MOST_WORDS + 1) + 2;

pub(super) fn encode(words: &[u32]) -> Vec<u8> {
    let mut plain: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
    plain.extend(crc32fast::hash(&plain).to_le_bytes());

    let mut bytes = vec![END];
    for byte in plain {
        match byte {
            END => bytes.extend([ESCAPE, ESCAPED_END]),
            ESCAPE => bytes.extend([ESCAPE, ESCAPED_ESCAPE]),
            other => bytes.push(other),
        }
    }
    bytes.push(END);
    bytes
}

/// Finds the intact frames among bytes that arrive one by one.
#[derive(Debug, Default)]
pub(super) struct Decoder {
    escaped: Vec<u8>,
}

impl Decoder {
    /// Gives a frame's words, without the checksum, at the byte that closes it.
    pub fn push(&mut self, byte: u8) -> Option<Vec<u32>> {
        if byte == END {
            return decode(&std::mem::take(&mut self.escaped));
        }
        if self.escaped.len() < LONGEST_FRAME {
            self.escaped.push(byte);
        }
        None
    }
}

fn decode(escaped: &[u8]) -> Option<Vec<u32>> {
    let mut plain = Vec::new();
    let mut bytes = escaped.iter().copied();
    while let Some(byte) = bytes.next() {
        plain.push(match byte {
            ESCAPE => match bytes.next()? {
                ESCAPED_END => END,
                ESCAPED_ESCAPE => ESCAPE,
                _ => return None,
            },
            other => other,
        });
    }
    let (message, checksum) = plain.split_last_chunk()?;
    let (words, rest) = message.as_chunks();
    let intact = rest.is_empty() && crc32fast::hash(message) == u32::from_le_bytes(*checksum);
    intact.then(|| words.iter().map(|&word| u32::from_le_bytes(word)).collect())
}
