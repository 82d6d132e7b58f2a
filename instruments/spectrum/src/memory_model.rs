//! An AXI4 memory that stalls at random, and holds its master to the protocol.

use std::collections::{HashMap, VecDeque};

use qreadout_cosim::{Pin, Simulation};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use super::Feed;
use qreadout_device::BenchError;

const PAGE_BYTES: u64 = 4096;
const PAGE_WORDS: usize = PAGE_BYTES as usize / 8;
const INCREMENTING: u64 = 0b01;
const DECODE_ERROR: u64 = 0b11;

/// The pins of one channel.
struct Channel {
    name: &'static str,
    valid: Pin,
    ready: Pin,
    payload: Vec<Pin>,
    /// What the master offered in a clock that was stalled.
    stalled: Option<Vec<u64>>,
}

impl Channel {
    fn new(sim: &Simulation, name: &'static str, payload: &[&str]) -> qreadout_cosim::Result<Self> {
        let pin = |signal: &&str| sim.pin(&format!("m_axi_{name}{signal}"));
        Ok(Self {
            name,
            valid: pin(&"valid")?,
            ready: pin(&"ready")?,
            payload: payload.iter().map(pin).collect::<Result<_, _>>()?,
            stalled: None,
        })
    }

    /// The payload that the next edge takes from the master, 64 bits at a time.
    fn take(&mut self, sim: &mut Simulation, ready: bool) -> Result<Option<Vec<u64>>, BenchError> {
        let words = self.payload.iter().flat_map(|&pin| sim.get_words(pin));
        let offered = (sim.get(self.valid) == 1).then(|| words.collect());
        if self.stalled.take().is_some_and(|old| Some(old) != offered) {
            return Err(format!("AXI channel {} changed before it was taken", self.name).into());
        }
        sim.set(self.ready, ready.into());
        if ready {
            return Ok(offered);
        }
        self.stalled = offered;
        Ok(None)
    }

    /// Offers the first of `queue` to the master. An offer stands until it is taken.
    fn give(&mut self, sim: &mut Simulation, queue: &mut VecDeque<Vec<u64>>, willing: bool) {
        let held = self.stalled.take().is_some();
        let offer = queue.front().filter(|_| willing || held);
        sim.set(self.valid, offer.is_some().into());
        let Some(mut words) = offer.map(Vec::as_slice) else {
            return;
        };
        for &pin in &self.payload {
            let (own, rest) = words.split_at(sim.width(pin).div_ceil(64) as usize);
            sim.set_words(pin, own);
            words = rest;
        }
        match sim.get(self.ready) {
            1 => drop(queue.pop_front()),
            _ => self.stalled = Some(Vec::new()),
        }
    }
}

/// Where a burst lies, in 64-bit words.
struct Span {
    first: u64,
    beats: usize,
}

pub(super) struct MemoryModel {
    aw: Channel,
    w: Channel,
    b: Channel,
    ar: Channel,
    r: Channel,
    beat_words: usize,
    bytes: u64,
    stalls: f64,
    rng: SmallRng,
    pages: HashMap<u64, Vec<u64>>,
    writes: VecDeque<Span>,
    /// Data may come before its address. Each beat ends in its `wlast`.
    written: VecDeque<Vec<u64>>,
    answers: VecDeque<Vec<u64>>,
    read: VecDeque<Vec<u64>>,
    /// Something was under way in the clock before.
    active: bool,
}

