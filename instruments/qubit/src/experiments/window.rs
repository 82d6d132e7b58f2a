//! The options that say which samples of a trace make a point.

use anyhow::{Result, bail};
use clap::Args;
use qreadout_rtl::qubit::Sizes;

use qreadout_experiment::{Job, Outcome, WrongCall};
use crate::Setup;
use crate::calibration::Window;
use crate::plan::Scale;
use qreadout_formats::units::{self, si};

/// The ids of the options that mean nothing for points.
pub(super) const OPTIONS: [&str; 6] = ["rate", "carrier", "delay", "length", "skip", "offset"];

/// When the window opens, and for how long.
#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Window")]
pub(super) struct Timing {
    /// The sample rate
    #[arg(long, value_name = "FREQUENCY", value_parser = rate, allow_hyphen_values = true)]
    rate: Option<f64>,

    /// The time from the trigger to the window, rounded to clocks [default: 0]
    #[arg(long, value_name = "TIME", value_parser = units::time, allow_hyphen_values = true)]
    delay: Option<f64>,

    /// The time that the window lasts, rounded to clocks [default: the rest of the trace]
    #[arg(long, value_name = "TIME", value_parser = units::time, allow_hyphen_values = true)]
    length: Option<f64>,
}

/// The window, and what is done to its samples.
#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Window")]
pub(super) struct Demodulation {
    #[command(flatten)]
    pub timing: Timing,

    /// The intermediate frequency, of either sign [default: 0]
    #[arg(long = "if", value_name = "FREQUENCY", value_parser = units::frequency, allow_hyphen_values = true)]
    carrier: Option<f64>,

    /// Keeps one sample in N [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=63))]
    skip: Option<u32>,

    /// What to take from each sample, in the input's units [default: 0]
    #[arg(long, value_name = "I,Q", value_parser = offset, allow_hyphen_values = true)]
    offset: Option<[f64; 2]>,
}

fn rate(text: &str) -> Result<f64, String> {
    match units::frequency(text) {
        Ok(rate) if rate > 0.0 => Ok(rate),
        Ok(_) => Err("a sample rate must be above zero".into()),
        Err(error) => Err(error.to_string()),
    }
}

fn offset(text: &str) -> Result<[f64; 2], &'static str> {
    let offset = super::pair::<f64>(text).filter(|pair| pair.iter().all(|x| x.is_finite()));
    offset.ok_or("write two numbers, like 12,-7")
}

/// `value`, which is not zero, needs a sample rate to mean anything.
fn needs_rate(option: &str, value: f64, rate: Option<f64>) -> Result<f64, WrongCall> {
    rate.or((value == 0.0).then_some(1.0)).ok_or_else(|| {
        WrongCall(format!(
            "{option} needs the sample rate; add --rate, as in --rate 500MHz"
        ))
    })
}

impl Timing {
    /// Gives `base` the rate of a board, whose inputs have no end that could close the window.
    pub fn on_own_inputs(&self, mut base: Window, job: &Job) -> Result<Window, WrongCall> {
        let lanes = Sizes::new(&job.parameters).samples_per_clock;
        job.sample_rate(self.rate, lanes)?;
        base.rate_hz = job.sample_rate(base.rate_hz, lanes)?;
        if base.length_samples == 0 && self.length.is_none() {
            return Err(WrongCall(
                "a board needs the window; give --length, or a --calibration made from traces"
                    .into(),
            ));
        }
        Ok(base)
    }

