//! Corrects a sweep, and writes its files and its summary.

use std::str::FromStr;

use anyhow::{Result, bail};
use num_complex::Complex64;

use qreadout_experiment::{Job, Outcome};
use qreadout_formats::npy;
use qreadout_formats::touchstone::{self, Notes};
use qreadout_formats::units::{self, si, si_digits};
use crate::report::{self, Axis};
use crate::trace::cable;
use crate::{Plan, Reading, Sweep, Trace, fit};

/// The cable delay to remove.
#[derive(Clone, Copy)]
pub(super) enum Delay {
    Seconds(f64),
    Auto,
}

impl FromStr for Delay {
    type Err = units::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Ok(match text.strip_prefix('-') {
            _ if text.eq_ignore_ascii_case("auto") => Self::Auto,
            Some(size) => Self::Seconds(-units::time(size)?),
            None => Self::Seconds(units::time(text)?),
        })
    }
}

/// What lies between DUT ÷ REF and S21.
pub(super) struct Corrections {
    pub gain: f64,
    pub through: Option<Trace>,
    pub delay: Option<Delay>,
}

impl Corrections {
    /// The frequency and S21 of each reading.
    fn apply(&self, readings: &[Reading], outcome: &mut Outcome) -> Vec<(f64, Complex64)> {
        let calibrated = |reading: &Reading| {
            let hz = reading.tone.hz;
            let through = self
                .through
                .as_ref()
                .map_or(Complex64::ONE, |t| t.on_spiral(hz).0);
            (hz, reading.ratio / (self.gain * through))
        };
        let values: Vec<_> = readings.iter().map(calibrated).collect();
        let delay = match self.delay {
            None => 0.0,
            Some(Delay::Seconds(seconds)) => seconds,
            Some(Delay::Auto) => {
                fit::delay(&values.iter().copied().collect()).unwrap_or_else(|| {
                    outcome
                        .warn("there are too few frequencies to find a delay, so none was removed");
                    0.0
                })
            }
        };
        if self.delay.is_some() {
            outcome.headline("Delay removed", si_digits(delay, "s", 4));
        }
        let gain_db = 20.0 * self.gain.log10();
        outcome
            .headline("DUT gain, divided out", format!("{gain_db:.1} dB"))
            .value("removed_delay_s", delay)
            .value("gain_db", gain_db)
            .value("calibrated", self.through.is_some());
        let without_cable = |(hz, value): (f64, Complex64)| (hz, value / cable(hz, delay));
        values.into_iter().map(without_cable).collect()
    }
}

/// Gives S21 against frequency. A sweep that ended early fails the command once it is saved.
pub(super) fn save(
    plan: &Plan,
    mut sweep: Sweep,
    (axis, notes): (Axis, Notes),
    corrections: &Corrections,
    job: &mut Job,
    outcome: &mut Outcome,
) -> Result<Trace> {
    let (readings, planned) = (&sweep.readings, plan.tones().len());
    let ending = match sweep.error.take() {
        Some(error) if readings.is_empty() => bail!(error),
        None if readings.is_empty() => bail!("the sweep was interrupted before its first point"),
        Some(error) => Some(error.to_string()),
        None => sweep
            .interrupted
            .then(|| "the sweep was interrupted".into()),
    };
    if let Some(ending) = ending {
        outcome.fail(format!(
            "{ending}; {} of {planned} points are kept",
            readings.len()
        ));
    }

    let (frequencies, s21): (Vec<_>, Vec<_>) =
        corrections.apply(readings, outcome).into_iter().unzip();
    let powers: Vec<f64> = readings.iter().map(|reading| reading.tone.dbm).collect();
    let times: Vec<f64> = readings
        .iter()
        .map(|r| r.index as f64 * plan.point_time())
        .collect();
    let clipped: Vec<u8> = readings
        .iter()
        .map(|reading| reading.clipped.into())
        .collect();
    let passes: Vec<u32> = readings.iter().map(|reading| reading.passes).collect();
    npy::write(&job.out, "frequencies.npy", &[], &frequencies)?;
    npy::write(&job.out, "s21.npy", &[], &s21)?;
    npy::write(&job.out, "powers.npy", &[], &powers)?;
    npy::write(&job.out, "clipped.npy", &[], &clipped)?;
    npy::write(&job.out, "passes.npy", &[], &passes)?;

    let along = |places: &[f64]| Trace::from_iter(places.iter().copied().zip(s21.iter().copied()));
    let trace = along(&frequencies);
    job.out.remove("times.npy")?;
    job.out.remove("sweep.s2p")?;
    let plotted = match axis {
        Axis::Power => along(&powers),
        Axis::Time => {
            npy::write(&job.out, "times.npy", &[], &times)?;
            along(&times)
        }
        Axis::Frequency | Axis::LogFrequency => {
            touchstone::write_s21(&job.out, "sweep.s2p", notes, merge_repeats(&trace))?;
            trace.clone()
        }
    };

    summarise(plan, &trace, outcome);
    outcome
        .value("axis", axis)
        .value("interrupted", sweep.interrupted)
        .clipped(readings.iter().filter(|reading| reading.clipped).count() as u64)
        .dropped(sweep.dropped)
        .section(report::sweep("S21", axis, plotted.points()));
    Ok(trace)
}

/// Touchstone takes a frequency that does not rise as the start of noise parameters.
fn merge_repeats(trace: &Trace) -> impl Iterator<Item = (f64, Complex64)> {
    trace.points().chunk_by(|a, b| a.0 == b.0).map(|same| {
        let sum: Complex64 = same.iter().map(|point| point.1).sum();
        (same[0].0, sum / same.len() as f64)
    })
}

fn summarise(plan: &Plan, trace: &Trace, outcome: &mut Outcome) {
    let (start, stop) = trace.range();
    let range = match [start, stop].map(|hz| si_digits(hz, "Hz", 7)) {
        [only, _] if start == stop => only,
        [start, stop] => format!("{start} to {stop}"),
    };
    outcome
        .value("points", trace.points().len())
        .value("start_hz", start)
        .value("stop_hz", stop)
        .value("if_hz", plan.if_hz())
        .value("ifbw_hz", plan.bandwidth_hz())
        .value("dead_time_s", plan.dead_time())
        .value("point_time_s", plan.point_time())
        .headline("Points", trace.points().len())
        .headline("Frequency", range)
        .headline("IF bandwidth", si_digits(plan.bandwidth_hz(), "Hz", 4))
        .headline("Point time", si(plan.point_time(), "s"));
}
