//! The settings that say which samples of a trace make a point.

use qreadout_experiment::{Error, Result, Run, Settings};
use qreadout_formats::units::si;
use qreadout_rtl::qubit::Sizes;
use serde::Serialize;

use crate::Setup;
use crate::calibration::IntegrationWindow;
use crate::plan::Scale;

/// When the window opens, and for how long.
#[derive(Clone, Debug, PartialEq, Settings)]
#[non_exhaustive]
pub struct Timing {
    /// The sample rate.
    #[setting(unit = "Hz", above = 0)]
    pub rate: Option<f64>,

    /// The time from the trigger to the window, rounded to clocks [default: 0].
    #[setting(unit = "s")]
    pub delay: Option<f64>,

    /// The time that the window lasts, rounded to clocks [default: the rest of the trace].
    #[setting(unit = "s")]
    pub length: Option<f64>,
}

/// The window, and what is done to its samples.
#[derive(Clone, Debug, PartialEq, Settings)]
#[non_exhaustive]
pub struct Demodulation {
    /// When the window opens, and for how long.
    #[setting(flatten)]
    pub timing: Timing,

    /// The intermediate frequency, of either sign [default: 0].
    #[setting(name = "if", unit = "Hz")]
    pub if_hz: Option<f64>,

    /// Keeps one sample in N [default: 1].
    #[setting(min = 1, max = 63)]
    pub skip: Option<u32>,

    /// What to take from each sample, in the input's units [default: 0].
    #[setting(placeholder = "I,Q")]
    pub offset: Option<[f64; 2]>,
}

/// The window that was used, after rounding.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct WindowSummary {
    /// The sample rate, if it is known.
    pub rate_hz: Option<f64>,
    /// The intermediate frequency.
    pub if_hz: f64,
    /// The time from the trigger to the window, if the rate is known.
    pub delay_s: Option<f64>,
    /// The time that the window lasts, if the rate is known.
    pub length_s: Option<f64>,
    /// The clocks from the trigger to the window.
    pub delay_clocks: u32,
    /// The clocks in the window.
    pub length_clocks: u32,
    /// One sample in this many was kept.
    pub skip: u32,
    /// The samples kept in each window.
    pub samples_kept: usize,
    /// What was taken from each sample, in the input's units.
    pub offset: [f64; 2],
}

/// The sample rate that `setting` needs, unless its `value` is zero.
fn needs_rate(setting: &str, value: f64, rate: Option<f64>) -> Result<f64> {
    rate.or((value == 0.0).then_some(1.0)).ok_or_else(|| {
        Error::Setting(format!(
            "'{setting}' needs the sample rate; add 'rate', as in 'rate=500MHz'"
        ))
    })
}

impl Timing {
    /// As [`describe`], and records the values that these settings had.
    pub(super) fn describe(window: &IntegrationWindow, run: &mut Run) -> WindowSummary {
        let summary = describe(window, run);
        run.used("rate", summary.rate_hz)
            .used("delay", summary.delay_s)
            .used("length", summary.length_s);
        summary
    }

    /// Gives `base` a board's rate. A board's samples never end, so the length must be known.
    pub(super) fn on_own_inputs(
        &self,
        mut base: IntegrationWindow,
        run: &Run,
    ) -> Result<IntegrationWindow> {
        let lanes = Sizes::new(run.design()).samples_per_clock;
        run.sample_rate(self.rate, lanes)?;
        base.rate_hz = run.sample_rate(base.rate_hz, lanes)?;
        if base.length_samples == 0 && self.length.is_none() {
            return Err(Error::setting(
                "a board needs the window; give 'length', or a 'calibration' made from traces",
            ));
        }
        Ok(base)
    }

