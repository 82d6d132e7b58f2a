//! Order statistics and least squares.

use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nalgebra::{DMatrix, DVector, Dyn, Owned};

/// The value that `fraction` of the values lie below, or zero if there are none.
pub fn quantile(values: impl IntoIterator<Item = f64>, fraction: f64) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    if values.is_empty() {
        return 0.0;
    }
    let rank = ((values.len() as f64 * fraction) as usize).min(values.len() - 1);
    *values.select_nth_unstable_by(rank, f64::total_cmp).1
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    quantile(values, 0.5)
}

/// The median, and the standard deviation that the median deviation from it implies.
pub fn centre_and_spread(values: &[f64]) -> (f64, f64) {
    let centre = median(values.iter().copied());
    let deviation = median(values.iter().map(|value| (value - centre).abs()));
    (centre, 1.4826 * deviation)
}

/// Mean and standard deviation, or zeros if there are no values.
pub fn moments(values: &[f64]) -> (f64, f64) {
    let count = values.len().max(1) as f64;
    let mean = values.iter().sum::<f64>() / count;
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    (mean, (squares / count).sqrt())
}

/// The probability that a standard normal variate is below `z`.
pub fn normal_below(z: f64) -> f64 {
    0.5 * libm::erfc(-z * std::f64::consts::FRAC_1_SQRT_2)
}

pub fn distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

/// Solves a symmetric positive definite system. One that is not gives zeros.
pub fn solve(matrix: DMatrix<f64>, right: &[f64]) -> Vec<f64> {
    let Some(factors) = matrix.cholesky() else {
        return vec![0.0; right.len()];
    };
    let solution = factors.solve(&DVector::from_column_slice(right));
    solution.data.into()
}

pub fn sum_of_squares(values: &[f64]) -> f64 {
    values.iter().map(|value| value * value).sum()
}

/// Minimises the sum of squared `residuals` over parameters of order one, and returns both.
pub fn least_squares<const N: usize>(
    start: [f64; N],
    residuals: impl Fn(&[f64; N]) -> Vec<f64>,
) -> ([f64; N], f64) {
    let problem = Problem {
        parameters: start,
        residuals: &residuals,
    };
    let solver = LevenbergMarquardt::new()
        .with_ftol(1e-3)
        .with_xtol(1e-4)
        .with_stepbound(1.0)
        .with_scale_diag(false)
        .with_patience(5);
    let solved = solver.minimize(problem).0.parameters;
    let cost = |parameters| sum_of_squares(&residuals(parameters));
    match cost(&solved) {
        least if least.is_finite() => (solved, least),
        _ => (start, cost(&start)),
    }
}

struct Problem<'a, const N: usize> {
    parameters: [f64; N],
    residuals: &'a dyn Fn(&[f64; N]) -> Vec<f64>,
}

impl<const N: usize> LeastSquaresProblem<f64, Dyn, Dyn> for Problem<'_, N> {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, parameters: &DVector<f64>) {
        self.parameters.copy_from_slice(parameters.as_slice());
    }

    fn params(&self) -> DVector<f64> {
        DVector::from_column_slice(&self.parameters)
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        Some((self.residuals)(&self.parameters).into())
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        const STEP: f64 = 1e-5;
        let here = (self.residuals)(&self.parameters);
        let mut slopes = Vec::with_capacity(here.len() * N);
        for parameter in 0..N {
            let mut moved = self.parameters;
            moved[parameter] += STEP;
            let there = (self.residuals)(&moved);
            slopes.extend(there.iter().zip(&here).map(|(b, a)| (b - a) / STEP));
        }
        Some(DMatrix::from_vec(here.len(), N, slopes))
    }
}
