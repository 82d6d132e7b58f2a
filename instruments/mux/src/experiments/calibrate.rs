//! `mux calibrate`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;

use super::Rate;
use super::demodulate::{checked_offset, play};
use super::results::Results;
use qreadout_experiment::{Job, Outcome, WrongCall};
use qreadout_formats::{self as files, npy};
use crate::calibrate::{Options, Shot, calibrate};
use crate::source::TraceFile;
use crate::statistics::{Agreement, mean};
use crate::{Calibration, Error, Kind, Sampling, report};

/// Noise alone can be fitted to well above a half, so a fidelity below this gets a warning.
const DOUBTFUL: f64 = 0.7;

#[derive(Args)]
pub(crate) struct Calibrate {
    /// ADC codes, as an NPY array of shape (shot, sample)
    traces: PathBuf,

    /// The prepared states from 0 to 2, as an NPY array of shape (shot, qubit)
    #[arg(long, value_name = "FILE")]
    labels: PathBuf,

    /// The samples in the window: one number, or one for each qubit [default: the whole trace]
    #[arg(long, value_name = "N,...", value_delimiter = ',', value_parser = clap::value_parser!(u32).range(1..))]
    window: Vec<u32>,

    /// Subtracted from each sample [default: 0]
    #[arg(long, value_name = "CODE", allow_hyphen_values = true)]
    offset: Option<i16>,

    #[command(flatten)]
    rate: Rate,
}

impl Calibrate {
    pub fn work(self, job: &mut Job) -> Result<Outcome> {
        job.needs_own_simulation("a file of traces")?;
        let sampling = self.rate.sampling(job)?;
        let traces = TraceFile::open(&self.traces, sampling.sizes)?;
        let qubits = labelled_qubits(&self.labels, &traces)?;
        let mut options = Options::new(&sampling);
        (options.offset, options.windows) = (
            checked_offset(self.offset, &sampling)?,
            self.windows(qubits, traces.samples)?,
        );

        let longest = options.windows.iter().max().copied().unwrap_or(0);
        let shots = || {
            traces
                .read(longest)
                .zip(labels(&self.labels))
                .map(|(trace, labels)| Ok(Shot::new(trace?, labels?)))
        };
        let calibration = calibrate(shots, &options).map_err(|error| match error {
            Error::BadInput(text) => anyhow::anyhow!("{}: {text}", self.labels.display()),
            other => other.into(),
        })?;
        calibration.save(&job.out)?;

        let mut outcome = Outcome::new("Calibration of multiplexed readout", false);
        let (mut agreement, mut labels) = (Agreement::new(qubits), labels(&self.labels));
        let results = play(
            job,
            &traces,
            (&calibration, &[Kind::Iq, Kind::States]),
            &sampling,
            &mut outcome,
            |frame| {
                for (states, labels) in frame.states().zip(&mut labels) {
                    agreement.add(&labels?, &states);
                }
                Ok(())
            },
        )?;
        outcome
            .value("shots", traces.shots)
            .headline("Shots", traces.shots);
        describe(
            &agreement,
            None,
            (&results, &calibration),
            &sampling,
            &mut outcome,
        );
        results.finish(job, &mut outcome)?;
        Ok(outcome)
    }

    fn windows(&self, qubits: usize, samples: usize) -> Result<Vec<usize>, WrongCall> {
        let windows = match self.window[..] {
            [] => vec![samples; qubits],
            [all] => vec![all as usize; qubits],
            _ => self.window.iter().map(|&window| window as usize).collect(),
        };
        if windows.len() != qubits || windows.iter().any(|&window| window > samples) {
            return Err(WrongCall(format!(
                "--window must be one length, or one for each of the {qubits} qubits, of at most the traces' {samples} samples"
            )));
        }
        Ok(windows)
    }
}

fn labelled_qubits(path: &Path, traces: &TraceFile) -> Result<usize, files::Error> {
    let reader = npy::Reader::open(path)?;
    match *reader.shape() {
        [shots] | [shots, (1..)] if shots == traces.shots => Ok(reader.row_len()),
        _ => Err(reader.wrong_shape(&format!(
            "({}, qubit), with a row for each trace",
            traces.shots
        ))),
    }
}

fn labels(path: &Path) -> impl Iterator<Item = Result<Vec<u8>, files::Error>> + use<> {
    let mut reader = npy::Reader::open(path);
    std::iter::from_fn(move || {
        reader
            .as_mut()
            .map_err(|error| error.clone())
            .and_then(|reader| reader.read(1))
            .transpose()
    })
}

/// Adds the fidelities and the crosstalk to the summary and the page.
pub(super) fn describe(
    agreement: &Agreement,
    float: Option<&[f64]>,
    (results, calibration): (&Results, &Calibration),
    sampling: &Sampling,
    outcome: &mut Outcome,
) {
    let (fidelities, crosstalk) = (agreement.fidelities(), agreement.crosstalk());
    let qubits = fidelities.len();
    let between =
        (0..qubits).flat_map(|i| (0..qubits).filter(move |&j| j != i).map(move |j| (i, j)));
    outcome
        .value("qubits", qubits)
        .value("states", 2 + u8::from(calibration.three_states))
        .value("fidelity", &fidelities)
        .value("confusion", agreement.confusions())
        .value("crosstalk", &crosstalk)
        .headline("Qubits", qubits)
        .headline(
            "Mean fidelity",
            format!("{:.4}", mean(fidelities.iter().copied())),
        )
        .headline(
            "Lowest fidelity",
            format!("{:.4}", fidelities.iter().copied().fold(1.0, f64::min)),
        );
    if let Some(largest) = between.map(|(i, j)| crosstalk[i][j].abs()).reduce(f64::max) {
        outcome.headline("Largest crosstalk", format!("{largest:.4}"));
    }
    for (qubit, fidelity) in fidelities
        .iter()
        .enumerate()
        .filter(|(_, fidelity)| **fidelity < DOUBTFUL)
    {
        outcome.warn(format!("qubit {qubit} has a fidelity of only {fidelity:.3}; check its tone, and that its labels belong to these traces"));
    }
    outcome
        .section(report::agreement(agreement, float))
        .section(report::planes(
            &results.first_iq,
            qubits,
            ("prepared", &agreement.first_labels),
            calibration,
        ))
        .section(report::filters(calibration, sampling));
}
