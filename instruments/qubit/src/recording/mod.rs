//! Recorded points and traces, streamed from their files.

mod ahead;
mod array;
mod labels;
mod table;

use std::path::Path;

use num_complex::Complex64;
use qreadout_formats::{Error, Input, npy};
use qreadout_rtl::Parameters;
use qreadout_rtl::qubit::Sizes;

use super::Sample;
use super::calibration::{complex, parts};
use super::feed::{Feed, Player};
use super::plan::Scale;

/// Points keep their own origin if that leaves them this many codes either side of their middle.
const ENOUGH_CODES: f64 = 2048.0;

/// Rounding to this part of the noise adds under 1 % to its variance.
const COARSEST_STEP: f64 = 0.3;

/// One trace, or a point as a trace of one sample, in the file's units.
pub(super) struct Recorded {
    pub samples: Vec<Complex64>,
    /// The state prepared, from 0 to 2.
    pub label: Option<u8>,
}

pub(super) type Shots = Box<dyn Iterator<Item = Result<Recorded, Error>>>;

/// Where the shots are.
#[derive(Clone)]
pub(super) struct Files {
    pub data: Input,
    /// Whether it holds traces, rather than points.
    pub traces: bool,
    pub labels: Option<Input>,
    /// Which qubit of a table to take.
    pub qubit: Option<String>,
}

/// A file that is known to hold shots.
#[derive(Clone)]
pub(super) struct Recording {
    pub files: Files,
    pub shots: u32,
    /// The samples in a shot.
    pub samples: usize,
    /// The shots prepared in each state; all 0 if there are no labels.
    pub prepared: [u64; 3],
    /// The lowest and highest I, then Q.
    range: [[f64; 2]; 2],
    whole: bool,
    sizes: Sizes,
}

impl Files {
    /// Reads the shots from the start.
    pub fn shots(&self) -> Result<Shots, Error> {
        let shots = match (npy::is_npy(&self.data) || self.traces, &self.qubit) {
            (true, Some(qubit)) => {
                let found = format!("it is an array, with no column to find qubit {qubit} in");
                return Err(Error::new(self.data.name(), found, "leave out 'qubit'"));
            }
            (true, None) => array::shots(&self.data, self.traces)?,
            (false, qubit) => table::shots(&self.data, qubit.clone())?,
        };
        match &self.labels {
            Some(input) => labels::attach(shots, input),
            None => Ok(shots),
        }
    }
}

impl Recording {
    /// Reads the file through once, so that every fault in it shows before a run.
    pub fn survey(files: Files, design: &Parameters) -> Result<Self, Error> {
        let shots = files.shots()?;
        let mut recording = Self {
            files,
            shots: 0,
            samples: 0,
            prepared: [0; 3],
            range: [[f64::INFINITY, f64::NEG_INFINITY]; 2],
            whole: true,
            sizes: Sizes::new(design),
        };
        if let Some(shape) = recording.plain_codes() {
            (recording.shots, recording.samples) = shape;
            recording.range = [[i16::MIN.into(), i16::MAX.into()]; 2];
        } else {
            for shot in shots {
                recording.note(&shot?)?;
            }
        }
        recording.check()?;
        Ok(recording)
    }

    pub fn name(&self) -> &Path {
        self.files.data.name()
    }

    /// The states up to the highest that is labelled.
    pub fn states(&self) -> usize {
        let highest = self.prepared.iter().rposition(|&shots| shots > 0);
        highest.map_or(0, |state| state + 1)
    }

    /// Traces of whole numbers are ADC codes.
    pub fn is_in_codes(&self) -> bool {
        self.files.traces && self.whole
    }

    /// What is not in codes is stretched to just inside the range of a sample, with `offset`.
    pub fn scale(&self, offset: [f64; 2]) -> Scale {
        if self.is_in_codes() {
            return Scale::CODES;
        }
        let largest = |values: &[f64]| values.iter().fold(0.0, |most, x| x.abs().max(most));
        let reach = largest(self.range.as_flattened()).max(largest(&offset));
        let half_span = largest(&self.range.map(|[low, high]| high / 2.0 - low / 2.0));
        let codes = self.sizes.sample().most() as f64 - 1.0;
        let far_off =
            !self.files.traces && half_span > 0.0 && half_span / reach * codes < ENOUGH_CODES;
        let middle = self.range.map(|[low, high]| low / 2.0 + high / 2.0);
        let (origin, reach) = match far_off {
            true => (middle, half_span),
            false => ([0.0; 2], reach),
        };
        Scale {
            origin: complex(origin),
            codes_per_unit: if reach > 1e-200 { codes / reach } else { 1.0 },
        }
    }

    /// Refuses values so far apart that, stretched by `scale`, states of this `detail` would blur.
    pub fn check_resolution(&self, scale: Scale, detail: f64) -> Result<(), Error> {
        let lanes = if self.files.traces {
            1
        } else {
            self.sizes.samples_per_clock
        };
        let step = 1.0 / (scale.codes_per_unit * f64::from(lanes));
        if self.is_in_codes() || step <= COARSEST_STEP * detail {
            return Ok(());
        }
        let [[i_low, i_high], [q_low, q_high]] = self.range;
        let found = format!(
            "I runs from {i_low:.3e} to {i_high:.3e} and Q from {q_low:.3e} to {q_high:.3e}, so one \
             code is {step:.1e}, too coarse for the calibration's states"
        );
        let remedy = "remove any wild shot, subtract any large offset, and check that the unit is the calibration's";
        Err(Error::new(self.name(), found, remedy))
    }

