//! Fits one resonance to a trace, by complex least squares.

mod baseline;
mod narrow;
mod search;
mod solve;

use std::f64::consts::TAU;

use num_complex::Complex64;
use qreadout_experiment::Choice;
use qreadout_formats::units::si;
use serde::Serialize;

use crate::Trace;
use crate::trace::cable;
use solve::{Level, Scaled, Solution};

const FEWEST_POINTS: usize = 8;
/// The fall in χ² from a smooth baseline that noise alone does not reach at any frequency or width.
const SIGNIFICANT: f64 = 60.0;
/// The fall in χ² by which another explanation of a feature wins.
const CLEARLY_BETTER: f64 = 10.0;
/// One loop of a standing wave's ripple is about 2.2 times the misfit that the other loops leave.
const LEAST_DIAMETER_IN_MISFITS: f64 = 3.5;
/// The diameter of a standing wave's circle is at most this part of the baseline.
const DEEPEST_RIPPLE: f64 = 0.3;
/// The linewidths on each side of a narrow resonance that are fitted with it.
const NARROW_REACH: f64 = 5.0;
/// A line is narrow beside a width that is this many times its own.
const NARROW: f64 = 8.0;

/// How a resonator is coupled, which decides how its loaded Q divides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Choice)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Kind {
    /// Beside a feed line: Qc = Ql / Re(−b/a)
    Notch,
    /// At the end of a line: Qc = 2 Ql / Re(−b/a)
    Reflection,
    /// Between two equal ports, with a through reading 1: Qc = Ql / |b|
    Transmission,
}

/// S21(f) = exp((g − 2πiτ) (f − f0)) · (a + b / (1 + 2i Ql (f − f0) / f0)).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Resonance {
    /// f0.
    pub f0_hz: f64,
    /// Ql.
    pub q_loaded: f64,
    /// a, the value far from resonance.
    pub baseline: Complex64,
    /// b, the diameter of the circle.
    pub diameter: Complex64,
    /// τ, in seconds.
    pub delay: f64,
    /// g, in nepers a hertz. It is 0 unless a fit had to follow a wandering baseline.
    pub tilt: f64,
}

impl Resonance {
    /// A resonance from a and b, with no delay.
    pub fn new(f0_hz: f64, q_loaded: f64, baseline: Complex64, diameter: Complex64) -> Self {
        Self {
            f0_hz,
            q_loaded,
            baseline,
            diameter,
            delay: 0.0,
            tilt: 0.0,
        }
    }

    /// The value at `hz`.
    pub fn at(&self, hz: f64) -> Complex64 {
        let offset = hz - self.f0_hz;
        let detuning = Complex64::new(1.0, 2.0 * offset / self.linewidth());
        cable(offset, self.delay)
            * (self.tilt * offset).exp()
            * (self.baseline + self.diameter / detuning)
    }

    /// f0 ÷ Ql, in hertz.
    pub fn linewidth(&self) -> f64 {
        self.f0_hz / self.q_loaded
    }

    /// 1 ÷ Qc.
    fn coupling_loss(&self, kind: Kind) -> f64 {
        let depth = (-self.diameter / self.baseline).re;
        let share = match kind {
            Kind::Notch => depth,
            Kind::Reflection => depth / 2.0,
            Kind::Transmission => self.diameter.norm(),
        };
        share / self.q_loaded
    }
}

/// A fitted value.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The best value.
    pub value: f64,
    /// One standard deviation, if the residual is noise alone.
    pub error: f64,
}

/// A resonance, and how well the trace defines it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// The fitted curve.
    pub resonance: Resonance,
    /// The coupling that was given, or that the curve's shape shows.
    pub kind: Kind,
    /// The resonance frequency in hertz.
    pub f0_hz: Estimate,
    /// The loaded quality factor.
    pub q_loaded: Estimate,
    /// The internal quality factor, unless it comes out negative.
    pub q_internal: Option<Estimate>,
    /// The coupling quality factor, unless it comes out negative.
    pub q_coupling: Option<Estimate>,
    /// The cable delay in seconds.
    pub delay: Estimate,
    /// The rms residual, as a part of the largest magnitude.
    pub residual: f64,
    /// The rms noise from point to point, as a part of the largest magnitude.
    pub noise: f64,
    /// The phase ran backwards, so the curve is that of the trace's complex conjugate.
    pub conjugated: bool,
    /// The lowest and the highest frequency that were fitted.
    pub range_hz: (f64, f64),
    /// The frequency of another resonance in the trace, if one stands out.
    pub other_hz: Option<f64>,
}

