//! `spectrum sinad`.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use clap::Args;
use qreadout_rtl::spectrum::Sizes;

use super::input::Reading;
use super::parse_rate;
use qreadout_experiment::{Job, Outcome};
use crate::samples::Samples;
use crate::{Tone, report};
use qreadout_formats::units;

/// The fit holds its samples in memory. Over more than this, a source's drift outweighs the gain.
const MOST_SAMPLES: u64 = 1 << 20;
/// A test tone that leaves this many bits unused may come from a narrower converter.
const SPARE_BITS: u32 = 2;

#[derive(Args)]
pub(crate) struct Sinad {
    /// A captured tone, in an NPY, text or raw binary file
    #[arg(id = "file", value_name = "SAMPLES")]
    samples: PathBuf,

    /// The sample rate
    #[arg(long, value_name = "F", value_parser = parse_rate)]
    rate: f64,

    #[command(flatten)]
    reading: Reading,
}

impl Sinad {
    pub fn work(self, job: &mut Job) -> Result<Outcome> {
        let sizes = Sizes::new(&job.parameters);
        let file = self.reading.open(&self.samples, sizes.channels)?;
        let mut outcome = Outcome::new("Converter quality", false);
        let (channel, samples) = one_tone(&file, &mut outcome)?;
        let file = file.narrowed(channel)?;
        let tone = Tone::fit(&samples, self.rate);
        let tone = tone.with_context(|| self.samples.display().to_string())?;
        if tone.sinad_db < 0.0 {
            outcome.warn("the strongest tone is weaker than the rest; check that a tone is there");
        }
        if !tone.thd_db.is_finite() {
            outcome.warn("the harmonics fall on the tone or on DC, which hides them from THD and SINAD; move the tone");
        }

        let bits = full_scale(&file, sizes.sample_bits, &mut outcome);
        let at_full_scale = bits.map(|bits| tone.enob_at_full_scale(bits));
        let spur = format!(
            "{:.2} dBc at {}",
            tone.spur_dbc,
            units::si(tone.spur_hz, "Hz")
        );
        outcome
            .value("samples", samples.len())
            .value("rate_hz", self.rate)
            .value("tone_hz", tone.hz)
            .value("amplitude", tone.amplitude)
            .value("offset", tone.offset)
            .value("sinad_db", tone.sinad_db)
            .value("thd_db", tone.thd_db)
            .value("spur_hz", tone.spur_hz)
            .value("spur_dbc", tone.spur_dbc)
            .value("enob", tone.enob())
            .value("full_scale_bits", bits)
            .value("tone_dbfs", bits.map(|bits| tone.dbfs(bits)))
            .value("enob_full_scale", at_full_scale)
            .headline("Tone", units::si_digits(tone.hz, "Hz", 9))
            .headline("SINAD", format!("{:.2} dB", tone.sinad_db))
            .headline("THD", format!("{:.2} dB", tone.thd_db))
            .headline("Largest spur", spur)
            .headline("ENOB", format!("{:.2}", tone.enob()))
            .section(report::tone(&tone, &samples, self.rate)?);
        if let Some((bits, enob)) = bits.zip(at_full_scale) {
            let end = f64::from(bits - 1).exp2();
            let clipped = samples.iter().filter(|&&x| x <= -end || x >= end - 1.0);
            outcome
                .headline("ENOB at full scale", format!("{enob:.2} of {bits} bits"))
                .clipped(clipped.count() as u64);
        }
        Ok(outcome)
    }
}

/// A channel, and one unbroken stretch of it. Any choice that it makes is a warning.
fn one_tone(file: &Samples, outcome: &mut Outcome) -> Result<(usize, Vec<f64>)> {
    let each = file.length / file.captures as u64;
    if file.captures > 1 {
        let captures = file.captures;
        outcome.warn(format!(
            "the first of {captures} captures was taken; --capture chooses"
        ));
    }
    if each > MOST_SAMPLES {
        outcome.warn(format!(
            "the first {MOST_SAMPLES} of {each} samples were taken"
        ));
    }
    let values = file.read(each.min(MOST_SAMPLES) as usize)?;
    let of_channel = |channel: usize| values.iter().skip(channel).step_by(file.channels);
    // A column of times or indices rises all the way, and is no candidate.
    let swing = |channel: &usize| {
        let own = Vec::from_iter(of_channel(*channel));
        let mean = own.iter().copied().sum::<f64>() / own.len() as f64;
        let power: f64 = own.iter().map(|&x| (x - mean).powi(2)).sum();
        if own.is_sorted() { 0.0 } else { power }
    };
    let strongest = (0..file.channels).max_by(|a, b| swing(a).total_cmp(&swing(b)));
    let channel = strongest.unwrap_or(0);
    if file.channels > 1 {
        outcome.warn(format!(
            "channel {channel} is the strongest, and was taken; --channel chooses"
        ));
    }
    if each == 1 && file.channels > 1 {
        bail!(file.error("it has one row", "put each sample on a line of its own"));
    }
    Ok((channel, of_channel(channel).copied().collect()))
}

/// The bits that full scale is taken to be, if the samples are codes.
fn full_scale(file: &Samples, sample_bits: u32, outcome: &mut Outcome) -> Option<u32> {
    let Ok(needed) = file.bits() else {
        outcome.warn("the samples are not codes, so full scale is not known; give --scale");
        return None;
    };
    if file.range.0 >= 0.0 && needed > 2 {
        outcome.warn(format!(
            "no sample is negative, and full scale is that of signed codes; if they are unsigned, give --zero {}",
            1_u64 << (needed - 2)
        ));
    }
    if needed + SPARE_BITS <= sample_bits {
        outcome.warn(format!(
            "the samples take only {needed} of the design's {sample_bits} bits; if the converter has fewer, state them with --set sample_bits"
        ));
    }
    if needed > sample_bits {
        outcome.warn(format!(
            "the samples do not fit the design's {sample_bits} bits, so full scale is taken as \
             {needed}; state the converter's with --set sample_bits"
        ));
    }
    Some(needed.max(sample_bits))
}
