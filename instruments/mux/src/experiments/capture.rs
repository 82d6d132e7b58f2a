//! `mux capture`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::results::{Results, Run};
use super::run::{Generators, describe};
use super::{Rate, demo, open};
use qreadout_experiment::{Job, Outcome};
use qreadout_formats::npy::Writer;
use crate::sequence::{Acquire, Sequence, Steps};
use crate::source::Chip;
use crate::{Calibration, Filter, Frame, Kind, Program, Sampling};

#[derive(Args)]
pub(crate) struct Capture {
    /// The sequence file with the qubits; its steps are not run [default: the demo's qubits]
    sequence: Option<PathBuf>,

    /// The traces to save
    #[arg(long, value_name = "N", default_value_t = 1000, value_parser = clap::value_parser!(u32).range(1..))]
    shots: u32,

    #[command(flatten)]
    rate: Rate,

    #[command(flatten)]
    generators: Generators,
}

impl Capture {
    pub fn work(self, job: &mut Job) -> Result<Outcome> {
        if self.sequence.is_none() {
            job.needs_simulation("a capture with no sequence")?;
        }
        let sampling = self.rate.sampling(job)?;
        let sequence = match &self.sequence {
            Some(path) => Sequence::read(path)?,
            None => demo::sequence(&sampling, Steps::new()),
        };
        let chip = Chip::for_sequence(&sequence, &sampling, job.seed)?.for_calibration();
        let qubits = chip.prepared(0).len();
        self.generators.set(&sequence)?;

        let (mut outcome, mut results) = (
            Outcome::new("Echoes of the readout tones", job.is_simulated()),
            Results::new(qubits.max(1), "traces"),
        );
        results.replace_earlier(&mut job.out)?;
        job.out.remove("labels.npy")?;
        let program = take(job, (&sequence, &chip), self.shots, &mut outcome, |frame| {
            results.add(&job.out, frame)
        })?;
        // Only a simulation knows the states that were prepared.
        if job.is_simulated() {
            let mut labels = Writer::create(&job.out, "labels.npy", &[qubits])?;
            (0..self.shots).try_for_each(|shot| labels.write(&chip.prepared(shot.into())))?;
            labels.finish()?;
        }

        describe(&sequence, &program, &sampling, &mut outcome)?;
        results.describe(
            self.shots.into(),
            &Calibration::new(Vec::new()),
            &sampling,
            &mut outcome,
        );
        results.finish(job, &mut outcome)?;
        Ok(outcome)
    }
}

/// Plays the sequence's tones and records a waveform, in each of `shots`.
pub(super) fn take(
    job: &Job,
    (sequence, chip): (&Sequence, &Chip),
    shots: u32,
    outcome: &mut Outcome,
    visit: impl FnMut(&Frame) -> Result<()>,
) -> Result<Program> {
    let calibration = blank(chip.prepared(0).len(), &chip.sampling);
    let steps = Steps::new().acquire(Acquire::recording([Kind::Waveform]));
    let program = sequence
        .clone()
        .with_steps(steps)
        .compile(&chip.sampling, &calibration)?;
    let mut driver = open(job, chip, &calibration)?;
    driver.load_program(&program)?;
    let longest_shot = program.last_clock.unwrap_or(0);
    Run {
        driver: &mut driver,
        shots,
        longest_shot,
        program: Some(&program),
    }
    .take(outcome, visit)?;
    outcome.used(driver.connection());
    Ok(program)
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
