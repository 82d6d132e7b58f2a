//! `demo mux`, and the qubits that other experiments use when they are given none.

use qreadout_experiment::{Ending, Experiment, Result, Run, Settings};
use serde::Serialize;

use super::calibrate::report_fidelity;
use super::reader::{Reader, Shots};
use super::results::Results;
use super::rows::Batch;
use super::{FidelitySummary, MUX, SequenceSummary, capture};
use crate::analysis::ideal::IdealFilters;
use crate::analysis::statistics::{Agreement, mean};
use crate::analysis::{Shot, calibrate};
use crate::physics::{Chip, ChipScene};
use crate::sequence::{Acquire, Envelope, Mode, Qubit, Sequence, Steps, Waveform};
use crate::{Calibration, Driver, Kind, Program, Sampling, Time, report};

const CALIBRATION_SHOTS: u32 = 1500;
const SHOTS: u32 = 4000;
const RESETS: u32 = 300;

/// Calibrates simulated qubits, reads them at once, and resets them.
#[derive(Clone, Debug, Settings)]
#[non_exhaustive]
pub struct Demo {}

/// The summary of [`Demo`]. An early ending leaves out the stages that were not reached.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct DemoSummary {
    /// The shots that were read with the new calibration.
    pub shots: u64,
    /// What was played in them.
    #[serde(flatten)]
    pub sequence: Option<SequenceSummary>,
    /// How well the gateware read them.
    #[serde(flatten)]
    pub readout: Option<FidelitySummary>,
    /// For each qubit, the fidelity of floating-point filters that know the chip exactly.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub float_fidelity: Vec<f64>,
    /// For each qubit, the fraction of shots that read 1 before the reset.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub excited_before_reset: Vec<f64>,
    /// The same after it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub excited_after_reset: Vec<f64>,
}

/// As many qubits as the design reads. At 4 GS/s their tones are 50 MHz apart and last 512 ns.
///
/// Their drives are 25 MHz apart, where the spectrum of a neighbour's π pulse has its zeros.
pub(crate) fn sequence(sampling: &Sampling, steps: Steps) -> Sequence {
    let mut sequence = Sequence::new(steps);
    let (lo, rate) = (sequence.analogue.lo_hz(), sampling.sample_hz());
    let qubits = sampling.sizes.qubits;
    let samples = |count: u32| Time::Clocks(count / sampling.sizes.lanes);
    sequence.readout.length = samples(2048);
    for qubit in 0..qubits {
        let k = f64::from(qubit);
        let (tone, drive) = (lo + rate * (18.0 + k) / 80.0, lo + rate * (6.0 + k) / 160.0);
        let pi = Waveform::new(&pi_pulse(qubit as usize), Envelope::Hann(samples(320)));
        // Phases that grow as k² keep the peak of the sum low.
        let phase = 180.0 * k * k / f64::from(qubits);
        sequence = sequence
            .qubit(Qubit::new(tone, 0.05).phase(phase).drive(drive))
            .waveform(pi.amplitude(0.25).frequency(drive).mode(Mode::Direct));
    }
    sequence
}

fn pi_pulse(qubit: usize) -> String {
    format!("pi{qubit}")
}

impl Experiment for Demo {
    const NAME: &str = "demo";
    const INSTRUMENT: Option<&str> = MUX;
    type Summary = DemoSummary;

