//! `mux demodulate`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;

use super::results::{Results, Run};
use super::{Rate, calibrated};
use qreadout_experiment::{Job, Outcome, WrongCall};
use qreadout_formats::{Error, npy};
use crate::source::{TraceFile, Traces};
use crate::{Calibration, Filter, Frame, Kind, Sampling};

#[derive(Args)]
pub(crate) struct Demodulate {
    /// ADC codes, as an NPY array of shape (shot, sample)
    traces: PathBuf,

    /// Signed 8-bit coefficients, as an NPY array of shape (qubit, sample, 2)
    #[arg(long, value_name = "FILE", required_unless_present = "calibration")]
    coefficients: Option<PathBuf>,

    /// Takes the filters of a calibration instead, and gives states too
    #[arg(long, value_name = "FILE", conflicts_with_all = ["coefficients", "iq_scale", "offset"])]
    calibration: Option<PathBuf>,

    /// 0 shifts each sum right by 8 bits, and 1 by 12 [default: 0]
    #[arg(long, value_name = "0|1", value_parser = clap::value_parser!(u8).range(0..=1))]
    iq_scale: Option<u8>,

    /// Subtracted from each sample [default: 0]
    #[arg(long, value_name = "CODE", allow_hyphen_values = true)]
    offset: Option<i16>,

    #[command(flatten)]
    rate: Rate,
}

impl Demodulate {
    pub fn work(self, job: &mut Job) -> Result<Outcome> {
        job.needs_own_simulation("a file of traces")?;
        let sampling = self.rate.sampling(job)?;
        let traces = TraceFile::open(&self.traces, sampling.sizes)?;
        let (calibration, kinds) = match (&self.calibration, &self.coefficients) {
            (Some(path), _) => (
                Calibration::read(path, &sampling)?,
                &[Kind::Iq, Kind::States][..],
            ),
            (_, path) => {
                let mut calibration =
                    read_coefficients(&path.clone().unwrap_or_default(), &sampling)?;
                (calibration.coarse, calibration.offset) = (
                    self.iq_scale == Some(1),
                    checked_offset(self.offset, &sampling)?,
                );
                (calibration, &[Kind::Iq][..])
            }
        };

        let mut outcome = Outcome::new("Demodulated traces", false);
        let window = calibration.windows().into_iter().max().unwrap_or(0);
        // A computed filter lasts whole clocks.
        let unit = if sampling.sizes.computed {
            sampling.lanes()
        } else {
            1
        };
        if window > traces.samples.next_multiple_of(unit) {
            let found = format!(
                "the traces have {} samples, and the filters {window}",
                traces.samples
            );
            return Err(Error::new(
                &traces.path,
                found,
                "give traces at least as long as the filters",
            )
            .into());
        }
        if window < traces.samples {
            outcome.warn(format!(
                "the filters take only the first {window} of each trace's {} samples",
                traces.samples
            ));
        }
        let results = play(
            job,
            &traces,
            (&calibration, kinds),
            &sampling,
            &mut outcome,
            |_| Ok(()),
        )?;
        results.describe(traces.shots as u64, &calibration, &sampling, &mut outcome);
        results.finish(job, &mut outcome)?;
        Ok(outcome)
    }
}

pub(super) fn checked_offset(offset: Option<i16>, sampling: &Sampling) -> Result<i16, WrongCall> {
    let offset = offset.unwrap_or(0);
    sampling
        .sizes
        .sample()
        .encode("--offset", offset.into())
        .map(|_| offset)
        .map_err(WrongCall::from_error)
}

/// Takes each trace through the gateware at a trigger.
pub(super) fn play(
    job: &Job,
    traces: &TraceFile,
    (calibration, kinds): (&Calibration, &[Kind]),
    sampling: &Sampling,
    outcome: &mut Outcome,
    mut visit: impl FnMut(&Frame) -> Result<()>,
) -> Result<Results> {
    let window = calibration.windows().into_iter().max().unwrap_or(0).max(1);
    let device = job.open(Traces::of_file(sampling, traces.clone(), window))?;
    let mut driver = calibrated(job, device, calibration)?;
    driver.acquire_on_trigger(kinds, 0, 0)?;
    let loading = driver.connection().device().effort().unwrap_or_default();

    let mut results = Results::new(driver.qubits(), "waveforms");
    let longest_shot = window.div_ceil(sampling.lanes()) as u32;
    let run = Run {
        driver: &mut driver,
        shots: traces.shots as u32,
        longest_shot,
        program: None,
    };
    let status = run.take(outcome, |frame| {
        results.add(&job.out, frame).and_then(|()| visit(frame))
    })?;
    if status.saturated > 0 && !calibration.coarse {
        outcome.warn("I and Q have 20 bits; --iq-scale 1 makes them 16 times smaller");
    }
    outcome
        .value("iq_scale", u8::from(calibration.coarse))
        .value("windows", calibration.windows())
        .value("sample_hz", sampling.sample_hz())
        .value("load_cycles", loading.cycles)
        .value("load_seconds", loading.seconds)
        .used(driver.connection());
    Ok(results)
}

fn read_coefficients(path: &Path, sampling: &Sampling) -> Result<Calibration, Error> {
    let mut reader = npy::Reader::open(path)?;
    let [(1..), samples @ (1..), 2] = *reader.shape() else {
        return Err(reader.wrong_shape("(qubit, sample, 2)"));
    };
    let values = reader.read_all::<i8>()?;
    let calibration = Calibration::new(
        values
            .as_chunks()
            .0
            .chunks(samples)
            .map(|pairs| Filter::Stored(pairs.to_vec()))
            .collect(),
    );
    match calibration.misfit(sampling.sizes) {
        Some(misfit) => Err(Error::new(path, misfit.found, misfit.remedy)),
        None => Ok(calibration),
    }
}
