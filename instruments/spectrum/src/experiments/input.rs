//! The options that say how a file of samples is read.

use std::path::Path;

use anyhow::Result;
use clap::Args;
use qreadout_rtl::spectrum::Sizes;

use qreadout_formats::Error;
use crate::samples::{RawType, Samples, Selection};

/// The widest `sample_bits`.
const WIDEST: u32 = 16;

#[derive(Args)]
#[command(next_help_heading = "Reading the file")]
#[group(requires = "file")]
pub(super) struct Reading {
    /// The type of a raw binary file, such as int16, uint8 or float32be
    #[arg(long, value_name = "TYPE", value_parser = RawType::parse)]
    dtype: Option<RawType>,

    /// The channels that a raw file interleaves [default: the design's]
    #[arg(long, value_name = "N", requires = "dtype", value_parser = clap::value_parser!(u8).range(1..))]
    interleaved: Option<u8>,

    /// Takes one channel of the file, counted from 0
    #[arg(long, value_name = "N")]
    channel: Option<usize>,

    /// Takes one capture of an array (capture, sample, channel), counted from 0
    #[arg(long, value_name = "N")]
    capture: Option<usize>,

    /// The value that stands for code 0, such as 2048 for unsigned 12-bit samples
    #[arg(long, value_name = "VALUE", default_value_t = 0.0, value_parser = parse_finite, allow_hyphen_values = true)]
    zero: f64,

    /// The codes in one unit of the file, such as 8192 for volts from a 14-bit converter of ±1 V
    #[arg(long, value_name = "CODES", value_parser = parse_scale, allow_hyphen_values = true)]
    scale: Option<f64>,
}

impl Reading {
    /// A raw file is taken to interleave `channels`, unless the options say otherwise.
    pub fn open(&self, path: &Path, channels: u32) -> Result<Samples, Error> {
        let interleaved = self.interleaved.map_or(channels as usize, usize::from);
        let selection = Selection {
            raw: self.dtype.map(|kind| (kind, interleaved)),
            channel: self.channel,
            capture: self.capture,
            zero: self.zero,
            scale: self.scale,
        };
        Samples::open(path, selection)
    }
}

fn parse_finite(text: &str) -> Result<f64, &'static str> {
    let number = text.trim().parse().ok().filter(|n: &f64| n.abs() < 1e15);
    number.ok_or("write a number, like 2048 or 8.192e3")
}

fn parse_scale(text: &str) -> Result<f64, &'static str> {
    let scale = parse_finite(text)?;
    (scale != 0.0)
        .then_some(scale)
        .ok_or("a scale of 0 leaves no signal")
}

/// Refuses samples that the converters of a design cannot give, once `dropped` bits are gone.
pub(super) fn check_fit(samples: &Samples, sizes: &Sizes, dropped: u32) -> Result<(), Error> {
    let (held, wanted) = (samples.channels, sizes.channels as usize);
    if samples.starts_with_times() {
        let found = "its first column only rises, so it holds times and not samples";
        return Err(samples.error(
            found,
            "head that column `time`, or take another with --channel 1",
        ));
    }
    if held != wanted {
        let remedy = match (held, wanted) {
            (1, _) => "use --set channels=1",
            (2, _) => "use --set channels=2, or take one with --channel 0 or --channel 1",
            _ if samples.length == 1 => "put each sample on a line of its own",
            (_, 1) => "take one with --channel, counted from 0",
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
            "raise --scale, or lower --drop-bits",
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
            "use --set sample_bits={needed}, or --drop-bits {excess} where there is no compiler"
        ),
        _ => format!(
            "use --drop-bits {excess}, or --set sample_bits={WIDEST} --drop-bits {}",
            needed - WIDEST
        ),
    };
    if least >= 0.0 {
        remedy += &format!(
            "; if they are unsigned, give --zero {}",
            1_u64 << (needed - 2)
        );
    }
    Err(samples.error(found, remedy))
}
