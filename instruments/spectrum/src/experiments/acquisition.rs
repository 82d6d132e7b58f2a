//! Where samples come from and what starts them, for `run` and `capture`.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use clap::Args;
use qreadout_rtl::spectrum::Sizes;

use super::input::{Reading, check_fit};
use qreadout_experiment::{Job, Outcome, progress};
use qreadout_device as device;
use qreadout_formats::number;
use crate::samples::Samples;
use crate::scene::Scene;
use crate::{Averaging, Driver, Error, Feed, Spectra, Trigger};
use qreadout_formats::units;

/// Progress is looked at this often, in the device's time.
const SLICE: Duration = Duration::from_millis(2);

#[derive(Args)]
pub(super) struct Acquisition {
    /// An NPY, text or raw binary file [default: the device's converters]
    #[arg(id = "file", value_name = "SAMPLES")]
    path: Option<PathBuf>,

    /// free, software, rising, falling, either, or a word such as 0xA5
    #[arg(long, value_name = "SOURCE", default_value = "free", value_parser = parse_trigger)]
    pub trigger: Trigger,

    /// The longest wait for a trigger
    #[arg(long, value_name = "TIME", default_value = "10s", value_parser = units::duration)]
    pub timeout: Duration,

    /// Rounds away this many low bits of the file's samples, so that they fit the design
    #[arg(long, value_name = "N", default_value_t = 0, requires = "file", value_parser = clap::value_parser!(u32).range(..=56))]
    pub drop_bits: u32,

    #[command(flatten)]
    reading: Reading,
}

impl Acquisition {
    /// The file, if there is one, once it is known to suit the design.
    pub fn samples(&self, sizes: &Sizes) -> Result<Option<Samples>> {
        let Some(path) = &self.path else {
            return Ok(None);
        };
        let samples = self.reading.open(path, sizes.channels)?;
        check_fit(&samples, sizes, self.drop_bits)?;
        Ok(Some(samples))
    }

    /// Opens the device. A simulated one sees `samples` and then `zeros` more, or else physics.
    pub fn open(&self, job: &Job, samples: Option<&Samples>, zeros: usize) -> Result<Driver> {
        let design = &job.parameters;
        let (bits, dropped) = (Sizes::new(design).sample_bits, self.drop_bits);
        let trigger_word = match self.trigger {
            Trigger::Word(word) => word,
            _ => 0,
        };
        let device = match samples.cloned() {
            Some(samples) => {
                let feed = Feed::blocks(design, move || {
                    let codes = samples.codes(bits, dropped).map(|block| Ok(block?));
                    Box::new(codes.chain([Ok(vec![0; zeros])]))
                });
                job.open(feed.trigger_word(trigger_word))?
            }
            None => job.acquire(Scene::Fluorescence { trigger_word })?,
        };
        Ok(Driver::open(device, design)?)
    }
}

fn parse_trigger(text: &str) -> Result<Trigger, &'static str> {
    match text.trim().to_lowercase().as_str() {
        "free" => Ok(Trigger::Free),
        "software" => Ok(Trigger::Software),
        "rising" => Ok(Trigger::Rising),
        "falling" => Ok(Trigger::Falling),
        "either" => Ok(Trigger::Either),
        word => number::whole(word)
            .map(Trigger::Word)
            .ok_or("write free, software, rising, falling, either, or a word from 0 to 0xFF"),
    }
}

/// Gives software triggers until shot `number`, counted from 0, has begun.
pub(super) fn fire(driver: &mut Driver, number: u64, timeout: Duration) -> Result<()> {
    let mut waited = Duration::ZERO;
    loop {
        driver.fire()?;
        let begun = |device: &mut device::Connection| Ok(device.shots_begun()? > number);
        let what = "the software trigger started nothing";
        match driver.connection().wait_until(what, SLICE, begun) {
            Err(device::Error::Timeout { .. }) if waited < timeout => waited += SLICE,
            result => return Ok(result?),
        }
    }
}

/// Takes `shots` averages and shows each to `visit`. Gives their mean.
pub(super) fn average(
    driver: &mut Driver,
    averaging: &Averaging,
    (shots, timeout): (u32, Duration),
    mut visit: impl FnMut(&mut Spectra) -> Result<()>,
) -> Result<Spectra> {
    let bar = progress(u64::from(shots) * u64::from(averaging.records), "records");
    let data_hz = driver.connection().device().clocks().data_hz;
    let settling = Duration::from_secs_f64(f64::from(averaging.settle_clocks) / data_hz);
    let patience = timeout.saturating_add(settling).max(10 * SLICE);

    driver.start(averaging, shots)?;
    let mut total: Option<Spectra> = None;
    for shot in 0..shots {
        if averaging.trigger == Trigger::Software {
            fire(driver, shot.into(), patience)?;
        }
        let (mut taken, mut silence) = (0, Duration::ZERO);
        let mut spectra = loop {
            match driver.next_average(SLICE) {
                Ok(Some(average)) => break average.spectra,
                Ok(None) => anyhow::bail!("the run was stopped after {shot} of {shots} averages"),
                Err(Error::Device(device::Error::Timeout { .. })) => silence += SLICE,
                Err(error) => return Err(error.into()),
            }
            let before = std::mem::replace(&mut taken, driver.counts()?.taken);
            bar.set_position(taken);
            if taken != before {
                silence = Duration::ZERO;
            } else if silence > patience && taken < u32::MAX.into() {
                driver.connection().stop()?;
                anyhow::bail!(
                    "after {taken} records, none began within {}; check --trigger, or raise --timeout",
                    units::si(patience.as_secs_f64(), "s")
                );
            }
        };
        visit(&mut spectra)?;
        match &mut total {
            Some(total) => total.add(&spectra),
            None => total = Some(spectra),
        }
    }
    let mut mean = total.ok_or_else(|| anyhow::anyhow!("--shots must be at least 1"))?;
    mean.scale(1.0 / f64::from(shots));
    Ok(mean)
}

/// Adds what the hardware counted while it averaged. A file waits, so only `live` samples are lost.
pub(super) fn count(
    driver: &mut Driver,
    job: &Job,
    live: bool,
    outcome: &mut Outcome,
) -> Result<()> {
    let counts = driver.counts()?;
    outcome
        .value("skipped_records", counts.skipped)
        .value("missed_triggers", counts.missed)
        .clipped(counts.clipped)
        .used(driver.connection());
    if counts.missed > 0 {
        let missed = counts.missed;
        outcome.warn(format!(
            "{missed} triggers came during a record or a wait, and started nothing"
        ));
    }
    if counts.skipped > 0 {
        let hardware = job.parameters.build()?;
        let (skipped, fewest) = (counts.skipped, hardware.limits["fewest_averages"]);
        match live {
            true => outcome.dropped(skipped).fail(format!(
                "an average ended before the last had been read; reading keeps up from \
                 --averages {fewest}, or more over a slow link"
            )),
            false => outcome.warn(format!(
                "the file waited while averages were read, where a converter would have lost \
                 {skipped} records; reading keeps up from --averages {fewest}"
            )),
        };
    }
    Ok(())
}
