//! The network analyser's experiments: [`Sweep`], [`Fit`] and [`Analyse`].

mod analyse;
mod bench;
mod demo;
mod fit;
mod generators;
mod points;
mod reading;
mod results;
mod served;
mod sweep;

use qreadout_experiment::{Error, Experiments};
use qreadout_rtl::vna::INSTRUMENT;

use crate::scene::BenchScene;

pub use crate::report::Axis;
pub use analyse::{Analyse, AnalyseSummary, Tones};
pub use bench::SimulatedBench;
pub use fit::{Fit, FitDetails, FitSummary, ResonanceSummary};
pub use points::Points;
pub use reading::{SParameter, TraceFormat};
pub use results::{Delay, SweepSummary};
pub use sweep::Sweep;

const VNA: Option<&str> = Some(INSTRUMENT.name());

/// The network analyser with its experiments, for a `Station` or a registry.
pub fn experiments() -> Experiments {
    Experiments::with_scene::<BenchScene>(INSTRUMENT, served::SERVED)
        .with::<Sweep>()
        .with::<Fit>()
        .with::<Analyse>()
        .with_demo::<demo::Demo>()
}

/// What the driver refuses as bad input came from the experiment's settings.
fn blame_settings(error: Error) -> Error {
    match error {
        Error::BadInput(text) => Error::Setting(text),
        other => other,
    }
}
