//! The one place that turns a file's bytes into text.
//!
//! UTF-8 and UTF-16 are read with or without a byte-order mark. Bytes that are not UTF-8 are read
//! as Windows-1252, which includes Latin-1. Lines end in LF, CRLF or CR.

use std::io::Read;
use std::path::{Path, PathBuf};

use encoding_rs::{Decoder, Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Error, InputReader, ToInput};

const CHUNK_BYTES: u64 = 1 << 16;

/// The longest file that is read whole.
const MOST_BYTES: usize = 64 << 20;
/// The longest line of a file that is streamed. Its cells take up to 40 times as much memory.
const LONGEST_LINE: usize = 2 << 20;

/// Reads a whole file of up to 64 MiB. Every line of the result ends in LF.
pub fn read(input: impl ToInput) -> Result<String, Error> {
    let (input, mut text) = (input.to_input(), String::new());
    let mut lines = Lines::open(&input)?;
    lines.longest = MOST_BYTES;
    for line in lines {
        text += &line?.text;
        text.push('\n');
        if text.len() > MOST_BYTES {
            return Err(Error::new(
                input.name(),
                "it holds more than 64 MiB of text",
                "check that this is the right file",
            ));
        }
    }
    Ok(text)
}

/// A line of a text file.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Line {
    /// Counted from 1.
    pub number: u64,
    /// Without its line ending.
    pub text: String,
}

/// Streams the lines of a text file, blank ones included. It ends after the first error.
pub struct Lines {
    path: PathBuf,
    file: InputReader,
    utf16: Option<Decoder>,
    chunk: Vec<u8>,
    used: usize,
    number: u64,
    after_cr: bool,
    failed: bool,
    /// The most bytes in a line.
    longest: usize,
}

impl Lines {
    /// Opens a file and works out its encoding.
    pub fn open(input: impl ToInput) -> Result<Self, Error> {
        let input = input.to_input();
        let path = input.name();
        let mut lines = Self {
            path: path.to_owned(),
            file: input.open()?,
            utf16: None,
            chunk: Vec::new(),
            used: 0,
            number: 0,
            after_cr: false,
            failed: false,
            longest: LONGEST_LINE,
        };
        lines.refill()?;
        if lines.chunk.starts_with(b"PK\x03\x04") {
            return Err(Error::new(
                path,
                "this is a zip archive, such as a workbook or an NPZ file, and not text",
                "save the table as CSV, or the array with numpy.save",
            ));
        }
        lines.utf16 = utf16_order(&lines.chunk).map(Encoding::new_decoder_with_bom_removal);
        lines.decode_chunk();
        Ok(lines)
    }

    /// The file being read.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Reads the next chunk, and says whether there was one.
    fn refill(&mut self) -> Result<bool, Error> {
        self.chunk.clear();
        self.used = 0;
        let read = (&mut self.file)
            .take(CHUNK_BYTES)
            .read_to_end(&mut self.chunk);
        let read = read.map_err(|cause| Error::reading(&self.path, cause))?;
        self.decode_chunk();
        Ok(read > 0 || !self.chunk.is_empty())
    }

    fn decode_chunk(&mut self) {
        let Some(decoder) = &mut self.utf16 else {
            return;
        };
        let last = self.chunk.is_empty();
        // Two bytes of UTF-16 make at most three of UTF-8, so one call takes the whole chunk.
        let mut text = String::with_capacity(2 * self.chunk.len() + 16);
        let _ = decoder.decode_to_string(&self.chunk, &mut text, last);
        self.chunk = text.into_bytes();
        if last {
            self.utf16 = None;
        }
    }

    fn next_bytes(&mut self) -> Result<Option<Vec<u8>>, Error> {
        let mut bytes = Vec::new();
        loop {
            let rest = &self.chunk[self.used..];
            if rest.is_empty() {
                if !self.refill()? {
                    return Ok((!bytes.is_empty()).then_some(bytes));
                }
                continue;
            }
            if std::mem::take(&mut self.after_cr) && rest[0] == b'\n' {
                self.used += 1;
                continue;
            }
            let end = rest
                .iter()
                .position(|byte| matches!(byte, b'\n' | b'\r' | 0));
            bytes.extend_from_slice(&rest[..end.unwrap_or(rest.len())]);
            if bytes.len() > self.longest {
                let found = format!("the line is longer than {} MiB", self.longest >> 20);
                return Err(self.refuse(
                    &found,
                    "put each row on a line of its own, or save it as NPY",
                ));
            }
            match end {
                None => self.used = self.chunk.len(),
                Some(end) if rest[end] == 0 => {
                    return Err(self.refuse(
                        "it holds binary data where text should be",
                        "check that this is the right file, and save it as UTF-8",
                    ));
                }
                Some(end) => {
                    self.after_cr = rest[end] == b'\r';
                    self.used += end + 1;
                    return Ok(Some(bytes));
                }
            }
        }
    }

    fn refuse(&self, found: &str, remedy: &str) -> Error {
        Error::new(&self.path, found, remedy).at_line(self.number + 1)
    }
}

impl Iterator for Lines {
    type Item = Result<Line, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.failed {
            return None;
        }
        let bytes = self.next_bytes().transpose()?;
        self.failed = bytes.is_err();
        self.number += 1;
        Some(bytes.map(|bytes| Line {
            number: self.number,
            text: decode_line(bytes),
        }))
    }
}

fn decode_line(mut bytes: Vec<u8>) -> String {
    // Files joined end to end have a mark on later lines too.
    const MARK: &[u8] = "\u{feff}".as_bytes();
    const DOS_END_OF_FILE: u8 = 0x1a;
    if bytes.starts_with(MARK) {
        bytes.drain(..MARK.len());
    }
    bytes.pop_if(|byte| *byte == DOS_END_OF_FILE);
    String::from_utf8(bytes).unwrap_or_else(|mixed| {
        let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
        let chunks = mixed.as_bytes().utf8_chunks();
        chunks
            .flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())])
            .collect()
    })
}

/// Without a mark, UTF-16 shows in the zero high bytes of digits, separators and line endings.
fn utf16_order(start: &[u8]) -> Option<&'static Encoding> {
    let (pairs, _) = start.as_chunks::<2>();
    let is_text = |byte: u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    let mostly_ascii = |low: usize| {
        let ascii = pairs
            .iter()
            .filter(|pair| is_text(pair[low]) && pair[1 - low] == 0);
        2 * ascii.count() > pairs.len()
    };
    match start {
        [0xff, 0xfe, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] => Some(UTF_16BE),
        _ if mostly_ascii(0) => Some(UTF_16LE),
        _ if mostly_ascii(1) => Some(UTF_16BE),
        _ => None,
    }
}
