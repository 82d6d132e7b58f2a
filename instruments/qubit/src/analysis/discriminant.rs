//! Linear discriminant analysis in the IQ plane, with equal priors.

use nalgebra::{Matrix2, Vector2};
use num_complex::Complex64;

use crate::calibration::Boundary;

/// Keeps the covariance invertible when the points have no noise, or lie on a line.
const RIDGE: f64 = 1e-9;

/// The mean and scatter of one state's points, by Welford's method.
#[derive(Clone, Default)]
pub(super) struct Moments {
    shots: f64,
    mean: Vector2<f64>,
    scatter: Matrix2<f64>,
}

impl Moments {
    pub fn add(&mut self, point: Complex64) {
        let step = Vector2::new(point.re, point.im) - self.mean;
        self.shots += 1.0;
        self.mean += step / self.shots;
        self.scatter += step * step.transpose() * (1.0 - self.shots.recip());
    }
}

pub(super) struct Discriminant {
    pub centres: Vec<Complex64>,
    pub spread: f64,
    /// Each score is the logarithm of a state's likelihood over that of state 0.
    pub lines: Vec<Boundary>,
}

impl Discriminant {
    pub fn fit(states: &[Moments]) -> Self {
        let shots: f64 = states.iter().map(|state| state.shots).sum();
        let covariance = states.iter().map(|s| s.scatter).sum::<Matrix2<f64>>() / shots;
        let ground = states[0].mean;
        let separation: f64 = states
            .iter()
            .map(|s| (s.mean - ground).norm_squared())
            .sum();
        // Dividing by this first keeps the determinant in range in any unit.
        let size = covariance.trace() + separation;
        let precision = (covariance / size + Matrix2::identity() * RIDGE).try_inverse();

        let line = |state: &Moments| {
            let normal = precision.unwrap_or_default() * (state.mean - ground) / size;
            Boundary {
                normal: normal.into(),
                threshold: normal.dot(&(state.mean + ground)) / 2.0,
            }
        };
        let centre = |state: &Moments| Complex64::new(state.mean.x, state.mean.y);
        Self {
            centres: states.iter().map(centre).collect(),
            spread: (covariance.trace() / 2.0).sqrt(),
            lines: states[1..].iter().map(line).collect(),
        }
    }

    /// Whether every pair of states has a line between them.
    pub fn separates(&self) -> bool {
        let centres = &self.centres;
        let distinct = (1..centres.len()).all(|n| !centres[..n].contains(&centres[n]));
        distinct && self.lines.iter().all(|line| line.threshold.is_finite())
    }

    pub fn state(&self, point: Complex64) -> usize {
        let (mut best, mut highest) = (0, 0.0);
        for (state, line) in (1..).zip(&self.lines) {
            if line.score(point) > highest {
                (best, highest) = (state, line.score(point));
            }
        }
        best
    }
}
