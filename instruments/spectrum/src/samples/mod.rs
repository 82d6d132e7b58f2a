//! Recorded samples, streamed from NPY, raw binary and text files.

mod array;
mod labview;
mod raw;
mod text;

use std::ops::Range;
use std::path::Path;

pub use raw::RawType;

use qreadout_formats::{Error, Input, npy};

/// About this many values are read at a time.
const BLOCK: usize = 1 << 15;
/// Fewer samples may all rise by chance.
const FEWEST_TIMES: u64 = 16;

/// Values with their channels interleaved, in blocks of whole samples.
type Values = Box<dyn Iterator<Item = Result<Vec<f64>, Error>>>;

/// A file that has just been opened.
struct Opened {
    /// The channels that the values hold.
    channels: usize,
    /// The separate captures that they hold, one after another.
    captures: usize,
    values: Values,
}

/// What to take from a file, and what the file does not say about itself.
#[derive(Clone, Debug, Default)]
pub(super) struct Selection {
    /// The type of a raw file's values, and the channels that it interleaves.
    pub raw: Option<(RawType, usize)>,
    pub channel: Option<usize>,
    pub capture: Option<usize>,
    /// The value that stands for code 0.
    pub zero: f64,
    /// Codes for each unit of the file. With it, values need not be whole.
    pub scale: Option<f64>,
}

/// The one that the setting `what` names, or else all `count`.
fn chosen(path: &Path, what: &str, n: Option<usize>, count: usize) -> Result<Range<usize>, Error> {
    match n {
        None => Ok(0..count),
        Some(n) if n < count => Ok(n..n + 1),
        Some(n) => {
            let remedy = format!("give a '{what}' from 0 to {}", count.saturating_sub(1));
            Err(Error::new(path, format!("there is no {what} {n}"), remedy))
        }
    }
}

/// A file that has been read through once, and can be streamed again.
#[derive(Clone, Debug)]
pub(super) struct Samples {
    pub input: Input,
    selection: Selection,
    pub channels: usize,
    pub captures: usize,
    /// The samples of each channel, in all captures together.
    pub length: u64,
    /// The lowest and the highest value, in codes.
    pub range: (f64, f64),
    /// The first value that is no whole code, and its sample.
    fractional: Option<(f64, u64)>,
    /// The latest value of channel 0, for as long as each has been above the one before.
    rising_to: Option<f64>,
}

impl Samples {
    pub fn open(input: &Input, selection: Selection) -> Result<Self, Error> {
        let mut samples = Self {
            input: input.clone(),
            selection,
            channels: 0,
            captures: 0,
            length: 0,
            range: (f64::INFINITY, f64::NEG_INFINITY),
            fractional: None,
            rising_to: Some(f64::NEG_INFINITY),
        };
        let opened = samples.reopen()?;
        (samples.channels, samples.captures) = (opened.channels, opened.captures);
        for block in opened.values {
            samples.survey(&block?);
        }
        if samples.length == 0 {
            return Err(samples.error("it holds no samples", "check the file"));
        }
        Ok(samples)
    }

    pub fn error(&self, found: impl Into<String>, remedy: impl Into<String>) -> Error {
        Error::new(self.input.name(), found, remedy)
    }

    /// One channel of the first capture, if that is not all there is already.
    pub fn narrowed(self, channel: usize) -> Result<Self, Error> {
        let mut selection = self.selection.clone();
        if self.channels > 1 {
            selection.channel = Some(channel);
        }
        if self.captures > 1 {
            selection.capture = Some(0);
        }
        match (self.channels, self.captures) {
            (1, 1) => Ok(self),
            _ => Self::open(&self.input, selection),
        }
    }

    /// Whether the first of several channels only rises, as times and indices do.
    pub fn starts_with_times(&self) -> bool {
        self.channels > 1 && self.length >= FEWEST_TIMES && self.rising_to.is_some()
    }

    /// The samples of each channel in one capture.
    pub fn capture_length(&self) -> u64 {
        self.length / self.captures as u64
    }

