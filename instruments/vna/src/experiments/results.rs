//! Corrects a sweep, and saves its arrays and its summary.

use num_complex::Complex64;
use qreadout_experiment::{Array, Ending, Kind, Result, Run, Setting, SettingType, Value};
use qreadout_formats::touchstone::{self, Notes};
use qreadout_formats::units::{self, si, si_digits};
use serde::Serialize;

use super::ResonanceSummary;
use super::fit::describe;
use crate::report::{self, Axis};
use crate::trace::cable;
use crate::{Plan, Reading, Sweep, Trace, fit};

/// The Touchstone text of a longer sweep takes too long to write at every checkpoint.
const MOST_POINTS_AS_TEXT: usize = 50_000;

/// The cable delay to remove.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Delay {
    /// This one, which may be negative.
    Seconds(f64),
    /// That of the fit, or with no resonance the slope of the phase.
    Auto,
}

impl SettingType for Delay {
    const KIND: Kind = Kind::Number;
    const UNIT: &str = "s";

    fn parse(value: &Value, _: &Setting) -> Result<Self, String> {
        let text = value.to_string();
        let seconds = match text.strip_prefix('-') {
            _ if text.eq_ignore_ascii_case("auto") => return Ok(Self::Auto),
            Some(size) => units::time(size).map(|seconds| -seconds),
            None => units::time(&text),
        };
        seconds.map(Self::Seconds).map_err(|error| error.reason())
    }

    fn value(&self) -> Option<Value> {
        Some(match self {
            Self::Seconds(seconds) => Value::Number(*seconds),
            Self::Auto => "auto".into(),
        })
    }
}

/// What a [`Sweep`](super::Sweep) measured, and how.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct SweepSummary {
    /// The columns of a table, if they had to be told from its values.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub assumed_columns: Option<String>,
    /// What the stimulus generator and the local oscillator call themselves.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub generators: Option<[String; 2]>,
    /// The converters' rate.
    pub sample_rate_hz: f64,
    /// The frequency at the reference DAC.
    pub reference_hz: f64,
    /// The passes that were asked for. The array `passes` has those that were made.
    pub averages: u32,
    /// The cable delay that was removed.
    pub removed_delay_s: f64,
    /// The gain that was divided out.
    pub gain_db: f64,
    /// Whether it was divided by a through.
    pub calibrated: bool,
    /// The points that were measured.
    pub points: usize,
    /// Their lowest frequency.
    pub start_hz: f64,
    /// Their highest frequency.
    pub stop_hz: f64,
    /// The IF, where generators were used.
    pub if_hz: Option<f64>,
    /// The inverse of the mean summing time.
    pub ifbw_hz: f64,
    /// The wait from a trigger to the sum.
    pub dead_time_s: f64,
    /// The mean time from one point to the next.
    pub point_time_s: f64,
    /// What it ran along.
    pub axis: Axis,
    /// Whether the sweep or its fit was interrupted.
    pub interrupted: bool,
    /// The fit, if one was asked for and finished.
    #[serde(flatten)]
    pub fit: Option<ResonanceSummary>,
}

/// What turns DUT ÷ REF into S21.
pub(super) struct Corrections {
    pub gain: f64,
    pub through: Option<Trace>,
    pub delay: Option<Delay>,
}

/// The results of a sweep, which can be saved at any point of it.
pub(super) struct Results {
    pub summary: SweepSummary,
    notes: Notes,
    corrections: Corrections,
    /// The clipped and the dropped points that the run has been told of.
    clipped: u64,
    dropped: u64,
}

impl Results {
    pub fn new(plan: &Plan, axis: Axis, notes: Notes, corrections: Corrections) -> Self {
        let summary = SweepSummary {
            sample_rate_hz: plan.rates.sample_hz(),
            reference_hz: plan.rates.reference_hz(),
            averages: plan.averages,
            removed_delay_s: match corrections.delay {
                Some(Delay::Seconds(seconds)) => seconds,
                _ => 0.0,
            },
            gain_db: 20.0 * corrections.gain.log10(),
            calibrated: corrections.through.is_some(),
            if_hz: plan.if_hz(),
            ifbw_hz: plan.bandwidth_hz(),
            dead_time_s: plan.dead_time(),
            point_time_s: plan.point_time(),
            axis,
            ..SweepSummary::default()
        };
        Self {
            summary,
            notes,
            corrections,
            clipped: 0,
            dropped: 0,
        }
    }

    /// Saves the points of a sweep that is under way, in case the program is killed.
    pub fn checkpoint(&mut self, run: &mut Run, sweep: &Sweep) -> Result<()> {
        if sweep.readings.len() <= MOST_POINTS_AS_TEXT {
            self.save_touchstone(run, sweep)?;
        }
        self.save_arrays(run, sweep)
    }

    fn save(&mut self, run: &mut Run, sweep: &Sweep) -> Result<()> {
        self.save_touchstone(run, sweep)?;
        self.save_arrays(run, sweep)
    }

    fn save_touchstone(&self, run: &mut Run, sweep: &Sweep) -> Result<()> {
        if matches!(self.summary.axis, Axis::Power | Axis::Time) {
            return Ok(());
        }
        let text = touchstone::s21_text(self.notes, merge_repeats(&self.trace(sweep)));
        run.save_file("sweep.s2p", text)
    }

