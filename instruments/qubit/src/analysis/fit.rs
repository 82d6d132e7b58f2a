//! Fits weights and a discriminator to labelled shots.
//!
//! Each state's shots are dealt in turn into five folds. The whole fit is repeated without each
//! fold and tried on it, so the confusion matrix counts every shot once, unseen.

use num_complex::Complex64;
use qreadout_formats as files;

use super::discriminant::{Discriminant, Moments};
use super::filter::{self, Mean};
use super::statistics::Clouds;
use crate::calibration::{Calibration, IntegrationWindow, complex, parts};
use crate::recording::Shots;

const FOLDS: usize = 5;
/// With fewer shots of a state, leaving one out would leave no spread.
const FEWEST_SHOTS: u64 = 3;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("every shot is labelled {0}, a single class; give shots of states 0 and 1 at least")]
    SingleClass(usize),
    #[error(
        "state {state} has {shots} shots; give at least {FEWEST_SHOTS} of each state, numbered from 0"
    )]
    TooFew { state: usize, shots: u64 },
    #[error("two states have the same mean, so no line separates them; check the labels")]
    Inseparable,
    #[error(transparent)]
    File(#[from] files::Error),
}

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

/// The shots as the hardware's sum sees them.
struct Passes<F> {
    open: F,
    window: IntegrationWindow,
    /// For each sample kept, the factor that removes the carrier.
    unwind: Vec<Complex64>,
}

impl<F: Fn() -> Result<Shots, files::Error>> Passes<F> {
    /// Visits each shot's state, fold and kept samples.
    fn each(&self, mut visit: impl FnMut(usize, usize, &[Complex64])) -> Result<(), Error> {
        let (window, offset) = (&self.window, complex(self.window.offset));
        let (mut dealt, mut kept) = ([0; 3], Vec::new());
        for shot in (self.open)()? {
            let shot = shot?;
            let Some(state) = shot.label.map(usize::from) else {
                continue;
            };
            let samples = shot.samples.iter().skip(window.delay_samples as usize);
            let samples = samples.step_by(window.skip as usize).zip(&self.unwind);
            kept.clear();
            kept.extend(samples.map(|(sample, unwind)| (sample - offset) * unwind));
            visit(state, dealt[state] % FOLDS, &kept);
            dealt[state] += 1;
        }
        Ok(())
    }
}

fn project(samples: &[Complex64], weights: &[Complex64]) -> Complex64 {
    let terms = samples.iter().zip(weights).map(|(x, w)| x * w.conj());
    terms.sum::<Complex64>() / weights.len() as f64
}

/// Fits the shots that `open` gives, in three passes. With no window they are points.
pub(crate) fn calibrate(
    open: impl Fn() -> Result<Shots, files::Error>,
    window: Option<IntegrationWindow>,
    weighted: bool,
) -> Result<Fit, Error> {
    let used = window.unwrap_or(IntegrationWindow::plain(1));
    let (kept, skip) = (used.kept(), used.skip as usize);
    let passes = Passes {
        open,
        window: used,
        unwind: (0..kept).map(|n| used.carrier(n * skip).conj()).collect(),
    };

    let mut folds = vec![vec![Mean::new(kept); FOLDS]; 3];
    passes.each(|state, fold, samples| folds[state][fold].add(samples))?;
    let states = count_states(&folds)?;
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
    passes.each(|state, fold, samples| {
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
        return Err(Error::Inseparable);
    }

    let mut confusion = vec![vec![0; states]; states];
    let (mut shot, mut furthest) = (0, (0, 0.0));
    passes.each(|state, fold, samples| {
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

fn count_states(folds: &[Vec<Mean>]) -> Result<usize, Error> {
    let count = |folds: &Vec<Mean>| folds.iter().map(|fold| fold.shots).sum();
    let shots: Vec<u64> = folds.iter().map(count).collect();
    let highest = shots.iter().rposition(|&shots| shots > 0).unwrap_or(0);
    if shots[..highest].iter().all(|&shots| shots == 0) {
        return Err(Error::SingleClass(highest));
    }
    match (0..=highest).find(|&state| shots[state] < FEWEST_SHOTS) {
        Some(state) => Err(Error::TooFew {
            state,
            shots: shots[state],
        }),
        None => Ok(highest + 1),
    }
}
