//! One request and its reply, repeated until both have come through whole.

use std::io::{self, ErrorKind, Read, Write};

use qreadout_rtl::io::serial_bridge::protocol::REPLY;

use super::frames::{self, Decoder, LONGEST_FRAME};
use crate::Error;

const ATTEMPTS: u32 = 10;
/// A late reply may come before the wanted one. A line that says much more is not the bridge.
const MOST_BYTES_IN_AN_ATTEMPT: usize = 4 * LONGEST_FRAME;

#[derive(Debug)]
pub(super) struct Reply {
    pub count: usize,
    pub status: u8,
    pub continued: usize,
    pub payload: Vec<u32>,
}

/// A stream with the bridge at its far end.
#[derive(Debug)]
pub(super) struct Line<S> {
    stream: S,
    tag: u8,
    pub repeats: u64,
}

/// What has been heard instead of a reply, from the least telling to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Heard {
    Nothing,
    Noise,
    Echo,
}

impl<S: Read + Write> Line<S> {
    pub fn new(stream: S) -> Self {
        Self {
            stream,
            tag: 0,
            repeats: 0,
        }
    }

    pub fn exchange(
        &mut self,
        operation: u8,
        count: usize,
        address: u32,
        payload: &[u32],
    ) -> Result<Reply, Error> {
        let tag = self.tag;
        self.tag = tag.wrapping_add(1);
        let [low, high] = (count as u16).to_le_bytes();
        let head = u32::from_le_bytes([operation, tag, low, high]);
        let request = frames::encode(&[&[head, address], payload].concat());

        let mut heard = Heard::Nothing;
        for attempt in 0..ATTEMPTS {
            self.repeats += u64::from(attempt > 0);
            self.stream.write_all(&request).map_err(broken)?;
            self.stream.flush().map_err(broken)?;
            match self.listen(operation, tag).map_err(broken)? {
                Ok(reply) => return Ok(reply),
                Err(instead) => heard = heard.max(instead),
            }
        }
        let found = match heard {
            Heard::Nothing => "stayed silent; check the wiring, the baud rate and the bitstream",
            Heard::Noise => "gave no intact reply; check the baud rate and the cable",
            Heard::Echo => "sent them back; check that its two wires are not joined",
        };
        Err(Error::Gone(format!(
            "after {ATTEMPTS} requests the serial line {found}"
        )))
    }

    /// Reads until the reply with this tag has come, or the line has fallen silent.
    fn listen(&mut self, operation: u8, tag: u8) -> io::Result<Result<Reply, Heard>> {
        let (mut decoder, mut heard) = (Decoder::default(), Heard::Nothing);
        let (mut buffer, mut total) = ([0; LONGEST_FRAME], 0);
        while total < MOST_BYTES_IN_AN_ATTEMPT {
            let length = match self.stream.read(&mut buffer) {
                // This is how a terminal reports its time-out.
                Ok(0) => break,
                Ok(length) => length,
                Err(error) => match error.kind() {
                    ErrorKind::Interrupted => continue,
                    ErrorKind::TimedOut | ErrorKind::WouldBlock => break,
                    _ => return Err(error),
                },
            };
            total += length;
            heard = heard.max(Heard::Noise);

            for words in buffer[..length]
                .iter()
                .filter_map(|&byte| decoder.push(byte))
            {
                let [head, detail, payload @ ..] = words.as_slice() else {
                    continue;
                };
                match head.to_le_bytes() {
                    [kind, own, ..] if kind == operation | REPLY && own == tag => {
                        return Ok(Ok(Reply {
                            count: (head >> 16) as usize,
                            status: *detail as u8,
                            continued: (detail >> 16) as usize,
                            payload: payload.to_vec(),
                        }));
                    }
                    [kind, ..] if kind == operation => heard = Heard::Echo,
                    _ => (),
                }
            }
        }
        Ok(Err(heard))
    }
}

fn broken(cause: io::Error) -> Error {
    Error::Gone(format!("the serial line failed: {cause}"))
}
