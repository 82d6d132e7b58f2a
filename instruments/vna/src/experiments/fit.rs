//! The fit of a trace, and how any fit is reported.

use qreadout_experiment::{Experiment, Input, Result, Run, Settings};
use qreadout_formats::Error;
use qreadout_formats::units::si_digits;
use serde::Serialize;

use super::TraceFormat;
use super::reading::TraceReader;
use crate::Trace;
use crate::fit::{self, Estimate, Kind};
use crate::report::{self, Axis};

/// A residual this many times the noise means that the model, not the noise, limits the result.
const POOR_FIT: f64 = 2.0;

/// Fits a resonance, for its frequency and quality factors.
#[derive(Clone, Debug, Settings)]
#[non_exhaustive]
pub struct Fit {
    /// Touchstone, or a table of the frequency and S21.
    #[setting(positional, required, placeholder = "FILE")]
    pub trace: Option<Input>,

    /// How the trace is read.
    #[setting(flatten)]
    pub format: TraceFormat,

    /// How the resonator is coupled [default: told from the shape].
    pub kind: Option<Kind>,

    /// Leaves out the points below this frequency.
    #[setting(unit = "Hz", placeholder = "F")]
    pub start: Option<f64>,

    /// Leaves out the points above this frequency.
    #[setting(unit = "Hz", placeholder = "F")]
    pub stop: Option<f64>,
}

/// What a [`Fit`] found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FitSummary {
    /// The columns of a table, if they had to be told from its values.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub assumed_columns: Option<String>,
    /// The points from `start` to `stop`.
    pub points: usize,
    /// The resonance.
    #[serde(flatten)]
    pub fit: ResonanceSummary,
}

/// The fitted values, each with one standard deviation. Without a resonance there are none.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct ResonanceSummary {
    /// Whether a resonance was found.
    pub resonance: bool,
    /// Its frequency.
    pub f0_hz: Option<f64>,
    /// The uncertainty of that.
    pub f0_hz_uncertainty: Option<f64>,
    /// The loaded quality factor.
    pub q_loaded: Option<f64>,
    /// The uncertainty of that.
    pub q_loaded_uncertainty: Option<f64>,
    /// The internal quality factor, unless it comes out negative.
    pub q_internal: Option<f64>,
    /// The uncertainty of that.
    pub q_internal_uncertainty: Option<f64>,
    /// The coupling quality factor, unless it comes out negative.
    pub q_coupling: Option<f64>,
    /// The uncertainty of that.
    pub q_coupling_uncertainty: Option<f64>,
    /// The cable delay.
    pub delay_s: Option<f64>,
    /// The uncertainty of that.
    pub delay_s_uncertainty: Option<f64>,
    /// What was fitted, and how well.
    #[serde(flatten)]
    pub details: Option<FitDetails>,
}

/// What was fitted, and how well.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FitDetails {
    /// How the resonator is coupled.
    pub kind: Kind,
    /// The lowest and the highest frequency that were fitted.
    pub fitted_hz: [f64; 2],
    /// The frequency of another resonance, if one stands out.
    pub other_resonance_hz: Option<f64>,
    /// The frequency over the loaded quality factor.
    pub linewidth_hz: f64,
    /// The slope of the baseline in nepers a hertz, or 0 if it was taken as flat.
    pub tilt_per_hz: f64,
    /// The rms residual, as a part of the largest magnitude.
    pub residual: f64,
}

impl Experiment for Fit {
    const NAME: &str = "fit";
    const INSTRUMENT: Option<&str> = super::VNA;
    type Summary = FitSummary;

    fn run(&self, run: &mut Run) -> Result<FitSummary> {
        let missing = || crate::Error::setting("there is no trace to fit");
        let input = self.trace.as_ref().ok_or_else(missing)?;
        let mut reader = TraceReader::new(&self.format);
        let file = reader.read(run, input)?;
        let assumed_columns = reader.finish(run);

        let (low, high) = file.trace.range();
        let (start, stop) = (self.start.unwrap_or(low), self.stop.unwrap_or(high));
        let trace = file.trace.between(start, stop);
        if trace.points().is_empty() {
            let [low, high] = [low, high].map(|hz| si_digits(hz, "Hz", 10));
            let found =
                format!("it runs from {low} to {high}, with no point from 'start' to 'stop'");
            return Err(Error::new(input.name(), found, "widen them").into());
        }
        run.title("Resonator fit", file.simulated)
            .used("start", start)
            .used("stop", stop);

        let kind = self.kind.or(file.reflection.then_some(Kind::Reflection));
        let (found, trace) = run.analyse(move || (fit::fit(&trace, kind), trace))?;
        match &found {
            Ok(fit) => run.used("kind", fit.kind),
            Err(absent) => run.fail(absent).section(report::sweep(
                "The trace",
                Axis::Frequency,
                trace.points(),
            )),
        };
        Ok(FitSummary {
            assumed_columns,
            points: trace.points().len(),
            fit: describe(run, &trace, found.as_ref().ok()),
        })
    }
}

