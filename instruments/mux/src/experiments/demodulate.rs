//! `mux demodulate`.

use qreadout_experiment::{Error, Experiment, Input, Result, Run, Settings};
use qreadout_formats::{self as files, npy};
use serde::Serialize;

use super::reader::{Reader, Shots};
use super::results::Results;
use super::{MUX, RecordedSummary, calibrated, sampling};
use crate::layout::Layout;
use crate::physics::{TraceFile, Traces};
use crate::{Calibration, Driver, Filter, Kind, Program, Sampling};

/// Takes recorded traces through the gateware's filters.
///
/// It saves `iq`, and with a calibration `states`.
#[derive(Clone, Debug, Settings)]
#[non_exhaustive]
pub struct Demodulate {
    /// ADC codes, as an NPY array of shape (shot, sample).
    #[setting(positional, required)]
    pub traces: Option<Input>,

    /// Signed 8-bit coefficients, as an NPY array of shape (qubit, sample, 2).
    pub coefficients: Option<Input>,

    /// Takes the filters of a calibration instead, and gives states too.
    #[setting(conflicts = ["coefficients", "iq_scale", "offset"])]
    pub calibration: Option<Input>,

    /// 0 shifts each sum right by 8 bits, and 1 by 12 [default: 0].
    #[setting(min = 0, max = 1, placeholder = "0|1")]
    pub iq_scale: Option<u8>,

    /// Subtracted from each sample [default: 0].
    #[setting(unit = "code", placeholder = "CODE")]
    pub offset: Option<i32>,

    /// The ADC's sample rate [default: the board's, or else a data clock of 250 MHz, which gives 4 GS/s].
    #[setting(unit = "Hz", min = *Sampling::RATES.start(), max = *Sampling::RATES.end())]
    pub rate: Option<f64>,
}

/// The summary of [`Demodulate`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DemodulateSummary {
    /// How the traces were taken through the gateware.
    #[serde(flatten)]
    pub playback: PlaybackSummary,
    /// What was recorded.
    #[serde(flatten)]
    pub recorded: RecordedSummary,
}

/// How recorded traces were taken through the simulated gateware.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PlaybackSummary {
    /// 0 if each sum was shifted right by 8 bits, and 1 if by 12.
    pub iq_scale: u8,
    /// The samples in each qubit's window.
    pub windows: Vec<usize>,
    /// The ADC's sample rate.
    pub sample_hz: f64,
    /// The data clocks that loading the filters took.
    pub load_cycles: u64,
    /// The time spent simulating those.
    pub load_seconds: f64,
}

impl Experiment for Demodulate {
    const NAME: &str = "demodulate";
    const INSTRUMENT: Option<&str> = MUX;
    type Summary = DemodulateSummary;

    fn run(&self, run: &mut Run) -> Result<DemodulateSummary> {
        run.title("Demodulated traces", false);
        run.needs_own_simulation("a file of traces")?;
        let sampling = sampling(run, self.rate)?;
        let (calibration, kinds) = self.filters(&sampling)?;
        run.used("iq_scale", u8::from(calibration.coarse))
            .used("offset", calibration.offset);
        let traces = TraceFile::open(required(&self.traces, "traces")?, sampling.sizes)?;
        check_length(run, &traces, &calibration, &sampling)?;

        let (mut driver, shots, playback) = play(run, &traces, &calibration, kinds, &sampling)?;
        let summary = |recorded| DemodulateSummary {
            playback: playback.clone(),
            recorded,
        };
        let mut results = Results::new(driver.qubits());
        let mut reader = Reader::start(run, &mut driver, shots)?;
        while let Some(batch) = reader.next(run, |shots| summary(results.summary(shots)))? {
            results.add(run, &batch)?;
        }
        let status = reader.finish(run, &Program::default())?;
        if status.saturated > 0 && !calibration.coarse {
            run.warn(match self.calibration {
                Some(_) => "I and Q have 20 bits; `iq_scale = 1` in the calibration makes them 16 times smaller",
                None => "I and Q have 20 bits; 'iq_scale=1' makes them 16 times smaller",
            });
        }
        results.report(run, status.shots, &calibration, &sampling);
        Ok(summary(results.summary(status.shots)))
    }
}

