//! Fidelities, populations, and a bounded sample of points to plot.

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

const MOST_PLOTTED: usize = 4096;
/// Fewer points may lie close together by chance.
const FEWEST_FOR_A_WIDTH: usize = 20;

/// The mean over the prepared states, the rows, of the fraction read correctly.
pub(crate) fn fidelity(confusion: &[Vec<u64>]) -> f64 {
    let rows = confusion.iter().enumerate();
    let right = rows.map(|(state, row)| row[state] as f64 / row.iter().sum::<u64>() as f64);
    right.sum::<f64>() / confusion.len() as f64
}

/// The fraction of the shots in each state, with its standard error.
pub(crate) struct Populations {
    pub fractions: Vec<f64>,
    pub errors: Vec<f64>,
}

/// The fractions of multinomial counts, and their covariance.
fn multinomial(counts: &[u64]) -> (DVector<f64>, DMatrix<f64>) {
    let shots = counts.iter().sum::<u64>() as f64;
    let fractions = DVector::from_iterator(counts.len(), counts.iter().map(|&n| n as f64 / shots));
    let covariance = DMatrix::from_diagonal(&fractions) - &fractions * fractions.transpose();
    (fractions, covariance / shots)
}

impl Populations {
    pub fn raw(counts: &[u64]) -> Self {
        let (fractions, covariance) = multinomial(counts);
        Self::new(&fractions, &covariance)
    }

    /// The populations that `confusion` would turn into these counts, if it can be inverted.
    ///
    /// They may lie outside 0 to 1. Their errors include those of the confusion matrix.
    pub fn corrected(counts: &[u64], confusion: &[Vec<u64>]) -> Option<Self> {
        let (read, mut covariance) = multinomial(counts);
        let (columns, spreads): (Vec<_>, Vec<_>) =
            confusion.iter().map(|row| multinomial(row)).unzip();
        let response = DMatrix::from_columns(&columns);
        if response.determinant().abs() < 1e-9 {
            return None;
        }
        let inverse = response.try_inverse()?;
        let prepared = &inverse * read;
        for (share, spread) in prepared.iter().zip(spreads) {
            covariance += spread * share.powi(2);
        }
        let covariance = &inverse * covariance * inverse.transpose();
        Some(Self::new(&prepared, &covariance))
    }

    fn new(fractions: &DVector<f64>, covariance: &DMatrix<f64>) -> Self {
        let variances = covariance.diagonal();
        Self {
            fractions: fractions.iter().copied().collect(),
            errors: variances.iter().map(|v| v.max(0.0).sqrt()).collect(),
        }
    }
}

/// An even sample of each state's points, whose size does not grow with the run.
#[derive(Default)]
pub(crate) struct Clouds([Cloud; 3]);

#[derive(Default)]
struct Cloud {
    points: Vec<(f64, f64)>,
    seen: u64,
    /// One point in 2^`halvings` is kept.
    halvings: u32,
}

impl Clouds {
    pub fn add(&mut self, state: u8, point: Complex64) {
        let Some(cloud) = self.0.get_mut(usize::from(state)) else {
            return;
        };
        if cloud.seen.trailing_zeros() >= cloud.halvings {
            cloud.points.push((point.re, point.im));
        }
        cloud.seen += 1;
        if cloud.points.len() == MOST_PLOTTED {
            cloud.points = cloud.points.iter().copied().step_by(2).collect();
            cloud.halvings += 1;
        }
    }

    /// Whether there are enough points to tell, and all lie within `distance` of the first.
    pub fn is_narrower_than(&self, distance: f64) -> bool {
        let points = Vec::from_iter(self.0.iter().flat_map(|cloud| &cloud.points));
        let near = |&&(i, q): &&(f64, f64)| (i - points[0].0).hypot(q - points[0].1) < distance;
        points.len() >= FEWEST_FOR_A_WIDTH && points.iter().all(near)
    }

    /// The points of each state that has any, all thinned alike.
    pub fn by_state(&self) -> impl Iterator<Item = (usize, Vec<(f64, f64)>)> {
        let most = self.0.iter().map(|cloud| cloud.halvings).max().unwrap_or(0);
        let clouds = self.0.iter().enumerate();
        let filled = clouds.filter(|(_, cloud)| cloud.seen > 0);
        filled.map(move |(state, cloud)| {
            let step = 1 << (most - cloud.halvings);
            (state, cloud.points.iter().copied().step_by(step).collect())
        })
    }
}