/// Puts the fit of `trace`, or the lack of one, at the top of the report.
pub(super) fn describe(run: &mut Run, trace: &Trace, fit: Option<&fit::Fit>) -> ResonanceSummary {
    let Some(fit) = fit else {
        run.lead_headlines(vec![("Resonance".into(), "none".into())]);
        return ResonanceSummary::default();
    };
    present(run, trace, fit);
    warn_of_doubts(run, trace, fit);
    ResonanceSummary {
        resonance: true,
        f0_hz: Some(fit.f0_hz.value),
        f0_hz_uncertainty: Some(fit.f0_hz.error),
        q_loaded: Some(fit.q_loaded.value),
        q_loaded_uncertainty: Some(fit.q_loaded.error),
        q_internal: fit.q_internal.map(|q| q.value),
        q_internal_uncertainty: fit.q_internal.map(|q| q.error),
        q_coupling: fit.q_coupling.map(|q| q.value),
        q_coupling_uncertainty: fit.q_coupling.map(|q| q.error),
        delay_s: Some(fit.delay.value),
        delay_s_uncertainty: Some(fit.delay.error),
        details: Some(FitDetails {
            kind: fit.kind,
            fitted_hz: fit.range_hz.into(),
            other_resonance_hz: fit.other_hz,
            linewidth_hz: fit.resonance.linewidth(),
            tilt_per_hz: fit.resonance.tilt,
            residual: fit.residual,
        }),
    }
}

fn present(run: &mut Run, trace: &Trace, fit: &fit::Fit) {
    let quality = |q: Option<Estimate>| q.map_or("negative".into(), |q| with_error(q, 1.0));
    let (scale, unit) = if fit.f0_hz.value < 1e9 {
        (1e6, "MHz")
    } else {
        (1e9, "GHz")
    };
    let headlines = [
        ("Resonance", name_of(fit.kind)),
        ("f0", format!("{} {unit}", with_error(fit.f0_hz, scale))),
        ("Loaded Q", with_error(fit.q_loaded, 1.0)),
        ("Internal Q", quality(fit.q_internal)),
        ("Coupling Q", quality(fit.q_coupling)),
        ("Cable delay", format!("{} ns", with_error(fit.delay, 1e-9))),
        ("Residual", format!("{:.2} %", 100.0 * fit.residual)),
    ];
    if fit.range_hz != trace.range() {
        let whole = report::sweep("The whole trace", Axis::Frequency, trace.points());
        run.lead(whole);
    }
    let (low, high) = fit.range_hz;
    run.lead(report::fit(&trace.between(low, high), fit))
        .lead_headlines(headlines.map(|(name, value)| (name.into(), value)).into());
}

fn warn_of_doubts(run: &mut Run, trace: &Trace, fit: &fit::Fit) {
    if fit.range_hz != trace.range() {
        let [low, high] = [fit.range_hz.0, fit.range_hz.1].map(|hz| si_digits(hz, "Hz", 8));
        run.warn(format!(
            "one resonance does not describe the whole trace, so only {low} to {high} was fitted; \
             'start' and 'stop' choose another part"
        ));
    }
    if fit.resonance.tilt != 0.0 {
        run.warn("the baseline slopes too much for a flat model, so its slope was fitted too");
    }
    if fit.linewidths() < fit::Fit::FEW_LINEWIDTHS {
        run.warn(format!(
            "the sweep covers only {:.1} linewidths, and a bend in the baseline can look the same; \
             sweep a wider span",
            fit.linewidths()
        ));
    }
    if let Some(hz) = fit.other_hz {
        let hz = si_digits(hz, "Hz", 8);
        run.warn(format!(
            "there is another resonance at {hz}; fit one at a time with 'start' and 'stop'"
        ));
    }
    if fit.conjugated {
        run.warn(
            "the phase runs backwards, as when I and Q are swapped, so the complex conjugate was \
             fitted",
        );
    }
    if fit.q_internal.is_none() || fit.q_coupling.is_none() {
        run.warn(format!(
            "as a {} resonance, a quality factor is negative; only f0 and the loaded Q hold, or \
             fit it as another 'kind'",
            name_of(fit.kind)
        ));
    } else if fit.kind == Kind::Transmission {
        run.warn(
            "the internal and coupling Q of a transmission hold only if a through reads 1; \
             calibrate the sweep with a through",
        );
    }
    if fit.residual > POOR_FIT * fit.noise {
        run.warn(format!(
            "the residual is {:.1} times the noise, so the model misses something and the true \
             errors are larger than stated; try a narrower 'start' and 'stop'",
            fit.residual / fit.noise
        ));
    }
}

fn name_of(kind: Kind) -> String {
    format!("{kind:?}").to_lowercase()
}

/// An estimate in units of `unit`, to the second digit of its error.
fn with_error(estimate: Estimate, unit: f64) -> String {
    let (value, error) = (estimate.value / unit, estimate.error / unit);
    let decimals = (1.0 - error.log10().floor()).clamp(0.0, 10.0) as usize;
    format!("{value:.decimals$} ± {error:.decimals$}")
}
