//! The readout tones of the qubits.

use std::f64::consts::TAU;

use qreadout_rtl::mux::Sizes;

use super::store::codes;
use super::{Sequence, clocks};
use crate::calibration::remedy_for_qubits;
use crate::origin::Origin;
use crate::{Sampling, Time};
use qreadout_formats::Error;
use qreadout_formats::units::si;

/// A qubit's readout tone.
#[derive(Clone, Debug)]
pub struct Qubit {
    pub(super) frequency: f64,
    pub(super) amplitude: f64,
    pub(super) phase: f64,
    pub(super) length: Option<Time>,
    pub(super) drive: Option<f64>,
    pub(super) origin: Origin,
}

impl Qubit {
    /// A tone at an RF frequency in hertz, whose amplitude is a fraction of full scale.
    #[track_caller]
    pub fn new(frequency: f64, amplitude: f64) -> Self {
        Self {
            frequency,
            amplitude,
            phase: 0.0,
            length: None,
            drive: None,
            origin: Origin::here(),
        }
    }

    /// The tone's phase at its first sample.
    pub fn phase(mut self, degrees: f64) -> Self {
        self.phase = degrees;
        self
    }

    /// A length of its own for the tone, and for its window on a simulated chip.
    pub fn length(mut self, length: impl Into<Time>) -> Self {
        self.length = Some(length.into());
        self
    }

    /// The RF frequency at which a simulated qubit is driven.
    pub fn drive(mut self, frequency: f64) -> Self {
        self.drive = Some(frequency);
        self
    }
}

/// A tone as it is played. Frequencies are fractions of the sample rate.
pub(crate) struct Tone {
    pub rf_hz: f64,
    pub baseband: f64,
    pub drive: Option<f64>,
    pub amplitude: f64,
    pub samples: usize,
    /// Where that length was given.
    pub sized_by: Origin,
    turns: f64,
    origin: Origin,
}

pub(crate) struct Tones {
    pub each: Vec<Tone>,
    /// The clocks from the tones to the windows.
    pub delay: u32,
    /// The clocks of a recorded waveform.
    pub depth: u32,
}

impl Sequence {
    /// Checks the analogue settings and the qubits.
    pub(crate) fn tones(&self, sampling: &Sampling) -> Result<Tones, Error> {
        if let Some((key, found, remedy)) = self.analogue.mistake() {
            return Err(self.origin.at("analogue").at(key).error(found, remedy));
        }
        let (qubits, room) = (self.qubits.len(), sampling.sizes.qubits as usize);
        if let Some(remedy) = remedy_for_qubits(qubits, sampling.sizes) {
            let found = format!("there are {qubits} qubits, and the design reads {room}");
            return Err(self.qubits[room].origin.error(found, remedy));
        }
        let (readout, key) = (&self.readout, |key| self.origin.at("readout").at(key));
        let stored = (1, Sizes::STORE_SAMPLES / sampling.sizes.lanes);
        let usual = clocks(readout.length, stored, sampling, &key("length"))?;
        let tone = |qubit: &Qubit| {
            let key = |key| qubit.origin.at(key);
            if !(qubit.amplitude > 0.0 && qubit.amplitude <= 1.0) {
                let found = format!("the amplitude is {}", qubit.amplitude);
                return Err(key("amplitude").error(
                    found,
                    "give a fraction of full scale above 0, and at most 1 so that it does not clip",
                ));
            }
            let (length, sized_by) = match qubit.length {
                Some(length) => (length, key("length")),
                None => (readout.length, self.origin.at("readout").at("length")),
            };
            let length = clocks(length, stored, sampling, &sized_by)?;
            Ok(Tone {
                rf_hz: qubit.frequency,
                baseband: self.baseband(qubit.frequency, sampling, &key("frequency"))?,
                drive: qubit
                    .drive
                    .map(|hz| self.baseband(hz, sampling, &key("drive")))
                    .transpose()?,
                amplitude: qubit.amplitude,
                samples: length as usize * sampling.lanes(),
                sized_by,
                turns: turns(qubit.phase, &key("phase"))?,
                origin: qubit.origin.clone(),
            })
        };
        let each: Vec<Tone> = self.qubits.iter().map(tone).collect::<Result<_, _>>()?;
        let longest = each.iter().map(|tone| tone.samples).max();
        let delay = clocks(readout.delay, (0, 0xffff), sampling, &key("delay"))?;
        let depth = match readout.depth {
            Some(depth) => clocks(depth, (1, 0xffff), sampling, &key("depth"))?,
            None => longest.map_or(usual, |samples| (samples / sampling.lanes()) as u32),
        };
        Ok(Tones { each, delay, depth })
    }
}

