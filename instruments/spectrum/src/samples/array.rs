//! Samples in NPY files.

use super::{BLOCK, Opened, Selection, chosen, pick};
use qreadout_formats::{Error, Input, npy};

/// A longer last axis is taken for samples, in an array that is the wrong way round.
const MOST_CHANNELS: usize = 15;

pub(super) fn open(input: &Input, selection: &Selection) -> Result<Opened, Error> {
    let mut reader = npy::Reader::open(input)?;
    let (captures, channels) = match *reader.shape() {
        [_] | [1, 3..=usize::MAX] => (1, 1),
        [_, channels @ 1..=MOST_CHANNELS] => (1, channels),
        [captures, _, channels @ 1..=MOST_CHANNELS] => (captures, channels),
        _ => {
            return Err(reader.wrong_shape(
                "(sample), (sample, channel) or (capture, sample, channel), by transposing it or \
                 joining its records end to end",
            ));
        }
    };
    let wanted = chosen(input.name(), "channel", selection.channel, channels)?;
    let taken = chosen(input.name(), "capture", selection.capture, captures)?;

    let (rows, skipped, blocks) = match reader.shape().len() {
        3 => (1, taken.start, taken.len()),
        _ => ((BLOCK / reader.row_len()).max(1), 0, usize::MAX),
    };
    for _ in 0..skipped {
        reader.read::<f64>(rows)?;
    }
    let values = std::iter::from_fn(move || reader.read(rows).transpose()).take(blocks);
    Ok(Opened {
        channels: wanted.len(),
        captures: taken.len(),
        values: pick(Box::new(values), channels, wanted),
    })
}
