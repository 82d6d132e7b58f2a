//! Sequences of pulses and acquisitions, from a TOML file or built in Rust, and their compiler.
//!
//! Steps follow one another with no gap. An error names the line of the file, or of the Rust call.

mod assembler;
mod compile;
mod emit;
mod file;
mod gates;
mod plan;
mod steps;
mod store;
mod timing;
mod tones;
mod waveform;

pub use steps::{Acquire, Steps, Sweep};
pub use tones::Qubit;
pub(super) use tones::Tone;
pub use waveform::{Envelope, Gates, Mode, Waveform};

use super::origin::Origin;
use super::{Analogue, Sampling, Time};
use qreadout_formats::{Error, units};

/// What all acquisitions of a sequence have in common.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Readout {
    /// The length of the qubits' tones.
    pub length: Time,
    /// From the start of the tones at the DAC pins to the start of the windows at the ADC pins.
    pub delay: Time,
    /// The length of a recorded waveform, if it is not that of the tones.
    pub depth: Option<Time>,
    /// Whether a simulated chip is calibrated for three states.
    pub three_states: bool,
    /// The pump and marker pulses that go with the tones.
    pub gates: Gates,
}

/// Qubits, waveforms, and the steps that use them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sequence {
    /// The LO and the pump.
    pub analogue: Analogue,
    /// By default, tones of 512 ns and a delay of 10 clocks.
    pub readout: Readout,
    qubits: Vec<Qubit>,
    waveforms: Vec<Waveform>,
    steps: Steps,
    origin: Origin,
}

impl Sequence {
    /// A sequence of these steps, with no qubits or waveforms yet.
    #[track_caller]
    pub fn new(steps: Steps) -> Self {
        Self {
            analogue: Analogue::default(),
            readout: Readout {
                length: Time::Seconds(512e-9),
                delay: Time::Clocks(10),
                depth: None,
                three_states: false,
                gates: Gates::default(),
            },
            qubits: Vec::new(),
            waveforms: Vec::new(),
            steps,
            origin: Origin::here(),
        }
    }

    /// Adds the next qubit. They count from 0.
    pub fn qubit(mut self, qubit: Qubit) -> Self {
        self.qubits.push(qubit);
        self
    }

    /// Adds a waveform that steps can name.
    pub fn waveform(mut self, waveform: Waveform) -> Self {
        self.waveforms.push(waveform);
        self
    }

    /// The same qubits and waveforms, with other steps.
    pub fn with_steps(self, steps: Steps) -> Self {
        Self { steps, ..self }
    }

    /// An RF frequency less the LO, as a fraction of the sample rate.
    fn baseband(&self, rf_hz: f64, sampling: &Sampling, origin: &Origin) -> Result<f64, Error> {
        let (lo, rate) = (self.analogue.lo_hz(), sampling.sample_hz());
        let fraction = (rf_hz - lo) / rate;
        if fraction.abs() < 0.5 {
            return Ok(fraction);
        }
        let hz = |value| units::si(value, "Hz");
        let [rf, lo, low, high] = [rf_hz, lo, lo - rate / 2.0, lo + rate / 2.0].map(hz);
        Err(origin.error(
            format!("{rf} is out of the converters' reach from the LO at {lo}"),
            format!("give an RF frequency between {low} and {high}, or raise 'rate'"),
        ))
    }
}

/// `time` in clocks, which must be from `least` to `most`.
fn clocks(
    time: Time,
    (least, most): (u32, u32),
    sampling: &Sampling,
    origin: &Origin,
) -> Result<u32, Error> {
    if let Some(clocks) = sampling.clocks_in(time)
        && (least..=most).contains(&clocks)
    {
        return Ok(clocks);
    }
    let given = match time {
        Time::Seconds(seconds) => units::si(seconds, "s"),
        Time::Clocks(clocks) => format!("{clocks} clocks"),
    };
    let seconds = |clocks: u32| units::si(f64::from(clocks) / sampling.clock_hz(), "s");
    let (shortest, longest) = (seconds(least), seconds(most));
    Err(origin.error(
        format!("a time of {given} does not fit here"),
        format!("give {least} to {most} clocks, which is {shortest} to {longest}"),
    ))
}