impl Fit {
    /// A sweep of fewer linewidths shows too little of the baseline to tell a bend from a line.
    pub(crate) const FEW_LINEWIDTHS: f64 = 1.5;

    /// The fitted value at `hz`, with the phase running as in the trace.
    pub fn at(&self, hz: f64) -> Complex64 {
        self.mirrored(self.resonance.at(hz))
    }

    /// The linewidths in the range that was fitted.
    pub fn linewidths(&self) -> f64 {
        (self.range_hz.1 - self.range_hz.0) / self.resonance.linewidth()
    }

    /// A value of the trace, with the phase running forwards and the cable taken out.
    pub(crate) fn without_cable(&self, hz: f64, value: Complex64) -> Complex64 {
        self.mirrored(value) / cable(hz - self.resonance.f0_hz, self.resonance.delay)
    }

    fn mirrored(&self, value: Complex64) -> Complex64 {
        if self.conjugated { value.conj() } else { value }
    }

    fn differs_from(&self, other: &Self) -> bool {
        let width = self.resonance.linewidth();
        (self.f0_hz.value - other.f0_hz.value).abs() > width
            || NARROW * other.resonance.linewidth() < width
    }

    /// A bump that fills the sweep passes for a resonance, unless a far sharper one sits on it.
    fn is_baseline_of(&self, other: &Self) -> bool {
        let (own, other) = (&self.resonance, &other.resonance);
        self.linewidths() < NARROW
            && NARROW * other.linewidth() < own.linewidth()
            && other.diameter.norm() > own.diameter.norm() / 4.0
    }
}

/// Why a trace shows no resonance.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there is no resonance in the trace: {0}")]
pub struct NoResonance(String);

/// Fits the strongest resonance. With no `kind`, it is told from the shape.
///
/// All points are used and the baseline is flat, unless it wanders so much that it hides the
/// resonance. [`Fit::range_hz`] and [`Resonance::tilt`] then say what was fitted.
pub fn fit(trace: &Trace, kind: Option<Kind>) -> Result<Fit, NoResonance> {
    let whole = fit_all(trace, kind, Level::Flat);
    let narrow = fit_narrow(trace, kind, whole.as_ref().ok());
    match (whole, narrow) {
        (Ok(mut whole), Some(narrow)) if !whole.is_baseline_of(&narrow) => {
            whole.other_hz = Some(narrow.f0_hz.value);
            Ok(whole)
        }
        (_, Some(narrow)) => Ok(narrow),
        (Ok(whole), None) => Ok(whole),
        // A tilt can bend almost any baseline into a broad line, so only a sharp one counts.
        (Err(absent), None) => fit_all(trace, kind, Level::Tilted)
            .ok()
            .filter(|tilted| tilted.linewidths() > 3.0)
            .ok_or(absent),
    }
}

/// The deepest narrow resonance other than `known`, fitted to the points around it with a tilt.
fn fit_narrow(trace: &Trace, kind: Option<Kind>, known: Option<&Fit>) -> Option<Fit> {
    let unexplained = match known {
        Some(known) => trace.map(|hz, value| known.without_cable(hz, value - known.at(hz))),
        None => {
            let delay = slope_delay(trace)?;
            trace.map(|hz, value| value / cable(hz, delay))
        }
    };
    let values: Vec<_> = unexplained.points().iter().map(|point| point.1).collect();
    narrow::stretches(&values).into_iter().find_map(|stretch| {
        let stretch = trace.points()[stretch].iter().copied().collect();
        let rough = fit_all(&stretch, kind, Level::Tilted).ok()?;
        let reach = NARROW_REACH * rough.resonance.linewidth();
        let around = trace.between(rough.f0_hz.value - reach, rough.f0_hz.value + reach);
        let found = fit_all(&around, kind, Level::Tilted).unwrap_or(rough);
        let is_new = known.is_none_or(|known| known.differs_from(&found));
        is_new.then_some(found)
    })
}

fn fit_all(trace: &Trace, kind: Option<Kind>, level: Level) -> Result<Fit, NoResonance> {
    let scaled = Scaled::new(trace, level).ok_or_else(|| {
        NoResonance(format!(
            "a fit needs {FEWEST_POINTS} frequencies, and values other than 0; \
             sweep more points, or choose another 'parameter'"
        ))
    })?;
    if scaled.values.iter().all(|value| value.im == 0.0) {
        let reason = "its phase is 0 throughout, and a fit needs the phase too; save both";
        return Err(NoResonance(reason.into()));
    }
    let best = search::best(&scaled);
    if best.misfit() > 0.0 || judge(&best).is_err() {
        let mirrored = scaled.conjugated();
        let other = search::best(&mirrored);
        let closer = best.cost - other.cost > SIGNIFICANT * other.variance()
            && other.misfit() <= best.misfit() / 2.0;
        if closer && judge(&other).is_ok() {
            return Ok(describe(&other, kind, true));
        }
    }
    judge(&best)?;
    Ok(describe(&best, kind, false))
}

