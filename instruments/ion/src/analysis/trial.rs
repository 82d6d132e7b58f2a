//! Tries a finished calibration on every frame, with the arithmetic of the gateware.

use super::numbers::quantile;
use super::sample::Sample;
use super::stack::Stack;
use super::{CalibrateError, Histogram, IonFit, Measured, Options, Readout};
use crate::{Calibration, model};

const BINS: i64 = 64;

/// Reads the stack once.
pub fn on_every_frame(
    stack: &mut Stack,
    calibration: &Calibration,
    readout: &Readout,
    sample: &Sample,
    options: &Options,
) -> Result<Vec<IonFit>, CalibrateError> {
    let held_out = sample.frames.len() < stack.frames();
    let start = |(ion, &threshold): (usize, &i64)| IonFit {
        spot_sigma: readout.response.spots[ion].sigma,
        histogram: spanning(&sample.counts(ion, &readout.weights[ion]), threshold),
        threshold,
        basis: readout.decisions[ion].basis,
        bright_fraction: 0.0,
        estimated_error: readout.decisions[ion].estimated_error,
        measured: options.labels.is_some().then_some(Measured {
            confusion: [[0; 2]; 2],
            held_out,
        }),
    };
    let thresholds = calibration.thresholds.iter().flatten();
    let mut ions: Vec<IonFit> = thresholds.enumerate().map(start).collect();

    stack.read(|index, frame| {
        let scored = !held_out || sample.frames.binary_search(&index).is_err();
        let labels = options.labels.as_ref().filter(|_| scored);
        // The mask was made for frames of this size, so no pixel of it is outside.
        let counts = model::counts(&calibration.mask, frame).unwrap_or_default();
        for (column, (ion, count)) in ions.iter_mut().zip(counts).enumerate() {
            let bright = count > ion.threshold;
            ion.histogram.add(count);
            ion.bright_fraction += f64::from(bright);
            if let (Some(measured), Some(labels)) = (&mut ion.measured, labels) {
                measured.confusion[usize::from(labels[index][column])][usize::from(bright)] += 1;
            }
        }
    })?;
    for ion in &mut ions {
        ion.bright_fraction /= stack.frames() as f64;
    }
    Ok(ions)
}

/// An empty histogram that spans the counts and the threshold. A bin starts just above the
/// threshold, so no bin holds both states.
fn spanning(counts: &[f64], threshold: i64) -> Histogram {
    let [low, high] =
        [0.001, 0.999].map(|fraction| quantile(counts.iter().copied(), fraction) as i64);
    let (low, high) = (low.min(threshold), high.max(threshold));
    let bin_width = (high - low) / (BINS - 6) + 1;
    Histogram {
        start: threshold + 1 - ((threshold - low) / bin_width + 3) * bin_width,
        bin_width,
        frames: vec![0; BINS as usize],
    }
}
