//! `mux calibrate`.

use qreadout_experiment::{Error, Experiment, Input, Result, Run, Settings};
use qreadout_formats::{self as files, npy};
use serde::Serialize;

use super::demodulate::{checked_offset, play, required};
use super::reader::Reader;
use super::results::Results;
use super::{MUX, PlaybackSummary, sampling};
use crate::analysis::statistics::{Agreement, mean};
use crate::analysis::{Options, Shot, calibrate};
use crate::physics::TraceFile;
use crate::{Calibration, Kind, Program, Sampling, report};

/// Noise alone can be fitted to well above a half, so a fidelity below this gets a warning.
const LOW_FIDELITY: f64 = 0.7;

/// Makes matched filters and decision lines from labelled traces.
///
/// It saves `calibration.toml`, and the `iq` and `states` that this gives for the traces.
#[derive(Clone, Debug, Settings)]
#[non_exhaustive]
pub struct Calibrate {
    /// ADC codes, as an NPY array of shape (shot, sample).
    #[setting(positional, required)]
    pub traces: Option<Input>,

    /// The prepared states from 0 to 2, as an NPY array of shape (shot, qubit).
    #[setting(required)]
    pub labels: Option<Input>,

    /// The samples in the window: one number, or one for each qubit [default: the whole trace].
    #[setting(min = 1, placeholder = "N,...")]
    pub window: Vec<u32>,

    /// Subtracted from each sample [default: 0].
    #[setting(unit = "code", placeholder = "CODE")]
    pub offset: Option<i32>,

    /// The ADC's sample rate [default: the board's, or else a data clock of 250 MHz, which gives 4 GS/s].
    #[setting(unit = "Hz", min = *Sampling::RATES.start(), max = *Sampling::RATES.end())]
    pub rate: Option<f64>,
}

/// The summary of [`Calibrate`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CalibrateSummary {
    /// The traces that the gateware read with the new calibration.
    pub shots: u64,
    /// How they were taken through it.
    #[serde(flatten)]
    pub playback: PlaybackSummary,
    /// How well it read them.
    #[serde(flatten)]
    pub readout: FidelitySummary,
}

/// How the states that the gateware read compare with those prepared.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FidelitySummary {
    /// The number of qubits.
    pub qubits: usize,
    /// The states that are told apart: 2 or 3.
    pub states: u8,
    /// For each qubit, the mean over its prepared states of the fraction read correctly.
    pub fidelity: Vec<f64>,
    /// For each qubit, the shots by prepared state (rows) and state read (columns).
    pub confusion: Vec<[[u64; 4]; 3]>,
    /// Row i, column j: how much likelier qubit i is to read excited when j is prepared so.
    pub crosstalk: Vec<Vec<f64>>,
}

impl FidelitySummary {
    pub(super) fn new(agreement: &Agreement, calibration: &Calibration) -> Self {
        Self {
            qubits: calibration.filters.len(),
            states: 2 + u8::from(calibration.three_states),
            fidelity: agreement.fidelities(),
            confusion: agreement.confusions(),
            crosstalk: agreement.crosstalk(),
        }
    }
}

impl Experiment for Calibrate {
    const NAME: &str = "calibrate";
    const INSTRUMENT: Option<&str> = MUX;
    type Summary = CalibrateSummary;

    fn run(&self, run: &mut Run) -> Result<CalibrateSummary> {
        run.title("Calibration of multiplexed readout", false);
        run.needs_own_simulation("a file of traces")?;
        let sampling = sampling(run, self.rate)?;
        let traces = TraceFile::open(required(&self.traces, "traces")?, sampling.sizes)?;
        let input = required(&self.labels, "labels")?;
        let qubits = labelled_qubits(input, &traces)?;
        let mut options = Options::new(&sampling);
        options.offset = checked_offset(self.offset, &sampling)?;
        options.windows = self.windows(qubits, traces.samples)?;
        run.used("offset", options.offset)
            .used("window", &options.windows);

        let data = (traces.clone(), input.clone());
        let calibration = run.analyse(move || fit(&data.0, &data.1, &options))??;
        run.save_calibration(&calibration.to_text()?)?;

        let kinds = [Kind::Iq, Kind::States];
        let (mut driver, shots, playback) = play(run, &traces, &calibration, &kinds, &sampling)?;
        let summary = |shots, agreement: &Agreement| CalibrateSummary {
            shots,
            playback: playback.clone(),
            readout: FidelitySummary::new(agreement, &calibration),
        };
        let (mut agreement, mut labels) = (Agreement::new(qubits), labels(input));
        let mut results = Results::new(qubits);
        let mut reader = Reader::start(run, &mut driver, shots)?;
        while let Some(batch) = reader.next(run, |shots| summary(shots, &agreement))? {
            results.add(run, &batch)?;
            for (states, labels) in batch.states.iter().zip(&mut labels) {
                agreement.add(&labels?, states);
            }
        }
        let shots = reader.finish(run, &Program::default())?.shots;
        run.headline("Shots", shots);
        report_fidelity(run, &agreement, None, &results, &calibration, &sampling);
        Ok(summary(shots, &agreement))
    }
}

