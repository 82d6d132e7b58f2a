//! The experiments of `spectrum`, for a [`Station`](qreadout_experiment::Station) to run.

mod averager;
mod capture;
mod choices;
mod demo;
mod mean;
mod parts;
mod play;
mod reading;
mod run;
mod sinad;

use qreadout_experiment::{Error, Experiment, Experiments, Result, Run, Served};
use qreadout_rtl::spectrum::{INSTRUMENT, Sizes};

use crate::samples::Samples;
use crate::scene::ConverterScene;
use crate::{Driver, Feed, Trigger};

pub use crate::samples::RawType;
pub use capture::{Capture, CaptureSummary};
pub use choices::{Mix, WindowChoice};
pub use mean::MeasureSummary;
pub use play::{Play, PlaySummary};
pub use reading::Reading;
pub use run::Measure;
pub use sinad::{Sinad, SinadSummary};

const NAME: Option<&str> = Some(INSTRUMENT.name());

const SERVED: Served = Served {
    settings: Some(&[
        "averages",
        "window",
        "diff",
        "wait",
        "mix",
        "pad",
        "trigger",
        "one_trigger",
        "timeout",
    ]),
    ..Served::new(Measure::NAME)
};

/// The instrument, with all its experiments.
pub fn experiments() -> Experiments {
    Experiments::with_scene::<ConverterScene>(INSTRUMENT, SERVED)
        .with::<Measure>()
        .with::<Sinad>()
        .with::<Capture>()
        .with::<Play>()
        .with_demo::<demo::Demo>()
}

fn checked_rate(hz: f64) -> Result<f64> {
    match hz > 0.0 {
        true => Ok(hz),
        false => Err(Error::setting("'rate' must be above 0")),
    }
}

/// Opens the device. With `samples`, it is a simulation that sees them less their `dropped` bits.
fn open(
    run: &mut Run,
    samples: Option<&Samples>,
    dropped: u32,
    trigger: Trigger,
) -> Result<Driver> {
    let (design, sizes) = (run.design(), Sizes::new(run.design()));
    let trigger_word = match trigger {
        Trigger::Word(word) => word,
        _ => 0,
    };
    if trigger == Trigger::Free {
        run.no_effect(&["timeout"], "with 'trigger=free'");
    }
    let device = match samples.cloned() {
        Some(samples) => {
            let mut feed = Feed::blocks(design, move || {
                let codes = samples.codes(sizes.sample_bits, dropped);
                // A capture takes whole bursts, and so may go past the last sample.
                let zeros = vec![0; sizes.burst().bytes() as usize / 2];
                Box::new(codes.map(|block| Ok(block?)).chain([Ok(zeros)]))
            });
            feed.continues = true;
            run.play(feed.trigger_word(trigger_word))?
        }
        None => run.open_inputs(ConverterScene::Fluorescence { trigger_word })?,
    };
    Driver::open(device, design)
}