    /// The shots as codes. A point fills one clock.
    pub fn feed(&self, design: &Parameters, scale: Scale) -> Feed {
        let (files, lanes) = (self.files.clone(), self.sizes.samples_per_clock);
        let traces = files.traces;
        let codes = move |value: Complex64| parts((value - scale.origin) * scale.codes_per_unit);
        let convert = move |shot: Recorded| -> Vec<Sample> {
            let sample = |&value: &Complex64| {
                let [i, q] = codes(value);
                [nearest_code(i), nearest_code(q)]
            };
            match shot.samples[..] {
                [point] if !traces => spread(codes(point), lanes).collect(),
                _ => shot.samples.iter().map(sample).collect(),
            }
        };
        let samples = self.samples;
        Feed::new(design, samples, move || -> Player {
            let files = files.clone();
            let mut shots = ahead::read_ahead(samples.max(1), move || {
                let failed = |error| -> Shots { Box::new(std::iter::once(Err(error))) };
                let shots = files.shots().unwrap_or_else(failed);
                shots.map(move |shot| shot.map(convert))
            });
            Box::new(move |_| Some(shots.next()?.map_err(Into::into)))
        })
    }

    /// The shape of unlabelled int16 traces, which always fit and so need not be read.
    fn plain_codes(&self) -> Option<(u32, usize)> {
        let files = &self.files;
        let may_fit = files.traces && files.labels.is_none() && self.sizes.sample_bits == i16::BITS;
        let reader = may_fit.then(|| npy::Reader::open(&files.data))?.ok()?;
        match reader.shape() {
            &[shots, samples, 2] if reader.is_i16() => Some((shots.try_into().ok()?, samples)),
            _ => None,
        }
    }

    fn note(&mut self, shot: &Recorded) -> Result<(), Error> {
        let [mut i, mut q] = self.range;
        for sample in &shot.samples {
            (i, q) = (widened(i, sample.re), widened(q, sample.im));
        }
        self.range = [i, q];
        let whole = |sample: &Complex64| is_whole(sample.re) && is_whole(sample.im);
        self.whole = self.whole && shot.samples.iter().all(whole);
        if let Some(label) = shot.label {
            self.prepared[usize::from(label)] += 1;
        }
        self.samples = shot.samples.len();
        let too_many = || Error::new(self.name(), "it has 2^32 shots or more", "split it");
        self.shots = self.shots.checked_add(1).ok_or_else(too_many)?;
        Ok(())
    }

    fn check(&self) -> Result<(), Error> {
        if self.shots == 0 {
            let remedy = "give a file with at least one";
            return Err(Error::new(self.name(), "it holds no shots", remedy));
        }
        let holds = |bits: u32, value: &f64| {
            let limit = f64::from(1 << (bits - 1));
            (-limit..limit).contains(value)
        };
        let fits = |&bits: &u32| self.range.as_flattened().iter().all(|x| holds(bits, x));
        let bits = self.sizes.sample_bits;
        if !self.is_in_codes() || fits(&bits) {
            return Ok(());
        }
        let remedy = match (8..=16).find(fits) {
            Some(bits) => format!("use 'design.sample_bits={bits}'"),
            None => {
                "whole numbers are taken as signed ADC codes, and `sample_bits` is at most 16, \
                     so take the offset from unsigned codes, or scale them down"
                    .into()
            }
        };
        for (number, shot) in self.files.shots()?.enumerate() {
            let mut values = shot?.samples.into_iter().flat_map(parts).enumerate();
            if let Some((index, value)) = values.find(|(_, value)| !holds(bits, value)) {
                let found = format!(
                    "shot {number} has {value} at sample {}, both counted from 0, which is out of range for {bits} bits",
                    index / 2
                );
                return Err(Error::new(self.name(), found, remedy));
            }
        }
        Ok(())
    }
}

/// Plain comparisons are faster than `min` and `max`, and no value here is NaN.
#[inline]
fn widened([low, high]: [f64; 2], value: f64) -> [f64; 2] {
    [
        if value < low { value } else { low },
        if value > high { value } else { high },
    ]
}

/// Adding 2⁵² rounds a smaller number to a whole one, without the call that `round` makes.
#[inline]
fn is_whole(value: f64) -> bool {
    const NO_FRACTION: f64 = (1_u64 << 52) as f64;
    let size = value.abs();
    size + NO_FRACTION - NO_FRACTION == size || size >= NO_FRACTION
}

#[inline]
fn nearest_code(value: f64) -> i16 {
    (value + 0.5_f64.copysign(value)) as i16
}

/// Samples whose mean is `point` to within a fraction of a code.
fn spread(point: [f64; 2], lanes: u32) -> impl Iterator<Item = Sample> {
    let lanes = lanes.cast_signed();
    let totals = point.map(|part| (part * f64::from(lanes)).round() as i32);
    (0..lanes).map(move |lane| totals.map(|total| (total + lane).div_euclid(lanes) as i16))
}
