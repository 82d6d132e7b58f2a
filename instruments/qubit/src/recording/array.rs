//! Points and traces in NPY files.

use num_complex::Complex64;
use qreadout_formats::{Error, Input, npy};

use super::{Recorded, Shots};

/// About this many values are read at a time.
const BATCH: usize = 8192;

struct Array {
    reader: npy::Reader,
    samples: usize,
    /// The shots of each state, if the first axis is the state.
    shots_a_state: Option<usize>,
    batch: Vec<Complex64>,
    used: usize,
    shots: usize,
}

/// The axes are an optional state, the shot, the sample of a trace, and I and Q unless complex.
pub(super) fn shots(input: &Input, traces: bool) -> Result<Shots, Error> {
    let mut reader = npy::Reader::open(input)?;
    let axes = match (reader.is_complex(), reader.shape()) {
        (true, axes) | (false, [axes @ .., 2]) => axes,
        _ => &[],
    };
    let (shots_a_state, samples) = match (traces, axes) {
        (false, [_]) => (None, 1),
        (false, &[1..=3, shots]) => (Some(shots), 1),
        (true, &[_, samples @ 1..=usize::MAX]) => (None, samples),
        (true, &[1..=3, shots, samples @ 1..=usize::MAX]) => (Some(shots), samples),
        (false, _) => {
            return Err(reader.wrong_shape(
                "(shot, 2) or (state, shot, 2) with up to 3 states, or complex without the last axis",
            ));
        }
        (true, _) => {
            return Err(reader.wrong_shape(
                "(shot, sample, 2) or (state, shot, sample, 2), or complex without the last axis",
            ));
        }
    };
    if shots_a_state.is_some() {
        reader.split_rows();
    }
    let mut array = Array {
        reader,
        samples,
        shots_a_state,
        batch: Vec::new(),
        used: 0,
        shots: 0,
    };
    Ok(Box::new(std::iter::from_fn(move || {
        array.read().transpose()
    })))
}

impl Array {
    fn read(&mut self) -> Result<Option<Recorded>, Error> {
        if self.used == self.batch.len() {
            (self.batch, self.used) = (self.next_batch()?, 0);
        }
        let Some(samples) = self.batch[self.used..].get(..self.samples) else {
            return Ok(None);
        };
        let label = self.shots_a_state.map(|shots| (self.shots / shots) as u8);
        self.used += self.samples;
        self.shots += 1;
        Ok(Some(Recorded {
            samples: samples.to_vec(),
            label,
        }))
    }

    fn next_batch(&mut self) -> Result<Vec<Complex64>, Error> {
        let rows = BATCH.div_ceil(self.reader.row_len().max(1));
        if self.reader.is_complex() {
            return Ok(self.reader.read(rows)?.unwrap_or_default());
        }
        let values: Vec<f64> = self.reader.read(rows)?.unwrap_or_default();
        let pairs = values.as_chunks().0.iter();
        Ok(pairs.map(|&[i, q]| Complex64::new(i, q)).collect())
    }
}
