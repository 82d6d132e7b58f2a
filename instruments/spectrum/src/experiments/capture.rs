//! `spectrum capture`.

use std::time::Duration;

use anyhow::{Result, bail};
use clap::{Args, ValueEnum};
use qreadout_rtl::spectrum::Sizes;

use super::acquisition::{self, Acquisition};
use qreadout_experiment::{Job, Outcome, progress};
use qreadout_formats::npy::Writer;
use crate::{Capture, Pattern, Trigger, report};

/// The values that are kept for the plot.
const SHOWN: usize = 2048;

#[derive(Args)]
pub(crate) struct CaptureCommand {
    /// The samples of each channel to save [default: all of SAMPLES, or else --shots records]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    samples: Option<u64>,

    /// The same in records of `bins` samples, with no gap between them [default: 1]
    #[arg(long, alias = "averages", value_name = "N", conflicts_with = "samples", value_parser = clap::value_parser!(u32).range(1..))]
    shots: Option<u32>,

    /// Where in the external memory they go
    #[arg(long, value_name = "BYTE", default_value = "0", value_parser = parse_address)]
    address: u32,

    /// Tests the memory with zeros, or with each 32-bit word's own address
    #[arg(long, value_enum, conflicts_with = "file")]
    pattern: Option<PatternName>,

    #[command(flatten)]
    acquisition: Acquisition,
}

#[derive(Clone, Copy, ValueEnum)]
enum PatternName {
    Zeros,
    #[value(alias = "address")]
    Addresses,
}

impl CaptureCommand {
    pub fn work(self, job: &mut Job) -> Result<Outcome> {
        let sizes = Sizes::new(&job.parameters);
        let (channels, burst_values) = (sizes.channels as usize, sizes.burst().bytes() / 2);
        let input = self.acquisition.samples(&sizes)?;
        let records = self
            .shots
            .map(|shots| u64::from(shots) * u64::from(sizes.bins));
        let held = input.as_ref().map(|input| input.length);
        let samples = self
            .samples
            .or(records)
            .or(held)
            .unwrap_or(sizes.bins.into());
        if let Some(input) = input.as_ref().filter(|input| samples > input.length) {
            let found = format!(
                "it holds {} samples, and {samples} are asked for",
                input.length
            );
            bail!(input.error(found, "lower --samples or --shots, or leave them out"));
        }
        let capture = Capture {
            samples,
            address: self.address,
            trigger: self.acquisition.trigger,
            pattern: self.pattern.map(|name| match name {
                PatternName::Zeros => Pattern::Zeros,
                PatternName::Addresses => Pattern::Addresses,
            }),
        };

        let mut driver = self
            .acquisition
            .open(job, input.as_ref(), burst_values as usize)?;
        driver.start_capture(&capture)?;
        let data_hz = driver.connection().device().clocks().data_hz;
        let lasts = samples as f64 / f64::from(sizes.samples_per_clock) / data_hz;
        let timeout =
            Duration::from_secs_f64(lasts + 1e-3).saturating_add(self.acquisition.timeout);
        if capture.trigger == Trigger::Software {
            acquisition::fire(&mut driver, 0, timeout)?;
        }
        let counts = driver.finish_capture(timeout)?;

        let mut file = Writer::create(&job.out, "samples.npy", &[channels][..channels - 1])?;
        let bar = progress(samples, "samples");
        let (mut shown, mut values, mut wrong) = (Vec::new(), 0, 0);
        let ends = [sizes.sample().least(), sizes.sample().most()];
        let mut clipped = 0;
        driver.start_fetch(&capture)?;
        while let Some(block) = driver.next_samples(timeout)? {
            file.write(&block)?;
            shown.extend(block.iter().take(SHOWN - shown.len()));
            wrong += misread(&capture, values, &block);
            // The chip's own count takes in the rest of the last burst.
            clipped += block
                .iter()
                .filter(|&&code| ends.contains(&code.into()))
                .count() as u64;
            values += block.len() as u64;
            bar.set_position(values / channels as u64);
        }
        file.finish()?;

        let lost = counts.lost_bursts * u64::from(burst_values / sizes.channels);
        let mut outcome = Outcome::new("Captured samples", input.is_none() && job.is_simulated());
        outcome
            .value("samples", values / channels as u64)
            .value("address", self.address)
            .value("lost_samples", lost)
            .value("dropped_bits", self.acquisition.drop_bits)
            .headline("Samples", values / channels as u64)
            .section(report::samples("The first samples", &shown, channels))
            .dropped(counts.lost_bursts)
            .clipped(if self.pattern.is_none() { clipped } else { 0 })
            .used(driver.connection());
        if let dropped @ 1.. = self.acquisition.drop_bits {
            outcome.warn(format!(
                "the saved samples are the file's divided by 2^{dropped}"
            ));
        }
        if lost > 0 {
            outcome.fail(format!(
                "The external memory was too slow, so the samples have gaps of {lost} in all"
            ));
        }
        if self.pattern.is_some() {
            outcome
                .value("pattern_errors", wrong)
                .headline("Pattern errors", wrong);
        }
        if wrong > 0 {
            outcome.fail(format!(
                "{wrong} values of the pattern came back wrong; check the memory"
            ));
        }
        Ok(outcome)
    }
}

/// The values of `block`, which starts at value `first`, that differ from the test pattern.
fn misread(capture: &Capture, first: u64, block: &[i16]) -> usize {
    let Some(pattern) = capture.pattern else {
        return 0;
    };
    let due = |index: u64| match pattern {
        Pattern::Zeros => 0,
        Pattern::Addresses => {
            ((u64::from(capture.address) + index / 2 * 4) >> (index % 2 * 16)) as i16
        }
    };
    let values = (first..).zip(block);
    values
        .filter(|&(index, &value)| value != due(index))
        .count()
}

fn parse_address(text: &str) -> Result<u32, &'static str> {
    qreadout_formats::number::whole(text).ok_or("write a byte address below 4 GiB, like 4096 or 0x1000")
}
