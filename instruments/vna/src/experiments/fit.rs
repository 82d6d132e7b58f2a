//! `vna fit`.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;

use super::{Reader, note_assumptions};
use qreadout_experiment::{Job, Outcome};
use qreadout_formats::Error;
use qreadout_formats::units::{self, si_digits};
use crate::Trace;
use crate::fit::{self, Estimate, Kind};
use crate::report::{self, Axis};

/// A residual this many times the noise means that the model, not the noise, limits the result.
const POOR_FIT: f64 = 2.0;

#[derive(Args)]
pub(crate) struct Fit {
    /// Touchstone, or a table of the frequency and S21
    file: PathBuf,

    #[command(flatten)]
    reader: Reader,

    /// How the resonator is coupled [default: told from the shape]
    #[arg(long)]
    kind: Option<Kind>,

    /// Leaves out the points below this frequency
    #[arg(long, value_name = "F", value_parser = units::frequency)]
    start: Option<f64>,

    /// Leaves out the points above this frequency
    #[arg(long, value_name = "F", value_parser = units::frequency)]
    stop: Option<f64>,
}

impl Fit {
    pub fn work(self, _: &mut Job) -> Result<Outcome> {
        let file = self.reader.read(&self.file)?;
        let mut outcome = Outcome::new("Resonator fit", file.simulated);
        note_assumptions(&self.file, &file, &mut outcome);

        let (low, high) = file.trace.range();
        let (start, stop) = (self.start.unwrap_or(low), self.stop.unwrap_or(high));
        let trace = file.trace.between(start, stop);
        if trace.points().is_empty() {
            let [low, high] = [low, high].map(|hz| si_digits(hz, "Hz", 10));
            let found =
                format!("it runs from {low} to {high}, with no point from --start to --stop");
            bail!(Error::new(&self.file, found, "widen them"));
        }
        let kind = self.kind.or(file.reflection.then_some(Kind::Reflection));
        outcome.value("points", trace.points().len());
        if let Err(absent) = describe(&trace, kind, &mut outcome) {
            outcome.fail(absent);
            outcome.section(report::sweep("The trace", Axis::Frequency, trace.points()));
        }
        Ok(outcome)
    }
}

/// Fits a trace and reports it. With no resonance, it gives the reason.
pub(super) fn describe(
    trace: &Trace,
    kind: Option<Kind>,
    outcome: &mut Outcome,
) -> Result<(), String> {
    let result = fit::fit(trace, kind);
    let found = result.as_ref().ok();
    let estimates = [
        ("f0_hz", found.map(|fit| fit.f0_hz)),
        ("q_loaded", found.map(|fit| fit.q_loaded)),
        ("q_internal", found.and_then(|fit| fit.q_internal)),
        ("q_coupling", found.and_then(|fit| fit.q_coupling)),
        ("delay_s", found.map(|fit| fit.delay)),
    ];
    outcome.value("resonance", found.is_some());
    for (key, estimate) in estimates {
        outcome
            .value(key, estimate.map(|estimate| estimate.value))
            .value(
                &format!("{key}_uncertainty"),
                estimate.map(|estimate| estimate.error),
            );
    }
    match &result {
        Ok(fit) => present(trace, fit, outcome),
        Err(_) => _ = outcome.headline("Resonance", "none"),
    }
    result.map(drop).map_err(|absent| absent.to_string())
}

fn present(trace: &Trace, fit: &fit::Fit, outcome: &mut Outcome) {
    let quality = |q: Option<Estimate>| q.map_or("negative".into(), |q| with_error(q, 1.0));
    let kind = format!("{:?}", fit.kind).to_lowercase();
    let (scale, unit) = if fit.f0_hz.value < 1e9 {
        (1e6, "MHz")
    } else {
        (1e9, "GHz")
    };
    let (low, high) = fit.range_hz;
    outcome
        .value("kind", fit.kind)
        .value("fitted_hz", [low, high])
        .value("other_resonance_hz", fit.other_hz)
        .value("linewidth_hz", fit.resonance.linewidth())
        .value("tilt_per_hz", fit.resonance.tilt)
        .value("residual", fit.residual)
        .headline("Resonance", &kind)
        .headline("f0", format!("{} {unit}", with_error(fit.f0_hz, scale)))
        .headline("Loaded Q", with_error(fit.q_loaded, 1.0))
        .headline("Internal Q", quality(fit.q_internal))
        .headline("Coupling Q", quality(fit.q_coupling))
        .headline("Cable delay", format!("{} ns", with_error(fit.delay, 1e-9)))
        .headline("Residual", format!("{:.2} %", 100.0 * fit.residual))
        .section(report::fit(&trace.between(low, high), fit));

    if fit.range_hz != trace.range() {
        let [low, high] = [low, high].map(|hz| si_digits(hz, "Hz", 8));
        outcome
            .warn(format!("one resonance does not describe the whole trace, so only {low} to {high} was fitted; --start and --stop choose another part"))
            .section(report::sweep("The whole trace", Axis::Frequency, trace.points()));
    }
    if fit.resonance.tilt != 0.0 {
        outcome.warn("the baseline slopes too much for a flat model, so its slope was fitted too");
    }
    if fit.linewidths() < fit::Fit::FEW_LINEWIDTHS {
        outcome.warn(format!(
            "the sweep covers only {:.1} linewidths, and a bend in the baseline can look the same; sweep a wider span",
            fit.linewidths()
        ));
    }
    if let Some(hz) = fit.other_hz {
        let hz = si_digits(hz, "Hz", 8);
        outcome.warn(format!(
            "there is another resonance at {hz}; fit one at a time with --start and --stop"
        ));
    }
    if fit.conjugated {
        outcome.warn("the phase runs backwards, as when I and Q are swapped, so the complex conjugate was fitted");
    }
    if fit.q_internal.is_none() || fit.q_coupling.is_none() {
        outcome.warn(format!("as a {kind} resonance, a quality factor is negative; only f0 and the loaded Q hold, or try another --kind"));
    } else if fit.kind == Kind::Transmission {
        outcome.warn("the internal and coupling Q of a transmission hold only if a through reads 1; calibrate with `vna sweep --through`");
    }
    if fit.residual > POOR_FIT * fit.noise {
        outcome.warn(format!(
            "the residual is {:.1} times the noise, so the model misses something and the true errors are larger than stated; try a narrower --start and --stop",
            fit.residual / fit.noise
        ));
    }
}

/// An estimate in units of `unit`, to the second digit of its error.
fn with_error(estimate: Estimate, unit: f64) -> String {
    let (value, error) = (estimate.value / unit, estimate.error / unit);
    let decimals = (1.0 - error.log10().floor()).clamp(0.0, 10.0) as usize;
    format!("{value:.decimals$} ± {error:.decimals$}")
}
