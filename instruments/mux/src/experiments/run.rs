//! `mux run`.

use std::time::Duration;

use qreadout_experiment::{Error, Experiment, Input, Result, Run, Settings};
use qreadout_formats::units;
use serde::Serialize;

use super::reader::{Reader, Shots, TIMEOUT, default_timeout};
use super::results::Results;
use super::{Generators, MUX, RecordedSummary, SequenceSummary};
use super::{calibrated, chip_seed, demo, sampling};
use crate::elf::is_elf;
use crate::physics::{Chip, ChipScene};
use crate::sequence::{Acquire, Sequence, Steps};
use crate::{Calibration, Fault, Kind, Processor, Program, Sampling, Status};

/// The clocks after which a program that is not known to end is stopped.
const DEFAULT_LIMIT: u32 = 500_000;

/// Runs a sequence or an RV32I program.
///
/// It saves whichever of `iq`, `states`, `counts` and `waveforms` that records.
#[derive(Clone, Debug, Settings)]
#[non_exhaustive]
pub struct RunSequence {
    /// A sequence file, or an RV32I ELF [default: one acquisition of the demo's qubits].
    #[setting(positional)]
    pub sequence: Option<Input>,

    /// Filters and lines [default: on `sim`, ones fitted to the simulated chip].
    pub calibration: Option<Input>,

    /// The times that the whole sequence is run.
    #[setting(default = 1, min = 1)]
    pub shots: u32,

    /// For an ELF, the sequence file with its qubits and waveforms [default: the demo's].
    pub setup: Option<Input>,

    /// Stops a shot that lasts this long [default: 500,000 clocks, or none for a sequence that ends].
    #[setting(unit = "s")]
    pub limit: Option<f64>,

    /// Starts each shot at the trigger pin.
    pub triggered: bool,

    /// How long to wait for a trigger or for data, beyond the length of a shot [default: 10s, or 2,000,000 clocks on a simulation without 'triggered'].
    pub timeout: Option<Duration>,

    /// The rate of a simulation's trigger, or 0 if it never comes [default: the pin is always high].
    #[setting(unit = "Hz", min = 0)]
    pub trigger_rate: Option<f64>,

    /// The probability that a simulated qubit starts a shot in state 1.
    #[setting(default = 0.5, min = 0, max = 1, placeholder = "P")]
    pub excited: f64,

    /// The ADC's sample rate [default: the board's, or else a data clock of 250 MHz, which gives 4 GS/s].
    #[setting(unit = "Hz", min = *Sampling::RATES.start(), max = *Sampling::RATES.end())]
    pub rate: Option<f64>,

    /// The LO and the pump.
    #[setting(flatten)]
    pub generators: Generators,
}

/// The summary of [`RunSequence`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RunSummary {
    /// The processors that were stopped.
    pub faults: Vec<FaultSummary>,
    /// The clocks after which a shot would be stopped.
    pub limit_clocks: Option<u32>,
    /// The triggers that came during a shot.
    pub missed_triggers: u64,
    /// What was played.
    #[serde(flatten)]
    pub sequence: SequenceSummary,
    /// What was recorded.
    #[serde(flatten)]
    pub recorded: RecordedSummary,
}

/// A [`Fault`], as a summary has it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FaultSummary {
    /// The processor that was stopped.
    pub processor: Processor,
    /// The code of its [`Cause`](crate::Cause).
    pub cause: u8,
    /// The instruction at fault.
    pub address: u32,
}

impl From<&Fault> for FaultSummary {
    fn from(fault: &Fault) -> Self {
        Self {
            processor: fault.processor,
            cause: fault.cause.code(),
            address: fault.address,
        }
    }
}

impl Experiment for RunSequence {
    const NAME: &str = "run";
    const INSTRUMENT: Option<&str> = MUX;
    type Summary = RunSummary;