pub(super) fn turns(degrees: f64, origin: &Origin) -> Result<f64, Error> {
    if !degrees.is_finite() {
        let found = format!("the phase is {degrees}");
        return Err(origin.error(found, "give a number of degrees"));
    }
    Ok(degrees / 360.0)
}

impl Tones {
    /// The sum of the tones of the qubits in `mask`.
    pub fn pulse(&self, mask: u32) -> Result<Vec<i16>, Error> {
        let qubits = (0..self.each.len()).filter(|qubit| mask >> qubit & 1 == 1);
        let chosen = || qubits.clone().map(|qubit| &self.each[qubit]);
        let Some(loudest) = chosen().max_by(|a, b| a.amplitude.total_cmp(&b.amplitude)) else {
            return Ok(Vec::new());
        };
        let mut sum = vec![0.0; chosen().map(|tone| tone.samples).max().unwrap_or(0)];
        for tone in chosen() {
            for (n, level) in sum[..tone.samples].iter_mut().enumerate() {
                *level +=
                    tone.amplitude * (TAU * (tone.turns.fract() + tone.baseband * n as f64)).cos();
            }
        }
        codes(&sum).map_err(|peak| {
            loudest.origin.at("amplitude").error(
                format!("the sum of the tones reaches {peak:.3} of full scale, and would clip"),
                format!(
                    "multiply their amplitudes by {:.3} or less, or spread their phases",
                    0.999 / peak
                ),
            )
        })
    }

    /// Tones that `windows` of so many samples cannot tell apart. The ADC is real, so it sees
    /// a tone below the LO and its mirror image above as one.
    pub fn warnings(&self, windows: &[usize], sample_hz: f64) -> Vec<String> {
        let resolution = |qubit: usize| {
            let samples = self.each[qubit].samples;
            match windows.get(qubit) {
                Some(&window) if window > 0 => 1.0 / window.min(samples) as f64,
                _ => 1.0 / samples as f64,
            }
        };
        let hz = |fraction: f64| si((fraction * sample_hz).round(), "Hz");
        let mut warnings = Vec::new();
        for (qubit, tone) in self.each.iter().enumerate() {
            let mut warn = |found: String| {
                let remedy = "move a tone or the LO, or lengthen the readout";
                warnings.push(tone.origin.at("frequency").error(found, remedy).to_string())
            };
            let own = tone.baseband.abs();
            if 2.0 * own.min(0.5 - own) < resolution(qubit) {
                warn(format!(
                    "qubit {qubit}'s baseband of {} is too close to its own mirror image to separate I from Q",
                    hz(tone.baseband)
                ));
            }
            for (other, earlier) in self.each[..qubit].iter().enumerate() {
                let apart = (own - earlier.baseband.abs()).abs();
                let finest = resolution(qubit).max(resolution(other));
                if apart < finest * (1.0 - 1e-9) {
                    warn(format!(
                        "the tones of qubits {other} and {qubit} are too close to separate: they are {} apart at the ADC, and their window resolves {}",
                        hz(apart),
                        hz(finest)
                    ));
                }
            }
        }
        warnings
    }
}
