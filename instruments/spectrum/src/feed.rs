//! What a simulated instrument sees at its pins: samples, triggers and an external memory.

use qreadout_rtl::Parameters;
use qreadout_rtl::spectrum::Sizes;

use crate::physics::Source;
use qreadout_device::{BenchError, Clocks, Stimulus};

const DATA_CLOCK_HZ: f64 = 125e6;
/// The slowest that the manifest's `fewest_averages` holds for, so few evaluations go to it.
const BUS_CLOCK_HZ: f64 = 68.7e6;
const MEMORY_BYTES: u64 = 1 << 30;

/// Codes with their channels interleaved, in blocks of any length.
pub(super) type Blocks = Box<dyn Iterator<Item = Result<Vec<i16>, BenchError>>>;

pub(super) enum Signal {
    /// Opens the samples afresh for each run.
    Recorded(Box<dyn FnMut() -> Blocks + Send>),
    Physics(Box<Source>),
}

/// The converters, the trigger and the memory of a simulated device.
///
/// Recorded samples start afresh with each run, and move on only in the clocks that the instrument
/// takes, so none is lost to a wait or to padding. The trigger pin is a square wave whose edges are
/// a little more than a record apart.
pub struct Feed {
    pub(super) sizes: Sizes,
    pub(super) signal: Signal,
    /// Whether recorded samples go on in the next run, instead of starting afresh.
    pub(super) continues: bool,
    /// What `trigger_word_i` shows while the trigger pin is high.
    pub(super) trigger_word: u8,
    pub(super) memory_bytes: u64,
    pub(super) memory_stalls: f64,
    pub(super) memory_seed: u64,
}

impl Feed {
    /// Codes in memory, with their channels interleaved. A run that takes more of them fails.
    pub fn samples(design: &Parameters, samples: Vec<i16>) -> Self {
        Self::blocks(design, move || Box::new([Ok(samples.clone())].into_iter()))
    }

    /// The same codes, over and over.
    pub fn repeating(design: &Parameters, samples: Vec<i16>) -> Self {
        Self::blocks(design, move || {
            let blocks = std::iter::repeat(samples.clone());
            Box::new(blocks.take_while(|block| !block.is_empty()).map(Ok))
        })
    }

    /// Simulated fluorescence, which the instrument's `source_o` switches on and off.
    pub fn physics(design: &Parameters, source: Source) -> Self {
        Self::new(design, Signal::Physics(Box::new(source)))
    }

    /// Shows `word` on `trigger_word_i` while the trigger pin is high, and otherwise its inverse.
    pub fn trigger_word(mut self, word: u8) -> Self {
        self.trigger_word = word;
        self
    }

    /// Makes each channel of the external memory stall with this probability in a clock.
    pub fn memory_stalls(mut self, probability: f64, seed: u64) -> Self {
        (self.memory_stalls, self.memory_seed) = (probability, seed);
        self
    }

    /// Sets the size of the external memory, beyond which it answers with errors. It is 1 GiB.
    pub fn memory_bytes(mut self, bytes: u64) -> Self {
        self.memory_bytes = bytes;
        self
    }

    pub(super) fn blocks(
        design: &Parameters,
        open: impl FnMut() -> Blocks + Send + 'static,
    ) -> Self {
        Self::new(design, Signal::Recorded(Box::new(open)))
    }

    fn new(design: &Parameters, signal: Signal) -> Self {
        Self {
            sizes: Sizes::new(design),
            signal,
            continues: false,
            trigger_word: 0,
            memory_bytes: MEMORY_BYTES,
            memory_stalls: 0.0,
            memory_seed: 0,
        }
    }
}

impl Stimulus for Feed {
    fn clocks(&self) -> Clocks {
        Clocks::new(DATA_CLOCK_HZ, BUS_CLOCK_HZ)
    }

    #[cfg(feature = "sim")]
    fn attach(
        self: Box<Self>,
        sim: &mut qreadout_cosim::Simulation,
    ) -> Result<Box<dyn qreadout_device::Bench>, BenchError> {
        Ok(Box::new(super::bench::ConverterBench::new(*self, sim)?))
    }
}