impl MemoryModel {
    pub fn new(feed: &Feed, sim: &Simulation) -> qreadout_cosim::Result<Self> {
        let address = ["addr", "len", "size", "burst"];
        Ok(Self {
            aw: Channel::new(sim, "aw", &address)?,
            w: Channel::new(sim, "w", &["data", "last"])?,
            b: Channel::new(sim, "b", &["resp"])?,
            ar: Channel::new(sim, "ar", &address)?,
            r: Channel::new(sim, "r", &["data", "last", "resp"])?,
            beat_words: feed.sizes.burst().word().width() as usize / 64,
            bytes: feed.memory_bytes,
            stalls: feed.memory_stalls,
            rng: SmallRng::seed_from_u64(feed.memory_seed),
            pages: HashMap::new(),
            writes: VecDeque::new(),
            written: VecDeque::new(),
            answers: VecDeque::new(),
            read: VecDeque::new(),
            active: false,
        })
    }

    /// Call after each rising edge. No output of the master depends on an input of the same clock,
    /// so what the next edge moves is known already.
    pub fn clock(&mut self, sim: &mut Simulation) -> Result<(), BenchError> {
        let asked = sim.get(self.aw.valid) | sim.get(self.w.valid) | sim.get(self.ar.valid) == 1;
        let active = asked || !self.answers.is_empty() || !self.read.is_empty();
        if !std::mem::replace(&mut self.active, active) && !active {
            return Ok(());
        }

        let [aw, w, b, ar, r] = [(); 5].map(|()| self.rng.random::<f64>() >= self.stalls);
        self.b.give(sim, &mut self.answers, b);
        self.r.give(sim, &mut self.read, r);
        if let Some(address) = self.aw.take(sim, aw)? {
            self.writes.push_back(self.span(&address)?);
        }
        self.written.extend(self.w.take(sim, w)?);
        if let Some(address) = self.ar.take(sim, ar)? {
            self.load(&self.span(&address)?);
        }
        self.store()
    }

    fn span(&self, request: &[u64]) -> Result<Span, BenchError> {
        let beat_bytes = 8 * self.beat_words as u64;
        match *request {
            [address, more, size, INCREMENTING]
                if 1 << size == beat_bytes
                    && address % beat_bytes == 0
                    && address % PAGE_BYTES + (more + 1) * beat_bytes <= PAGE_BYTES =>
            {
                Ok(Span {
                    first: address / 8,
                    beats: more as usize + 1,
                })
            }
            _ => Err(format!("the AXI burst {request:x?} is not legal").into()),
        }
    }

    /// The response to a burst, and the memory from its start to the end of its page.
    fn page(&mut self, span: &Span) -> (u64, &mut [u64]) {
        let end = 8 * (span.first + (span.beats * self.beat_words) as u64);
        let page = self.pages.entry(span.first / PAGE_WORDS as u64);
        // Memory that was never written holds neither of the test patterns.
        let page = page.or_insert_with(|| vec![0xa5a5_a5a5_a5a5_a5a5; PAGE_WORDS]);
        let response = if end > self.bytes { DECODE_ERROR } else { 0 };
        (response, &mut page[span.first as usize % PAGE_WORDS..])
    }

    fn load(&mut self, span: &Span) {
        let beat_words = self.beat_words;
        let (response, words) = self.page(span);
        let beats = (1..=span.beats).zip(words.chunks(beat_words));
        let beat =
            |(number, data)| [data, &[u64::from(number == span.beats), response][..]].concat();
        let beats: Vec<Vec<u64>> = beats.map(beat).collect();
        self.read.extend(beats);
    }

    fn store(&mut self) -> Result<(), BenchError> {
        let whole = self
            .writes
            .front()
            .is_some_and(|span| span.beats <= self.written.len());
        let Some(span) = whole.then(|| self.writes.pop_front()).flatten() else {
            return Ok(());
        };
        let mut data = Vec::new();
        for (number, mut beat) in (1..).zip(self.written.drain(..span.beats)) {
            if beat.pop() != Some(u64::from(number == span.beats)) {
                return Err(format!("wlast is wrong in beat {number} of an AXI burst").into());
            }
            data.extend(beat);
        }
        let (response, words) = self.page(&span);
        words[..data.len()].copy_from_slice(&data);
        self.answers.push_back(vec![response]);
        Ok(())
    }
}
