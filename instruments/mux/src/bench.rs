//! The pins of a simulated mux instrument.

use std::collections::VecDeque;

use qreadout_cosim::{Domain, Pin, Simulation};
use qreadout_rtl::mux::Sizes;

use super::Sampling;
use super::physics::{Chip, Circuit, Stream, Traces};
use qreadout_device::{Activity, Bench, BenchError, Progress};

/// Bus clocks in a data clock while records leave. Raw waveforms can take 4 words a clock.
const FAST_BUS: f64 = 5.3;
/// The bus stays fast for this many clocks, which bridges the gaps between records.
const LINGER: u32 = 12;

/// The ADC pins, and a host that takes records as fast as any program can make them.
struct Pins {
    adc: Pin,
    trigger: Pin,
    sizes: Sizes,
    bus: Domain,
    periods_ps: [u64; 2],
    linger: u32,
}

impl Pins {
    fn new(sampling: &Sampling, sim: &Simulation) -> Result<Self, BenchError> {
        let clocks = sampling.simulated_clocks();
        Ok(Self {
            adc: sim.pin("adc_i")?,
            trigger: sim.pin("trigger_i")?,
            sizes: sampling.sizes,
            bus: sim.domain("bus")?,
            periods_ps: [clocks.bus_hz, FAST_BUS * clocks.data_hz]
                .map(|hz| (1e12 / hz).round() as u64),
            linger: 0,
        })
    }

    fn pace(&mut self, sim: &mut Simulation, progress: Progress) -> Result<(), BenchError> {
        let was_fast = self.linger > 0;
        self.linger = if progress.backlog {
            LINGER
        } else {
            self.linger.saturating_sub(1)
        };
        if was_fast != (self.linger > 0) {
            sim.set_period_ps(self.bus, self.periods_ps[usize::from(!was_fast)])?;
        }
        Ok(())
    }

    fn set_adc(&self, sim: &mut Simulation, samples: impl IntoIterator<Item = i16>) {
        sim.set_lanes(
            self.adc,
            self.sizes.sample_bits,
            samples.into_iter().map(i64::from),
        );
    }
}

/// Plays traces one after another, as closely as the instrument allows.
pub(super) struct Playback {
    pins: Pins,
    traces: Traces,
    stream: Option<Stream>,
    trace: Vec<i16>,
    next: usize,
    window: Pin,
    /// The clocks to wait before the next trigger.
    rest: u32,
}

impl Playback {
    pub fn new(traces: Traces, sim: &mut Simulation) -> Result<Self, BenchError> {
        Ok(Self {
            pins: Pins::new(&traces.sampling, sim)?,
            window: sim.before_edge(sim.pin("window_o")?)?,
            traces,
            stream: None,
            trace: Vec::new(),
            next: 0,
            rest: 0,
        })
    }
}

impl Bench for Playback {
    fn start(&mut self) -> Result<(), BenchError> {
        (self.stream, self.next, self.rest) = (Some((self.traces.open)()), self.trace.len(), 0);
        Ok(())
    }

    fn data_clock(
        &mut self,
        sim: &mut Simulation,
        progress: Progress,
    ) -> Result<Activity, BenchError> {
        self.pins.pace(sim, progress)?;
        sim.set(self.pins.trigger, 0);
        if self.next >= self.trace.len() {
            // A window may outlast its trace, and then takes zeros.
            if sim.get(self.window) == 1 {
                self.rest = Sizes::REST - 1;
            }
            if self.rest > 0 {
                self.rest -= 1;
                self.pins.set_adc(sim, []);
                return Ok(Activity::Busy);
            }
            let Some(trace) = self.stream.as_mut().and_then(Iterator::next) else {
                self.stream = None;
                return Ok(Activity::Idle);
            };
            (self.trace, self.next, self.rest) = (trace?, 0, Sizes::REST - 1);
            sim.set(self.pins.trigger, 1);
        }
        self.pins
            .set_adc(sim, self.trace[self.next..].iter().copied());
        self.next += self.pins.sizes.lanes as usize;
        Ok(Activity::Busy)
    }
}

/// Feeds the DAC to a chip, and its echo to the ADC.
pub(super) struct ClosedLoop {
    pins: Pins,
    dac: Pin,
    shot: Pin,
    chip: Chip,
    circuit: Circuit,
    cable: VecDeque<i16>,
    shots: u64,
    in_shot: bool,
    trigger_period: Option<u64>,
    /// The clocks since the run started, if one has.
    clocks: Option<u64>,
}

impl ClosedLoop {
    pub fn new(chip: Chip, sim: &mut Simulation) -> Result<Self, BenchError> {
        let pins = Pins::new(&chip.sampling, sim)?;
        sim.set(pins.trigger, chip.trigger_rate.is_none().into());
        Ok(Self {
            pins,
            dac: sim.pin("dac_o")?,
            shot: sim.pin("shot_o")?,
            circuit: Circuit::new(&chip),
            cable: vec![0; chip.delay * chip.sampling.lanes()].into(),
            trigger_period: chip.trigger_period(),
            clocks: None,
            chip,
            shots: 0,
            in_shot: false,
        })
    }
}

impl Bench for ClosedLoop {
    fn start(&mut self) -> Result<(), BenchError> {
        if self.trigger_period.is_some() {
            (self.shots, self.clocks) = (0, Some(0));
        }
        Ok(())
    }

    fn data_clock(
        &mut self,
        sim: &mut Simulation,
        progress: Progress,
    ) -> Result<Activity, BenchError> {
        self.pins.pace(sim, progress)?;
        if let (Some(period), Some(clocks)) = (self.trigger_period, &mut self.clocks) {
            *clocks += 1;
            sim.set(self.pins.trigger, clocks.is_multiple_of(period).into());
        }
        let was_in_shot = std::mem::replace(&mut self.in_shot, sim.get(self.shot) == 1);
        if !self.in_shot {
            if self.clocks.is_some() {
                // The next trigger is on its way.
                return Ok(Activity::Busy);
            }
            // With the trigger high, the first shots begin before `start` is called. So a new run
            // is found from `shot_o`, which is low for one clock between shots and longer between runs.
            if !was_in_shot {
                self.shots = 0;
            }
            return Ok(Activity::Idle);
        }
        if !was_in_shot {
            self.circuit.prepare(&self.chip.prepared(self.shots));
            self.shots += 1;
        }

        let sizes = self.pins.sizes;
        let (lanes, mut dac, mut levels) = (sizes.lanes as usize, [0; 16], [0.0; 16]);
        for (lane, code) in dac[..lanes].iter_mut().enumerate() {
            *code = sim.lane(self.dac, 16, lane * sizes.interpolate as usize) as i16;
        }
        self.circuit.clock(&dac[..lanes], &mut levels[..lanes]);
        self.cable.extend(
            levels[..lanes]
                .iter()
                .map(|&level| Circuit::code(level, sizes.sample_bits)),
        );
        self.pins.set_adc(sim, self.cable.drain(..lanes));
        Ok(Activity::Busy)
    }
}
