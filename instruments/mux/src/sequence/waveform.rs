//! A named waveform, and the samples and register values that play it.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;
use qreadout_fourier as fourier;
use qreadout_rtl::mux::Sizes;

use super::store::{Span, Store, codes};
use super::tones::turns;
use super::{Sequence, clocks};
use crate::origin::Origin;
use crate::{Sampling, Time};
use qreadout_formats::Error;

/// The shape of a waveform, with a peak of 1.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Envelope {
    /// Flat, for this long.
    Square(Time),
    /// One period of sin².
    Hann(Time),
    /// A Gaussian, cut off 3 σ either side.
    Gaussian(Time),
    /// Fractions of full scale. Zeros fill the last clock.
    Samples(Vec<f64>),
}

/// How the gateware plays a waveform.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// The store as it is. The host works in the amplitude and any carrier.
    Direct = 0,
    /// The store times the carrier.
    Modulated = 1,
    /// The store shifted by the carrier, on one sideband.
    Sideband = 2,
    /// The carrier alone.
    Carrier = 3,
}

/// The pulses on the pump and marker pins that go with a waveform.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Gates {
    /// The delay, and how much longer than the waveform it lasts.
    pub pump: Option<(Time, Time)>,
    /// The delay, and the duration.
    pub marker: Option<(Time, Time)>,
}

impl Gates {
    /// The values of `pump_ctrl` and `mark_ctrl`.
    pub(super) fn controls(
        &self,
        sampling: &Sampling,
        origin: &Origin,
    ) -> Result<[Option<u32>; 2], Error> {
        let control = |gate: Option<(Time, Time)>, key, least| {
            let half = |time, least| clocks(time, (least, 0xffff), sampling, &origin.at(key));
            gate.map(|(delay, length)| Ok(half(delay, 0)? << 16 | half(length, least)?))
                .transpose()
        };
        Ok([
            control(self.pump, "pump", 0)?,
            control(self.marker, "marker", 1)?,
        ])
    }
}

/// A pulse that steps play by its name.
#[derive(Clone, Debug)]
pub struct Waveform {
    pub(super) name: String,
    pub(super) envelope: Envelope,
    pub(super) amplitude: f64,
    pub(super) frequency: Option<f64>,
    pub(super) phase: f64,
    pub(super) mode: Option<Mode>,
    pub(super) mixing: bool,
    pub(super) half_band: bool,
    pub(super) gates: Gates,
    pub(super) origin: Origin,
}

impl Waveform {
    /// An envelope at full scale, with no carrier.
    #[track_caller]
    pub fn new(name: &str, envelope: Envelope) -> Self {
        Self {
            name: name.into(),
            envelope,
            amplitude: 1.0,
            frequency: None,
            phase: 0.0,
            mode: None,
            mixing: false,
            half_band: false,
            gates: Gates::default(),
            origin: Origin::here(),
        }
    }

    /// A fraction of full scale.
    pub fn amplitude(self, amplitude: f64) -> Self {
        Self { amplitude, ..self }
    }

    /// The carrier's RF frequency in hertz.
    pub fn frequency(mut self, frequency: f64) -> Self {
        self.frequency = Some(frequency);
        self
    }

    /// The carrier's phase at the first sample.
    pub fn phase(mut self, degrees: f64) -> Self {
        self.phase = degrees;
        self
    }

    /// Without this, it is [`Mode::Modulated`] if it has a frequency, and else [`Mode::Direct`].
    pub fn mode(mut self, mode: Mode) -> Self {
        self.mode = Some(mode);
        self
    }

    /// Inverts every second DAC sample.
    pub fn mixing(mut self) -> Self {
        self.mixing = true;
        self
    }

    /// Interpolates with the half-band filter, in a design that interpolates.
    pub fn half_band(mut self) -> Self {
        self.half_band = true;
        self
    }

    /// Its pump and marker pulses.
    pub fn gates(self, gates: Gates) -> Self {
        Self { gates, ..self }
    }

    /// Adds its samples to the store.
    pub(super) fn place(
        &self,
        sequence: &Sequence,
        sampling: &Sampling,
        store: &mut Store,
    ) -> Result<Placed, Error> {
        let key = |key| self.origin.at(key);
        let mode = self.mode.unwrap_or(if self.frequency.is_some() {
            Mode::Modulated
        } else {
            Mode::Direct
        });
        if self.half_band && sampling.sizes.interpolate == 1 {
            return Err(key("half_band").error(
                "the design does not interpolate",
                "use 'design.interpolate=2'",
            ));
        }
        let baseband = self.frequency.map_or(Ok(0.0), |hz| {
            sequence.baseband(hz, sampling, &key("frequency"))
        })?;
        let turns = turns(self.phase, &key("phase"))?;
        let (span, peak) = match (mode, &self.envelope) {
            (Mode::Carrier, Envelope::Square(length)) => {
                let length = clocks(*length, (1, 0xffff), sampling, &key("length"))?;
                ((0, length as u16), 1.0)
            }
            (Mode::Carrier, _) => {
                return Err(key("mode").error(
                    "mode 3 plays the carrier alone, with no shape",
                    "use mode 1",
                ));
            }
            _ => {
                let (levels, peak) = self.levels(mode, (baseband, turns), sampling)?;
                let samples = codes(&levels).map_err(|peak| clips(peak, &key("amplitude")))?;
                let span = store.add(&samples, mode == Mode::Sideband, &self.sized_by())?;
                (span, peak)
            }
        };
        let carrier = match mode {
            Mode::Direct => None,
            _ => Some([
                gain(self.amplitude, peak, &key("amplitude"))?,
                fraction_of_turn(baseband),
                fraction_of_turn(turns),
            ]),
        };
        let style = Style {
            function: mode as u32 | u32::from(self.mixing) << 2 | u32::from(self.half_band) << 3,
            carrier,
            gates: self.gates.controls(sampling, &self.origin)?,
        };
        Ok(Placed { span, style, peak })
    }