    fn run(&self, run: &mut Run) -> Result<RunSummary> {
        let sampling = sampling(run, self.rate)?;
        let (sequence, elf) = self.read(run, &sampling)?;
        let title = elf.map_or("A sequence", |_| "A program");
        run.title(title, run.is_simulated());
        let chip = self.chip(run, &sequence, &sampling)?;
        let calibration = self.calibration(run, &chip)?;
        let program = match elf {
            Some(elf) => sequence.waveforms(&sampling, &calibration)?.with_elf(elf)?,
            None => sequence.compile(&sampling, &calibration)?,
        };
        let limit = self.limit(&program, &sampling)?;
        let timeout = match self.timeout {
            Some(timeout) => timeout,
            None if self.triggered => TIMEOUT,
            None => default_timeout(run, sampling.clock_hz()),
        };
        let seconds = limit.map(|clocks| f64::from(clocks) / sampling.clock_hz());
        run.used("limit", seconds);
        run.used("timeout", timeout.as_secs_f64());
        let played = SequenceSummary::new(run, &sequence, &program, &sampling)?;

        let device = run.open_inputs(ChipScene::from(&chip))?;
        self.generators.set(run, &sequence.analogue)?;
        let mut driver = calibrated(run, device, &calibration)?;
        driver.load_program(&program)?;
        driver.set_limit(limit.unwrap_or(0))?;
        driver.set_start_on_trigger(self.triggered)?;

        let summary = |recorded, status: &Status| RunSummary {
            faults: status.faults.iter().map(FaultSummary::from).collect(),
            limit_clocks: limit,
            missed_triggers: status.missed_triggers,
            sequence: played.clone(),
            recorded,
        };
        let shots = Shots {
            longest: limit.or(program.last_clock).unwrap_or(0),
            timeout: Some(timeout),
            ..Shots::of(&program, self.shots)
        };
        let mut results = Results::new(driver.qubits());
        let mut reader = Reader::start(run, &mut driver, shots)?;
        while let Some(batch) = reader.next(run, |shots| {
            summary(results.summary(shots), &Status::default())
        })? {
            results.add(run, &batch)?;
        }
        let status = reader.finish(run, &program)?;
        results.report(run, status.shots, &calibration, &sampling);
        Ok(summary(results.summary(status.shots), &status))
    }
}

impl RunSequence {
    /// The sequence, and the ELF that runs in place of its steps if there is one.
    fn read(&self, run: &Run, sampling: &Sampling) -> Result<(Sequence, Option<&Input>)> {
        let (file, elf) = match &self.sequence {
            Some(input) if is_elf(input)? => (&self.setup, Some(input)),
            _ if self.setup.is_some() => {
                return Err(Error::setting(
                    "'setup' is for an ELF, and a sequence file has its own qubits and waveforms; remove it",
                ));
            }
            file => (file, None),
        };
        if let Some(file) = file {
            return Ok((Sequence::read(file)?, elf));
        }
        run.needs_simulation(elf.map_or("a run with no sequence", |_| "an ELF with no 'setup'"))?;
        let steps = Steps::new().acquire(Acquire::recording([Kind::Iq, Kind::States]));
        Ok((demo::sequence(sampling, steps), elf))
    }

    fn chip(&self, run: &mut Run, sequence: &Sequence, sampling: &Sampling) -> Result<Chip> {
        let mut chip = Chip::for_sequence(sequence, sampling, chip_seed(run))?;
        chip.populations = [self.excited, 0.0];
        if !run.is_simulated() {
            run.no_effect(&["excited", "trigger_rate"], "on a board");
        } else if !self.triggered {
            run.no_effect(&["trigger_rate"], "without 'triggered'");
        } else {
            chip.trigger_rate = self.trigger_rate;
        }
        if let Some(clocks) = chip.trigger_period() {
            run.used("trigger_rate", sampling.clock_hz() / clocks as f64);
        }
        Ok(chip)
    }

    fn calibration(&self, run: &mut Run, chip: &Chip) -> Result<Calibration> {
        match &self.calibration {
            Some(input) => Ok(Calibration::read(input, &chip.sampling)?),
            None if run.is_simulated() => {
                let chip = chip.clone();
                run.analyse(move || chip.calibration())?
            }
            None => Err(Error::setting(
                "a board needs 'calibration'; `mux capture` takes the traces that `mux calibrate` makes one from",
            )),
        }
    }

    fn limit(&self, program: &Program, sampling: &Sampling) -> Result<Option<u32>> {
        let Some(seconds) = self.limit else {
            return Ok(program.last_clock.is_none().then_some(DEFAULT_LIMIT));
        };
        let clocks = sampling
            .clocks_in(seconds.into())
            .filter(|&clocks| clocks > 0);
        clocks.map(Some).ok_or_else(|| {
            let [least, most] = [1, i32::MAX]
                .map(|clocks| units::si_digits(f64::from(clocks) / sampling.clock_hz(), "s", 3));
            Error::Setting(format!(
                "'limit' is beyond the timer's reach; give {least} to {most}"
            ))
        })
    }
}
