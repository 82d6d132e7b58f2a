//! `mux run`.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;
use serde_json::json;

use super::results::{self, Results};
use super::{Rate, demo, open};
use qreadout_experiment::{Job, Outcome, WrongCall};
use qreadout_device::generator::Scpi;
use crate::elf::is_elf;
use crate::sequence::{Acquire, Sequence, Steps};
use crate::source::Chip;
use crate::{Calibration, Kind, Program, Sampling};
use qreadout_formats::units;

/// The clocks after which a program that is not known to end is stopped.
const USUAL_LIMIT: u32 = 500_000;

#[derive(Args)]
pub(crate) struct Run {
    /// A sequence file, or an RV32I ELF [default: one acquisition of the demo's qubits]
    sequence: Option<PathBuf>,

    /// Filters and lines [default: on `sim`, ones fitted to the simulated chip]
    #[arg(long, value_name = "FILE")]
    calibration: Option<PathBuf>,

    /// The times that the whole sequence is run
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    shots: u32,

    /// For an ELF, the sequence file with its qubits and waveforms [default: the demo's]
    #[arg(long, value_name = "FILE")]
    setup: Option<PathBuf>,

    /// Stops a shot that lasts this long [default: 500,000 clocks, or none for a sequence that ends]
    #[arg(long, value_name = "TIME", value_parser = units::time)]
    limit: Option<f64>,

    /// Starts each shot at the trigger pin
    #[arg(long)]
    triggered: bool,

    /// The probability that a simulated qubit starts a shot in state 1
    #[arg(long, value_name = "P", default_value_t = 0.5, value_parser = parse_probability)]
    excited: f64,

    #[command(flatten)]
    rate: Rate,

    #[command(flatten)]
    generators: Generators,
}

/// The sources that the host sets before a run.
#[derive(Args)]
pub(super) struct Generators {
    /// A generator file for the LO, which is set to `lo_freq`
    #[arg(long, value_name = "FILE", requires = "lo_power")]
    lo_generator: Option<PathBuf>,

    /// The LO's power
    #[arg(
        long,
        value_name = "DBM",
        allow_hyphen_values = true,
        requires = "lo_generator"
    )]
    lo_power: Option<f64>,

    /// A generator file for the pump, which follows `pump_freq`, `pump_power` and `pump_enable`
    #[arg(long, value_name = "FILE")]
    pump_generator: Option<PathBuf>,
}

impl Generators {
    pub fn set(&self, sequence: &Sequence) -> Result<()> {
        if let Some((path, dbm)) = self.lo_generator.as_ref().zip(self.lo_power) {
            sequence.analogue.set_lo(&mut Scpi::open(path)?, dbm)?;
        }
        if let Some(path) = &self.pump_generator {
            sequence.analogue.set_pump(&mut Scpi::open(path)?)?;
        }
        Ok(())
    }
}

fn parse_probability(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|p| (0.0..=1.0).contains(p))
        .ok_or("give a number from 0 to 1")
}

impl Run {
    pub fn work(self, job: &mut Job) -> Result<Outcome> {
        if self.sequence.is_none() {
            job.needs_simulation("a run with no sequence")?;
        }
        let sampling = self.rate.sampling(job)?;
        let elf = match &self.sequence {
            Some(path) if is_elf(path)? => Some(path),
            _ => None,
        };
        if self.setup.is_some() && elf.is_none() {
            return Err(WrongCall("--setup is for an ELF, and a sequence file has its own qubits and waveforms; remove it".into()).into());
        }
        if elf.is_some() && self.setup.is_none() {
            job.needs_simulation("an ELF with no --setup")?;
        }
        let sequence = match if elf.is_some() {
            &self.setup
        } else {
            &self.sequence
        } {
            Some(path) => Sequence::read(path)?,
            None => demo::sequence(
                &sampling,
                Steps::new().acquire(Acquire::recording([Kind::Iq, Kind::States])),
            ),
        };
        let mut chip = Chip::for_sequence(&sequence, &sampling, job.seed)?;
        chip.populations = [self.excited, 0.0];
        let calibration = match &self.calibration {
            Some(path) => Calibration::read(path, &sampling)?,
            None if job.is_simulated() => chip.calibration()?,
            None => bail!(WrongCall("a board needs --calibration; `mux capture` takes the traces that `mux calibrate` makes one from".into())),
        };
        let program = match elf {
            Some(path) => sequence
                .waveforms(&sampling, &calibration)?
                .with_elf(path)?,
            None => sequence.compile(&sampling, &calibration)?,
        };
        let limit = self.limit(&program, &sampling)?;

        self.generators.set(&sequence)?;
        let mut driver = open(job, &chip, &calibration)?;
        driver.load_program(&program)?;
        driver.set_limit(limit.unwrap_or(0))?;
        driver.set_start_on_trigger(self.triggered)?;

        let mut outcome = Outcome::new(
            if elf.is_some() {
                "A program"
            } else {
                "A sequence"
            },
            job.is_simulated(),
        );
        let mut results = Results::new(driver.qubits(), "waveforms");
        results.replace_earlier(&mut job.out)?;
        let longest_shot = limit.or(program.last_clock).unwrap_or(0);
        let run = results::Run {
            driver: &mut driver,
            shots: self.shots,
            longest_shot,
            program: Some(&program),
        };
        let status = run.take(&mut outcome, |frame| results.add(&job.out, frame))?;

        let faults = status.faults.iter().map(|fault| json!({"processor": fault.processor, "cause": fault.cause.code(), "address": fault.address}));
        outcome
            .value("faults", faults.collect::<Vec<_>>())
            .value("limit_clocks", limit)
            .value("missed_triggers", status.missed_triggers)
            .used(driver.connection());
        describe(&sequence, &program, &sampling, &mut outcome)?;
        results.describe(status.shots, &calibration, &sampling, &mut outcome);
        results.finish(job, &mut outcome)?;
        Ok(outcome)
    }

    fn limit(&self, program: &Program, sampling: &Sampling) -> Result<Option<u32>, WrongCall> {
        let Some(seconds) = self.limit else {
            return Ok(program.last_clock.is_none().then_some(USUAL_LIMIT));
        };
        sampling
            .clocks_in(seconds.into())
            .filter(|&clocks| clocks > 0)
            .map(Some)
            .ok_or_else(|| {
                let [least, most] = [1, i32::MAX].map(|clocks| {
                    units::si_digits(f64::from(clocks) / sampling.clock_hz(), "s", 3)
                });
                WrongCall(format!(
                    "--limit is beyond the timer's reach; give {least} to {most}"
                ))
            })
    }
}

/// Adds the settings, as they were used, to the summary.
pub(super) fn describe(
    sequence: &Sequence,
    program: &Program,
    sampling: &Sampling,
    outcome: &mut Outcome,
) -> Result<()> {
    let (tones, rate) = (sequence.tones(sampling)?, sampling.sample_hz());
    let each = tones.each.iter().map(|tone| {
        json!({
            "rf_hz": tone.rf_hz,
            "baseband_hz": tone.rf_hz - sequence.analogue.lo_hz(),
            "amplitude": tone.amplitude,
            "seconds": tone.samples as f64 / rate,
        })
    });
    outcome
        .value("sample_hz", rate)
        .value("clock_hz", sampling.clock_hz())
        .value("analogue", sequence.analogue)
        .value("tones", each.collect::<Vec<_>>())
        .value("delay_clocks", tones.delay)
        .value("first_clock", program.first_clock)
        .value("last_clock", program.last_clock)
        .value("sweeps", &program.sweeps);
    for warning in &program.warnings {
        outcome.warn(warning);
    }
    Ok(())
}
