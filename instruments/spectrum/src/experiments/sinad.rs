//! `spectrum sinad`.

use qreadout_experiment::{Error, Experiment, Input, Result, Run, Settings};
use qreadout_formats::{self as files, units};
use qreadout_rtl::spectrum::Sizes;
use serde::Serialize;

use super::Reading;
use crate::samples::Samples;
use crate::{Tone, report};

/// The fit holds its samples in memory. Over more than this, a source's drift outweighs the gain.
const MOST_SAMPLES: u64 = 1 << 20;
/// A test tone that leaves this many bits unused may come from a narrower converter.
const UNUSED_BITS: u32 = 2;

/// Measures a converter's noise and distortion from a captured tone.
#[derive(Clone, Debug, Settings)]
#[non_exhaustive]
pub struct Sinad {
    /// A captured tone, in an NPY, text or raw binary file.
    #[setting(positional, required)]
    pub samples: Option<Input>,

    /// The sample rate.
    #[setting(required, unit = "Hz", min = 0, placeholder = "F")]
    pub rate: Option<f64>,

    /// How the file is read.
    #[setting(flatten, heading = "Reading the file")]
    pub reading: Reading,
}

/// What [`Sinad`] found. [`Tone`] defines the ratios.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SinadSummary {
    /// The samples that were fitted.
    pub samples: usize,
    /// The sample rate.
    pub rate_hz: f64,
    /// The tone's frequency, as aliased to below half the rate.
    pub tone_hz: f64,
    /// Its peak, in codes.
    pub amplitude: f64,
    /// The constant beside it.
    pub offset: f64,
    /// The tone over everything else but the constant.
    pub sinad_db: f64,
    /// Its harmonics over the tone.
    pub thd_db: f64,
    /// The frequency of the strongest other line.
    pub spur_hz: f64,
    /// That line over the tone.
    pub spur_dbc: f64,
    /// The effective number of bits.
    pub enob: f64,
    /// The bits that full scale was taken to be, if the samples are codes.
    pub full_scale_bits: Option<u32>,
    /// The tone over full scale.
    pub tone_dbfs: Option<f64>,
    /// The effective number of bits for a tone at full scale.
    pub enob_full_scale: Option<f64>,
}

impl Experiment for Sinad {
    const NAME: &str = "sinad";
    const INSTRUMENT: Option<&str> = super::NAME;
    type Summary = SinadSummary;

    fn run(&self, run: &mut Run) -> Result<SinadSummary> {
        let (Some(input), Some(rate)) = (&self.samples, self.rate) else {
            return Err(Error::setting("'samples' and 'rate' are required"));
        };
        let rate = super::checked_rate(rate)?;
        run.title("Converter quality", false);
        let sizes = Sizes::new(run.design());
        let file = self.reading.open(run, input, sizes.channels)?;
        let (channel, samples) = one_tone(&file, run)?;
        if file.channels > 1 {
            run.used("channel", channel);
        }
        if file.captures > 1 {
            run.used("capture", 0);
        }
        let (file, samples, tone, section) = run.analyse(move || -> Result<_> {
            let file = file.narrowed(channel)?;
            let tone = Tone::fit(&samples, rate);
            let tone = tone.map_err(|cause| Error::in_input(&file.input, cause))?;
            let section = report::tone(&tone, &samples, rate)?;
            Ok((file, samples, tone, section))
        })??;
        if tone.sinad_db < 0.0 {
            run.warn("the strongest tone is weaker than the rest; check that a tone is there");
        }
        if !tone.thd_db.is_finite() {
            run.warn("the harmonics fall on the tone or on DC, which hides them from THD and SINAD; move the tone");
        }

        let bits = full_scale(&file, sizes.sample_bits, run);
        let at_full_scale = bits.map(|bits| tone.enob_at_full_scale(bits));
        let spur_at = units::si(tone.spur_hz, "Hz");
        run.headline("Tone", units::si_digits(tone.hz, "Hz", 9))
            .headline("SINAD", format!("{:.2} dB", tone.sinad_db))
            .headline("THD", format!("{:.2} dB", tone.thd_db))
            .headline(
                "Largest spur",
                format!("{:.2} dBc at {spur_at}", tone.spur_dbc),
            )
            .headline("ENOB", format!("{:.2}", tone.enob()))
            .section(section);
        if let Some((bits, enob)) = bits.zip(at_full_scale) {
            let end = f64::from(bits - 1).exp2();
            let clipped = samples.iter().filter(|&&x| x <= -end || x >= end - 1.0);
            run.headline("ENOB at full scale", format!("{enob:.2} of {bits} bits"))
                .clipped(clipped.count() as u64);
        }
        Ok(SinadSummary {
            samples: samples.len(),
            rate_hz: rate,
            tone_hz: tone.hz,
            amplitude: tone.amplitude,
            offset: tone.offset,
            sinad_db: tone.sinad_db,
            thd_db: tone.thd_db,
            spur_hz: tone.spur_hz,
            spur_dbc: tone.spur_dbc,
            enob: tone.enob(),
            full_scale_bits: bits,
            tone_dbfs: bits.map(|bits| tone.dbfs(bits)),
            enob_full_scale: at_full_scale,
        })
    }
}

/// A channel, and one unbroken stretch of it. Any choice that it makes is a warning.
fn one_tone(file: &Samples, run: &mut Run) -> Result<(usize, Vec<f64>), files::Error> {
    let each = file.capture_length();
    if file.captures > 1 {
        let captures = file.captures;
        run.warn(format!(
            "the first of {captures} captures was taken; 'capture' chooses"
        ));
    }
    if each > MOST_SAMPLES {
        run.warn(format!(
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
        run.warn(format!(
            "channel {channel} is the strongest, and was taken; 'channel' chooses"
        ));
    }
    if each == 1 && file.channels > 1 {
        return Err(file.error("it has one row", "put each sample on a line of its own"));
    }
    Ok((channel, of_channel(channel).copied().collect()))
}

/// The bits that full scale is taken to be, if the samples are codes.
fn full_scale(file: &Samples, sample_bits: u32, run: &mut Run) -> Option<u32> {
    let Ok(needed) = file.bits() else {
        run.warn("the samples are not codes, so full scale is not known; give 'scale'");
        return None;
    };
    if file.range.0 >= 0.0 && needed > 2 {
        run.warn(format!(
            "no sample is negative, and full scale is that of signed codes; if they are unsigned, give 'zero={}'",
            1_u64 << (needed - 2)
        ));
    }
    if needed + UNUSED_BITS <= sample_bits {
        run.warn(format!(
            "the samples take only {needed} of the design's {sample_bits} bits; if the converter has fewer, state them with 'design.sample_bits'"
        ));
    }
    if needed > sample_bits {
        run.warn(format!(
            "the samples do not fit the design's {sample_bits} bits, so full scale is taken as \
             {needed}; state the converter's with 'design.sample_bits'"
        ));
    }
    Some(needed.max(sample_bits))
}
