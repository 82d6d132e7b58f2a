//! What a trace with no resonance can look like. Each function gives the squared residual of its
//! best curve, behind a cable that turns the phase by `slope`.

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::solve::Scaled;

/// A standing wave is tried at each multiple of this, in radians for half the span.
const RIPPLE_STEP: f64 = 0.25;
/// They reach four periods. More than that cannot pass for one circle.
const RIPPLES: i32 = 50;

pub(super) fn parabola(trace: &Scaled, slope: f64) -> f64 {
    line_with(trace, &trace.straightened(slope), |x| (x * x).into())
}

/// An echo in the cables draws a circle too, but at an even pace.
pub(super) fn standing_wave(trace: &Scaled, slope: f64) -> f64 {
    let values = trace.straightened(slope);
    let with_ripple = |n: i32| {
        let pace = RIPPLE_STEP * (f64::from(n) + 0.5);
        line_with(trace, &values, |x| Complex64::cis(pace * x))
    };
    (-RIPPLES..RIPPLES)
        .map(with_ripple)
        .fold(f64::INFINITY, f64::min)
}

/// Analysers leave a step where they change band. It is put at the largest jump.
pub(super) fn step(trace: &Scaled, slope: f64) -> f64 {
    let values = trace.straightened(slope);
    let jumps = values.windows(2).map(|two| (two[1] - two[0]).norm());
    let largest = jumps.zip(&trace.places).max_by(|a, b| a.0.total_cmp(&b.0));
    let edge = largest.map_or(0.0, |jump| *jump.1);
    line_with(trace, &values, |x| f64::from(x > edge).into())
}

/// A straight line, and a multiple of `shape`.
fn line_with(trace: &Scaled, values: &[Complex64], shape: impl Fn(f64) -> Complex64) -> f64 {
    let terms = DMatrix::from_fn(values.len(), 3, |n, term| match term {
        0 => Complex64::ONE,
        1 => trace.places[n].into(),
        _ => shape(trace.places[n]),
    });
    let values = DMatrix::from_column_slice(values.len(), 1, values);
    let factors = terms.ad_mul(&terms).cholesky();
    factors.map_or(0.0, |factors| {
        (&terms * factors.solve(&terms.ad_mul(&values)) - &values).norm_squared()
    })
}
