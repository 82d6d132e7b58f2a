//! `demo mux`, and the qubits that other commands use when they are given none.

use anyhow::Result;

use super::results::{Results, Run};
use super::{calibrate, capture, open, run};
use qreadout_experiment::{Job, Outcome};
use qreadout_formats::npy;
use crate::calibrate::{Shot, calibrate};
use crate::sequence::{Acquire, Envelope, Mode, Qubit, Sequence, Steps, Waveform};
use crate::source::Chip;
use crate::statistics::{Agreement, mean};
use crate::{Calibration, Driver, Frame, Kind, Sampling, Time, report};

const CALIBRATION_SHOTS: u32 = 1500;
const SHOTS: u32 = 4000;
const RESETS: u32 = 300;

/// As many qubits as the design reads. At 4 GS/s their tones are 50 MHz apart and last 512 ns.
///
/// Their drives are 25 MHz apart, where the spectrum of a neighbour's π pulse has its zeros.
pub(in crate) fn sequence(sampling: &Sampling, steps: Steps) -> Sequence {
    let mut sequence = Sequence::new(steps);
    let (lo, rate, qubits) = (
        sequence.analogue.lo_hz(),
        sampling.sample_hz(),
        sampling.sizes.qubits,
    );
    let samples = |count: u32| Time::Clocks(count / sampling.sizes.lanes);
    sequence.readout.length = samples(2048);
    for qubit in 0..qubits {
        let k = f64::from(qubit);
        let (tone, drive) = (lo + rate * (18.0 + k) / 80.0, lo + rate * (6.0 + k) / 160.0);
        let pi = Waveform::new(&pi_pulse(qubit as usize), Envelope::Hann(samples(320)));
        // Phases that grow as k² keep the peak of the sum low.
        sequence = sequence
            .qubit(
                Qubit::new(tone, 0.05)
                    .phase(180.0 * k * k / f64::from(qubits))
                    .drive(drive),
            )
            .waveform(pi.amplitude(0.25).frequency(drive).mode(Mode::Direct));
    }
    sequence
}

fn pi_pulse(qubit: usize) -> String {
    format!("pi{qubit}")
}

pub(super) fn demo(job: &mut Job) -> Result<Outcome> {
    let mut outcome = Outcome::new("Qubits on one line", true);
    let sampling = Sampling::new(&job.parameters);
    let reading = sequence(
        &sampling,
        Steps::new().acquire(Acquire::recording([Kind::Waveform, Kind::Iq, Kind::States])),
    );
    let chip = Chip::for_sequence(&reading, &sampling, job.seed)?;

    let (other, mut traces) = (chip.for_calibration(), Collected::default());
    capture::take(
        job,
        (&reading, &other),
        CALIBRATION_SHOTS,
        &mut outcome,
        |frame| traces.add(frame),
    )?;
    let shots = || {
        traces
            .traces
            .iter()
            .zip(0..)
            .map(|(trace, shot)| Ok(Shot::new(trace.clone(), other.prepared(shot))))
    };
    let calibration = calibrate(shots, &chip.options())?;
    calibration.save(&job.out)?;

    let mut driver = open(job, &chip, &calibration)?;
    let program = reading.compile(&sampling, &calibration)?;
    driver.load_program(&program)?;
    let (mut results, mut read) = (
        Results::new(driver.qubits(), "traces"),
        Collected::default(),
    );
    let run = Run {
        driver: &mut driver,
        shots: SHOTS,
        longest_shot: 0,
        program: Some(&program),
    };
    run.take(&mut outcome, |frame| {
        results.add(&job.out, frame).and_then(|()| read.add(frame))
    })?;

    let labels: Vec<Vec<u8>> = (0..SHOTS).map(|shot| chip.prepared(shot.into())).collect();
    npy::write(&job.out, "labels.npy", &[driver.qubits()], &labels.concat())?;
    let (mut gateware, mut float) = (
        Agreement::new(driver.qubits()),
        Agreement::new(driver.qubits()),
    );
    let ideal = IdealFilters::new(&chip);
    for ((labels, states), trace) in labels.iter().zip(&read.states).zip(&read.traces) {
        gateware.add(labels, states);
        float.add(labels, &ideal.states(trace));
    }
    let float = float.fidelities();
    let gap = gateware
        .fidelities()
        .iter()
        .zip(&float)
        .map(|(ours, float)| (ours - float).abs())
        .fold(0.0, f64::max);
    outcome
        .value("shots", SHOTS)
        .value("float_fidelity", &float);
    calibrate::describe(
        &gateware,
        Some(&float),
        (&results, &calibration),
        &sampling,
        &mut outcome,
    );
    outcome.headline("Largest gap to floating point", format!("{gap:.4}"));

    reset(&mut driver, &calibration, &sampling, &mut outcome)?;
    run::describe(&reading, &program, &sampling, &mut outcome)?;
    outcome
        .section(report::waveform(&results.first_waveform, &sampling))
        .used(driver.connection());
    results.finish(job, &mut outcome)?;
    Ok(outcome)
}

