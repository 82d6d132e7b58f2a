//! Least squares, in units in which the sweep runs from −1 to 1 and its largest magnitude is 1.

use std::f64::consts::TAU;

use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nalgebra::{DMatrix, DVector, Dyn, Owned};
use num_complex::Complex64;

use super::{Estimate, FEWEST_POINTS, Resonance};
use crate::Trace;

const PARAMETERS: usize = 8;
/// Keeps the rounding errors of a noiseless trace from looking significant.
const LEAST_VARIANCE: f64 = 1e-18;

/// Whether the magnitude of the baseline may change across a trace.
#[derive(Clone, Copy)]
pub(super) enum Level {
    Flat,
    Tilted,
}

/// A trace in those units.
#[derive(Clone)]
pub(super) struct Scaled {
    pub places: Vec<f64>,
    pub values: Vec<Complex64>,
    pub range_hz: (f64, f64),
    pub centre: f64,
    pub half_span: f64,
    pub peak: f64,
    level: Level,
}

impl Scaled {
    /// `None` if there is too little to fit.
    pub fn new(trace: &Trace, level: Level) -> Option<Self> {
        let ((low, high), peak, points) = (trace.range(), trace.peak(), trace.points());
        let (centre, half_span) = (low.midpoint(high), (high - low) / 2.0);
        let frequencies = points.chunk_by(|a, b| a.0 == b.0).count();
        let finite = points.iter().all(|point| point.1.is_finite()) && half_span.is_normal();
        (frequencies >= FEWEST_POINTS && finite && peak.is_normal()).then(|| Self {
            places: points.iter().map(|p| (p.0 - centre) / half_span).collect(),
            values: points.iter().map(|p| p.1 / peak).collect(),
            range_hz: (low, high),
            centre,
            half_span,
            peak,
            level,
        })
    }

    pub fn conjugated(&self) -> Self {
        Self {
            values: self.values.iter().map(Complex64::conj).collect(),
            ..self.clone()
        }
    }

    /// The values with a phase of −`slope` × place taken out.
    pub fn straightened(&self, slope: f64) -> Vec<Complex64> {
        let pairs = self.places.iter().zip(&self.values);
        pairs
            .map(|(x, value)| value * Complex64::cis(slope * x))
            .collect()
    }

    /// How many of a curve's parameters are free.
    fn parameters(&self) -> usize {
        match self.level {
            Level::Flat => PARAMETERS - 1,
            Level::Tilted => PARAMETERS,
        }
    }
}

/// exp((`tilt` − i `slope`) x) · (a + b / (1 + i (x − `place`) / half width)).
#[derive(Clone, Copy, Debug)]
pub(super) struct Curve {
    pub a: Complex64,
    pub b: Complex64,
    pub place: f64,
    /// A logarithm keeps the width positive.
    pub log_half_width: f64,
    pub slope: f64,
    pub tilt: f64,
}

impl Curve {
    fn to_array(self) -> [f64; PARAMETERS] {
        let Self { a, b, .. } = self;
        [
            a.re,
            a.im,
            b.re,
            b.im,
            self.place,
            self.log_half_width,
            self.slope,
            self.tilt,
        ]
    }

    fn from_slice(p: &[f64]) -> Self {
        Self {
            a: Complex64::new(p[0], p[1]),
            b: Complex64::new(p[2], p[3]),
            place: p[4],
            log_half_width: p[5],
            slope: p[6],
            tilt: p.get(7).copied().unwrap_or(0.0),
        }
    }

    /// The value at `x`, and its derivative by each parameter.
    fn at(&self, x: f64) -> (Complex64, [Complex64; PARAMETERS]) {
        let (i, half_width) = (Complex64::I, self.log_half_width.exp());
        let detuning = (x - self.place) / half_width;
        let line = Complex64::new(1.0, detuning).inv();
        let cable = (Complex64::new(self.tilt, -self.slope) * x).exp();
        let value = cable * (self.a + self.b * line);
        let shift = cable * self.b * i * line * line;
        let by_b = cable * line;
        let derivatives = [
            cable,
            i * cable,
            by_b,
            i * by_b,
            shift / half_width,
            shift * detuning,
            -i * x * value,
            x * value,
        ];
        (value, derivatives)
    }
}

struct Problem<'a> {
    trace: &'a Scaled,
    curve: Curve,
}

impl Problem<'_> {
    fn misses(&self) -> Vec<Complex64> {
        let pairs = self.trace.places.iter().zip(&self.trace.values);
        pairs
            .map(|(&x, value)| self.curve.at(x).0 - value)
            .collect()
    }
}

impl LeastSquaresProblem<f64, Dyn, Dyn> for Problem<'_> {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, parameters: &DVector<f64>) {
        self.curve = Curve::from_slice(parameters.as_slice());
    }

    fn params(&self) -> DVector<f64> {
        DVector::from_column_slice(&self.curve.to_array()[..self.trace.parameters()])
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        let misses = self.misses();
        let parts = misses.iter().flat_map(|miss| [miss.re, miss.im]);
        Some(DVector::from_iterator(2 * misses.len(), parts))
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        let free = self.trace.parameters();
        let mut slopes = DMatrix::zeros(2 * self.trace.places.len(), free);
        for (n, &x) in self.trace.places.iter().enumerate() {
            for (parameter, slope) in self.curve.at(x).1.into_iter().take(free).enumerate() {
                slopes[(2 * n, parameter)] = slope.re;
                slopes[(2 * n + 1, parameter)] = slope.im;
            }
        }
        Some(slopes)
    }
}