    /// `base` with these options in its place. A length of 0 there means the rest of a trace, which
    /// has `samples` if it comes from a file.
    pub fn resolve(&self, base: Window, sizes: &Sizes, samples: Option<usize>) -> Result<Window> {
        let (lanes, rate) = (
            u64::from(sizes.samples_per_clock),
            self.rate.or(base.rate_hz),
        );
        let in_samples = |option: &str, time: Option<f64>, otherwise: u32| match time {
            Some(time) => needs_rate(option, time, rate).map(|rate| time * rate),
            None => Ok(otherwise.into()),
        };
        let clocks = |samples: f64| (samples / lanes as f64).round().min(1e15) as u64;
        let start = in_samples("--delay", self.delay, base.delay_samples)?;
        let delay = clocks(start);
        let asked = in_samples("--length", self.length, base.length_samples)?;
        if self.length == Some(0.0) {
            bail!(WrongCall(
                "--length is zero; a window lasts at least a clock".into()
            ));
        }

        let mut length = clocks(asked).max(1);
        if let Some(samples) = samples {
            let rest = (samples as u64).saturating_sub(delay * lanes);
            let end = (start + asked.max(1.0)).round();
            if end > samples as f64 {
                bail!(
                    "the window is longer than the trace: it ends at sample {end:.0}, and a trace has {samples}; \
                     shorten --length or --delay, and mind that a bare number is in seconds"
                );
            }
            if rest < lanes {
                bail!(
                    "a window of one clock is longer than the trace, which has {rest} samples after the delay; \
                     use --set samples_per_clock={}",
                    rest.max(1)
                );
            }
            length = if asked == 0.0 {
                rest / lanes
            } else {
                length.min(rest / lanes)
            };
        }
        for (option, clocks, most) in [
            ("--delay", delay, Sizes::LONGEST_DELAY),
            ("--length", length, Sizes::LONGEST_WINDOW),
        ] {
            if clocks > most.into() {
                bail!(WrongCall(format!(
                    "{option} comes to {clocks} clocks, and the most is {most}; shorten it, and mind that a bare number is in seconds"
                )));
            }
        }
        Ok(Window {
            rate_hz: rate,
            delay_samples: (delay * lanes) as u32,
            length_samples: (length * lanes) as u32,
            ..base
        })
    }
}

impl Demodulation {
    /// As [`Timing::resolve`].
    pub fn resolve(&self, base: Window, sizes: &Sizes, samples: Option<usize>) -> Result<Window> {
        let window = self.timing.resolve(base, sizes, samples)?;
        let if_hz = self.carrier.unwrap_or(base.if_hz);
        needs_rate("--if", if_hz, window.rate_hz)?;
        Ok(Window {
            if_hz,
            skip: self.skip.unwrap_or(base.skip),
            offset: self.offset.unwrap_or(base.offset),
            ..window
        })
    }
}

/// The window with its offset rounded to whole codes.
pub(super) fn in_codes(mut window: Window, scale: Scale) -> Window {
    let per_unit = scale.codes_per_unit;
    window.offset = window.offset.map(|x| (x * per_unit).round() / per_unit);
    window
}

/// Refuses an offset that no sample could have.
pub(super) fn check_offset(window: &Window, scale: Scale, sizes: &Sizes) -> Result<()> {
    let (least, most) = (sizes.sample().least() as f64, sizes.sample().most() as f64);
    let fits = |part: &f64| (least..=most).contains(&(part * scale.codes_per_unit).round());
    if !window.offset.iter().all(fits) {
        let [i, q] = window.offset;
        bail!(WrongCall(format!(
            "--offset is {i},{q}, and must be from {least} to {most}, as a sample is"
        )));
    }
    Ok(())
}

/// Puts the values used in the summary.
pub(super) fn describe(window: &Window, sizes: &Sizes, outcome: &mut Outcome) {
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
    outcome
        .value("rate_hz", window.rate_hz)
        .value("if_hz", if_hz)
        .value("delay_s", seconds(delay))
        .value("length_s", seconds(length))
        .value("delay_clocks", delay / sizes.samples_per_clock)
        .value("length_clocks", length / sizes.samples_per_clock)
        .value("skip", window.skip)
        .value("samples_kept", window.kept())
        .value("offset", window.offset)
        .headline("Window", span);
}
