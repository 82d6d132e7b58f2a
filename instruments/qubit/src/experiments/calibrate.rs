//! `qubit calibrate`.

use qreadout_experiment::{Error, Experiment, Result, Run, Settings};
use qreadout_formats as files;
use qreadout_rtl::qubit::Sizes;
use serde::Serialize;

use super::window::{self, Demodulation, WindowSummary};
use super::{NAME, RecordedShots, check_states, sizes};
use crate::analysis::statistics::fidelity;
use crate::analysis::{self, Fit};
use crate::calibration::IntegrationWindow;
use crate::recording::Recording;
use crate::report::{self, percent};
use crate::setup::too_deep;

/// With fewer shots of a state, its fidelity is uncertain by several percent.
const FEW_SHOTS: u64 = 100;
/// A shot this many standard deviations from every state pulls the fit.
const WILD: f64 = 12.0;

/// Fits the discriminator to labelled points or traces, and a matched filter to traces.
///
/// It gives the file `calibration.toml`.
#[derive(Clone, Debug, Settings)]
#[non_exhaustive]
pub struct Calibrate {
    /// The shots, with their labels.
    #[setting(flatten)]
    pub input: RecordedShots,

    /// Sums traces plainly, with no matched filter.
    #[setting(conflicts = ["points"])]
    pub no_weights: bool,

    /// How a trace becomes a point.
    #[setting(flatten, heading = "Window")]
    pub demodulation: Demodulation,
}

/// What [`Calibrate`] finds.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CalibrateSummary {
    /// The window. Points have none.
    #[serde(flatten)]
    pub window: Option<WindowSummary>,
    /// The shots that were fitted.
    pub shots: u64,
    /// The number of states.
    pub states: usize,
    /// The mean over the states of the fraction read correctly, by fits that left the shot out.
    pub fidelity: f64,
    /// A row for each state prepared, and a column for each state read.
    pub confusion: Vec<Vec<u64>>,
    /// Each state's mean I and Q, in the input's units.
    pub centres: Vec<[f64; 2]>,
    /// Whether a matched filter was fitted.
    pub weighted: bool,
}

impl Experiment for Calibrate {
    const NAME: &str = "calibrate";
    const INSTRUMENT: Option<&str> = Some(NAME);
    type Summary = CalibrateSummary;

    fn run(&self, run: &mut Run) -> Result<CalibrateSummary> {
        let sizes = sizes(run)?;
        run.title("Qubit calibration", false);
        let Some(recording) = self.input.survey(run)? else {
            return Err(Error::setting(
                "give labelled shots, with 'points' or 'traces'",
            ));
        };
        let labelled = recording.prepared.iter().sum::<u64>();
        if labelled < recording.shots.into() {
            let found = format!("{labelled} of its {} shots have a state", recording.shots);
            let remedy = "add 'labels' or a `state` column, or make the first axis the state";
            return Err(files::Error::new(recording.name(), found, remedy).into());
        }
        check_states(&recording.files.data, recording.states(), &sizes)?;

        let window = self.window(&recording, &sizes)?;
        let described = window.map(|window| Demodulation::describe(&window, run));

        let (files, weighted) = (recording.files, window.is_some() && !self.no_weights);
        let labels = files.labels.as_ref().unwrap_or(&files.data).to_string();
        let open = move || files.shots();
        let fit = run.analyse(move || analysis::calibrate(&labels, open, window, weighted))??;
        run.save_calibration(&fit.calibration.to_text()?)?;
        Ok(describe(fit, described, run))
    }
}

impl Calibrate {
    /// The window, if the shots are traces.
    fn window(&self, recording: &Recording, sizes: &Sizes) -> Result<Option<IntegrationWindow>> {
        if !recording.files.traces {
            return Ok(None);
        }
        let (whole, samples) = (IntegrationWindow::plain(0), Some(recording.samples));
        let window = self.demodulation.resolve(whole, sizes, samples)?;
        window::check_offset(&window, recording.scale(window.offset), sizes)?;
        let clocks = window.length_samples / sizes.samples_per_clock;
        if !self.no_weights && clocks > sizes.weight_depth {
            let found = too_deep(clocks, "weight_depth", sizes.weight_depth);
            return Err(Error::DoesNotFit(format!(
                "{found}. With 'no_weights' it needs no memory"
            )));
        }
        Ok(Some(window))
    }
}

fn describe(fit: Fit, window: Option<WindowSummary>, run: &mut Run) -> CalibrateSummary {
    let calibration = &fit.calibration;
    let (confusion, states) = (&calibration.confusion, calibration.states());
    let shots: Vec<u64> = confusion.iter().map(|row| row.iter().sum()).collect();
    let fidelity = fidelity(confusion);
    run.headline("Shots", shots.iter().sum::<u64>())
        .headline("States", states)
        .headline("Fidelity on shots left out", percent(fidelity))
        .section(report::discriminator(&fit));
    if let Some(window) = &calibration.window {
        run.section(report::filter(&fit, window));
    }

    if let Some(fewest) = shots.iter().min().filter(|&&shots| shots < FEW_SHOTS) {
        run.warn(format!(
            "a state has only {fewest} shots, so the fit and its fidelity are rough"
        ));
    }
    let (shot, distance) = fit.furthest;
    if calibration.spread > 0.0 && distance > WILD * calibration.spread {
        run.warn(format!(
            "shot {shot}, counted from 0, lies far from every state and distorts the fit; remove it if it is a glitch"
        ));
    }
    if fidelity < 1.0 / states as f64 + 0.05 {
        run.warn("the states are hardly told apart; check the labels and the window");
    }
    CalibrateSummary {
        window,
        shots: shots.iter().sum(),
        states,
        fidelity,
        weighted: !calibration.weights.is_empty(),
        confusion: fit.calibration.confusion,
        centres: fit.calibration.centres,
    }
}