impl Calibrate {
    fn windows(&self, qubits: usize, samples: usize) -> Result<Vec<usize>> {
        let windows = match self.window[..] {
            [] => vec![samples; qubits],
            [all] => vec![all as usize; qubits],
            _ => self.window.iter().map(|&window| window as usize).collect(),
        };
        if windows.len() != qubits || windows.iter().any(|&window| window > samples) {
            return Err(Error::Setting(format!(
                "'window' must be one length, or one for each of the {qubits} qubits, of at most the traces' {samples} samples"
            )));
        }
        Ok(windows)
    }
}

fn labelled_qubits(input: &Input, traces: &TraceFile) -> Result<usize, files::Error> {
    let reader = npy::Reader::open(input)?;
    match *reader.shape() {
        [shots] | [shots, (1..)] if shots == traces.shots => Ok(reader.row_len()),
        _ => Err(reader.wrong_shape(&format!(
            "({}, qubit), with a row for each trace",
            traces.shots
        ))),
    }
}

fn labels(input: &Input) -> impl Iterator<Item = Result<Vec<u8>, files::Error>> + use<> {
    let mut reader = npy::Reader::open(input);
    std::iter::from_fn(move || match &mut reader {
        Ok(reader) => reader.read(1).transpose(),
        Err(error) => Some(Err(error.clone())),
    })
}

fn fit(traces: &TraceFile, input: &Input, options: &Options) -> Result<Calibration> {
    let longest = options.windows.iter().max().copied().unwrap_or(0);
    let shots = || {
        let pairs = traces.read(longest).zip(labels(input));
        pairs.map(|(trace, labels)| Ok(Shot::new(trace?, labels?)))
    };
    calibrate(shots, options).map_err(|error| match error {
        Error::BadInput(text) => Error::in_input(input, text),
        other => other,
    })
}

/// Adds the fidelities and the crosstalk to the report. `float` has fidelities to compare with.
pub(super) fn report_fidelity(
    run: &mut Run,
    agreement: &Agreement,
    float: Option<&[f64]>,
    results: &Results,
    calibration: &Calibration,
    sampling: &Sampling,
) {
    let (fidelities, crosstalk) = (agreement.fidelities(), agreement.crosstalk());
    let qubits = fidelities.len();
    let between =
        (0..qubits).flat_map(|i| (0..qubits).filter(move |&j| j != i).map(move |j| (i, j)));
    let average = mean(fidelities.iter().copied());
    let lowest = fidelities.iter().copied().fold(1.0, f64::min);
    run.headline("Qubits", qubits)
        .headline("Mean fidelity", format!("{average:.4}"))
        .headline("Lowest fidelity", format!("{lowest:.4}"));
    if let Some(largest) = between.map(|(i, j)| crosstalk[i][j].abs()).reduce(f64::max) {
        run.headline("Largest crosstalk", format!("{largest:.4}"));
    }
    for (qubit, &fidelity) in fidelities.iter().enumerate() {
        if fidelity < LOW_FIDELITY {
            run.warn(format!("qubit {qubit} has a fidelity of only {fidelity:.3}; check its tone, and that its labels belong to these traces"));
        }
    }
    let labels = ("prepared", &agreement.first_labels[..]);
    let planes = report::planes(&results.first_iq, qubits, labels, calibration);
    run.section(report::agreement(agreement, float))
        .section(planes)
        .section(report::filters(calibration, sampling));
}
