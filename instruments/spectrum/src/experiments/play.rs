//! `spectrum play`.

use qreadout_experiment::{Array, Error, Experiment, Input, Result, Run, Settings};
use qreadout_formats as files;
use qreadout_rtl::spectrum::Sizes;
use serde::Serialize;

use super::Reading;
use crate::samples::Samples;
use crate::scene::ConverterScene;
use crate::{Driver, report};

const DAC_BITS: u32 = 16;

/// Loops a waveform to the DAC.
#[derive(Clone, Debug, Settings)]
#[non_exhaustive]
pub struct Play {
    /// Signed 16-bit codes, in an NPY, text or raw binary file.
    #[setting(positional)]
    pub waveform: Option<Input>,

    /// Holds the DAC at 0 instead.
    #[setting(conflicts = ["waveform"])]
    pub stop: bool,

    /// How the file is read.
    #[setting(flatten, heading = "Reading the file", requires = ["waveform"])]
    pub reading: Reading,
}

/// What [`Play`] left playing.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PlaySummary {
    /// The samples of the waveform.
    pub samples: usize,
    /// The samples of the loop, in which the waveform is repeated until it fills whole clocks.
    pub loop_samples: usize,
}

impl Experiment for Play {
    const NAME: &str = "play";
    const INSTRUMENT: Option<&str> = super::NAME;
    type Summary = PlaySummary;

    fn run(&self, run: &mut Run) -> Result<PlaySummary> {
        run.title("Waveform for the DAC", false);
        let sizes = Sizes::new(run.design());
        let waveform = match &self.waveform {
            Some(input) => dac_codes(&self.reading.open(run, input, 1)?, &sizes)?,
            None if self.stop => Vec::new(),
            None => return Err(Error::setting("'waveform' is required, or else 'stop'")),
        };
        run.reserve("waveform.npy")?;
        let mut driver = Driver::open(run.open_inputs(ConverterScene::Nothing)?, run.design())?;
        match &self.waveform {
            Some(input) => driver.play(&waveform).map_err(|error| match error {
                Error::BadInput(cause) => Error::in_input(input, cause),
                other => other,
            })?,
            None => driver.silence()?,
        }

        let playing = driver.playing()?;
        let array = Array::new("waveform", &["sample"]).unit("code");
        run.save(array, &[], &playing)?;
        run.headline("Samples", waveform.len())
            .headline("Samples in the loop", playing.len())
            .section(report::samples("As read back from the device", &playing, 1));
        let sent = waveform.iter().cycle().take(playing.len());
        if !playing.iter().eq(sent) {
            run.fail("the waveform came back changed; check the link to the device");
        }
        Ok(PlaySummary {
            samples: waveform.len(),
            loop_samples: playing.len(),
        })
    }
}

fn dac_codes(file: &Samples, sizes: &Sizes) -> Result<Vec<i16>, files::Error> {
    let longest = u64::from(Sizes::DEEPEST_WAVEFORM * sizes.samples_per_clock);
    if file.channels > 1 {
        let found = format!("it has {} channels, and there is one DAC", file.channels);
        return Err(file.error(found, "take one with 'channel', counted from 0"));
    } else if file.bits()? > DAC_BITS {
        let found = format!("the codes run from {} to {}", file.range.0, file.range.1);
        let remedy = "bring them within -32768 to 32767, with 'zero' or 'scale'";
        return Err(file.error(found, remedy));
    } else if file.length > longest {
        let found = format!("it has {} samples", file.length);
        let remedy = format!("give at most {longest}, which the deepest memory holds");
        return Err(file.error(found, remedy));
    }
    let blocks: Vec<_> = file.codes(DAC_BITS, 0).collect::<Result<_, _>>()?;
    Ok(blocks.concat())
}