    fn sized_by(&self) -> Origin {
        match self.envelope {
            Envelope::Samples(_) => self.origin.at("samples"),
            _ => self.origin.at("length"),
        }
    }

    /// What is stored, and the factor by which it was scaled down to fit.
    fn levels(
        &self,
        mode: Mode,
        (baseband, turns): (f64, f64),
        sampling: &Sampling,
    ) -> Result<(Vec<f64>, f64), Error> {
        let envelope = self.sampled(sampling)?;
        if mode == Mode::Direct {
            let level = |(n, level): (usize, &f64)| {
                self.amplitude * level * (TAU * (turns.fract() + baseband * n as f64)).cos()
            };
            return Ok((envelope.iter().enumerate().map(level).collect(), 1.0));
        }
        if mode == Mode::Modulated {
            return Ok((envelope, 1.0));
        }
        let hilbert = hilbert(&envelope);
        let sizes = envelope.iter().zip(&hilbert).map(|(x, y)| x.hypot(*y));
        let peak = sizes.fold(1.0, f64::max);
        let (lanes, mut levels) = (sampling.lanes(), Vec::new());
        for (wave, hilbert) in envelope.chunks(lanes).zip(hilbert.chunks(lanes)) {
            levels.extend(wave.iter().chain(hilbert).map(|level| level / peak));
        }
        Ok((levels, peak))
    }

    /// The envelope, in whole clocks.
    fn sampled(&self, sampling: &Sampling) -> Result<Vec<f64>, Error> {
        let (length, shape): (_, fn(f64) -> f64) = match &self.envelope {
            Envelope::Square(length) => (length, |_| 1.0),
            Envelope::Hann(length) => (length, |x| (PI * x).sin().powi(2)),
            Envelope::Gaussian(length) => (length, |x| (-18.0 * (x - 0.5).powi(2)).exp()),
            Envelope::Samples(samples) => {
                if samples.is_empty() || samples.iter().any(|sample| sample.is_nan()) {
                    return Err(self.sized_by().error(
                        "the waveform has no samples, or one that is NaN",
                        "give at least one, and only numbers",
                    ));
                }
                codes(samples).map_err(|peak| clips(peak, &self.sized_by()))?;
                let mut samples = samples.clone();
                samples.resize(samples.len().next_multiple_of(sampling.lanes()), 0.0);
                return Ok(samples);
            }
        };
        let length = clocks(*length, (1, i32::MAX as u32), sampling, &self.sized_by())?;
        let count = length as usize * sampling.lanes();
        if count > Sizes::STORE_SAMPLES as usize {
            return Err(Store::overflow(count, &self.sized_by()));
        }
        Ok((0..count)
            .map(|n| shape((n as f64 + 0.5) / count as f64))
            .collect())
    }
}

/// The register values with which a waveform is played.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Style {
    pub function: u32,
    /// `amplitude`, `frequency` and `phase`, which mode 0 ignores.
    pub carrier: Option<[u32; 3]>,
    /// `pump_ctrl` and `mark_ctrl`, for the gates that open.
    pub gates: [Option<u32>; 2],
}

/// A waveform in the store.
#[derive(Clone, Debug, Default)]
pub(super) struct Placed {
    pub span: Span,
    pub style: Style,
    /// The gain that gives an amplitude of 1.
    pub peak: f64,
}

/// The `amplitude` register. Its lower half keeps the fraction, which a sweep adds up.
pub(super) fn gain(amplitude: f64, peak: f64, origin: &Origin) -> Result<u32, Error> {
    match amplitude * peak {
        gain @ 0.0..=1.0 => Ok((gain * 2f64.powi(32) + 32768.0) as u32),
        gain if gain > 1.0 => Err(clips(gain, origin)),
        _ => Err(origin.error(
            format!("the amplitude is {amplitude}"),
            "give 0 to 1, and a phase of 180 to invert the pulse",
        )),
    }
}

pub(super) fn fraction_of_turn(turns: f64) -> u32 {
    (turns.fract() * 2f64.powi(32)).round() as i64 as u32
}

fn clips(peak: f64, origin: &Origin) -> Error {
    origin.error(
        format!("the waveform reaches {peak:.3} of full scale, and would clip"),
        "scale it to 1 or less",
    )
}

/// The Hilbert transform of a pulse with silence on both sides.
fn hilbert(wave: &[f64]) -> Vec<f64> {
    let size = (4 * wave.len()).next_power_of_two();
    let mut bins: Vec<Complex64> = wave.iter().map(Complex64::from).collect();
    bins.resize(size, Complex64::ZERO);
    fourier::forward(size).process(&mut bins);
    bins[size / 2..].fill(Complex64::ZERO);
    fourier::inverse(size).process(&mut bins);
    bins[..wave.len()]
        .iter()
        .map(|analytic| 2.0 * analytic.im / size as f64)
        .collect()
}