/// The cable delay in seconds: that of the fit, or with no resonance the slope of the phase.
pub fn delay(trace: &Trace) -> Option<f64> {
    match fit_all(trace, None, Level::Flat) {
        Ok(fit) if !fit.conjugated => Some(fit.delay.value),
        _ => slope_delay(trace),
    }
}

fn slope_delay(trace: &Trace) -> Option<f64> {
    let scaled = Scaled::new(trace, Level::Flat)?;
    Some(search::phase_slope(&scaled) / (TAU * scaled.half_span))
}

fn judge(solution: &Solution) -> Result<(), NoResonance> {
    let (resonance, trace) = (solution.resonance(), solution.trace);
    let (f0, width) = (resonance.f0_hz, resonance.linewidth());
    let diameter = resonance.diameter.norm() / trace.peak;
    let slope = search::phase_slope(trace);
    let gain = (baseline::parabola(trace, slope) - solution.cost) / solution.variance();
    // The other curves may slope, so the resonance may too before it loses to one.
    let loses_to = |cost: f64| {
        let cost = cost + CLEARLY_BETTER * solution.variance();
        cost < solution.cost && cost < solution.tilted_cost()
    };
    let shallow = resonance.diameter.norm() < DEEPEST_RIPPLE * resonance.baseline.norm();
    let linewidths = 2.0 * trace.half_span / width;
    let fewest = if shallow { Fit::FEW_LINEWIDTHS } else { 0.5 };
    let near = |x: &&f64| (trace.centre + **x * trace.half_span - f0).abs() <= width;

    let reason = if gain.is_nan() || gain < SIGNIFICANT {
        "nothing stands out of the noise; sweep elsewhere, or with a lower IF bandwidth".into()
    } else if (f0 - trace.centre).abs() > trace.half_span || linewidths < fewest {
        "it only slopes or bends, as it may beside a resonance; sweep a wider span".into()
    } else if trace.places.iter().filter(near).count() < 3 {
        format!(
            "the feature at {} is narrower than the steps; sweep a narrower span around it",
            si(f0, "Hz")
        )
    } else if diameter < LEAST_DIAMETER_IN_MISFITS * solution.misfit() {
        format!(
            "the best circle, at {}, is no larger than the ripple around it; \
             narrow the span with 'start' and 'stop', or calibrate with a through",
            si(f0, "Hz")
        )
    } else if loses_to(baseline::step(trace, slope)) {
        "a step in the baseline explains it better; calibrate with a through".into()
    } else if shallow && linewidths < NARROW && loses_to(baseline::standing_wave(trace, slope)) {
        "a standing wave in the cables explains it better; sweep a wider span, \
         or calibrate with a through"
            .into()
    } else {
        return Ok(());
    };
    Err(NoResonance(reason))
}

fn describe(solution: &Solution, kind: Option<Kind>, conjugated: bool) -> Fit {
    let resonance = solution.resonance();
    let kind = kind.unwrap_or_else(|| {
        let ratio = -resonance.diameter / resonance.baseline;
        let depth = solution.estimate(|r| (-r.diameter / r.baseline).re);
        if ratio.re < 0.0 || ratio.norm() > 3.0 {
            Kind::Transmission
        } else if depth.value > 1.0 + 3.0 * depth.error {
            // Only a reflection's circle can enclose the origin.
            Kind::Reflection
        } else {
            Kind::Notch
        }
    });
    let quality = |loss: Estimate| {
        (loss.value > 0.0).then(|| Estimate {
            value: loss.value.recip(),
            error: loss.error / loss.value.powi(2),
        })
    };
    Fit {
        resonance,
        kind,
        f0_hz: solution.estimate(|r| r.f0_hz),
        q_loaded: solution.estimate(|r| r.q_loaded),
        q_internal: quality(solution.estimate(|r| r.q_loaded.recip() - r.coupling_loss(kind))),
        q_coupling: quality(solution.estimate(|r| r.coupling_loss(kind))),
        delay: solution.estimate(|r| r.delay),
        residual: solution.residual(),
        noise: solution.noise,
        conjugated,
        range_hz: solution.trace.range_hz,
        other_hz: None,
    }
}