    /// The bits of the narrowest signed converter that gives these codes.
    pub fn bits(&self) -> Result<u32, Error> {
        // With a scale, values are rounded to codes.
        if let (None, Some((value, sample))) = (self.selection.scale, self.fractional) {
            return Err(self.error(
                format!("sample {sample} is {value}, which is no converter code"),
                "give the codes in one unit of the file with 'scale', or choose a 'channel' if a \
                 column holds times",
            ));
        }
        let largest = self.range.1.round().max(-self.range.0.round() - 1.0);
        Ok(u64::BITS + 1 - (largest as u64).leading_zeros())
    }

    /// The first `most` samples of each channel, in codes and not rounded.
    pub fn read(&self, most: usize) -> Result<Vec<f64>, Error> {
        let (mut values, most) = (Vec::new(), most * self.channels);
        let mut blocks = self.reopen()?.values;
        while let Some(block) = blocks.next().filter(|_| values.len() < most) {
            values.extend(block?);
        }
        values.truncate(most);
        Ok(values)
    }

    /// Codes of `bits`, after the lowest `dropped` bits are rounded away without bias.
    pub fn codes(
        &self,
        bits: u32,
        dropped: u32,
    ) -> Box<dyn Iterator<Item = Result<Vec<i16>, Error>>> {
        let values = match self.reopen() {
            Ok(opened) => opened.values,
            Err(error) => Box::new([Err(error)].into_iter()),
        };
        let (step, end) = (f64::from(dropped).exp2(), f64::from(bits - 1).exp2());
        let exact = dropped == 0 && self.fractional.is_none();
        // Rounding can carry the highest code one past the end.
        let code = move |value: f64| match exact {
            true => value as i16,
            false => (value / step).round_ties_even().clamp(-end, end - 1.0) as i16,
        };
        Box::new(values.map(move |block| Ok(block?.into_iter().map(code).collect())))
    }

    fn survey(&mut self, block: &[f64]) {
        for (index, &value) in block.iter().enumerate() {
            self.range = (self.range.0.min(value), self.range.1.max(value));
            if value != value as i64 as f64 && self.fractional.is_none() {
                self.fractional = Some((value, self.length + (index / self.channels) as u64));
            }
        }
        let mut first_channel = block.iter().step_by(self.channels);
        self.rising_to = self.rising_to.and_then(|last| {
            first_channel.try_fold(last, |last, &value| (value > last).then_some(value))
        });
        self.length += (block.len() / self.channels) as u64;
    }

    fn reopen(&self) -> Result<Opened, Error> {
        let (input, path, selection) = (&self.input, self.input.name(), &self.selection);
        let extension = path.extension().unwrap_or_default();
        let mut opened = if npy::is_npy(input) {
            array::open(input, selection)?
        } else if extension.eq_ignore_ascii_case("npz") {
            let remedy = "save the one you want with numpy.save";
            return Err(self.error("it is an archive of arrays", remedy));
        } else {
            chosen(path, "capture", selection.capture, 1)?;
            match selection.raw {
                Some((kind, channels)) => raw::open(input, kind, channels, selection)?,
                None => text::open(input, selection)?,
            }
        };
        let (zero, scale) = (selection.zero, selection.scale.unwrap_or(1.0));
        if (zero, scale) != (0.0, 1.0) {
            let codes = move |block: Vec<f64>| block.iter().map(|x| (x - zero) * scale).collect();
            opened.values = Box::new(opened.values.map(move |block| block.map(codes)));
        }
        Ok(opened)
    }
}

/// Keeps the `wanted` ones of values that interleave `channels`.
fn pick(values: Values, channels: usize, wanted: Range<usize>) -> Values {
    if wanted.len() == channels {
        return values;
    }
    let own = move |all: Vec<f64>| all.into_iter().skip(wanted.start).step_by(channels);
    Box::new(values.map(move |block| Ok(own(block?).collect())))
}

/// Gathers rows into blocks. `next_row` appends one, and says whether there was one.
fn in_blocks(mut next_row: impl FnMut(&mut Vec<f64>) -> Result<bool, Error> + 'static) -> Values {
    let mut next_block = move || {
        let mut block = Vec::new();
        while block.len() < BLOCK && next_row(&mut block)? {}
        Ok((!block.is_empty()).then_some(block))
    };
    Box::new(std::iter::from_fn(move || next_block().transpose()))
}
