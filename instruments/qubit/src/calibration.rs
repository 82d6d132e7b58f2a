//! `calibration.toml`: a discriminator in the input's own units, and the window that it is for.

use num_complex::Complex64;
use qreadout_formats::{Error, Input, stored};
use serde::{Deserialize, Serialize};

use super::Setup;

const FORMAT: u32 = 1;

/// What `qubit calibrate` finds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Calibration {
    /// Each state's mean I and Q.
    pub centres: Vec<[f64; 2]>,
    /// The standard deviation of a cloud along one axis.
    pub spread: f64,
    /// Shots left out of the fit: a row for each state prepared, a column for each state read.
    pub confusion: Vec<Vec<u64>>,
    /// A weight for each sample of the window, without the carrier. None means a plain sum.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub weights: Vec<[f64; 2]>,
    /// The line between state 0 and each higher state.
    #[serde(rename = "line")]
    pub lines: Vec<Boundary>,
    /// Absent if the fit was made from points.
    pub window: Option<IntegrationWindow>,
}

/// A state scores `normal` · point − `threshold`, and state 0 scores 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Boundary {
    pub normal: [f64; 2],
    pub threshold: f64,
}

/// Which samples of a trace make a point, and how.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct IntegrationWindow {
    pub rate_hz: Option<f64>,
    pub if_hz: f64,
    pub delay_samples: u32,
    pub length_samples: u32,
    pub skip: u32,
    /// In the input's units.
    pub offset: [f64; 2],
}

pub(super) fn complex([i, q]: [f64; 2]) -> Complex64 {
    Complex64::new(i, q)
}

pub(super) fn parts(point: Complex64) -> [f64; 2] {
    [point.re, point.im]
}

impl Boundary {
    pub fn score(&self, point: Complex64) -> f64 {
        self.normal[0] * point.re + self.normal[1] * point.im - self.threshold
    }
}

impl IntegrationWindow {
    /// The first `samples` after the trigger, with no carrier.
    pub fn plain(samples: u32) -> Self {
        Self {
            rate_hz: None,
            if_hz: 0.0,
            delay_samples: 0,
            length_samples: samples,
            skip: 1,
            offset: [0.0; 2],
        }
    }

    /// The carrier's step, as [`Setup::frequency`] holds it.
    pub fn frequency(&self) -> u32 {
        self.rate_hz
            .map_or(0, |rate| Setup::turns(self.if_hz / rate))
    }

    /// The carrier at sample `n` of the window.
    pub fn carrier(&self, n: usize) -> Complex64 {
        Complex64::cis(Setup::radians(self.frequency().wrapping_mul(n as u32)))
    }

    /// The number of samples kept.
    pub fn kept(&self) -> usize {
        self.length_samples.div_ceil(self.skip) as usize
    }
}

impl Calibration {
    pub fn states(&self) -> usize {
        self.centres.len()
    }

    /// The size that a sample's rounding must stay below: its noise, or more if the states lie far
    /// apart for their noise.
    pub fn detail(&self, traces: bool) -> f64 {
        let ground = complex(self.centres[0]);
        let distance = |&centre: &[f64; 2]| (complex(centre) - ground).norm();
        let distances = self.centres[1..].iter().map(distance);
        let nearest = distances.fold(f64::INFINITY, f64::min);
        let in_point = self.spread.max(nearest / 10.0);
        let Some(window) = self.window.filter(|_| traces) else {
            return in_point;
        };
        let powers = self.weights.iter().map(|&w| complex(w).norm_sqr());
        let mean_power = match self.weights.len() {
            0 => 1.0,
            count => powers.sum::<f64>() / count as f64,
        };
        in_point * (window.kept() as f64 / mean_power).sqrt()
    }

    pub fn read(input: &Input) -> Result<Self, Error> {
        let calibration: Self = stored::read(input, FORMAT)?;
        match calibration.fault() {
            None => Ok(calibration),
            Some((key, found)) => {
                let remedy = "correct it, or run `qubit calibrate` again";
                let error = Error::new(input.name(), found, remedy);
                Err(error.at_line(stored::line_of(input, &[key])))
            }
        }
    }

    pub fn to_text(&self) -> Result<String, Error> {
        stored::to_text("calibration.toml", FORMAT, self)
    }

    /// The first key that makes no sense, and what is wrong with it.
    fn fault(&self) -> Option<(&'static str, &'static str)> {
        let states = self.states();
        let finite = |values: &[f64]| values.iter().all(|value| value.is_finite());
        let sound_line = |line: &Boundary| {
            finite(&line.normal) && finite(&[line.threshold]) && line.normal != [0.0; 2]
        };
        let sound_row = |row: &Vec<u64>| {
            row.len() == states && (1..=u32::MAX.into()).contains(row.iter().max().unwrap_or(&0))
        };
        let sound_window = |window: IntegrationWindow| {
            let rate = window.rate_hz.unwrap_or(1.0);
            finite(&[rate, window.if_hz, window.offset[0], window.offset[1]])
                && rate > 0.0
                && (window.rate_hz.is_some() || window.if_hz == 0.0)
                && window.length_samples > 0
                && (1..=63).contains(&window.skip)
        };
        let sound_weight = |&weight: &[f64; 2]| complex(weight).norm() <= 1.0 + 1e-6;
        let samples = self.window.map_or(0, |window| window.length_samples);
        let one_a_sample = self.weights.is_empty() || self.weights.len() == samples as usize;

        if !(2..=3).contains(&states) || !finite(self.centres.as_flattened()) {
            let found = "`centres` must hold a finite I and Q for each of 2 or 3 states";
            Some(("centres", found))
        } else if !self.spread.is_finite() || self.spread < 0.0 {
            Some(("spread", "`spread` must be finite and not negative"))
        } else if self.confusion.len() != states || !self.confusion.iter().all(sound_row) {
            let found =
                "`confusion` must have a row and a column for each state, and shots in every row";
            Some(("confusion", found))
        } else if self.lines.len() + 1 != states || !self.lines.iter().all(sound_line) {
            let found =
                "each state but the first must have a finite `line`, whose normal is not zero";
            Some(("line", found))
        } else if !self.window.is_none_or(sound_window) {
            let found = "`window` must be finite, with a rate and a length above zero, and a skip from 1 to 63";
            Some(("window", found))
        } else if !one_a_sample || !self.weights.iter().all(sound_weight) {
            let found = "`weights` must hold one for each sample of the window, of size at most 1";
            Some(("weights", found))
        } else {
            None
        }
    }
}
