//! A simulated chip: its qubits, and the states that they are prepared in.

use qreadout_rtl::mux::Sizes;
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

use super::Circuit;
use crate::analysis::{Options, Shot, calibrate};
use crate::sequence::{Sequence, Tone};
use crate::{Calibration, Error, Sampling};
use qreadout_device::{Clocks, Stimulus};
use qreadout_formats as files;

const CALIBRATION_SHOTS: u64 = 600;

/// One qubit and its resonator. Frequencies are fractions of the sample rate.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub(super) struct Site {
    pub resonator: f64,
    pub drive: Option<f64>,
    /// The amplitude of its readout tone, which sets the field that measures it.
    pub amplitude: f64,
}

/// Qubits behind resonators on one line, which a simulated instrument's DAC drives.
///
/// Each shot starts from states that depend only on the seed and on the shot's number.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Chip {
    /// The probabilities that a qubit starts a shot in state 1, and in state 2.
    pub populations: [f64; 2],
    /// The noise on each ADC sample, as a fraction of full scale.
    pub noise: f64,
    /// The seconds in which an excited qubit decays.
    pub t1: f64,
    /// Fixes the prepared states and the noise.
    pub seed: u64,
    /// The triggers in a second, or 0 for none. Without a rate, the trigger pin is always high.
    pub trigger_rate: Option<f64>,
    pub(crate) sampling: Sampling,
    pub(super) sites: Vec<Site>,
    /// The clocks from the DAC to the ADC.
    pub(crate) delay: usize,
    pulse: Vec<i16>,
    windows: Vec<usize>,
    three_states: bool,
    /// Why no stored filter can span the longest tone, if none can.
    too_long: Option<files::Error>,
}

impl Chip {
    /// A resonator at each of the sequence's tones, behind a cable of its readout delay.
    pub fn for_sequence(
        sequence: &Sequence,
        sampling: &Sampling,
        seed: u64,
    ) -> Result<Self, Error> {
        let tones = sequence.tones(sampling)?;
        let site = |tone: &Tone| Site {
            resonator: tone.baseband.abs(),
            drive: tone.drive.map(f64::abs),
            amplitude: tone.amplitude,
        };
        let room = Sizes::COEFFICIENTS as usize;
        let overflows = |tone: &&Tone| !sampling.sizes.computed && tone.samples > room;
        let too_long = tones.each.iter().find(overflows).map(|tone| {
            let found = format!(
                "a filter for this tone has {} samples, and its memory holds {room}",
                tone.samples
            );
            tone.sized_by
                .error(found, "shorten it, or use 'design.coefficients=computed'")
        });
        Ok(Self {
            too_long,
            populations: [0.5, 0.0],
            noise: 0.09,
            t1: 200_000.0 / sampling.sample_hz(),
            seed,
            trigger_rate: None,
            sampling: sampling.clone(),
            sites: tones.each.iter().map(site).collect(),
            delay: tones.delay as usize,
            pulse: tones.pulse(u32::MAX)?,
            windows: tones.each.iter().map(|tone| tone.samples).collect(),
            three_states: sequence.readout.three_states,
        })
    }

    /// Each qubit's state at the start of a shot of any run.
    pub fn prepared(&self, shot: u64) -> Vec<u8> {
        let mut rng = StdRng::seed_from_u64(self.seed.rotate_left(32) ^ shot ^ 0x5eed);
        let [one, two] = self.populations;
        let state = |draw: f64| u8::from(draw < one + two) + u8::from(draw < two);
        self.sites.iter().map(|_| state(rng.random())).collect()
    }

    /// Filters and lines for this chip, which the host fits to shots of its own.
    pub fn calibration(&self) -> Result<Calibration, Error> {
        if let Some(error) = &self.too_long {
            return Err(error.clone().into());
        }
        if self.sites.is_empty() {
            return Ok(Calibration::new(Vec::new()));
        }
        let chip = self.for_calibration();
        let mut circuit = Circuit::new(&chip);
        let shot = |number| {
            let labels = chip.prepared(number);
            let echo = circuit.echo(&self.pulse, &labels);
            let code = |level| Circuit::code(level, self.sampling.sizes.sample_bits);
            Shot::new(echo.into_iter().map(code).collect(), labels)
        };
        let shots: Vec<Shot> = (0..CALIBRATION_SHOTS).map(shot).collect();
        calibrate(|| shots.iter().cloned().map(Ok), &self.options())
    }

    /// The same qubits, prepared evenly in other states and with other noise.
    pub(crate) fn for_calibration(&self) -> Self {
        let populations = if self.three_states {
            [1.0 / 3.0; 2]
        } else {
            [0.5, 0.0]
        };
        Self {
            populations,
            seed: !self.seed,
            ..self.clone()
        }
    }

    /// The clocks from one trigger to the next, if they come at a rate above 0.
    pub(crate) fn trigger_period(&self) -> Option<u64> {
        let rate = self.trigger_rate.filter(|&rate| rate > 0.0)?;
        // The pin must fall between two triggers.
        Some(((self.sampling.clock_hz() / rate).round() as u64).max(2))
    }

    pub(crate) fn options(&self) -> Options {
        Options {
            windows: self.windows.clone(),
            ..Options::new(&self.sampling)
        }
    }

    /// The echo of the readout pulse in ADC codes, with no noise and from qubits that stay in
    /// their states. Even the readout tones would now and then flip one that has a drive.
    pub(crate) fn ideal_echo(&self, states: &[u8]) -> Vec<f64> {
        let mut ideal = self.clone();
        ideal.noise = 0.0;
        ideal.t1 = f64::INFINITY;
        for site in &mut ideal.sites {
            site.drive = None;
        }
        let full_scale = f64::from(1 << (self.sampling.sizes.sample_bits - 1));
        let echo = Circuit::new(&ideal).echo(&self.pulse, states);
        echo.into_iter()
            .map(|level| f64::from(level) * full_scale)
            .collect()
    }
}

impl Stimulus for Chip {
    fn clocks(&self) -> Clocks {
        self.sampling.simulated_clocks()
    }

    #[cfg(feature = "sim")]
    fn attach(
        self: Box<Self>,
        sim: &mut qreadout_cosim::Simulation,
    ) -> Result<Box<dyn qreadout_device::Bench>, qreadout_device::BenchError> {
        Ok(Box::new(crate::bench::ClosedLoop::new(*self, sim)?))
    }
}