/// A local minimum.
pub(super) struct Solution<'a> {
    pub trace: &'a Scaled,
    curve: Curve,
    /// The sum of the squared residuals.
    pub cost: f64,
    /// The rms of the part of the residual that changes from point to point.
    pub noise: f64,
    /// Another minimum that may be the true one, and its cost.
    rival: Option<(Curve, f64)>,
}

impl<'a> Solution<'a> {
    /// The minimum that is reached from `curve`.
    pub fn from(trace: &'a Scaled, curve: Curve) -> Self {
        let solver = LevenbergMarquardt::new().with_ftol(1e-10).with_xtol(1e-10);
        let (problem, _) = solver.with_patience(12).minimize(Problem { trace, curve });
        let misses = problem.misses();
        let cost: f64 = misses.iter().map(Complex64::norm_sqr).sum();
        let steps: f64 = misses
            .windows(2)
            .map(|two| (two[1] - two[0]).norm_sqr())
            .sum();
        Self {
            trace,
            curve: problem.curve,
            cost: if cost.is_nan() { f64::INFINITY } else { cost },
            noise: (steps / (2 * (misses.len() - 1)) as f64).sqrt(),
            rival: None,
        }
    }

    /// The better of this minimum and its mirror image, with the other as its rival.
    ///
    /// On a peak with little leakage a, more cable looks just like less of a and more of b. To
    /// the second order, the trace is the same with the part of a along b reversed.
    pub fn or_mirror_image(self) -> Self {
        let Curve { a, b, .. } = self.curve;
        if a.norm() > b.norm() / 2.0 {
            return self;
        }
        let change = -2.0 * (a / b).re;
        let slope = self.curve.slope + change / self.curve.log_half_width.exp();
        // A slope turns the phase about the middle of the sweep, and must not at the resonance.
        let turn = Complex64::cis((slope - self.curve.slope) * self.curve.place);
        let start = Curve {
            a: (a + change * b) * turn,
            b: (b - change * b) * turn,
            slope,
            ..self.curve
        };
        let mirrored = Self::from(self.trace, start);
        let (best, other) = if mirrored.cost < self.cost {
            (mirrored, self)
        } else {
            (self, mirrored)
        };
        Self {
            rival: Some((other.curve, other.cost)),
            ..best
        }
    }

    /// The cost if the baseline is free to tilt.
    pub fn tilted_cost(&self) -> f64 {
        let tilted = Scaled {
            level: Level::Tilted,
            ..self.trace.clone()
        };
        Solution::from(&tilted, self.curve).cost
    }

    pub fn residual(&self) -> f64 {
        (self.cost / self.trace.places.len() as f64).sqrt()
    }

    /// The rms of the part of the residual that is not noise. Its estimate scatters by the
    /// noise over the root of the points, so twice that is allowed for.
    pub fn misfit(&self) -> f64 {
        let scatter = 2.0 / (self.trace.places.len() as f64).sqrt();
        let excess = self.residual().powi(2) - self.noise.powi(2) * (1.0 + scatter);
        excess.max(0.0).sqrt()
    }

    /// Of the real or the imaginary part of one point.
    pub fn variance(&self) -> f64 {
        let freedom = 2 * self.trace.places.len() - self.trace.parameters();
        (self.cost / freedom as f64).max(LEAST_VARIANCE)
    }

    pub fn resonance(&self) -> Resonance {
        self.unscaled(self.curve)
    }

    /// A function of the resonance, with the error that the parameters' covariance gives it.
    /// The error grows if the rival would lie more deviations away than its χ² warrants.
    pub fn estimate(&self, quantity: impl Fn(&Resonance) -> f64) -> Estimate {
        let (trace, curve) = (self.trace, self.curve);
        let gradient = DVector::from_fn(trace.parameters(), |parameter, _| {
            const STEP: f64 = 1e-6;
            let moved = |step: f64| {
                let mut parameters = curve.to_array();
                parameters[parameter] += step;
                quantity(&self.unscaled(Curve::from_slice(&parameters)))
            };
            (moved(STEP) - moved(-STEP)) / (2.0 * STEP)
        });
        let slopes = Problem { trace, curve }.jacobian();
        let factors = slopes.and_then(|slopes| slopes.tr_mul(&slopes).cholesky());
        let spread = factors.map_or(f64::INFINITY, |factors| {
            gradient.dot(&factors.solve(&gradient))
        });
        let value = quantity(&self.resonance());
        let doubt = self.rival.map_or(0.0, |(rival, cost)| {
            let deviations = (1.0 + (cost - self.cost) / self.variance()).sqrt();
            (quantity(&self.unscaled(rival)) - value).abs() / deviations
        });
        Estimate {
            value,
            error: (spread * self.variance()).sqrt().max(doubt),
        }
    }

    fn unscaled(&self, curve: Curve) -> Resonance {
        let trace = self.trace;
        let f0_hz = trace.centre + curve.place * trace.half_span;
        let scale = trace.peak * (Complex64::new(curve.tilt, -curve.slope) * curve.place).exp();
        Resonance {
            f0_hz,
            q_loaded: f0_hz / (2.0 * curve.log_half_width.exp() * trace.half_span),
            baseline: curve.a * scale,
            diameter: curve.b * scale,
            delay: curve.slope / (TAU * trace.half_span),
            tilt: curve.tilt / trace.half_span,
        }
    }
}
