//! What the processors and the waveform memories are loaded with.

use std::fmt;

use serde::Serialize;

use super::layout::Layout;
use super::origin::Origin;
use super::{Cause, Fault};

/// One of the two processors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Processor {
    /// The one that opens windows.
    Acquisition,
    /// The one that plays waveforms.
    Excitation,
}

impl Processor {
    pub(super) const BOTH: [Self; 2] = [Self::Acquisition, Self::Excitation];
}

impl fmt::Display for Processor {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::Acquisition => "acquisition",
            Self::Excitation => "excitation",
        })
    }
}

/// Code, data and waveforms for one run. Each pair has the acquisition processor's first.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Program {
    /// The instructions, from address 0.
    pub code: [Vec<u32>; 2],
    /// The words from address 0x100000.
    pub data: [Vec<u32>; 2],
    /// The waveform store.
    pub store: Vec<i16>,
    /// The start and the length of each entry of the waveform table, in clocks.
    pub table: Vec<(u16, u16)>,
    /// The first value of `sample_depth`.
    pub sample_depth: u16,
    /// The timer's value at a sequence's first step.
    pub first_clock: u32,
    /// The timer's value at the end of a sequence, if it has one.
    pub last_clock: Option<u32>,
    /// What may be wrong with the sequence.
    pub warnings: Vec<String>,
    /// Whether a step of the sequence counts states.
    pub(super) counts: bool,
    pub(super) sweeps: Vec<SweptValues>,
    pub(super) layout: Layout,
    /// The step that each instruction comes from.
    pub(super) origins: [Vec<Origin>; 2],
}

/// A sweep as the hardware makes it, in seconds, hertz, degrees or fractions of full scale.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SweptValues {
    /// What is swept.
    pub sweep: &'static str,
    /// The first value.
    pub from: f64,
    /// What each point adds to it.
    pub step: f64,
    /// The number of values.
    pub points: u32,
}

impl Program {
    /// Says why a processor was stopped, with the line of the sequence if there is one.
    pub fn explain(&self, fault: &Fault) -> String {
        let (why, remedy) = match fault.cause {
            Cause::IllegalInstruction => (
                "an illegal instruction",
                "build with -march=rv32i, and end with `ecall`",
            ),
            Cause::BadAddress => (
                "a bad address",
                "keep code below 0x4000 and data, constants and the stack from 0x100000 to 0x103fff, align each access, and write only whole registers that take writes",
            ),
            Cause::Late => (
                "a command that came too late for its start time",
                "add a wait before it",
            ),
            Cause::Overlap => (
                "a command that would overlap the one before",
                "start it later",
            ),
            Cause::Limit => (
                "the shot's time limit",
                "make the program end, or raise 'limit'",
            ),
            _ => (
                "a command from the host that found the queue full",
                "give fewer commands in advance",
            ),
        };
        let found = format!(
            "the {} processor was stopped at address {:#x} by {why}",
            fault.processor, fault.address
        );
        match self.origins[fault.processor as usize].get(fault.address as usize / 4) {
            Some(origin) => origin.error(found, remedy).to_string(),
            None => format!("{found}; {remedy}"),
        }
    }
}
