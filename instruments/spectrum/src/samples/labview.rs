//! LabVIEW measurement files that have their headers.
//!
//! A header ends in a line of column names, of which the first is `X_Value`. Each further segment
//! may have a header of its own, and special blocks that hold no samples may stand anywhere.

use std::path::PathBuf;

use super::{Opened, Selection, chosen, in_blocks};
use qreadout_formats::text::{Line, Lines};
use qreadout_formats::{Error, Input, number, quoted};

const SIGNATURE: &str = "LabVIEW Measurement";
const TIME_COLUMN: &str = "X_Value";
const HEADER_STARTS: [&str; 4] = [SIGNATURE, "Channels", "Notes", "***"];
const SPECIAL_START: &str = "***Start_Special***";
const SPECIAL_END: &str = "***End_Special***";

pub(super) fn has_header(input: &Input) -> bool {
    let lines = Lines::open(input).into_iter().flatten().flatten();
    let first = lines.take(8).find(|line| !line.text.trim().is_empty());
    first.is_some_and(|line| line.text.trim_start().starts_with(SIGNATURE))
}

/// A file's lines, without the `waveform`, `t0` and `delta t` that head an exported waveform.
pub(super) fn past_waveform_header(input: &Input) -> Result<Lines, Error> {
    let mut lines = Lines::open(input)?;
    let mut starts = |word: &&str| {
        let line = lines.next().and_then(Result::ok);
        line.is_some_and(|line| line.text.starts_with(word))
    };
    match ["waveform", "t0", "delta t"].iter().all(&mut starts) {
        true => Ok(lines),
        false => Lines::open(input),
    }
}

pub(super) fn open(input: &Input, selection: &Selection) -> Result<Opened, Error> {
    let path = input.name();
    let mut rows = Rows {
        path: path.to_owned(),
        lines: Lines::open(input)?,
        separator: '\t',
        channels: Vec::new(),
    };
    if !rows.pass_header()? || rows.channels.is_empty() {
        let found = format!("no line names the channels after `{TIME_COLUMN}`");
        return Err(Error::new(path, found, "save it again from LabVIEW"));
    }
    let wanted = chosen(path, "channel", selection.channel, rows.channels.len())?;
    let columns = rows.channels[wanted].to_vec();
    Ok(Opened {
        channels: columns.len(),
        captures: 1,
        values: in_blocks(move |values| rows.next(&columns, values)),
    })
}

struct Rows {
    path: PathBuf,
    lines: Lines,
    separator: char,
    /// The column of each channel.
    channels: Vec<usize>,
}

impl Rows {
    /// The next line that is in no special block.
    fn line(&mut self) -> Result<Option<Line>, Error> {
        let mut special = None;
        while let Some(line) = self.lines.next().transpose()? {
            if special.is_some() {
                special.take_if(|_| line.text.starts_with(SPECIAL_END));
            } else if line.text.starts_with(SPECIAL_START) {
                special = Some(line);
            } else {
                return Ok(Some(line));
            }
        }
        special.map_or(Ok(None), |start| {
            let found = "the special block that starts here has no end".into();
            Err(self.error(&start, found, "remove it, or save the file again"))
        })
    }

    /// Whether the header ended in column names.
    fn pass_header(&mut self) -> Result<bool, Error> {
        while let Some(line) = self.line()? {
            let Some(rest) = line.text.strip_prefix(TIME_COLUMN) else {
                // Every line of a header starts with a word, so a row would be passed over unseen.
                let start = line.text.trim_start_matches(['\t', ' ', ',', '-', '+']);
                if start.starts_with(|c: char| c.is_ascii_digit()) {
                    let found = format!("this row has no `{TIME_COLUMN}` line above it");
                    return Err(self.error(&line, found, "save the file again from LabVIEW"));
                }
                continue;
            };
            self.separator = rest.chars().next().unwrap_or('\t');
            let names = line.text.split(self.separator).map(str::trim).enumerate();
            let channels = names.filter(|(_, name)| !["", TIME_COLUMN, "Comment"].contains(name));
            let channels = Vec::from_iter(channels.map(|(column, _)| column));
            if !self.channels.is_empty() && channels != self.channels {
                let found = "this segment has other channels than the first";
                return Err(self.error(&line, found.into(), "save it in a file of its own"));
            }
            self.channels = channels;
            return Ok(true);
        }
        Ok(false)
    }

    fn next(&mut self, columns: &[usize], values: &mut Vec<f64>) -> Result<bool, Error> {
        while let Some(line) = self.line()? {
            let text = &line.text;
            if HEADER_STARTS.iter().any(|start| text.starts_with(start)) {
                if !self.pass_header()? {
                    let found = "the header that starts here has no column names".into();
                    return Err(self.error(&line, found, "remove it, or save the file again"));
                }
            } else if text.contains(|c: char| c != self.separator && c != ' ') {
                for &column in columns {
                    values.push(self.value(&line, column)?);
                }
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn value(&self, line: &Line, column: usize) -> Result<f64, Error> {
        let cell = line.text.split(self.separator).nth(column).unwrap_or("");
        // LabVIEW never groups thousands, so a comma is a decimal mark.
        let value = number::parse(&cell.trim().replace(',', "."));
        value.filter(|value| value.is_finite()).ok_or_else(|| {
            let found = format!("column {} holds {}", column + 1, quoted(cell));
            self.error(line, found, "write a finite number, or remove the row")
        })
    }

    fn error(&self, line: &Line, found: String, remedy: &str) -> Error {
        Error::new(&self.path, found, remedy).at_line(line.number)
    }
}
