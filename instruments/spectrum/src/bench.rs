//! Plays samples and triggers into the pins of a simulation.

use qreadout_cosim::{Pin, Simulation};

use super::feed::{Blocks, Feed, Signal};
use super::memory_model::MemoryModel;
use qreadout_device::{Activity, Bench, BenchError, Progress};

/// The clocks by which the trigger's edges are further apart than a record lasts.
const TRIGGER_SLACK: u32 = 5;

pub(super) struct ConverterBench {
    feed: Feed,
    /// The recorded samples of the run under way.
    blocks: Option<Blocks>,
    pending: Vec<i16>,
    next: usize,
    until_edge: u32,
    memory: MemoryModel,
    adcs: Vec<Pin>,
    trigger: Pin,
    word: Pin,
    running: Pin,
    window: Pin,
    source: Pin,
}

impl ConverterBench {
    pub fn new(feed: Feed, sim: &mut Simulation) -> qreadout_cosim::Result<Self> {
        let adcs = &["adc_i", "adc1_i"][..feed.sizes.channels as usize];
        let word = sim.pin("trigger_word_i")?;
        sim.set(word, (!feed.trigger_word).into());
        Ok(Self {
            memory: MemoryModel::new(&feed, sim)?,
            feed,
            blocks: None,
            pending: Vec::new(),
            next: 0,
            until_edge: 0,
            adcs: adcs
                .iter()
                .map(|name| sim.pin(name))
                .collect::<Result<_, _>>()?,
            trigger: sim.pin("trigger_i")?,
            word,
            running: sim.pin("running_o")?,
            window: sim.pin("window_o")?,
            source: sim.pin("source_o")?,
        })
    }

    fn send_samples(&mut self, sim: &mut Simulation) -> Result<(), BenchError> {
        let (sizes, channels) = (self.feed.sizes, self.adcs.len());
        let wanted = sizes.samples_per_clock as usize * channels;
        while self.pending.len() - self.next < wanted {
            self.pending.drain(..std::mem::take(&mut self.next));
            match &mut self.feed.signal {
                Signal::Physics(source) => {
                    self.pending.resize(wanted, 0);
                    source.fill(sim.get(self.source) == 1, &mut self.pending);
                }
                Signal::Recorded(open) => {
                    let block = self.blocks.get_or_insert_with(open).next();
                    let block = block.ok_or("the run takes more samples than there are")??;
                    check_range(&block, sizes.sample_bits)?;
                    self.pending.extend(block);
                }
            }
        }
        let samples = &self.pending[self.next..][..wanted];
        for (channel, &adc) in self.adcs.iter().enumerate() {
            let own = samples[channel..].iter().step_by(channels);
            sim.set_lanes(adc, sizes.sample_bits, own.map(|&code| code.into()));
        }
        self.next += wanted;
        Ok(())
    }

    fn send_trigger(&mut self, sim: &mut Simulation) {
        if self.until_edge == 0 {
            self.until_edge = self.feed.sizes.record_clocks() + TRIGGER_SLACK;
            sim.set(self.trigger, sim.get(self.trigger) ^ 1);
            sim.set(self.word, sim.get(self.word) ^ 0xff);
        }
        self.until_edge -= 1;
    }
}

/// The pins would wrap a wider code in silence.
fn check_range(codes: &[i16], bits: u32) -> Result<(), BenchError> {
    let signs = codes
        .iter()
        .fold(0, |all, code| all | (code ^ (code >> 15)));
    match i16::BITS + 1 - signs.leading_zeros() {
        needed if needed > bits => Err(format!(
            "a sample needs {needed} bits, and the design has {bits}; use 'design.sample_bits={needed}'"
        )
        .into()),
        _ => Ok(()),
    }
}

impl Bench for ConverterBench {
    /// A free run takes samples before the host hears of its start, so `running_o` is used instead.
    fn start(&mut self) -> Result<(), BenchError> {
        Ok(())
    }

    fn data_clock(&mut self, sim: &mut Simulation, _: Progress) -> Result<Activity, BenchError> {
        self.memory.clock(sim)?;
        if sim.get(self.running) == 0 {
            if !self.feed.continues {
                self.blocks = None;
                self.next = self.pending.len();
            }
            return Ok(Activity::Idle);
        }
        self.send_trigger(sim);
        if sim.get(self.window) == 1 {
            self.send_samples(sim)?;
        }
        Ok(Activity::Busy)
    }
}