impl Demodulate {
    /// The filters, and the kinds of data that they can give.
    fn filters(&self, sampling: &Sampling) -> Result<(Calibration, &'static [Kind])> {
        if let Some(input) = &self.calibration {
            let calibration = Calibration::read(input, sampling)?;
            return Ok((calibration, &[Kind::Iq, Kind::States]));
        }
        let missing = || Error::setting("'coefficients' or 'calibration' is required");
        let mut calibration =
            read_coefficients(self.coefficients.as_ref().ok_or_else(missing)?, sampling)?;
        calibration.coarse = self.iq_scale == Some(1);
        calibration.offset = checked_offset(self.offset, sampling)?;
        Ok((calibration, &[Kind::Iq]))
    }
}

pub(super) fn required<'a>(input: &'a Option<Input>, name: &str) -> Result<&'a Input> {
    input
        .as_ref()
        .ok_or_else(|| Error::Setting(format!("'{name}' is required")))
}

pub(super) fn checked_offset(offset: Option<i32>, sampling: &Sampling) -> Result<i16> {
    let (offset, half) = (offset.unwrap_or(0), 1 << (sampling.sizes.sample_bits - 1));
    match (-half..half).contains(&offset) {
        true => Ok(offset as i16),
        false => Err(Error::Setting(format!(
            "'offset' is {offset}, which does not fit a sample; give {} to {}",
            -half,
            half - 1
        ))),
    }
}

fn check_length(
    run: &mut Run,
    traces: &TraceFile,
    calibration: &Calibration,
    sampling: &Sampling,
) -> Result<()> {
    let window = calibration.windows().into_iter().max().unwrap_or(0);
    let samples = traces.samples;
    // A computed filter lasts whole clocks.
    let unit = if sampling.sizes.computed {
        sampling.lanes()
    } else {
        1
    };
    if window > samples.next_multiple_of(unit) {
        let found = format!("the traces have {samples} samples, and the filters {window}");
        let remedy = "give traces at least as long as the filters";
        return Err(files::Error::new(traces.input.name(), found, remedy).into());
    }
    if window < samples {
        run.warn(format!(
            "the filters take only the first {window} of each trace's {samples} samples"
        ));
    }
    Ok(())
}

/// Opens a simulation that takes each trace through the gateware at a trigger, once it is started.
pub(super) fn play(
    run: &mut Run,
    traces: &TraceFile,
    calibration: &Calibration,
    kinds: &[Kind],
    sampling: &Sampling,
) -> Result<(Driver, Shots, PlaybackSummary)> {
    let window = calibration.windows().into_iter().max().unwrap_or(0).max(1);
    let device = run.play(Traces::of_file(sampling, traces.clone(), window))?;
    let mut driver = calibrated(run, device, calibration)?;
    driver.acquire_on_trigger(kinds, 0, 0)?;
    let loading = driver.connection().device().effort().unwrap_or_default();
    let shots = Shots {
        count: traces.shots as u32,
        layout: Layout::each_shot(kinds),
        longest: window.div_ceil(sampling.lanes()) as u32,
        timeout: None,
    };
    let summary = PlaybackSummary {
        iq_scale: calibration.coarse.into(),
        windows: calibration.windows(),
        sample_hz: sampling.sample_hz(),
        load_cycles: loading.cycles,
        load_seconds: loading.seconds,
    };
    Ok((driver, shots, summary))
}

fn read_coefficients(input: &Input, sampling: &Sampling) -> Result<Calibration, files::Error> {
    let mut reader = npy::Reader::open(input)?;
    let [(1..), samples @ (1..), 2] = *reader.shape() else {
        return Err(reader.wrong_shape("(qubit, sample, 2)"));
    };
    let values = reader.read_all::<i8>()?;
    let (pairs, _) = values.as_chunks();
    let filter = |pairs: &[[i8; 2]]| Filter::Stored(pairs.to_vec());
    let calibration = Calibration::new(pairs.chunks(samples).map(filter).collect());
    match calibration.misfit(sampling.sizes) {
        Some(misfit) => Err(files::Error::new(input.name(), misfit.found, misfit.remedy)),
        None => Ok(calibration),
    }
}
