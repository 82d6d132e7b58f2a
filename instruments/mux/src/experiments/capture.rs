//! `mux capture`.

use qreadout_device::Device;
use qreadout_experiment::{Array, Experiment, Input, Result, Run, Settings};
use serde::Serialize;

use super::reader::{Reader, Shots};
use super::results::Results;
use super::{Generators, MUX, RecordedSummary, SequenceSummary};
use super::{calibrated, chip_seed, demo, sampling};
use crate::physics::{Chip, ChipScene};
use crate::sequence::{Acquire, Sequence, Steps};
use crate::{Calibration, Driver, Filter, Kind, Program, Sampling};

/// Plays the readout tones, and saves their echo.
///
/// It saves `traces`, and on a simulation the prepared states as `labels`.
#[derive(Clone, Debug, Settings)]
#[non_exhaustive]
pub struct Capture {
    /// The sequence file with the qubits; its steps are not run [default: the demo's qubits].
    #[setting(positional)]
    pub sequence: Option<Input>,

    /// The traces to save.
    #[setting(default = 1000, min = 1)]
    pub shots: u32,

    /// The ADC's sample rate [default: the board's, or else a data clock of 250 MHz, which gives 4 GS/s].
    #[setting(unit = "Hz", min = *Sampling::RATES.start(), max = *Sampling::RATES.end())]
    pub rate: Option<f64>,

    /// The LO and the pump.
    #[setting(flatten)]
    pub generators: Generators,
}

/// The summary of [`Capture`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CaptureSummary {
    /// What was played.
    #[serde(flatten)]
    pub sequence: SequenceSummary,
    /// What was recorded.
    #[serde(flatten)]
    pub recorded: RecordedSummary,
}

impl Experiment for Capture {
    const NAME: &str = "capture";
    const INSTRUMENT: Option<&str> = MUX;
    type Summary = CaptureSummary;

    fn run(&self, run: &mut Run) -> Result<CaptureSummary> {
        run.title("Echoes of the readout tones", run.is_simulated());
        if self.sequence.is_none() {
            run.needs_simulation("a capture with no sequence")?;
        }
        let sampling = sampling(run, self.rate)?;
        let sequence = match &self.sequence {
            Some(input) => Sequence::read(input)?,
            None => demo::sequence(&sampling, Steps::new()),
        };
        let chip = Chip::for_sequence(&sequence, &sampling, chip_seed(run))?.for_calibration();
        let (program, calibration) = compile(&sequence, &chip)?;
        let played = SequenceSummary::new(run, &sequence, &program, &sampling)?;

        let device = run.open_inputs(ChipScene::from(&chip))?;
        self.generators.set(run, &sequence.analogue)?;
        let mut driver = load(run, device, &program, &calibration)?;

        let summary = |recorded| CaptureSummary {
            sequence: played.clone(),
            recorded,
        };
        // Only a simulation knows the states that were prepared.
        let prepared = run.is_simulated().then_some(&chip);
        if prepared.is_some() && calibration.filters.is_empty() {
            // With no qubits, no trace adds to the labels.
            let labels = Array::new("labels", &["label", "qubit"]).capture();
            run.save::<u8>(labels, &[0], &[])?;
        }
        let mut results = Results::new(driver.qubits()).with_traces(prepared);
        let mut reader = Reader::start(run, &mut driver, Shots::of(&program, self.shots))?;
        while let Some(batch) = reader.next(run, |shots| summary(results.summary(shots)))? {
            results.add(run, &batch)?;
        }
        let shots = reader.finish(run, &program)?.shots;
        results.report(run, shots, &calibration, &sampling);
        Ok(summary(results.summary(shots)))
    }
}

/// A program that plays the sequence's tones and records a waveform, and the filters for it.
pub(super) fn compile(sequence: &Sequence, chip: &Chip) -> Result<(Program, Calibration)> {
    let calibration = blank(chip.prepared(0).len(), &chip.sampling);
    let steps = Steps::new().acquire(Acquire::recording([Kind::Waveform]));
    let sequence = sequence.clone().with_steps(steps);
    Ok((sequence.compile(&chip.sampling, &calibration)?, calibration))
}

/// Loads a program whose shots follow one another at once.
pub(super) fn load(
    run: &Run,
    device: Box<dyn Device>,
    program: &Program,
    calibration: &Calibration,
) -> Result<Driver> {
    let mut driver = calibrated(run, device, calibration)?;
    driver.load_program(program)?;
    // A board keeps these from the run before.
    driver.set_limit(0)?;
    driver.set_start_on_trigger(false)?;
    Ok(driver)
}

/// Filters of no length.
fn blank(qubits: usize, sampling: &Sampling) -> Calibration {
    let filter = match sampling.sizes.computed {
        true => Filter::Computed {
            frequency: 0,
            phase: 0,
            weights: Vec::new(),
        },
        false => Filter::Stored(Vec::new()),
    };
    Calibration::new(vec![filter; qubits])
}
