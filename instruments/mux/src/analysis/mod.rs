//! Matched filters and decision lines for all qubits, from traces with known states.
//!
//! A first pass finds what each state of each qubit adds to a trace, and the spectrum of the
//! noise. Each filter is that response, weighted against the noise and against the other qubits'
//! responses. A second pass takes the traces through the integer filters to place the lines.

mod filters;
pub(crate) mod ideal;
mod lines;
mod quantise;
mod responses;
pub(crate) mod statistics;

use std::collections::BTreeMap;

use qreadout_rtl::mux::Sizes;

use super::calibration::remedy_for_qubits;
use super::model::{self, Taps};
use super::{Calibration, Error, Sampling};
use filters::Design;
use lines::Clouds;
use responses::Sums;

/// Results are kept below half their range, for shots larger than any seen here.
const LARGEST_FINE: f64 = (1 << 18) as f64;
const LARGEST_COARSE: f64 = 16.0 * LARGEST_FINE;

/// One trace, and the state that each qubit was prepared in.
#[derive(Clone, Debug)]
pub struct Shot {
    samples: Vec<i16>,
    labels: Vec<u8>,
}

impl Shot {
    /// ADC codes, and a label from 0 to 2 for each qubit.
    pub fn new(samples: Vec<i16>, labels: Vec<u8>) -> Self {
        Self { samples, labels }
    }
}

/// What a calibration is made for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Subtracted from each sample.
    pub offset: i16,
    /// The samples in each qubit's window. A qubit with no entry takes the whole trace.
    pub windows: Vec<usize>,
    pub(super) sizes: Sizes,
}

impl Options {
    /// Whole traces with no offset, for this design.
    pub fn new(sampling: &Sampling) -> Self {
        Self {
            offset: 0,
            windows: Vec::new(),
            sizes: sampling.sizes,
        }
    }
}

/// Calibrates from the shots that `open` gives. It is called for each pass, and must give the same.
pub fn calibrate<I>(mut open: impl FnMut() -> I, options: &Options) -> Result<Calibration, Error>
where
    I: Iterator<Item = Result<Shot, Error>>,
{
    let sizes = options.sizes;
    let (windows, designs) = design(open(), options)?;
    let longest = windows.iter().max().copied().unwrap_or(0);
    let held = longest
        .div_ceil(Sizes::WEIGHTS as usize)
        .next_power_of_two()
        .max(sizes.lanes as usize);

    let mut peaks = vec![127.0; designs.len()];
    loop {
        let quantised = |qubit: usize| match sizes.computed {
            true => quantise::computed(&designs[qubit], windows[qubit], held, peaks[qubit]),
            false => quantise::stored(&designs[qubit], windows[qubit], peaks[qubit]),
        };
        let mut calibration = Calibration::new((0..designs.len()).map(quantised).collect());
        (calibration.offset, calibration.samples_per_weight) = (options.offset, held as u32);
        let taps: Vec<Taps> = calibration
            .filters
            .iter()
            .map(|filter| Taps::new(filter, held as u32))
            .collect();
        let mut clouds = vec![Clouds::default(); taps.len()];
        for shot in open() {
            let shot = shot?;
            let samples = model::input(&shot.samples, options.offset, sizes.sample_bits);
            for ((clouds, taps), &label) in clouds.iter_mut().zip(&taps).zip(&shot.labels) {
                clouds.add(label, taps.sums(&samples));
            }
        }

        // Only wide samples in long windows outgrow the coarse scale. Their filters are made smaller.
        let mut shrunk = false;
        for (peak, clouds) in peaks.iter_mut().zip(&clouds) {
            if clouds.largest > LARGEST_COARSE && *peak > 1.0 {
                *peak = (0.9 * *peak * LARGEST_COARSE / clouds.largest).max(1.0);
                shrunk = true;
            }
        }
        if !shrunk {
            calibration.coarse = clouds.iter().any(|clouds| clouds.largest > LARGEST_FINE);
            calibration.three_states = clouds.iter().any(Clouds::has_third);
            calibration.lines = clouds
                .iter()
                .map(|clouds| clouds.lines(calibration.coarse))
                .collect();
            return Ok(calibration);
        }
    }
}

/// Each qubit's window, and a filter made for it. One cut from a longer filter would no longer
/// reject its neighbours.
fn design(
    shots: impl Iterator<Item = Result<Shot, Error>>,
    options: &Options,
) -> Result<(Vec<usize>, Vec<Design>), Error> {
    let (mut windows, mut samples, mut fits) = (Vec::new(), 0, BTreeMap::new());
    for (number, shot) in shots.enumerate() {
        let shot = shot?;
        if number == 0 {
            (windows, samples) = (checked_windows(&shot, options)?, shot.samples.len());
            let fit = |&window: &usize| (window, Sums::new(window, windows.len()));
            fits = windows.iter().map(fit).collect();
        }
        if (shot.samples.len(), shot.labels.len()) != (samples, windows.len()) {
            return Err(Error::BadInput(format!(
                "shot {number} differs in size from the first; give shots of one size"
            )));
        }
        let input = model::input(&shot.samples, options.offset, options.sizes.sample_bits);
        for (&window, sums) in &mut fits {
            sums.add(&input[..window], &shot.labels)?;
        }
    }
    if windows.is_empty() {
        return Err(Error::BadInput("there are no shots; give some".into()));
    }

    let mut designs = BTreeMap::new();
    for (window, sums) in fits {
        let all = filters::design(&sums.solve()?).into_iter().enumerate();
        designs.extend(all.filter(|&(qubit, _)| windows[qubit] == window));
    }
    Ok((windows, designs.into_values().collect()))
}

/// Checks by the first shot that the design can hold the result.
fn checked_windows(shot: &Shot, options: &Options) -> Result<Vec<usize>, Error> {
    let (samples, qubits, sizes) = (shot.samples.len(), shot.labels.len(), options.sizes);
    if samples == 0 || qubits == 0 {
        return Err(Error::BadInput(
            "a shot has no samples or no labels; give both".into(),
        ));
    }
    if let Some(remedy) = remedy_for_qubits(qubits, sizes) {
        return Err(Error::DoesNotFit(format!(
            "the labels are for {qubits} qubits, and the design reads {}; {remedy}",
            sizes.qubits
        )));
    }
    let mut windows = vec![samples; qubits];
    for (window, given) in windows.iter_mut().zip(&options.windows) {
        *window = (*given).clamp(1, samples);
    }
    let longest = windows.iter().copied().max().unwrap_or(0);
    let (room, other) = match sizes.computed {
        true => (Sizes::WEIGHTS * 16 * sizes.lanes, ""),
        false => (
            Sizes::COEFFICIENTS,
            ", or use 'design.coefficients=computed'",
        ),
    };
    if longest > room as usize {
        return Err(Error::DoesNotFit(format!(
            "a window of {longest} samples is longer than the {room} that a filter's memory holds; shorten it{other}"
        )));
    }
    Ok(windows)
}
