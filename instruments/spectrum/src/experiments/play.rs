//! `spectrum play`.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use clap::Args;
use qreadout_rtl::spectrum::Sizes;

use super::input::Reading;
use qreadout_experiment::{Job, Outcome};
use qreadout_formats::npy;
use crate::scene::Scene;
use crate::{Driver, report};

const DAC_BITS: u32 = 16;

#[derive(Args)]
pub(crate) struct Play {
    /// Signed 16-bit codes, in an NPY, text or raw binary file
    #[arg(id = "file", value_name = "WAVEFORM", required_unless_present = "stop")]
    waveform: Option<PathBuf>,

    /// Holds the DAC at 0 instead
    #[arg(long, conflicts_with = "file")]
    stop: bool,

    #[command(flatten)]
    reading: Reading,
}

impl Play {
    pub fn work(self, job: &mut Job) -> Result<Outcome> {
        let waveform = self.read(&Sizes::new(&job.parameters))?;
        let device = job.acquire(Scene::Nothing)?;
        let mut driver = Driver::open(device, &job.parameters)?;
        match &self.waveform {
            Some(path) => driver.play(&waveform).context(path.display().to_string())?,
            None => driver.silence()?,
        }

        let playing = driver.playing()?;
        npy::write(&job.out, "waveform.npy", &[], &playing)?;
        let mut outcome = Outcome::new("Waveform for the DAC", false);
        outcome
            .value("samples", waveform.len())
            .value("loop_samples", playing.len())
            .headline("Samples", waveform.len())
            .headline("Samples in the loop", playing.len())
            .section(report::samples("As read back from the device", &playing, 1))
            .used(driver.connection());
        if !playing
            .iter()
            .eq(waveform.iter().cycle().take(playing.len()))
        {
            outcome.fail("the waveform came back changed; check the link to the device");
        }
        Ok(outcome)
    }

    fn read(&self, sizes: &Sizes) -> Result<Vec<i16>> {
        let Some(path) = &self.waveform else {
            return Ok(Vec::new());
        };
        let file = self.reading.open(path, 1)?;
        let longest = u64::from(Sizes::DEEPEST_WAVEFORM * sizes.samples_per_clock);
        if file.channels > 1 {
            let found = format!("it has {} channels, and there is one DAC", file.channels);
            bail!(file.error(found, "take one with --channel, counted from 0"));
        } else if file.bits()? > DAC_BITS {
            let found = format!("the codes run from {} to {}", file.range.0, file.range.1);
            bail!(file.error(
                found,
                "bring them within -32768 to 32767, with --zero or --scale"
            ));
        } else if file.length > longest {
            let found = format!("it has {} samples", file.length);
            bail!(file.error(
                found,
                format!("give at most {longest}, which the deepest memory holds")
            ));
        }
        let blocks: Vec<_> = file.codes(DAC_BITS, 0).collect::<Result<_, _>>()?;
        Ok(blocks.concat())
    }
}
