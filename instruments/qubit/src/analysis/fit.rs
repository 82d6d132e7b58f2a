//! Fits weights and a discriminator to labelled shots.
//!
//! Each state's shots are dealt in turn into five folds. The whole fit is repeated without each
//! fold and tried on it, so the confusion matrix counts every shot once, unseen.

use num_complex::Complex64;
use qreadout_experiment::{Error, Result};
use qreadout_formats as files;

use super::discriminant::{Discriminant, Moments};
use super::filter::{self, Mean};
use super::statistics::Clouds;
use crate::calibration::{Calibration, IntegrationWindow, complex, parts};
use crate::recording::Shots;

const FOLDS: usize = 5;
/// With fewer shots of a state, leaving one out would leave no spread.
const FEWEST_SHOTS: u64 = 3;

/// A calibration, with what its report shows.
pub(crate) struct Fit {
    pub calibration: Calibration,
    /// The shots, by the state prepared.
    pub clouds: Clouds,
    /// Each state's mean over the samples kept, without the carrier.
    pub means: Vec<Vec<Complex64>>,
    /// The number of the shot that is furthest from every centre, and its distance.
    pub furthest: (u64, f64),
}

/// Visits each shot's state, its fold, and its kept samples as the hardware's sum sees them.
fn each_shot(
    shots: Shots,
    window: &IntegrationWindow,
    mut visit: impl FnMut(usize, usize, &[Complex64]),
) -> Result<()> {
    let (skip, offset) = (window.skip as usize, complex(window.offset));
    // For each sample kept, the factor that removes the carrier.
    let unwind = Vec::from_iter((0..window.kept()).map(|n| window.carrier(n * skip).conj()));
    let (mut dealt, mut kept) = ([0; 3], Vec::new());
    for shot in shots {
        let shot = shot?;
        let Some(state) = shot.label.map(usize::from) else {
            continue;
        };
        let samples = shot.samples.iter().skip(window.delay_samples as usize);
        let samples = samples.step_by(skip).zip(&unwind);
        kept.clear();
        kept.extend(samples.map(|(sample, unwind)| (sample - offset) * unwind));
        visit(state, dealt[state] % FOLDS, &kept);
        dealt[state] += 1;
    }
    Ok(())
}

fn project(samples: &[Complex64], weights: &[Complex64]) -> Complex64 {
    let terms = samples.iter().zip(weights).map(|(x, w)| x * w.conj());
    terms.sum::<Complex64>() / weights.len() as f64
}

/// Fits the shots that `open` gives, in three passes. With no window they are points.
///
/// Labels that allow no fit are blamed on the input called `name`.
pub(crate) fn calibrate(
    name: &str,
    open: impl Fn() -> Result<Shots, files::Error>,
    window: Option<IntegrationWindow>,
    weighted: bool,
) -> Result<Fit> {
    let used = window.unwrap_or(IntegrationWindow::plain(1));
    let (kept, skip) = (used.kept(), used.skip as usize);

    let mut folds = vec![vec![Mean::new(kept); FOLDS]; 3];
    each_shot(open()?, &used, |state, fold, samples| {
        folds[state][fold].add(samples);
    })?;
    let states = count_states(&folds).map_err(|cause| Error::in_input(name, cause))?;
    // Fit number FOLDS leaves nothing out.
    let means_without = |left_out: usize| -> Vec<Mean> {
        let merge = |folds: &Vec<Mean>| Mean::without(folds, left_out);
        folds[..states].iter().map(merge).collect()
    };
    let weights: Vec<Vec<Complex64>> = (0..=FOLDS)
        .map(|left_out| match weighted {
            true => filter::matched(&means_without(left_out)),
            false => vec![Complex64::ONE; kept],
        })
        .collect();

    let mut moments = vec![vec![Moments::default(); states]; FOLDS + 1];
    let mut clouds = Clouds::default();
    each_shot(open()?, &used, |state, fold, samples| {
        for fit in (0..=FOLDS).filter(|&fit| fit != fold) {
            let point = project(samples, &weights[fit]);
            if let Some(moments) = moments[fit].get_mut(state) {
                moments.add(point);
            }
            if fit == FOLDS {
                clouds.add(state as u8, point);
            }
        }
    })?;
    let fits: Vec<Discriminant> = moments.iter().map(|m| Discriminant::fit(m)).collect();
    let whole = &fits[FOLDS];
    if !whole.separates() {
        let cause = "two states have the same mean, so no line separates them; check the labels";
        return Err(Error::in_input(name, cause));
    }

    let mut confusion = vec![vec![0; states]; states];
    let (mut shot, mut furthest) = (0, (0, 0.0));
    each_shot(open()?, &used, |state, fold, samples| {
        let point = project(samples, &weights[FOLDS]);
        let distances = whole.centres.iter().map(|centre| (point - centre).norm());
        let distance = distances.fold(f64::INFINITY, f64::min);
        if distance > furthest.1 {
            furthest = (shot, distance);
        }
        shot += 1;
        if let Some(row) = confusion.get_mut(state) {
            row[fits[fold].state(project(samples, &weights[fold]))] += 1;
        }
    })?;

    let weight = |n: usize| parts(weights[FOLDS][n / skip]);
    let samples = if weighted { used.length_samples } else { 0 };
    Ok(Fit {
        calibration: Calibration {
            centres: whole.centres.iter().copied().map(parts).collect(),
            spread: whole.spread,
            confusion,
            weights: (0..samples as usize).map(weight).collect(),
            lines: whole.lines.clone(),
            window,
        },
        clouds,
        furthest,
        means: means_without(FOLDS).iter().map(Mean::trace).collect(),
    })
}

fn count_states(folds: &[Vec<Mean>]) -> Result<usize, String> {
    let count = |folds: &Vec<Mean>| folds.iter().map(|fold| fold.shots).sum();
    let shots: Vec<u64> = folds.iter().map(count).collect();
    let highest = shots.iter().rposition(|&shots| shots > 0).unwrap_or(0);
    if shots[..highest].iter().all(|&shots| shots == 0) {
        return Err(format!(
            "every shot is labelled {highest}, a single class; give shots of states 0 and 1 at least"
        ));
    }
    match (0..=highest).find(|&state| shots[state] < FEWEST_SHOTS) {
        Some(state) => Err(format!(
            "state {state} has {} shots; give at least {FEWEST_SHOTS} of each state, numbered from 0",
            shots[state]
        )),
        None => Ok(highest + 1),
    }
}
