//! The physics of a [`Chip`], clock by clock. Rates are fractions of the sample rate.
//!
//! Each resonator hangs off the line, and takes its own field from the signal that passes. Its
//! qubit pulls it by half a linewidth either way. A qubit turns under a drive near its frequency,
//! decays, and is measured at a rate that follows the power in its resonator.

use std::f32::consts::{PI, TAU};

use num_complex::Complex32;
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;

use super::Chip;
use super::chip::Site;

const LINEWIDTH: f32 = 1.0 / 400.0;
/// Where states 0, 1 and 2 put the resonator, in linewidths from its tone.
const PULLS: [f32; 3] = [0.5, -0.5, -1.5];
/// The Rabi frequency of a drive at full scale.
const RABI: f32 = 1.0 / 80.0;
/// The ADC's level for a DAC at full scale.
const GAIN: f32 = 0.5;
/// A field below this is dropped, so that a quiet line costs nothing.
const FAINTEST: f32 = 1e-6;

struct Qubit {
    site: Site,
    /// What a sample multiplies the field by, in each state.
    poles: [Complex32; 3],
    field: Complex32,
    /// The state that the resonator has last seen.
    level: usize,
    /// The amplitudes of states 0 and 1. State 2 is not driven.
    amplitudes: [Complex32; 2],
    /// The qubit's frame at the start of this clock, in turns, and at each lane from there.
    frame: f64,
    lanes: Vec<Complex32>,
}

impl Qubit {
    fn new(site: Site, lanes: usize) -> Self {
        let pole = |pull: f32| {
            let frequency = site.resonator as f32 + pull * LINEWIDTH;
            Complex32::from_polar((-PI * LINEWIDTH).exp(), TAU * frequency)
        };
        let lane =
            |n: usize| Complex32::cis(-TAU * (site.drive.unwrap_or(0.0) * n as f64).fract() as f32);
        Self {
            site,
            poles: PULLS.map(pole),
            field: Complex32::ZERO,
            level: 0,
            amplitudes: [Complex32::ONE, Complex32::ZERO],
            frame: 0.0,
            lanes: (0..lanes).map(lane).collect(),
        }
    }

    fn settle(&mut self, level: usize) {
        self.level = level;
        self.amplitudes = [0, 1].map(|state| f32::from(state == level).into());
    }

    fn turn(&mut self, line: &[f32]) {
        let samples = self.lanes.iter().zip(line);
        let drive: Complex32 = samples.map(|(lane, sample)| lane * sample).sum();
        let half_angle = drive * Complex32::cis(-TAU * self.frame as f32) * TAU * RABI;
        let size = half_angle.norm_sqr().sqrt();
        if size > 0.0 {
            let (sin, cos) = size.sin_cos();
            let mix = half_angle * (sin / size);
            let [ground, excited] = self.amplitudes;
            self.amplitudes = [
                ground * cos - excited * mix.conj(),
                excited * cos + ground * mix,
            ];
        }
    }

    /// `decay` is the probability that an excited qubit decays in this clock.
    fn jump(&mut self, decay: f32, rng: &mut StdRng) {
        let excited = self.amplitudes[1].norm_sqr();
        let measuring = self.field.norm_sqr() / (self.site.amplitude as f32 / 2.0).powi(2);
        let draw: f32 = rng.random();
        if self.level == 2 {
            if draw < 2.0 * decay {
                self.settle(1);
            }
        } else if draw < decay * excited {
            self.settle(0);
        } else if 1.0 - draw < measuring {
            self.settle(usize::from(rng.random::<f32>() < excited));
        } else if excited > 0.0 {
            // Not having decayed is itself news, and makes the ground state likelier.
            let [ground, upper] = self.amplitudes;
            let upper = upper * (1.0 - decay).max(0.0).sqrt();
            let norm = (ground.norm_sqr() + upper.norm_sqr()).sqrt();
            self.amplitudes = [ground / norm, upper / norm];
        }
    }
}

pub(crate) struct Circuit {
    qubits: Vec<Qubit>,
    lanes: usize,
    noise: f32,
    decay: f32,
    rng: StdRng,
}

impl Circuit {
    pub fn new(chip: &Chip) -> Self {
        let lanes = chip.sampling.lanes();
        let qubits = chip.sites.iter().map(|&site| Qubit::new(site, lanes));
        Self {
            qubits: qubits.collect(),
            lanes,
            noise: chip.noise as f32,
            decay: (1.0 / (chip.t1 * chip.sampling.clock_hz())) as f32,
            rng: StdRng::seed_from_u64(chip.seed),
        }
    }

    /// Starts a shot, with empty resonators.
    pub fn prepare(&mut self, states: &[u8]) {
        for (qubit, &state) in self.qubits.iter_mut().zip(states) {
            qubit.settle(state.into());
            (qubit.field, qubit.frame) = (Complex32::ZERO, 0.0);
        }
    }

    /// Takes one clock of DAC samples, and gives the ADC's levels as fractions of full scale.
    pub fn clock(&mut self, dac: &[i16], adc: &mut [f32]) {
        let mut line = [0.0; 16];
        let line = &mut line[..self.lanes];
        for (level, &code) in line.iter_mut().zip(dac) {
            *level = f32::from(code) / 32768.0;
        }
        let driven = dac.iter().any(|&code| code != 0);
        let coupling = 1.0 - (-PI * LINEWIDTH).exp();
        adc.copy_from_slice(line);
        for qubit in &mut self.qubits {
            if driven || qubit.field.l1_norm() > FAINTEST {
                let (pole, mut field) = (qubit.poles[qubit.level], qubit.field);
                for (out, &sample) in adc.iter_mut().zip(&*line) {
                    field = field * pole + coupling * sample;
                    *out -= 2.0 * field.re;
                }
                qubit.field = field;
            }
            if let Some(drive) = qubit.site.drive {
                if driven {
                    qubit.turn(line);
                }
                qubit.frame = (qubit.frame + drive * self.lanes as f64) % 1.0;
            }
            qubit.jump(self.decay, &mut self.rng);
        }
        for level in adc {
            *level = GAIN * *level + self.noise * self.rng.sample::<f32, _>(StandardNormal);
        }
    }

    /// The levels that a pulse of whole clocks gives, from qubits in `states`.
    pub fn echo(&mut self, pulse: &[i16], states: &[u8]) -> Vec<f32> {
        self.prepare(states);
        let (mut levels, lanes) = (vec![0.0; pulse.len()], self.lanes);
        for (dac, adc) in pulse
            .chunks_exact(lanes)
            .zip(levels.chunks_exact_mut(lanes))
        {
            self.clock(dac, adc);
        }
        levels
    }

    /// What an ADC of `bits` makes of a level.
    pub fn code(level: f32, bits: u32) -> i16 {
        let full_scale = (1 << (bits - 1)) as f32;
        (level * full_scale)
            .round()
            .clamp(-full_scale, full_scale - 1.0) as i16
    }
}
