//! Samples in columns of text.

use std::io::Read;

use super::{Opened, Selection, chosen, in_blocks, labview};
use qreadout_formats::table::Table;
use qreadout_formats::{Error, Input};

/// Columns of these names say when a sample was taken, and are no channels.
const TIME_COLUMNS: [&str; 8] = [
    "time",
    "t",
    "x_value",
    "second",
    "in s",
    "index",
    "n",
    "timestamp",
];
/// Nor are these.
const WORD_COLUMNS: [&str; 6] = ["comment", "comments", "note", "notes", "remark", "remarks"];

pub(super) fn open(input: &Input, selection: &Selection) -> Result<Opened, Error> {
    if is_binary(input) {
        return Err(Error::new(
            input.name(),
            "it is neither an NPY file nor text",
            "state the type of a raw file, as in 'dtype=int16'",
        ));
    }
    if labview::has_header(input) {
        return labview::open(input, selection);
    }

    let mut table = Table::read(labview::past_waveform_header(input)?).map_err(|mut error| {
        error.remedy += "; if it is a raw file, state its type, as in 'dtype=uint8'";
        error
    })?;
    let mut channels = Vec::from_iter(0..table.width());
    match table.header() {
        // This refuses what may be one column with a decimal comma.
        None if selection.channel.is_none() => drop(table.columns(["sample"])?),
        Some(names) if channels.len() > 1 => {
            let unnamed_index = names.first().is_some_and(String::is_empty);
            channels.drain(..usize::from(unnamed_index));
            for name in TIME_COLUMNS.into_iter().chain(WORD_COLUMNS) {
                let other = table.column(name)?;
                channels.retain(|&column| Some(column) != other);
            }
        }
        _ => {}
    }
    let wanted = chosen(input.name(), "channel", selection.channel, channels.len())?;
    let columns = channels[wanted].to_vec();
    Ok(Opened {
        channels: columns.len(),
        captures: 1,
        values: in_blocks(move |values| {
            let Some(row) = table.next().transpose()? else {
                return Ok(false);
            };
            for &column in &columns {
                let number = row.number(column).map_err(|mut error| {
                    if columns.len() > 1 {
                        error.remedy += "; 'channel' takes one column alone";
                    }
                    error
                });
                values.push(number?);
            }
            Ok(true)
        }),
    })
}

/// Text has next to no control codes, apart from white space and the zeros of UTF-16.
fn is_binary(input: &Input) -> bool {
    let mut start = Vec::new();
    let read = input
        .open()
        .map(|file| file.take(4096).read_to_end(&mut start));
    let controls = start
        .iter()
        .filter(|byte| matches!(byte, 1..=8 | 14..=25 | 0xff));
    let zeros = start.windows(4).any(|bytes| bytes == [0; 4]);
    matches!(read, Ok(Ok(_))) && (zeros || controls.count() > 2 + start.len() / 100)
}
