//! What the hardware does in a run, in its own units.
//!
//! A sum counts 2^−15 of full scale, so with samples of 16 bits it is in ADC codes.

use std::f64::consts::TAU;

use qreadout_experiment::Error;
use qreadout_rtl::qubit::Sizes;

use super::Sample;

const LONGEST_SKIP: u32 = 63;

/// The window, the carrier, the decision and the outputs of a run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Setup {
    /// The clocks from a trigger to its window, up to 2²⁰.
    pub delay: u32,
    /// The clocks in a window, from 1 to 2¹⁶.
    pub length: u32,
    /// One sample in this many is kept, from 1 to 63.
    pub skip: u32,
    /// The carrier's step from one sample to the next. See [`Setup::turns`].
    pub frequency: u32,
    /// The carrier's phase at a window's first sample.
    pub phase: u32,
    /// Taken from every sample.
    pub offset: Sample,
    /// If there are any, one for each sample of the window, in the place of the carrier's cosine
    /// and sine. 32,768 stands for 1.
    pub weights: Vec<[i16; 2]>,
    /// Whether only a rising edge is a trigger, rather than every clock in which the pin is high.
    pub on_edge: bool,
    /// How a point becomes a state.
    pub decision: Decision,
    /// Whether each shot's point is sent, with its state.
    pub points: bool,
    /// Whether each shot's state is sent.
    pub states: bool,
    /// The I and Q axes of the histogram, if one is kept.
    pub histogram: Option<[Axis; 2]>,
    /// Whether the windows' raw samples are summed.
    pub trace: bool,
}

/// The thresholds and lines that turn a point into a state.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decision {
    /// The feedback pin is high when the sum of I′ is greater.
    pub feedback_threshold: i64,
    /// The score of each state from 1. State 0 scores 0. The highest wins, or the lower of a tie.
    pub lines: Vec<DecisionLine>,
}

/// The line between state 0 and another, which scores `normal` · point − `threshold`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct DecisionLine {
    /// I and Q, of 18 bits each.
    pub normal: [i32; 2],
    /// `normal` · a point on the line.
    pub threshold: i64,
}

/// One axis of the histogram, on which bin = floor((sum − `minimum`) / `width`).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Axis {
    /// The lowest edge.
    pub minimum: i64,
    /// The width of a bin, from 1.
    pub width: u64,
}

impl Decision {
    /// Two states on both sets of pins: 1 when the sum of I′ is greater than `threshold`.
    pub fn above(threshold: i64) -> Self {
        Self::new(threshold, vec![DecisionLine::new([1, 0], threshold)])
    }

    /// Any threshold and lines.
    pub fn new(feedback_threshold: i64, lines: Vec<DecisionLine>) -> Self {
        Self {
            feedback_threshold,
            lines,
        }
    }
}

impl DecisionLine {
    /// The line on which `normal` · point = `threshold`.
    pub fn new(normal: [i32; 2], threshold: i64) -> Self {
        Self { normal, threshold }
    }
}

impl Axis {
    /// Bins of `width` from `minimum` upward.
    pub fn new(minimum: i64, width: u64) -> Self {
        Self { minimum, width }
    }
}

impl Setup {
    /// The plain sum of `length` clocks from the trigger, sent as points and decided by I′ > 0.
    pub fn new(length: u32) -> Self {
        Self {
            delay: 0,
            length,
            skip: 1,
            frequency: 0,
            phase: 0,
            offset: [0; 2],
            weights: Vec::new(),
            on_edge: false,
            decision: Decision::above(0),
            points: true,
            states: true,
            histogram: None,
            trace: false,
        }
    }

    /// The nearest `frequency` to IF ÷ sample rate, or `phase` to a fraction of a turn.
    pub fn turns(fraction: f64) -> u32 {
        (fraction.rem_euclid(1.0) * 2_f64.powi(32)).round() as u64 as u32
    }

    /// A `frequency` or `phase` in radians, from −π up to π.
    pub fn radians(turns: u32) -> f64 {
        f64::from(turns.cast_signed()) / 2_f64.powi(32) * TAU
    }

    /// Refuses what the design cannot do, apart from values too wide for their registers.
    pub(super) fn check(&self, sizes: &Sizes) -> Result<(), Error> {
        let refuse = |text: String| Err(Error::BadInput(text));
        for (name, value, least, most) in [
            ("delay in clocks", self.delay, 0, Sizes::LONGEST_DELAY),
            ("length in clocks", self.length, 1, Sizes::LONGEST_WINDOW),
            ("skip", self.skip, 1, LONGEST_SKIP),
        ] {
            if !(least..=most).contains(&value) {
                return refuse(format!(
                    "the {name} is {value}, and must be from {least} to {most}"
                ));
            }
        }

        let (length, weights) = (self.length, self.weights.len());
        let samples = (length * sizes.samples_per_clock) as usize;
        if weights != 0 && weights != samples {
            return refuse(format!(
                "there are {weights} weights for a window of {samples} samples; give one for each"
            ));
        }
        for (used, name, depth) in [
            (weights != 0, "weight_depth", sizes.weight_depth),
            (self.trace, "trace_depth", sizes.trace_depth),
        ] {
            if used && length > depth {
                return refuse(too_deep(length, name, depth));
            }
        }

        let mut axes = self.histogram.iter().flatten();
        if axes.any(|axis| axis.width == 0) {
            return refuse("the histogram has a bin width of zero; it must be at least 1".into());
        }
        Ok(())
    }
}

/// The message for a window of `clocks` that does not fit the memory whose depth is `parameter`.
pub(super) fn too_deep(clocks: u32, parameter: &str, depth: u32) -> String {
    let other = match clocks <= Sizes::DEEPEST {
        true => format!("or use 'design.{parameter}={clocks}'"),
        false => format!("since no design holds more than {}", Sizes::DEEPEST),
    };
    format!("the window has {clocks} clocks, and `{parameter}` is {depth}; shorten it, {other}")
}
