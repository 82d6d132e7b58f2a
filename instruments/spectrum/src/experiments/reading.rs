//! The settings that say how a file of samples is read.

use qreadout_experiment::{Error, Input, Result, Run, Settings};
use qreadout_formats::{self as files, npy};
use qreadout_rtl::spectrum::Sizes;

use crate::samples::{RawType, Samples, Selection};

/// The widest `sample_bits`.
const WIDEST: u32 = 16;

/// How a file of samples is read.
#[derive(Clone, Debug, Settings)]
#[non_exhaustive]
pub struct Reading {
    /// The type of a raw binary file, such as int16, uint8 or float32be.
    #[setting(placeholder = "TYPE")]
    pub dtype: Option<RawType>,

    /// The channels that a raw file interleaves [default: the design's].
    #[setting(min = 1, requires = ["dtype"])]
    pub interleaved: Option<u8>,

    /// Takes one channel of the file, counted from 0.
    pub channel: Option<usize>,

    /// Takes one capture of an array (capture, sample, channel), counted from 0.
    pub capture: Option<usize>,

    /// The value that stands for code 0, such as 2048 for unsigned 12-bit samples.
    #[setting(default = 0.0, min = -1e15, max = 1e15, placeholder = "VALUE")]
    pub zero: f64,

    /// The codes in one unit of the file, such as 8192 for volts from a 14-bit converter of ±1 V.
    #[setting(min = -1e15, max = 1e15, placeholder = "CODES")]
    pub scale: Option<f64>,
}

impl Reading {
    /// Reads `input` through once. By default, a raw file is taken to interleave `channels`.
    pub(super) fn open(&self, run: &mut Run, input: &Input, channels: u32) -> Result<Samples> {
        if self.scale == Some(0.0) {
            return Err(Error::setting("a 'scale' of 0 leaves no signal"));
        }
        let interleaved = self.interleaved.map_or(channels as usize, usize::from);
        if npy::is_npy(input) {
            let when = "on an NPY array, which states its own type and shape";
            run.no_effect(&["dtype", "interleaved"], when);
        } else if self.dtype.is_some() {
            run.used("interleaved", interleaved);
        }
        let selection = Selection {
            raw: self.dtype.map(|kind| (kind, interleaved)),
            channel: self.channel,
            capture: self.capture,
            zero: self.zero,
            scale: self.scale,
        };
        let input = input.clone();
        Ok(run.analyse(move || Samples::open(&input, selection))??)
    }

    /// Opens samples for the converters' pins, if there are any, and checks that they suit the
    /// design once `dropped` bits are gone.
    pub(super) fn open_codes(
        &self,
        run: &mut Run,
        input: Option<&Input>,
        dropped: u32,
    ) -> Result<Option<Samples>> {
        let Some(input) = input else {
            return Ok(None);
        };
        let sizes = Sizes::new(run.design());
        let samples = self.open(run, input, sizes.channels)?;
        check_fit(&samples, &sizes, dropped)?;
        Ok(Some(samples))
    }
}

/// Refuses samples that the converters of a design cannot give, once `dropped` bits are gone.
fn check_fit(samples: &Samples, sizes: &Sizes, dropped: u32) -> Result<(), files::Error> {
    let (held, wanted) = (samples.channels, sizes.channels as usize);
    if samples.starts_with_times() {
        let found = "its first column only rises, so it holds times and not samples";
        return Err(samples.error(
            found,
            "head that column `time`, or take another with 'channel=1'",
        ));
    }
    if held != wanted {
        let remedy = match (held, wanted) {
            (1, _) => "use 'design.channels=1'",
            (2, _) => "use 'design.channels=2', or take one with 'channel=0' or 'channel=1'",
            _ if samples.length == 1 => "put each sample on a line of its own",
            (_, 1) => "take one with 'channel', counted from 0",
            _ => "save the two that you want in a file of their own",
        };
        let found = format!("the file has {held} channels and the design has {wanted}");
        return Err(samples.error(found.replace(" 1 channels", " 1 channel"), remedy));
    }

    let (needed, bits) = (samples.bits()?, sizes.sample_bits);
    let code = |value: f64| (value / f64::from(dropped).exp2()).round_ties_even();
    if samples.range.0 < samples.range.1 && code(samples.range.0) == code(samples.range.1) {
        return Err(samples.error(
            "every sample rounds to the same code",
            "raise 'scale', or lower 'drop_bits'",
        ));
    }
    if needed <= bits + dropped {
        return Ok(());
    }
    let ((least, most), excess) = (samples.range, needed - bits);
    let found = format!(
        "the samples run from {least} to {most}, which takes {needed} signed bits, and the design has {bits}"
    );
    let mut remedy = match needed {
        ..=WIDEST => format!(
            "use 'design.sample_bits={needed}', or 'drop_bits={excess}' where there is no compiler"
        ),
        _ => format!(
            "use 'drop_bits={excess}', or 'design.sample_bits={WIDEST}' with 'drop_bits={}'",
            needed - WIDEST
        ),
    };
    if least >= 0.0 {
        remedy += &format!(
            "; if they are unsigned, give 'zero={}'",
            1_u64 << (needed - 2)
        );
    }
    Err(samples.error(found, remedy))
}
