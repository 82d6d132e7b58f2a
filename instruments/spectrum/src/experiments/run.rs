//! `spectrum run`.

use std::time::Duration;

use qreadout_experiment::{Acquisition, Error, Experiment, Input, Result, Run, Settings};
use qreadout_formats as files;
use qreadout_rtl::spectrum::Sizes;

use super::averager::Averager;
use super::mean::{Mean, MeasureSummary};
use super::parts::Parts;
use super::{Mix, Reading, WindowChoice};
use crate::samples::Samples;
use crate::{Averaging, Trigger};

/// The records taken from a device's own converters when no number is given.
const DEFAULT_AVERAGES: u32 = 100;
const DEFAULT_RATE_HZ: f64 = 1e9;

/// Averages the spectra of records, through the gateware.
#[derive(Clone, Debug, Settings)]
#[non_exhaustive]
pub struct Measure {
    /// An NPY, text or raw binary file [default: the device's converters].
    #[setting(positional)]
    pub samples: Option<Input>,

    /// The sample rate [default: the board's, or else 1GHz].
    #[setting(unit = "Hz", min = 0, placeholder = "F")]
    pub rate: Option<f64>,

    /// The records in an average [default: all of 'samples', or else 100].
    #[setting(min = 1, max = Sizes::MOST_AVERAGES)]
    pub averages: Option<u32>,

    /// The averages to take, one after another; spectra.npy holds each.
    #[setting(default = 1, min = 1)]
    pub shots: u32,

    /// Subtracts every second record, which is taken with the source off.
    pub diff: bool,

    /// The wait after each switch of the source.
    #[setting(unit = "s", requires = ["diff"])]
    pub wait: Option<f64>,

    /// Mixes down by a quarter of the sample rate.
    pub mix: Mix,

    /// rectangular, hann, hamming, blackman, blackman-harris, or a file of weights from 0 to 1.
    #[setting(default = "rectangular".into(), placeholder = "NAME")]
    pub window: WindowChoice,

    /// Pads records of half the length with zeros, so that the correlation is linear.
    pub pad: bool,

    /// Lets one trigger start a whole average, as a software trigger always does.
    pub one_trigger: bool,

    /// free, software, rising, falling, either, or a word such as 0xA5.
    #[setting(placeholder = "SOURCE")]
    pub trigger: Trigger,

    /// The longest wait for a trigger.
    #[setting(default = Duration::from_secs(10))]
    pub timeout: Duration,

    /// Rounds away this many low bits of the file's samples, so that they fit the design.
    #[setting(default = 0, max = 56, requires = ["samples"])]
    pub drop_bits: u32,

    /// How the file is read.
    #[setting(flatten, heading = "Reading the file", requires = ["samples"])]
    pub reading: Reading,
}

impl Experiment for Measure {
    const NAME: &str = "run";
    const INSTRUMENT: Option<&str> = super::NAME;
    type Summary = MeasureSummary;

    fn run(&self, run: &mut Run) -> Result<MeasureSummary> {
        let (sizes, is_live) = (Sizes::new(run.design()), self.samples.is_none());
        run.title("Averaged spectrum", is_live && run.is_simulated());
        let asked = self.rate.map(super::checked_rate).transpose()?;
        let rate = run.sample_rate(asked, sizes.samples_per_clock)?;
        let rate = rate.unwrap_or(DEFAULT_RATE_HZ);
        let mut averaging = self.averaging(run, &sizes, rate)?;
        let samples = self
            .reading
            .open_codes(run, self.samples.as_ref(), self.drop_bits)?;
        let mut left_out = 0;
        if let Some(samples) = &samples {
            left_out = self.cut(samples, &sizes, &mut averaging)?;
            let checked = averaging.check(&sizes);
            checked.map_err(|cause| Error::in_input(&samples.input, cause))?;
        }
        let mut mean = Mean::new(run, self, &averaging, rate, left_out)?;

        let mut driver = super::open(run, samples.as_ref(), self.drop_bits, self.trigger)?;
        let parts = Parts::choose(run, &mut driver, &averaging)?;
        let mut averager = Averager::start(run, driver, &averaging, parts, self.shots)?;
        let records = u64::from(averaging.records) * u64::from(self.shots);
        let timeout = averager.record_timeout(self.timeout);
        let mut acquisition = Acquisition::new(records, "records", timeout);
        while let Some(spectra) = averager.next(run, &mut acquisition, |run, progress| {
            mean.checkpoint(run, progress)
        })? {
            mean.add(run, spectra);
        }
        let progress = averager.finish(run, is_live)?;
        mean.finish(run, progress)
    }
}

impl Measure {
    fn averaging(&self, run: &mut Run, sizes: &Sizes, rate: f64) -> Result<Averaging> {
        if [Trigger::Free, Trigger::Software].contains(&self.trigger) {
            run.no_effect(&["one_trigger"], "unless 'trigger' is an edge or a word");
        }
        let clock_hz = rate / f64::from(sizes.samples_per_clock);
        let mut averaging = Averaging {
            difference: self.diff,
            settle_clocks: (self.wait.unwrap_or(0.0) * clock_hz).round() as u32,
            padded: self.pad,
            trigger: self.trigger,
            one_trigger: self.one_trigger || self.trigger == Trigger::Software,
            ..Averaging::new(self.averages.unwrap_or(DEFAULT_AVERAGES))
        };
        averaging.check(sizes).map_err(Error::setting)?;
        averaging.window = self.window.open(averaging.record_samples(sizes))?;
        Ok(averaging)
    }

    /// Cuts a file into whole records, and gives the samples that are left over.
    fn cut(
        &self,
        samples: &Samples,
        sizes: &Sizes,
        averaging: &mut Averaging,
    ) -> Result<u64, files::Error> {
        let length = averaging.record_samples(sizes) as u64;
        let (each, shots) = (samples.capture_length(), u64::from(self.shots));
        if each < length {
            let bins = (1 << each.ilog2()) << u32::from(self.pad);
            let remedy = match bins {
                16_u64.. => format!("use 'design.bins={bins}', or give more samples"),
                _ => "give more samples; the shortest record has 16, with 'design.bins=16'".into(),
            };
            let found = format!("{each} samples are fewer than one record of {length}");
            return Err(samples.error(found, remedy));
        }
        if samples.captures > 1 && each % length != 0 {
            let found =
                format!("a record of {length} would straddle its captures of {each} samples");
            return Err(samples.error(found, "take one with 'capture', counted from 0"));
        }

        let held = samples.length / length;
        let records = self.averages.map_or((held / shots).max(1), u64::from);
        if records * shots > held {
            let found = format!(
                "it holds {held} records, and {} are asked for",
                records * shots
            );
            return Err(samples.error(found, "lower 'averages' or 'shots', or leave them out"));
        }
        if self.diff && held == 1 {
            let remedy = match sizes.bins / 2 {
                bins @ 16.. => format!("give two records or more, or use 'design.bins={bins}'"),
                _ => "give two records or more".into(),
            };
            let found = "difference mode needs an even number of records, and it holds 1";
            return Err(samples.error(found, remedy));
        }
        averaging.records = u32::try_from(records).unwrap_or(u32::MAX);
        Ok(samples.length - records * shots * length)
    }
}