fn reset(
    driver: &mut Driver,
    calibration: &Calibration,
    sampling: &Sampling,
    outcome: &mut Outcome,
) -> Result<()> {
    let (qubits, measure) = (driver.qubits(), || Acquire::recording([Kind::States]));
    let flip = |steps: Steps, qubit| steps.play_by_state(qubit, ["none", &pi_pulse(qubit)]);
    let steps = (0..qubits)
        .fold(Steps::new().acquire(measure()), flip)
        .acquire(measure());
    let program = sequence(sampling, steps).compile(sampling, calibration)?;
    driver.load_program(&program)?;
    let mut read = Collected::default();
    Run {
        driver,
        shots: RESETS,
        longest_shot: 0,
        program: Some(&program),
    }
    .take(outcome, |frame| read.add(frame))?;

    let fraction = |first, qubit: usize| {
        mean(
            read.states
                .iter()
                .skip(first)
                .step_by(2)
                .map(|states| f64::from(states[qubit])),
        )
    };
    let excited = [0, 1].map(|first| {
        (0..qubits)
            .map(|qubit| fraction(first, qubit))
            .collect::<Vec<_>>()
    });
    let [before, after] = excited
        .each_ref()
        .map(|fractions| 100.0 * mean(fractions.iter().copied()));
    outcome
        .value("excited_before_reset", &excited[0])
        .value("excited_after_reset", &excited[1])
        .headline(
            "Excited, before and after a reset",
            format!("{before:.1} %, {after:.1} %"),
        )
        .section(report::reset(
            &excited,
            sampling.sizes.decision_latency() + sampling.sizes.play_latency(),
        ));
    Ok(())
}

/// The traces and the states of a short run.
#[derive(Default)]
struct Collected {
    traces: Vec<Vec<i16>>,
    partial: Vec<i16>,
    states: Vec<[u8; 16]>,
}

impl Collected {
    fn add(&mut self, frame: &Frame) -> Result<()> {
        self.states.extend(frame.states());
        self.partial.extend(frame.samples());
        if frame.ends_waveform() {
            self.traces.push(std::mem::take(&mut self.partial));
        }
        Ok(())
    }
}

/// Floating-point matched filters that know the chip's echoes exactly, and so need no calibration.
struct IdealFilters {
    /// What each qubit's excitation adds to the echo.
    responses: Vec<Vec<f64>>,
    /// The echo with every qubit half excited.
    middle: Vec<f64>,
}

impl IdealFilters {
    fn new(chip: &Chip) -> Self {
        let qubits = chip.prepared(0).len();
        let ground = chip.ideal_echo(&vec![0; qubits]);
        let response = |excited: usize| {
            let states: Vec<u8> = (0..qubits)
                .map(|qubit| u8::from(qubit == excited))
                .collect();
            chip.ideal_echo(&states)
                .iter()
                .zip(&ground)
                .map(|(excited, ground)| excited - ground)
                .collect()
        };
        let responses: Vec<Vec<f64>> = (0..qubits).map(response).collect();
        let middle = (0..ground.len())
            .map(|n| {
                ground[n]
                    + responses
                        .iter()
                        .map(|response| response[n] / 2.0)
                        .sum::<f64>()
            })
            .collect();
        Self { responses, middle }
    }

    fn states(&self, trace: &[i16]) -> Vec<u8> {
        let centred: Vec<f64> = trace
            .iter()
            .zip(&self.middle)
            .map(|(&code, middle)| f64::from(code) - middle)
            .collect();
        let state = |response: &Vec<f64>| {
            u8::from(
                response
                    .iter()
                    .zip(&centred)
                    .map(|(a, b)| a * b)
                    .sum::<f64>()
                    > 0.0,
            )
        };
        self.responses.iter().map(state).collect()
    }
}
