//! What a simulated instrument's own converters see.

use std::ops::RangeInclusive;

use num_complex::Complex64;
use qreadout_device::Stimulus;
use qreadout_device::generator::Tone;
use qreadout_experiment::simulation::{Description, Scene, SimulatedSetup};
use qreadout_experiment::{Error, Result};
use serde::{Deserialize, Serialize};

use super::fit::Resonance;
use super::{Dut, Rates, Rig, Settings, Trace, TraceFile};

pub(super) const CLOCKS_HZ: RangeInclusive<f64> = 10e6..=750e6;
/// Each costs time in every sample.
const MOST_STEADY_TONES: usize = 1000;

/// The fields are those of a [`Rig`].
#[derive(Serialize, Deserialize)]
pub struct BenchScene {
    pub clock_hz: f64,
    pub noise: Option<f64>,
    pub gain: f64,
    pub has_reference: bool,
    pub wiring: Wiring,
}

/// The DUT is the setup's recording, or else a resonator. A tone is hertz and dBm.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Wiring {
    Mixed(Vec<[f64; 2]>),
    Direct(Vec<[f64; 2]>),
    Steady(Vec<(f64, [f64; 2])>),
}

/// A file of S21 that a simulation plays.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Recorded {
    /// Hertz, and the real and the imaginary part.
    points: Vec<[f64; 3]>,
    pub reflection: bool,
}

impl Recorded {
    pub fn new(file: &TraceFile) -> Self {
        let points = file.trace.points().iter();
        Self {
            points: points
                .map(|&(hz, value)| [hz, value.re, value.im])
                .collect(),
            reflection: file.reflection,
        }
    }

    fn trace(&self) -> Trace {
        let points = self.points.iter();
        points
            .map(|&[hz, re, im]| (hz, Complex64::new(re, im)))
            .collect()
    }
}

/// What a simulation measures.
pub(crate) fn dut(recorded: Option<&Recorded>, direct: bool) -> Dut {
    match recorded {
        Some(recorded) => Dut::Table(recorded.trace()),
        None => Dut::Resonator(resonator(direct)),
    }
}

/// The frequencies that a served simulation's DUT is swept at, unless others are given.
pub fn usual_frequencies(simulation: &Description, direct: bool) -> Vec<f64> {
    let recorded = simulation.recording().unwrap_or_default();
    dut(recorded.as_ref(), direct).usual_frequencies()
}

/// The DUT when no file is given: a superconducting notch behind 40 ns of cable, or for the
/// board alone a tuned circuit.
pub(super) fn resonator(direct: bool) -> Resonance {
    let (f0_hz, q_internal, q_coupling, delay) = match direct {
        false => (6.012_345e9, 150e3, 50e3, 40e-9),
        true => (10.7e6, 150.0, 50.0, 5e-9),
    };
    let q_loaded = 1.0 / (1.0 / q_internal + 1.0 / q_coupling);
    let (baseline, mismatch) = (Complex64::from_polar(0.8, 0.6), Complex64::new(1.0, 0.15));
    let diameter = -baseline * mismatch * (q_loaded / q_coupling);
    Resonance {
        delay,
        ..Resonance::new(f0_hz, q_loaded, baseline, diameter)
    }
}

impl Wiring {
    pub fn sweeping(tones: &[Tone], direct: bool) -> Self {
        let tones = tones.iter().map(|tone| [tone.hz, tone.dbm]).collect();
        if direct {
            Self::Direct(tones)
        } else {
            Self::Mixed(tones)
        }
    }
}

impl BenchScene {
    /// The usual levels, at the usual clock.
    pub fn new(wiring: Wiring) -> Self {
        Self {
            clock_hz: Rates::CLOCK_HZ,
            noise: None,
            gain: 1.0,
            has_reference: true,
            wiring,
        }
    }
}

impl Scene for BenchScene {
    fn usual(_: &SimulatedSetup) -> Result<Self> {
        let tones = vec![(Settings::IF_HZ, [0.5, 0.9])];
        Ok(Self::new(Wiring::Steady(tones)))
    }

    fn stimulus(self, setup: &SimulatedSetup) -> Result<impl Stimulus + 'static> {
        let refuse = |fault: &str| Err(Error::BadInput(fault.into()));
        if !CLOCKS_HZ.contains(&self.clock_hz) {
            return refuse("the clock must be from 10 MHz to 750 MHz");
        }
        let rates = Rates::new(&setup.design, self.clock_hz);
        let dut = |direct| dut(setup.recording(), direct);
        let tones = |pairs: Vec<[f64; 2]>| {
            Vec::from_iter(pairs.iter().map(|&[hz, dbm]| Tone::new(hz, dbm)))
        };
        let mut rig = match self.wiring {
            Wiring::Mixed(pairs) | Wiring::Direct(pairs) if pairs.is_empty() => {
                return refuse("a sweep needs a point");
            }
            Wiring::Steady(tones) if tones.len() > MOST_STEADY_TONES => {
                return refuse(&format!("there are over {MOST_STEADY_TONES} tones"));
            }
            Wiring::Mixed(pairs) => Rig::mixed(rates, dut(false), &tones(pairs), &setup.generators),
            Wiring::Direct(pairs) => Rig::direct(rates, dut(true), &tones(pairs)),
            Wiring::Steady(tones) => Rig::tones(rates, tones),
        };
        rig.noise = self.noise.unwrap_or(rig.noise);
        (rig.gain, rig.has_reference, rig.seed) = (self.gain, self.has_reference, setup.seed);
        Ok(rig)
    }
}