    /// `base` with these settings in its place. A length of 0 there means the rest of a trace, which
    /// has `samples` if it comes from a file.
    pub(super) fn resolve(
        &self,
        base: IntegrationWindow,
        sizes: &Sizes,
        samples: Option<usize>,
    ) -> Result<IntegrationWindow> {
        let lanes = u64::from(sizes.samples_per_clock);
        let rate = self.rate.or(base.rate_hz);
        let in_samples = |setting: &str, time: Option<f64>, otherwise: u32| match time {
            Some(time) => needs_rate(setting, time, rate).map(|rate| time * rate),
            None => Ok(otherwise.into()),
        };
        let clocks = |samples: f64| (samples / lanes as f64).round().min(1e15) as u64;
        let start = in_samples("delay", self.delay, base.delay_samples)?;
        let delay = clocks(start);
        let asked = in_samples("length", self.length, base.length_samples)?;
        if self.length == Some(0.0) {
            return Err(Error::setting(
                "'length' is zero; a window lasts at least a clock",
            ));
        }

        let mut length = clocks(asked).max(1);
        if let Some(samples) = samples {
            let rest = (samples as u64).saturating_sub(delay * lanes);
            let end = (start + asked.max(1.0)).round();
            if end > samples as f64 {
                return Err(Error::BadInput(format!(
                    "the window is longer than the trace: it ends at sample {end:.0}, and a trace has {samples}; \
                     shorten 'length' or 'delay', and mind that a bare number is in seconds"
                )));
            }
            if rest < lanes {
                return Err(Error::BadInput(format!(
                    "a window of one clock is longer than the trace, which has {rest} samples after the delay; \
                     use 'design.samples_per_clock={}'",
                    rest.max(1)
                )));
            }
            length = if asked == 0.0 {
                rest / lanes
            } else {
                length.min(rest / lanes)
            };
        }
        for (setting, clocks, most) in [
            ("delay", delay, Sizes::LONGEST_DELAY),
            ("length", length, Sizes::LONGEST_WINDOW),
        ] {
            if clocks > most.into() {
                return Err(Error::Setting(format!(
                    "'{setting}' comes to {clocks} clocks, and the most is {most}; shorten it, and mind that a bare number is in seconds"
                )));
            }
        }
        Ok(IntegrationWindow {
            rate_hz: rate,
            delay_samples: (delay * lanes) as u32,
            length_samples: (length * lanes) as u32,
            ..base
        })
    }
}

impl Demodulation {
    /// As [`Timing::describe`].
    pub(super) fn describe(window: &IntegrationWindow, run: &mut Run) -> WindowSummary {
        let summary = Timing::describe(window, run);
        run.used("if", summary.if_hz)
            .used("skip", summary.skip)
            .used("offset", summary.offset);
        summary
    }

    /// As [`Timing::resolve`].
    pub(super) fn resolve(
        &self,
        base: IntegrationWindow,
        sizes: &Sizes,
        samples: Option<usize>,
    ) -> Result<IntegrationWindow> {
        let window = self.timing.resolve(base, sizes, samples)?;
        let if_hz = self.if_hz.unwrap_or(base.if_hz);
        needs_rate("if", if_hz, window.rate_hz)?;
        Ok(IntegrationWindow {
            if_hz,
            skip: self.skip.unwrap_or(base.skip),
            offset: self.offset.unwrap_or(base.offset),
            ..window
        })
    }
}

/// Refuses an offset that no sample could have.
pub(super) fn check_offset(window: &IntegrationWindow, scale: Scale, sizes: &Sizes) -> Result<()> {
    let (least, most) = (sizes.sample().least() as f64, sizes.sample().most() as f64);
    let fits = |part: &f64| (least..=most).contains(&(part * scale.codes_per_unit).round());
    if !window.offset.iter().all(fits) {
        let [i, q] = window.offset;
        return Err(Error::Setting(format!(
            "'offset' is {i},{q}, and must be from {least} to {most}, as a sample is"
        )));
    }
    Ok(())
}

/// The window as the summary gives it. It also becomes a headline.
pub(super) fn describe(window: &IntegrationWindow, run: &mut Run) -> WindowSummary {
    let lanes = Sizes::new(run.design()).samples_per_clock;
    let seconds = |samples: u32| window.rate_hz.map(|rate| f64::from(samples) / rate);
    let turns = Setup::radians(window.frequency()) / std::f64::consts::TAU;
    // An IF beyond half the rate is met by its alias, and is reported as it was given.
    let if_hz = window.rate_hz.map_or(0.0, |rate| {
        rate * (turns + (window.if_hz / rate - turns).round())
    });
    let (delay, length) = (window.delay_samples, window.length_samples);
    let span = match (seconds(length), seconds(delay)) {
        (Some(length), Some(delay)) => format!("{} after {}", si(length, "s"), si(delay, "s")),
        _ => format!("{length} samples"),
    };
    run.headline("Window", span);
    WindowSummary {
        rate_hz: window.rate_hz,
        if_hz,
        delay_s: seconds(delay),
        length_s: seconds(length),
        delay_clocks: delay / lanes,
        length_clocks: length / lanes,
        skip: window.skip,
        samples_kept: window.kept(),
        offset: window.offset,
    }
}
