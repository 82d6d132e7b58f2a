//! `qubit calibrate`.

use anyhow::{Result, anyhow, bail};
use clap::Args;

use super::window::{self, Demodulation};
use super::{Input, sizes};
use qreadout_experiment::{Job, Outcome, WrongCall};
use qreadout_formats::Error;
use crate::calibrate::{self, Fit};
use crate::calibration::Window;
use crate::report::{self, percent};
use crate::setup::too_deep;
use crate::statistics::fidelity;

/// With fewer shots of a state, its fidelity is uncertain by several percent.
const FEW_SHOTS: u64 = 100;
/// A shot this many standard deviations from every state pulls the fit.
const WILD: f64 = 12.0;

#[derive(Args)]
pub(crate) struct Calibrate {
    #[command(flatten)]
    input: Input,

    /// Sums traces plainly, with no matched filter
    #[arg(long, conflicts_with = "points")]
    no_weights: bool,

    #[command(flatten)]
    demodulation: Demodulation,
}

impl Calibrate {
    pub fn work(self, job: &mut Job) -> Result<Outcome> {
        let sizes = sizes(job)?;
        let Some(recording) = self.input.survey(job)? else {
            bail!(WrongCall(
                "give labelled shots, with --points FILE or --traces FILE".into()
            ));
        };
        let (path, labelled) = (recording.path(), recording.prepared.iter().sum::<u64>());
        if labelled < recording.shots.into() {
            let found = format!("{labelled} of its {} shots have a state", recording.shots);
            let remedy = "add --labels FILE or a `state` column, or make the first axis the state";
            bail!(Error::new(path, found, remedy));
        }
        if recording.states() > sizes.states as usize {
            let found = "it has three states, and the design tells two apart";
            bail!(Error::new(path, found, "use --set states=3"));
        }

        let mut outcome = Outcome::new("Qubit calibration", false);
        let weighted = recording.files.traces && !self.no_weights;
        let mut window = None;
        if recording.files.traces {
            let samples = Some(recording.samples);
            let used = self
                .demodulation
                .resolve(Window::plain(0), &sizes, samples)?;
            window::check_offset(&used, recording.scale(used.offset), &sizes)?;
            let (clocks, depth) = (
                used.length_samples / sizes.samples_per_clock,
                sizes.weight_depth,
            );
            if weighted && clocks > depth {
                let found = too_deep(clocks, "weight_depth", depth);
                bail!("{found}. With --no-weights it needs no memory");
            }
            window::describe(&used, &sizes, &mut outcome);
            window = Some(used);
        }

        let fit = calibrate::calibrate(|| recording.files.shots(), window, weighted);
        let fit = fit.map_err(|error| match error {
            calibrate::Error::File(error) => anyhow!(error),
            _ => anyhow!(
                "{}: {error}",
                recording.files.labels.as_deref().unwrap_or(path).display()
            ),
        })?;
        fit.calibration.write(&job.out)?;
        describe(&fit, &mut outcome);
        Ok(outcome)
    }
}

fn describe(fit: &Fit, outcome: &mut Outcome) {
    let calibration = &fit.calibration;
    let (confusion, states) = (&calibration.confusion, calibration.states());
    let shots: Vec<u64> = confusion.iter().map(|row| row.iter().sum()).collect();
    let fidelity = fidelity(confusion);
    outcome
        .value("shots", shots.iter().sum::<u64>())
        .value("states", states)
        .value("fidelity", fidelity)
        .value("confusion", confusion)
        .value("centres", &calibration.centres)
        .value("weighted", !calibration.weights.is_empty())
        .headline("Shots", shots.iter().sum::<u64>())
        .headline("States", states)
        .headline("Fidelity on shots left out", percent(fidelity))
        .section(report::discriminator(fit));
    if let Some(window) = &calibration.window {
        outcome.section(report::filter(fit, window));
    }

    if let Some(fewest) = shots.iter().min().filter(|&&shots| shots < FEW_SHOTS) {
        outcome.warn(format!(
            "a state has only {fewest} shots, so the fit and its fidelity are rough"
        ));
    }
    let (shot, distance) = fit.furthest;
    if calibration.spread > 0.0 && distance > WILD * calibration.spread {
        outcome.warn(format!(
            "shot {shot}, counted from 0, lies far from every state and distorts the fit; remove it if it is a glitch"
        ));
    }
    if fidelity < 1.0 / states as f64 + 0.05 {
        outcome.warn("the states are hardly told apart; check the labels and the window");
    }
}