    fn run(&self, run: &mut Run) -> Result<DemoSummary> {
        run.title("Qubits on one line", true);
        run.needs_simulation("the demo")?;
        let sampling = Sampling::new(run.design());
        let kinds = [Kind::Waveform, Kind::Iq, Kind::States];
        let reading = sequence(&sampling, Steps::new().acquire(Acquire::recording(kinds)));
        let chip = Chip::for_sequence(&reading, &sampling, run.seed())?;
        let Some(calibration) = calibration(run, &reading, &chip)? else {
            return Ok(DemoSummary::default());
        };
        run.save_calibration(&calibration.to_text()?)?;

        let program = reading.compile(&sampling, &calibration)?;
        let played = SequenceSummary::new(run, &reading, &program, &sampling)?;
        let device = run.open_inputs(ChipScene::from(&chip))?;
        let mut driver = capture::load(run, device, &program, &calibration)?;
        let qubits = driver.qubits();
        let summary = |shots, gateware: &Agreement, float: &Agreement| DemoSummary {
            shots,
            sequence: Some(played.clone()),
            readout: Some(FidelitySummary::new(gateware, &calibration)),
            float_fidelity: float.fidelities(),
            ..DemoSummary::default()
        };

        let mut results = Results::new(qubits).with_traces(Some(&chip));
        let (mut gateware, mut float) = (Agreement::new(qubits), Agreement::new(qubits));
        let ideal = IdealFilters::new(&chip);
        let mut labels = (0..).map(|shot| chip.prepared(shot));
        let mut reader = Reader::start(run, &mut driver, Shots::of(&program, SHOTS))?;
        while let Some(batch) = reader.next(run, |shots| summary(shots, &gateware, &float))? {
            results.add(run, &batch)?;
            let shots = batch.states.iter().zip(&batch.waveforms);
            for ((states, trace), labels) in shots.zip(&mut labels) {
                gateware.add(&labels, states);
                float.add(&labels, &ideal.states(trace));
            }
        }
        let mut summary = summary(reader.finish(run, &program)?.shots, &gateware, &float);

        let float = &summary.float_fidelity;
        report_fidelity(
            run,
            &gateware,
            Some(float),
            &results,
            &calibration,
            &sampling,
        );
        let gaps = gateware.fidelities().into_iter().zip(float);
        let gap = gaps
            .map(|(ours, float)| (ours - float).abs())
            .fold(0.0, f64::max);
        run.headline("Largest gap to floating point", format!("{gap:.4}"));

        if run.ended() == Ending::Done {
            run.summary_so_far(&summary);
            reset(run, &mut driver, &calibration, &sampling, &mut summary)?;
        }
        run.section(report::waveform(&results.first_waveform, &sampling));
        Ok(summary)
    }
}

/// Fits a calibration to traces of its own, unless the run ends before they are all taken.
fn calibration(run: &mut Run, reading: &Sequence, chip: &Chip) -> Result<Option<Calibration>> {
    let chip = chip.for_calibration();
    let (program, blank) = capture::compile(reading, &chip)?;
    let device = run.open_inputs(ChipScene::from(&chip))?;
    let mut driver = capture::load(run, device, &program, &blank)?;
    let so_far = DemoSummary::default();
    let traces = collect(run, &mut driver, &program, CALIBRATION_SHOTS, &so_far)?.waveforms;
    if run.ended() != Ending::Done {
        return Ok(None);
    }
    let fit = move || {
        let shot =
            |(trace, shot): (&Vec<i16>, u64)| Ok(Shot::new(trace.clone(), chip.prepared(shot)));
        calibrate(|| traces.iter().zip(0..).map(shot), &chip.options())
    };
    run.analyse(fit)?.map(Some)
}

fn reset(
    run: &mut Run,
    driver: &mut Driver,
    calibration: &Calibration,
    sampling: &Sampling,
    summary: &mut DemoSummary,
) -> Result<()> {
    let (qubits, measure) = (driver.qubits(), || Acquire::recording([Kind::States]));
    let flip = |steps: Steps, qubit| steps.play_by_state(qubit, ["none", &pi_pulse(qubit)]);
    let steps = (0..qubits)
        .fold(Steps::new().acquire(measure()), flip)
        .acquire(measure());
    let program = sequence(sampling, steps).compile(sampling, calibration)?;
    driver.load_program(&program)?;
    let states = collect(run, driver, &program, RESETS, summary)?.states;

    let excited = [0, 1].map(|first| {
        let rows = states.iter().skip(first).step_by(2);
        let fraction = |qubit: usize| mean(rows.clone().map(|row| f64::from(row[qubit])));
        Vec::from_iter((0..qubits).map(fraction))
    });
    let [before, after] = excited
        .each_ref()
        .map(|fractions| 100.0 * mean(fractions.iter().copied()));
    let latency = sampling.sizes.decision_latency() + sampling.sizes.play_latency();
    run.headline(
        "Excited, before and after a reset",
        format!("{before:.1} %, {after:.1} %"),
    )
    .section(report::reset(&excited, latency));
    [summary.excited_before_reset, summary.excited_after_reset] = excited;
    Ok(())
}

/// The waveforms and the states of a short run, which are not saved.
fn collect(
    run: &mut Run,
    driver: &mut Driver,
    program: &Program,
    shots: u32,
    summary: &DemoSummary,
) -> Result<Batch> {
    let mut all = Batch::default();
    let mut reader = Reader::start(run, driver, Shots::of(program, shots))?;
    while let Some(batch) = reader.next(run, |_| summary)? {
        all.waveforms.extend(batch.waveforms);
        all.states.extend(batch.states);
    }
    reader.finish(run, program)?;
    Ok(all)
}