    fn save_arrays(&mut self, run: &mut Run, sweep: &Sweep) -> Result<()> {
        let axis = self.summary.axis;
        let array = |name| Array::new(name, &[axis.dim()]);
        let power_unit = self.summary.if_hz.map_or("dBFS", |_| "dBm");

        let frequencies = column(sweep, |reading| reading.tone.hz);
        let s21 = column(sweep, |reading| self.s21(reading));
        let powers = column(sweep, |reading| reading.tone.dbm);
        let clipped = column(sweep, |reading| u8::from(reading.clipped));
        let passes = column(sweep, |reading| reading.passes);
        run.save(array("frequencies").unit("Hz"), &[], &frequencies)?;
        run.save(array("s21"), &[], &s21)?;
        run.save(array("powers").unit(power_unit), &[], &powers)?;
        run.save(array("clipped"), &[], &clipped)?;
        run.save(array("passes"), &[], &passes)?;
        if axis == Axis::Time {
            let times = column(sweep, |reading| self.place(reading));
            run.save(array("times").unit("s"), &[], &times)?;
        }

        let end = |pick| frequencies.iter().copied().reduce(pick).unwrap_or(0.0);
        [self.summary.start_hz, self.summary.stop_hz] = [f64::min, f64::max].map(end);
        self.summary.points = frequencies.len();
        let clipped = clipped.into_iter().map(u64::from).sum();
        run.clipped(clipped - self.clipped)
            .dropped(sweep.dropped - self.dropped)
            .summary_so_far(&self.summary);
        (self.clipped, self.dropped) = (clipped, sweep.dropped);
        Ok(())
    }

    /// Saves a sweep that has ended, and only then makes the fits, which can take long.
    pub fn finish(mut self, run: &mut Run, sweep: &Sweep, fits: bool) -> Result<SweepSummary> {
        self.save(run, sweep)?;
        if self.corrections.delay == Some(Delay::Auto) {
            self.summary.removed_delay_s = find_delay(run, self.trace(sweep))?;
            run.used("delay", self.summary.removed_delay_s);
            self.save(run, sweep)?;
        }
        self.present(run, sweep);

        if fits {
            let kind = self.notes.reflection.then_some(fit::Kind::Reflection);
            let trace = self.trace(sweep);
            let fitted = run.analyse(move || (fit::fit(&trace, kind), trace));
            if let Some((found, trace)) = run.unless_lost(fitted)? {
                self.summary.fit = Some(describe(run, &trace, found.as_ref().ok()));
                if let Err(absent) = found {
                    run.warn(absent);
                }
            }
        }
        self.summary.interrupted = run.ended() == Ending::Interrupted;
        Ok(self.summary)
    }

    fn s21(&self, reading: &Reading) -> Complex64 {
        let (hz, Corrections { gain, through, .. }) = (reading.tone.hz, &self.corrections);
        let through = through
            .as_ref()
            .map_or(Complex64::ONE, |t| t.on_spiral(hz).0);
        reading.ratio / (gain * through) / cable(hz, self.summary.removed_delay_s)
    }

    /// Where a reading lies along the sweep's axis.
    fn place(&self, reading: &Reading) -> f64 {
        match self.summary.axis {
            Axis::Frequency | Axis::LogFrequency => reading.tone.hz,
            Axis::Power => reading.tone.dbm,
            Axis::Time => reading.index as f64 * self.summary.point_time_s,
        }
    }

    /// S21 against frequency.
    fn trace(&self, sweep: &Sweep) -> Trace {
        let point = |reading: &Reading| (reading.tone.hz, self.s21(reading));
        column(sweep, point).into_iter().collect()
    }

    fn present(&self, run: &mut Run, sweep: &Sweep) {
        let summary = &self.summary;
        if self.corrections.delay.is_some() {
            run.headline("Delay removed", si_digits(summary.removed_delay_s, "s", 4));
        }
        let range = match [summary.start_hz, summary.stop_hz].map(|hz| si_digits(hz, "Hz", 7)) {
            [only, _] if summary.start_hz == summary.stop_hz => only,
            [start, stop] => format!("{start} to {stop}"),
        };
        let point = |reading: &Reading| (self.place(reading), self.s21(reading));
        let plotted: Trace = sweep.readings.iter().map(point).collect();
        let gain = format!("{:.1} dB", summary.gain_db);
        run.headline("DUT gain, divided out", gain)
            .headline("Points", summary.points)
            .headline("Frequency", range)
            .headline("IF bandwidth", si_digits(summary.ifbw_hz, "Hz", 4))
            .headline("Point time", si(summary.point_time_s, "s"))
            .section(report::sweep("S21", summary.axis, plotted.points()));
    }
}

/// A value for each point that has been measured.
fn column<T>(sweep: &Sweep, value: impl Fn(&Reading) -> T) -> Vec<T> {
    let measured = sweep.readings.iter().filter(|reading| reading.passes > 0);
    measured.map(value).collect()
}

/// The cable delay of a trace, or 0 with a warning.
fn find_delay(run: &mut Run, trace: Trace) -> Result<f64> {
    let found = run.analyse(move || fit::delay(&trace));
    let reason = match run.unless_lost(found)? {
        Some(Some(seconds)) => return Ok(seconds),
        Some(None) => "there are too few frequencies to find a delay",
        None => "the search for the delay was interrupted",
    };
    run.warn(format!("{reason}, so none was removed"));
    Ok(0.0)
}

/// Touchstone takes a frequency that does not rise as the start of noise parameters.
fn merge_repeats(trace: &Trace) -> impl Iterator<Item = (f64, Complex64)> {
    trace.points().chunk_by(|a, b| a.0 == b.0).map(|same| {
        let sum: Complex64 = same.iter().map(|point| point.1).sum();
        (same[0].0, sum / same.len() as f64)
    })
}
