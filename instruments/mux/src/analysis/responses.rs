//! A least-squares fit of the traces to their labels, bin by bin of the spectrum.

use nalgebra::DMatrix;
use num_complex::Complex64;
use qreadout_fourier as fourier;

use qreadout_experiment::Error;

/// The variance of rounding to whole codes, below which no noise is believed.
const ROUNDING: f64 = 1.0 / 12.0;
/// These shots give the noise in one bin to 10 %, which costs a filter 1 % of its power.
const SHOTS_FOR_A_BIN: f64 = 100.0;

/// What being in state 1 or 2, and not in 0, adds to a trace.
pub(super) struct Response {
    pub qubit: usize,
    pub spectrum: Vec<Complex64>,
    /// The fraction of the shots that have it.
    pub share: f64,
    /// The variance of its estimate, for noise of variance 1.
    pub uncertainty: f64,
}

pub(super) struct Responses {
    /// In order of qubit and state.
    pub each: Vec<Response>,
    /// The noise's variance a sample, at each frequency.
    pub noise: Vec<f64>,
}

/// Column 0 stands for every shot, and column 2 × qubit + state for those with that label.
pub(super) struct Sums {
    together: DMatrix<f64>,
    traces: Vec<Vec<f64>>,
    power: Vec<f64>,
    fft: fourier::Transform,
}

impl Sums {
    pub fn new(samples: usize, qubits: usize) -> Self {
        let columns = 2 * qubits + 1;
        Self {
            together: DMatrix::zeros(columns, columns),
            traces: vec![vec![0.0; samples]; columns],
            power: vec![0.0; samples],
            fft: fourier::forward(samples),
        }
    }

    pub fn add(&mut self, samples: &[i16], labels: &[u8]) -> Result<(), Error> {
        let shot = self.together[(0, 0)];
        let mut columns = vec![0];
        for (qubit, &label) in labels.iter().enumerate() {
            match label {
                0 => {}
                1 | 2 => columns.push(2 * qubit + usize::from(label)),
                _ => {
                    return Err(Error::BadInput(format!(
                        "the label at index [{shot}, {qubit}] is {label}; each must be 0, 1 or 2"
                    )));
                }
            }
        }
        let trace: Vec<f64> = samples.iter().map(|&sample| sample.into()).collect();
        for &column in &columns {
            for &other in &columns {
                self.together[(column, other)] += 1.0;
            }
            for (sum, sample) in self.traces[column].iter_mut().zip(&trace) {
                *sum += sample;
            }
        }
        let spectrum = self.spectrum(&trace);
        for (sum, bin) in self.power.iter_mut().zip(spectrum) {
            *sum += bin.norm_sqr();
        }
        Ok(())
    }

    fn spectrum(&self, trace: &[f64]) -> Vec<Complex64> {
        let mut bins: Vec<Complex64> = trace.iter().map(Complex64::from).collect();
        self.fft.process(&mut bins);
        bins
    }

    pub fn solve(self) -> Result<Responses, Error> {
        let count = |column: usize| self.together[(column, column)];
        let (shots, samples) = (count(0), self.power.len());
        for qubit in 0..self.traces.len() / 2 {
            let [one, two] = [1, 2].map(|state| count(2 * qubit + state));
            for (state, seen) in [(0, shots - one - two), (1, one)] {
                if seen < 2.0 {
                    return Err(Error::BadInput(format!(
                        "qubit {qubit} is labelled {state} in {seen} shots; prepare each qubit in 0 and in 1, in many shots"
                    )));
                }
            }
        }
        let columns: Vec<usize> = (0..self.traces.len())
            .filter(|&column| count(column) > 0.0)
            .collect();
        let inverse = self.inverse(&columns)?;
        let spectra: Vec<_> = columns
            .iter()
            .map(|&column| self.spectrum(&self.traces[column]))
            .collect();

        let mut residue = self.power.clone();
        let mut each = Vec::new();
        for (row, &column) in columns.iter().enumerate() {
            let bin = |bin: usize| {
                let term = |k: usize| spectra[k][bin] * inverse[(row, k)];
                (0..columns.len()).map(term).sum()
            };
            let spectrum: Vec<Complex64> = (0..samples).map(bin).collect();
            for ((left, fitted), sum) in residue.iter_mut().zip(&spectrum).zip(&spectra[row]) {
                *left -= (fitted.conj() * sum).re;
            }
            if column > 0 {
                each.push(Response {
                    qubit: (column - 1) / 2,
                    spectrum,
                    share: count(column) / shots,
                    uncertainty: inverse[(row, row)],
                });
            }
        }
        let spare_shots = (shots - columns.len() as f64).max(1.0);
        let freedom = spare_shots * samples as f64;
        // Smoothing hides narrow lines, such as a drifting baseline, so only few shots get it.
        let reach = ((SHOTS_FOR_A_BIN / spare_shots) as usize).min(4);
        let noise = smoothed(&residue, reach)
            .into_iter()
            .map(|power| (power / freedom).max(ROUNDING))
            .collect();
        Ok(Responses { each, noise })
    }

    /// Fails at the first column that the ones before it determine.
    fn inverse(&self, columns: &[usize]) -> Result<DMatrix<f64>, Error> {
        let mut inverse = DMatrix::zeros(0, 0);
        for size in 1..=columns.len() {
            let part = DMatrix::from_fn(size, size, |row, column| {
                self.together[(columns[row], columns[column])]
            });
            let found = part.cholesky().map(|factor| factor.inverse());
            inverse = found.filter(|inverse| inverse[(size - 1, size - 1)] < 1e3).ok_or_else(|| {
                Error::BadInput(format!(
                    "the labels of qubit {} follow from those of the qubits before it, so its signal cannot be told from theirs; \
                     prepare the qubits independently, in more shots",
                    columns[size - 1].saturating_sub(1) / 2
                ))
            })?;
        }
        Ok(inverse)
    }
}

/// The mean of each bin of a spectrum with `reach` more on either side.
pub(super) fn smoothed(bins: &[f64], reach: usize) -> Vec<f64> {
    let (size, width) = (bins.len(), 2 * reach + 1);
    let around = |bin: usize| {
        (0..width)
            .map(|k| bins[(bin + k + reach * size - reach) % size])
            .sum::<f64>()
    };
    (0..size).map(|bin| around(bin) / width as f64).collect()
}
