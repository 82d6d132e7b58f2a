//! `spectrum capture`.

use std::time::Duration;

use qreadout_experiment::{Acquisition, Array, Experiment, Input, Result, Run, Settings};
use qreadout_rtl::spectrum::Sizes;
use serde::Serialize;

use super::Reading;
use crate::samples::Samples;
use crate::{Counts, Driver, Pattern, Trigger, report};

/// The values that are kept for the plot.
const SHOWN: usize = 2048;

/// Saves raw samples, by way of the external memory.
#[derive(Clone, Debug, Settings)]
#[non_exhaustive]
pub struct Capture {
    /// An NPY, text or raw binary file [default: the device's converters].
    #[setting(positional, placeholder = "SAMPLES")]
    pub file: Option<Input>,

    /// The samples of each channel to save [default: all of 'file', or else 'shots' records].
    #[setting(min = 1)]
    pub samples: Option<u64>,

    /// The same in records of `bins` samples, with no gap between them [default: 1].
    #[setting(min = 1, alias = "averages", conflicts = ["samples"])]
    pub shots: Option<u32>,

    /// Where in the external memory they go.
    #[setting(default = 0, placeholder = "BYTE")]
    pub address: u32,

    /// Tests the memory with zeros, or with each 32-bit word's own address.
    #[setting(conflicts = ["file"])]
    pub pattern: Option<Pattern>,

    /// free, software, rising, falling, either, or a word such as 0xA5.
    #[setting(placeholder = "SOURCE")]
    pub trigger: Trigger,

    /// The longest wait for a trigger.
    #[setting(default = Duration::from_secs(10))]
    pub timeout: Duration,

    /// Rounds away this many low bits of the file's samples, so that they fit the design.
    #[setting(default = 0, max = 56, requires = ["file"])]
    pub drop_bits: u32,

    /// How the file is read.
    #[setting(flatten, heading = "Reading the file", requires = ["file"])]
    pub reading: Reading,
}

/// What [`Capture`] saved.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CaptureSummary {
    /// The samples of each channel.
    pub samples: u64,
    /// Their first byte in the external memory.
    pub address: u32,
    /// The samples that were left out because the memory was too slow.
    pub lost_samples: u64,
    /// The low bits that were rounded away from the file's samples.
    pub dropped_bits: u32,
    /// The values of a test pattern that came back wrong.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pattern_errors: Option<usize>,
}

impl Experiment for Capture {
    const NAME: &str = "capture";
    const INSTRUMENT: Option<&str> = super::NAME;
    type Summary = CaptureSummary;

    fn run(&self, run: &mut Run) -> Result<CaptureSummary> {
        let sizes = Sizes::new(run.design());
        let channels = sizes.channels as usize;
        run.title(
            "Captured samples",
            self.file.is_none() && run.is_simulated(),
        );
        let input = self
            .reading
            .open_codes(run, self.file.as_ref(), self.drop_bits)?;
        let capture = crate::Capture {
            samples: self.length(&sizes, input.as_ref())?,
            address: self.address,
            trigger: self.trigger,
            pattern: self.pattern,
        };
        run.used("samples", capture.samples);
        if let (Some(_), dropped @ 1..) = (&input, self.drop_bits) {
            run.warn(format!(
                "the saved samples are the file's divided by 2^{dropped}"
            ));
        }
        let array = Array::new("samples", &["sample", "channel"][..channels]);
        let rows = run.rows(array.unit("code").capture(), &[channels][..channels - 1])?;

        let mut driver = super::open(run, input.as_ref(), self.drop_bits, self.trigger)?;
        let data_hz = driver.connection().device().clocks().data_hz;
        let lasts = capture.samples as f64 / f64::from(sizes.samples_per_clock) / data_hz;
        driver.start_capture(&capture)?;
        let timeout = Duration::from_secs_f64(lasts + 1e-3).saturating_add(self.timeout);
        let mut acquisition = Acquisition::new(capture.samples, "samples", timeout);
        let lost_bursts = self.record(run, &mut acquisition, &mut driver)?.lost_bursts;
        let lost = lost_bursts * u64::from(sizes.burst().bytes() / 2 / sizes.channels);
        if lost > 0 {
            run.dropped(lost_bursts).fail(format!(
                "The external memory was too slow, so the samples have gaps of {lost} in all"
            ));
        }

        let mut summary = CaptureSummary {
            samples: 0,
            address: self.address,
            lost_samples: lost,
            dropped_bits: self.drop_bits,
            pattern_errors: self.pattern.map(|_| 0),
        };
        let (mut shown, ends) = (Vec::new(), [sizes.sample().least(), sizes.sample().most()]);
        driver.start_fetch(&capture)?;
        while let Some(block) =
            run.next_saving(&mut acquisition, &mut driver, Driver::next_samples, |run| {
                run.summary_so_far(&summary);
                Ok(())
            })?
        {
            run.append(&rows, &block);
            shown.extend(block.iter().take(SHOWN - shown.len()));
            if let (Some(pattern), Some(wrong)) = (self.pattern, &mut summary.pattern_errors) {
                let first = summary.samples * channels as u64;
                *wrong += misread(pattern, self.address, first, &block);
            } else {
                // The chip's own count takes in the rest of the last burst.
                let clipped = block.iter().filter(|&&code| ends.contains(&code.into()));
                run.clipped(clipped.count() as u64);
            }
            acquisition.advance((block.len() / channels) as u64);
            summary.samples = acquisition.done();
        }

        run.headline("Samples", summary.samples)
            .section(report::samples("The first samples", &shown, channels));
        if let Some(wrong) = summary.pattern_errors {
            run.headline("Pattern errors", wrong);
        }
        if let Some(wrong @ 1..) = summary.pattern_errors {
            run.fail(format!(
                "{wrong} values of the pattern came back wrong; check the memory"
            ));
        }
        Ok(summary)
    }
}

impl Capture {
    /// The samples of each channel to capture.
    fn length(&self, sizes: &Sizes, input: Option<&Samples>) -> Result<u64> {
        let bins = u64::from(sizes.bins);
        let records = self.shots.map(|shots| u64::from(shots) * bins);
        let held = input.map(|input| input.length);
        let samples = self.samples.or(records).or(held).unwrap_or(bins);
        if let Some(input) = input.filter(|input| samples > input.length) {
            let held = input.length;
            let found = format!("it holds {held} samples, and {samples} are asked for");
            let remedy = "lower 'samples' or 'shots', or leave them out";
            return Err(input.error(found, remedy).into());
        }
        Ok(samples)
    }

    /// Waits until the capture is in the external memory.
    fn record(
        &self,
        run: &mut Run,
        acquisition: &mut Acquisition,
        driver: &mut Driver,
    ) -> Result<Counts> {
        let mut counts = Counts::default();
        // Nothing has been fetched yet, so an early ending is an error.
        run.next(acquisition, driver, |driver, timeout| -> Result<_> {
            if self.trigger == Trigger::Software {
                driver.fire_next(0)?;
            }
            counts = driver.finish_capture(timeout)?;
            Ok(None::<()>)
        })?;
        Ok(counts)
    }
}

/// The values of `block`, which starts at value `first`, that differ from the test pattern.
fn misread(pattern: Pattern, address: u32, first: u64, block: &[i16]) -> usize {
    let due = |index: u64| match pattern {
        Pattern::Zeros => 0,
        Pattern::Addresses => ((u64::from(address) + index / 2 * 4) >> (index % 2 * 16)) as i16,
    };
    let values = (first..).zip(block);
    values
        .filter(|&(index, &value)| value != due(index))
        .count()
}
