//! Plays a rig into the ADC pins of a simulation, with settling, noise and quantisation.

use std::f64::consts::TAU;

use num_complex::Complex64;
use qreadout_cosim::{Pin, Simulation};
use qreadout_device::generator::Tone;
use qreadout_device::{Activity, Bench, BenchError, Progress};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;

use super::{Rig, Wiring, amplitude};

/// The time constant with which both channels follow a step of the generators.
const SETTLING_SECONDS: f64 = 100e-9;
/// How often the generators are looked at between triggers. Starting a run takes longer.
const POLL_CLOCKS: u64 = 64;
const MOST_LANES: usize = 8;
/// Holds a quarter period of the lowest stimulus at 6 GS/s.
const HISTORY: usize = 1 << 14;

/// A tone at both ADCs, whose phasors in codes move from `target` + `left` to `target`.
#[derive(Clone, Copy, Default)]
struct Carrier {
    phase: Complex64,
    turn: Complex64,
    target: [Complex64; 2],
    left: [Complex64; 2],
    /// The part of `left` that remains.
    unsettled: f64,
}

/// REF is `direct` × the DAC. DUT is `now` × the DAC + `earlier` × the DAC `delay` samples ago.
#[derive(Clone, Copy, Default)]
struct Taps {
    direct: f64,
    now: f64,
    earlier: f64,
    delay: usize,
}

pub(super) struct Converters {
    rig: Rig,
    level: f64,
    full_scale: i64,
    decay: f64,
    rng: SmallRng,
    carriers: Vec<Carrier>,
    taps: Option<Taps>,
    history: Vec<f64>,
    sample: usize,
    /// The points since a direct sweep began.
    points: usize,
    clock: u64,
    heard: [Option<Tone>; 2],
    triggers_before: u64,
    triggers: Pin,
    dac: Pin,
    adcs: [Pin; 2],
}

impl Converters {
    pub fn new(rig: Rig, sim: &mut Simulation) -> qreadout_cosim::Result<Self> {
        let full_scale = f64::from(rig.rates.sizes.full_scale());
        let steady = |&(hz, levels): &(f64, [f64; 2])| Carrier {
            phase: Complex64::ONE,
            turn: Complex64::cis(TAU * hz / rig.rates.sample_hz()),
            target: levels.map(|level| (level * full_scale).into()),
            ..Carrier::default()
        };
        let (level, carriers) = match &rig.wiring {
            Wiring::Mixed(path, _) => (rig.level(path), vec![Carrier::default()]),
            Wiring::Direct(path) => (rig.level(path) / full_scale, Vec::new()),
            Wiring::Tones(tones) => (0.0, tones.iter().map(steady).collect()),
        };
        Ok(Self {
            level,
            full_scale: full_scale as i64,
            decay: (-1.0 / (SETTLING_SECONDS * rig.rates.sample_hz())).exp(),
            rng: SmallRng::seed_from_u64(rig.seed),
            rig,
            carriers,
            taps: None,
            history: vec![0.0; HISTORY],
            sample: 0,
            points: 0,
            clock: 0,
            heard: [None; 2],
            triggers_before: 0,
            triggers: sim.pin("triggers_o")?,
            dac: sim.pin("dac_stimulus_o")?,
            adcs: [sim.pin("adc_dut_i")?, sim.pin("adc_ref_i")?],
        })
    }

    /// Steps whatever hangs on the trigger pins in `edges`, and follows the generators.
    fn retune(&mut self, edges: u64) {
        let (sample_hz, gain) = (self.rig.rates.sample_hz(), self.rig.gain);
        match &self.rig.wiring {
            Wiring::Mixed(path, generators) => {
                for (pin, generator) in generators.iter().enumerate() {
                    if edges >> pin & 1 == 1 {
                        generator.trigger();
                    }
                }
                let outputs = [generators[0].output(), generators[1].output()];
                if std::mem::replace(&mut self.heard, outputs) == outputs {
                    return;
                }
                let carrier = &mut self.carriers[0];
                let before = carrier.phasors();
                *carrier = Carrier::default();
                if let [Some(stimulus), Some(lo)] = outputs {
                    // Generators lose their phase at a step, so only the ratio means anything.
                    let phase = self.rng.random_range(0.0..TAU);
                    let reference =
                        Complex64::from_polar(self.level * amplitude(stimulus.dbm), phase);
                    let target = [reference * gain * path.dut.at(stimulus.hz), reference];
                    *carrier = Carrier {
                        phase: Complex64::ONE,
                        turn: Complex64::cis(TAU * (stimulus.hz - lo.hz) / sample_hz),
                        target,
                        left: [before[0] - target[0], before[1] - target[1]],
                        unsettled: 1.0,
                    };
                }
            }
            Wiring::Direct(path) if edges & 1 == 1 && !path.tones.is_empty() => {
                let hz = path.tones[self.points % path.tones.len()].hz;
                self.points += 1;
                let response = path.dut.at(hz) * gain * self.level;
                self.taps = Some(Taps::new(response, hz / sample_hz, self.level));
            }
            _ => {}
        }
    }

