//! Points and traces in NPY files.

use std::iter;

use num_complex::Complex64;
use qreadout_formats::{Error, Input, npy};

use super::{Recorded, Shots};

/// About this many values are read at a time.
const BATCH: usize = 8192;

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

    let (mut batch, mut used, mut number) = (Vec::new(), 0, 0);
    let mut next_shot = move || {
        if used == batch.len() {
            (batch, used) = (read_batch(&mut reader)?, 0);
        }
        let Some(samples) = batch[used..].get(..samples).map(<[_]>::to_vec) else {
            return Ok(None);
        };
        let label = shots_a_state.map(|shots| (number / shots) as u8);
        used += samples.len();
        number += 1;
        Ok(Some(Recorded { samples, label }))
    };
    Ok(Box::new(iter::from_fn(move || next_shot().transpose())))
}

fn read_batch(reader: &mut npy::Reader) -> Result<Vec<Complex64>, Error> {
    let rows = BATCH.div_ceil(reader.row_len().max(1));
    if reader.is_complex() {
        return Ok(reader.read(rows)?.unwrap_or_default());
    }
    let values: Vec<f64> = reader.read(rows)?.unwrap_or_default();
    let pairs = values.as_chunks().0.iter();
    Ok(pairs.map(|&[i, q]| Complex64::new(i, q)).collect())
}
