//! The parts of a summary that several experiments share.

use qreadout_experiment::{Result, Run};
use serde::Serialize;

use super::SweptValues;
use crate::sequence::{Sequence, Tone};
use crate::{Analogue, Program, Sampling};

/// What a run recorded. The totals are those of the rows that were kept.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RecordedSummary {
    /// The shots that began. After an early ending, the last may lack some of its rows.
    pub shots: u64,
    /// The qubits in a row.
    pub qubits: usize,
    /// The waveforms that were saved.
    pub waveforms: u64,
    /// The rows of `iq`.
    pub iq_rows: u64,
    /// The rows of `states`.
    pub state_rows: u64,
    /// The rows of `counts`.
    pub count_rows: u64,
    /// For each qubit, the rows of `states` in states 0 to 3.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub state_totals: Option<Vec<[u64; 4]>>,
    /// For each qubit, the fraction of the rows of `states` that are not 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub excited_fraction: Option<Vec<f64>>,
    /// For each qubit, the sums of the rows of `counts`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub count_totals: Option<Vec<[u64; 4]>>,
}

/// A sequence as the hardware plays it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SequenceSummary {
    /// The ADC's sample rate.
    pub sample_hz: f64,
    /// The rate of the data clock.
    pub clock_hz: f64,
    /// The LO and the pump.
    pub analogue: Analogue,
    /// Each qubit's readout tone.
    pub tones: Vec<ToneSummary>,
    /// From the tones at the DAC pins to the windows at the ADC pins.
    pub delay_clocks: u32,
    /// The timer's value at the first step.
    pub first_clock: u32,
    /// The timer's value at the end, if the sequence has one.
    pub last_clock: Option<u32>,
    /// The values of each sweep.
    pub sweeps: Vec<SweptValues>,
}

/// A qubit's readout tone.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ToneSummary {
    /// Its frequency.
    pub rf_hz: f64,
    /// Its frequency less the LO.
    pub baseband_hz: f64,
    /// A fraction of full scale.
    pub amplitude: f64,
    /// Its length, in whole clocks.
    pub seconds: f64,
}

impl SequenceSummary {
    /// Also gives `run` the program's warnings.
    pub(super) fn new(
        run: &mut Run,
        sequence: &Sequence,
        program: &Program,
        sampling: &Sampling,
    ) -> Result<Self> {
        for warning in &program.warnings {
            run.warn(warning);
        }
        let (tones, sample_hz) = (sequence.tones(sampling)?, sampling.sample_hz());
        let tone = |tone: &Tone| ToneSummary {
            rf_hz: tone.rf_hz,
            baseband_hz: tone.rf_hz - sequence.analogue.lo_hz(),
            amplitude: tone.amplitude,
            seconds: tone.samples as f64 / sample_hz,
        };
        Ok(Self {
            sample_hz,
            clock_hz: sampling.clock_hz(),
            analogue: sequence.analogue,
            tones: tones.each.iter().map(tone).collect(),
            delay_clocks: tones.delay,
            first_clock: program.first_clock,
            last_clock: program.last_clock,
            sweeps: program.sweeps.clone(),
        })
    }
}
