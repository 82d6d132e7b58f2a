//! What the gateware computes, bit for bit. Tests hold the RTL to it.

use qreadout_rtl::dsp::Phasor;
use qreadout_rtl::mux::{HALF_BAND, carrier_at};

use super::{Calibration, DecisionLine, Filter};

const RESULT_BITS: u32 = 20;

/// One qubit's result of one acquisition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reading {
    /// I and Q.
    pub iq: [i32; 2],
    /// Either of them did not fit its 20 bits.
    pub saturated: bool,
    /// 0 to 3.
    pub state: u8,
}

/// The samples less the offset, as they are filtered and recorded.
pub fn input(adc: &[i16], offset: i16, sample_bits: u32) -> Vec<i16> {
    let sample = |&code: &i16| saturate(i64::from(code) - i64::from(offset), sample_bits) as i16;
    adc.iter().map(sample).collect()
}

/// Every qubit's result for samples that have passed [`input`].
pub fn read(samples: &[i16], calibration: &Calibration) -> Vec<Reading> {
    let reading = |(filter, lines): (&Filter, &[DecisionLine; 3])| {
        let sums = Taps::new(filter, calibration.samples_per_weight).sums(samples);
        let wide = sums.map(|sum| sum >> if calibration.coarse { 4 } else { 0 });
        let iq = wide.map(|sum| saturate(sum, RESULT_BITS) as i32);
        Reading {
            iq,
            saturated: iq.map(i64::from) != wide,
            state: decide(iq, lines, calibration.three_states),
        }
    };
    calibration
        .filters
        .iter()
        .zip(&calibration.lines)
        .map(reading)
        .collect()
}

/// A filter's coefficients, sample by sample.
pub(super) struct Taps {
    pub parts: [Vec<i16>; 2],
    shift: u32,
}

impl Taps {
    pub fn new(filter: &Filter, samples_per_weight: u32) -> Self {
        match filter {
            Filter::Stored(pairs) => Self {
                parts: [0, 1].map(|part| pairs.iter().map(|pair| pair[part].into()).collect()),
                shift: 8,
            },
            Filter::Computed {
                frequency,
                phase,
                weights,
            } => {
                let held = weights
                    .iter()
                    .flat_map(|&weight| std::iter::repeat_n(weight, samples_per_weight as usize));
                let carrier = |n: u32| {
                    carrier_at((u32::from(*phase) << 8).wrapping_add(frequency.wrapping_mul(n)))
                };
                let part = |part: usize| {
                    let tap = |(weight, n)| i16::from(weight) * i16::from(carrier(n)[part]);
                    held.clone().zip(0..).map(tap).collect()
                };
                Self {
                    parts: [0, 1].map(part),
                    shift: 15,
                }
            }
        }
    }

    /// I and Q at the fine scale, before they are cut to 20 bits.
    pub fn sums(&self, samples: &[i16]) -> [i64; 2] {
        self.parts.each_ref().map(|taps| {
            let products = taps
                .iter()
                .zip(samples)
                .map(|(&tap, &sample)| i32::from(tap) * i32::from(sample));
            products.map(i64::from).sum::<i64>() >> self.shift
        })
    }
}

fn decide([i, q]: [i32; 2], lines: &[DecisionLine; 3], three_states: bool) -> u8 {
    let positive = |line: DecisionLine| {
        i64::from(line.a) * i64::from(i) + i64::from(line.b) * i64::from(q) + i64::from(line.c) > 0
    };
    match lines.map(positive) {
        [one, _, _] if !three_states => one.into(),
        [false, false, _] => 0,
        [true, _, false] => 1,
        [_, true, true] => 2,
        _ => 3,
    }
}

/// The excitation registers that shape a waveform.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Carrier {
    /// 0 to 3.
    pub mode: u8,
    /// In units of 2^−16.
    pub gain: u16,
    /// In units of 2^−32 of the stored rate.
    pub frequency: u32,
    /// In units of 2^−16 turn.
    pub phase: u16,
    /// Inverts every second sample, as mixing does where there is no interpolation.
    pub mixing: bool,
}

/// The samples that a waveform gives, before any interpolation. Only mode 2 reads `hilbert`.
pub fn play(wave: &[i16], hilbert: &[i16], carrier: Carrier) -> Vec<i16> {
    let rounded = |product: i64| (product + (1 << 15)) >> 16;
    let sample = |(n, &stored): (usize, &i16)| {
        let phase =
            (u32::from(carrier.phase) << 16).wrapping_add(carrier.frequency.wrapping_mul(n as u32));
        let (cos, sin) = Phasor::COARSE.at(phase);
        let [stored, cos, sin] = [stored.into(), cos, sin].map(i64::from);
        let gain = i64::from(carrier.gain);
        let (value, gain) = match carrier.mode {
            0 => (stored, 1 << 16),
            1 => (rounded(stored * cos), gain),
            2 => (
                rounded(stored * cos - hilbert.get(n).map_or(0, |&h| i64::from(h)) * sin),
                gain,
            ),
            _ => (rounded(i64::from(i16::MAX) * cos), gain),
        };
        let sign = if carrier.mixing && n % 2 == 1 { -1 } else { 1 };
        saturate(rounded(value * gain * sign), 16) as i16
    };
    wave.iter().enumerate().map(sample).collect()
}

/// Twice as many samples. Mixing inverts the new ones.
pub fn interpolate(stored: &[i16], half_band: bool, mixing: bool) -> Vec<i16> {
    let at = |n: Option<usize>| n.and_then(|n| stored.get(n)).map_or(0, |&x| i64::from(x));
    let pair = |(n, &kept): (usize, &i16)| {
        let term = |(k, &weight): (usize, &i32)| {
            i64::from(weight) * (at(n.checked_sub(k)) + at(Some(n + 1 + k)))
        };
        let between = match half_band {
            true => (HALF_BAND.iter().enumerate().map(term).sum::<i64>() + 512) >> 10,
            false => kept.into(),
        };
        [
            kept,
            saturate(if mixing { -between } else { between }, 16) as i16,
        ]
    };
    stored.iter().enumerate().flat_map(pair).collect()
}

fn saturate(value: i64, bits: u32) -> i64 {
    value.clamp(-1 << (bits - 1), (1 << (bits - 1)) - 1)
}
