//! The loop that clocks a simulated instrument. Time passes only while a call is being served.

use std::time::Duration;

use qreadout_cosim::{
    AxiLite, AxiStreamSink, Domain, Driver, Model, Options, Pin, Reply, Response, Simulation,
};
use qreadout_hdl::Register;

use super::{Activity, Bench, Cancel, Clocks, Error, Progress, Record, SimOptions, Stimulus};

/// A wait ends once the bench and the stream have been idle for this many data clocks.
const QUIET_CLOCKS: u64 = 1_000;
/// Records are handed over this many data clocks apart, which makes the change of thread cheap.
const BATCH_CLOCKS: u64 = 16_384;
/// Beyond this many words that nobody has asked for, the stream is stalled.
const MOST_HELD_WORDS: usize = 1 << 20;
/// An access of more words than this runs with the bus clock sped up.
const LONG_ACCESS_WORDS: usize = 16;
/// How much faster than the data clock it then is. The ratio keeps their edges unrelated.
const LONG_ACCESS_SPEED: f64 = 2.37;

pub(super) struct Engine {
    sim: Simulation,
    clocks: Clocks,
    data: Domain,
    bus: Domain,
    axi: AxiLite,
    sink: AxiStreamSink,
    offered: Pin,
    bench: Box<dyn Bench>,
    command: Register,
    progress: Progress,
    quiet: u64,
    held: Vec<Record>,
    held_words: usize,
    cancel: Cancel,
}

fn period_ps(hz: f64) -> u64 {
    (1e12 / hz).round() as u64
}

impl Engine {
    pub fn new(
        model: &Model,
        command: Register,
        stimulus: Box<dyn Stimulus>,
        options: &SimOptions,
    ) -> Result<Self, Error> {
        let clocks = stimulus.clocks();
        let mut settings = Options::new()
            .seed(options.seed)
            .period_ps("data", period_ps(clocks.data_hz))
            .period_ps("bus", period_ps(clocks.bus_hz));
        if let Some(path) = &options.trace {
            settings = settings.trace(path);
        }
        if let Some(folder) = &options.testbench {
            settings = settings.testbench(folder);
        }
        let mut sim = Simulation::new(model, &settings)?;
        let axi = AxiLite::new(&mut sim, "s_axil_")?;
        let mut sink = AxiStreamSink::new(&mut sim, "m_axis_")?;
        sink.set_stalls(options.stalls);
        let bench = stimulus.attach(&mut sim).map_err(Error::Stimulus)?;
        sim.reset()?;
        Ok(Self {
            data: sim.domain("data")?,
            bus: sim.domain("bus")?,
            offered: sim.pin("m_axis_tvalid")?,
            sim,
            clocks,
            axi,
            sink,
            bench,
            command,
            progress: Progress::default(),
            quiet: 0,
            held: Vec::new(),
            held_words: 0,
            cancel: options.cancel.clone(),
        })
    }

    pub fn cycles(&self) -> u64 {
        self.sim.cycles(self.data)
    }

    pub fn flush_trace(&mut self) -> Result<(), Error> {
        Ok(self.sim.flush_trace()?)
    }

    pub fn read(&mut self, address: u32, count: usize) -> Result<Vec<u32>, Error> {
        self.access(address, count, |axi, address, _| axi.start_read(address))
    }

    pub fn write(&mut self, address: u32, words: &[u32]) -> Result<(), Error> {
        self.access(address, words.len(), |axi, address, n| {
            axi.start_write(address, words[n], 0b1111)
        })?;
        if let (true, Some(&word)) = (address == self.command.address(), words.first())
            && self.command.shape().unpack(word.into(), "start")? == 1
        {
            self.progress.records = 0;
            self.bench.start().map_err(Error::Stimulus)?;
        }
        Ok(())
    }

    pub fn receive(&mut self, timeout: Duration) -> Result<Vec<Record>, Error> {
        let limit = (timeout.as_secs_f64() * self.clocks.data_hz).ceil() as u64;
        let mut clocks = 0;
        self.quiet = 0;
        while clocks < limit
            && self.quiet < QUIET_CLOCKS
            && (clocks < BATCH_CLOCKS || (self.held.is_empty() && !self.cancel.is_cancelled()))
        {
            clocks += u64::from(self.step()? == self.data);
        }
        self.held_words = 0;
        self.sink.set_paused(false);
        Ok(std::mem::take(&mut self.held))
    }

    fn access(
        &mut self,
        first: u32,
        count: usize,
        start: impl Fn(&mut AxiLite, u32, usize) -> qreadout_cosim::Result<()>,
    ) -> Result<Vec<u32>, Error> {
        // A slow bus suits streaming, but would spend most of a table's loading on idle data clocks.
        // Bus time must stay true while the bench is using it.
        let hurry = count > LONG_ACCESS_WORDS && self.quiet > 0;
        if hurry {
            self.sim
                .set_period_ps(self.bus, period_ps(self.clocks.data_hz * LONG_ACCESS_SPEED))?;
        }
        let words = (0..count)
            .map(|n| {
                let address = first.saturating_add(4 * n as u32);
                start(&mut self.axi, address, n)?;
                let reply = self.reply()?;
                (reply.response == Response::Okay)
                    .then_some(reply.data)
                    .ok_or(Error::Refused { address })
            })
            .collect();
        if hurry {
            self.sim
                .set_period_ps(self.bus, period_ps(self.clocks.bus_hz))?;
        }
        words
    }

    /// The bus driver fails if the reply takes too long.
    fn reply(&mut self) -> Result<Reply, Error> {
        loop {
            let edge = self.step()?;
            self.axi.service(&mut self.sim, edge)?;
            if let Some(reply) = self.axi.pop() {
                return Ok(reply);
            }
        }
    }

    #[inline]
    fn step(&mut self) -> Result<Domain, Error> {
        let edge = self.sim.step()?;
        if edge == self.data {
            let activity = self
                .bench
                .data_clock(&mut self.sim, self.progress)
                .map_err(Error::Stimulus)?;
            let quiet = activity == Activity::Idle && !self.progress.backlog;
            self.quiet = if quiet { self.quiet + 1 } else { 0 };
        } else {
            self.bench.bus_clock(&mut self.sim);
            self.sink.service(&mut self.sim, edge)?;
            self.progress.backlog = self.sim.get(self.offered) == 1;
            if let Some(words) = self.sink.pop() {
                self.held_words += words.len();
                self.sink.set_paused(self.held_words > MOST_HELD_WORDS);
                self.progress.records += 1;
                self.held.push(Record::parse(words)?);
            }
        }
        Ok(edge)
    }
}
