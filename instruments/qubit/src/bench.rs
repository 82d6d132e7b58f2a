//! Plays shots into the pins of a simulation.

use qreadout_cosim::{Pin, Simulation};
use qreadout_device::{Activity, Bench, BenchError, Progress};
use qreadout_rtl::qubit::Sizes;

use super::Sample;
use super::feed::{Feed, Player};

/// Half of the hardware's queue, which leaves room for the shots in its pipeline.
const MOST_UNREAD: u64 = 256;

pub(super) struct Converters {
    feed: Feed,
    player: Option<Player>,
    shot: Vec<Sample>,
    /// The next sample to send.
    next: usize,
    /// The shots of this run.
    played: u64,
    /// The clocks until the next trigger may come.
    waiting: u32,
    /// The feedback on the last shot. It is `None` while the next shot waits for it.
    decision: Option<bool>,
    trigger: Pin,
    adc: [Pin; 2],
    feedback: Pin,
    feedback_valid: Pin,
}

impl Converters {
    pub fn new(feed: Feed, sim: &mut Simulation) -> qreadout_cosim::Result<Self> {
        Ok(Self {
            feed,
            player: None,
            shot: Vec::new(),
            next: 0,
            played: 0,
            waiting: 0,
            decision: None,
            trigger: sim.pin("trigger_i")?,
            adc: [sim.pin("adc_i_i")?, sim.pin("adc_q_i")?],
            feedback: sim.pin("feedback_o")?,
            feedback_valid: sim.pin("feedback_valid_o")?,
        })
    }

    fn has_more(&self) -> bool {
        self.player.is_some() && self.feed.shots_per_run != Some(self.played)
    }

    fn check(&self, shot: &[Sample]) -> Result<(), BenchError> {
        let (number, bits) = (self.played, self.feed.sizes.sample_bits);
        if bits == i16::BITS {
            return Ok(());
        }
        let range = -1 << (bits - 1)..1 << (bits - 1);
        match shot.as_flattened().iter().find(|code| !range.contains(*code)) {
            None => Ok(()),
            Some(code) => Err(format!(
                "shot {number} has a sample of {code}, out of range for {bits} bits; raise `sample_bits`"
            )
            .into()),
        }
    }

    /// Whether a new shot begins in this clock.
    fn begin_shot(&mut self, progress: Progress) -> Result<bool, BenchError> {
        let crowded = progress.backlog && self.played >= progress.records + MOST_UNREAD;
        let free = self.next >= self.shot.len() && self.waiting == 0 && !crowded && self.has_more();
        let (true, Some(player), Some(decision)) = (free, &mut self.player, self.decision) else {
            return Ok(false);
        };
        let Some(shot) = player(decision).transpose()? else {
            self.player = None;
            return Ok(false);
        };
        self.check(&shot)?;
        (self.shot, self.next) = (shot, 0);
        self.played += 1;
        self.waiting = self.feed.spacing;
        self.decision.take_if(|_| self.feed.reacts);
        Ok(true)
    }
}

impl Bench for Converters {
    fn start(&mut self) -> Result<(), BenchError> {
        if self.feed.shots_per_run.is_none() || self.player.is_none() {
            self.player = Some((self.feed.open)());
        }
        (self.next, self.played) = (self.shot.len(), 0);
        self.waiting = Sizes::STARTING_CLOCKS;
        self.decision = Some(false);
        Ok(())
    }

    fn data_clock(
        &mut self,
        sim: &mut Simulation,
        progress: Progress,
    ) -> Result<Activity, BenchError> {
        if self.decision.is_none() && sim.get(self.feedback_valid) == 1 {
            self.decision = Some(sim.get(self.feedback) == 1);
        }
        let begins = self.begin_shot(progress)?;
        sim.set(self.trigger, begins.into());
        self.waiting = self.waiting.saturating_sub(1);

        let (sizes, rest) = (&self.feed.sizes, &self.shot[self.next..]);
        let samples = &rest[..rest.len().min(sizes.samples_per_clock as usize)];
        let [i, q] = pack(samples, sizes.sample_bits);
        sim.set_words(self.adc[0], &i);
        sim.set_words(self.adc[1], &q);
        self.next += samples.len();

        match rest.is_empty() && !self.has_more() {
            true => Ok(Activity::Idle),
            false => Ok(Activity::Busy),
        }
    }
}

/// The words of the I and Q pins for one clock, in one pass over its samples.
fn pack(samples: &[Sample], bits: u32) -> [[u64; 4]; 2] {
    let (mask, mut words) = ((1 << bits) - 1, [[0; 4]; 2]);
    let mut place = 0;
    for sample in samples {
        let (word, shift) = (place as usize / 64, place % 64);
        for (words, code) in words.iter_mut().zip(sample) {
            let code = u64::from(code.cast_unsigned()) & mask;
            words[word] |= code << shift;
            if shift + bits > 64 {
                words[word + 1] = code >> (64 - shift);
            }
        }
        place += bits;
    }
    words
}