    /// The next sample of DUT and of REF, before noise.
    #[inline]
    fn signal(&mut self, sim: &Simulation, lane: usize) -> [f64; 2] {
        let mut signal = [0.0; 2];
        for carrier in &mut self.carriers {
            let [dut, reference] = carrier.phasors();
            signal[0] += (dut * carrier.phase).re;
            signal[1] += (reference * carrier.phase).re;
            carrier.phase *= carrier.turn;
            // Left to decay, it would become a subnormal number, which is slow.
            carrier.unsettled *= if carrier.unsettled > 1e-12 {
                self.decay
            } else {
                0.0
            };
        }
        if let Some(taps) = self.taps {
            let dac = sim.lane(self.dac, self.rig.rates.sizes.sample_bits, lane) as f64;
            self.sample = (self.sample + 1) % HISTORY;
            self.history[self.sample] = dac;
            let earlier = self.history[(self.sample + HISTORY - taps.delay) % HISTORY];
            signal = [taps.now * dac + taps.earlier * earlier, taps.direct * dac];
        }
        if !self.rig.has_reference {
            signal[1] = 0.0;
        }
        signal
    }

    /// The code that an ADC gives for `signal`.
    #[inline]
    fn convert(&mut self, signal: f64) -> i64 {
        let most = self.full_scale;
        let noisy = signal + self.rig.noise * self.rng.sample::<f64, _>(StandardNormal);
        // Counted from the lowest code, a cast rounds down, and much faster than `round`.
        let from_lowest = (noisy + most as f64 + 1.5) as i64;
        from_lowest.clamp(0, 2 * most + 1) - most - 1
    }
}

impl Carrier {
    #[inline]
    fn phasors(&self) -> [Complex64; 2] {
        [
            self.target[0] + self.left[0] * self.unsettled,
            self.target[1] + self.left[1] * self.unsettled,
        ]
    }
}

impl Taps {
    /// Taps with `response` at `cycles` a sample. They lie a quarter period apart, or near the
    /// Nyquist frequency a quarter period of the beat with it, so that both stay small.
    fn new(response: Complex64, cycles: f64, direct: f64) -> Self {
        let delay = (0.25 / cycles.min(0.5 - cycles)).round() as usize;
        let delay = delay.clamp(1, HISTORY - 1);
        let lag = Complex64::cis(-TAU * cycles * delay as f64);
        let earlier = response.im / lag.im;
        Self {
            direct,
            now: response.re - earlier * lag.re,
            earlier,
            delay,
        }
    }
}

impl Bench for Converters {
    fn start(&mut self) -> Result<(), BenchError> {
        Ok(())
    }

    fn data_clock(&mut self, sim: &mut Simulation, _: Progress) -> Result<Activity, BenchError> {
        let triggers = sim.get(self.triggers);
        let edges = triggers & !std::mem::replace(&mut self.triggers_before, triggers);
        self.clock += 1;
        if edges != 0 || self.clock.is_multiple_of(POLL_CLOCKS) {
            self.retune(edges);
        }

        let sizes = self.rig.rates.sizes;
        let lanes = sizes.samples_per_clock as usize;
        let mut codes = [[0; 2]; MOST_LANES];
        for (lane, pair) in codes[..lanes].iter_mut().enumerate() {
            let [dut, reference] = self.signal(sim, lane);
            *pair = [self.convert(dut), self.convert(reference)];
        }
        for (channel, &pin) in self.adcs.iter().enumerate() {
            let samples = codes[..lanes].iter().map(|pair| pair[channel]);
            match lanes {
                1 => sim.set(pin, codes[0][channel].cast_unsigned()),
                _ => sim.set_lanes(pin, sizes.sample_bits, samples),
            }
        }
        Ok(Activity::Busy)
    }
}
