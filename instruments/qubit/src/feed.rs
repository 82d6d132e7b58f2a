//! The shots that a simulated instrument sees at its pins.

use qreadout_device::{BenchError, Clocks, Stimulus};
use qreadout_rtl::Parameters;
use qreadout_rtl::dsp::TraceSum;
use qreadout_rtl::qubit::Sizes;

use super::Sample;
use super::physics::Transmon;

const DEFAULT_CLOCK_HZ: f64 = 100e6;
/// A shot's record takes 4 bus clocks. The fraction keeps the two clocks unrelated.
const BUS_CLOCKS_A_SHOT: f64 = 4.37;

/// Gives the next shot's samples. Its argument is the feedback pin's value for the shot before.
pub(super) type Player = Box<dyn FnMut(bool) -> Option<Result<Vec<Sample>, BenchError>>>;

/// Converters and a trigger for a simulated device. Its shots start afresh with each run.
///
/// Each trigger comes beside its shot's first samples, and the last clock of a shot is filled up
/// with zeros. Shots follow with no gap, unless too many records are waiting.
pub struct Feed {
    pub(super) sizes: Sizes,
    pub(super) open: Box<dyn FnMut() -> Player + Send>,
    /// A shot waits for the decision on the one before.
    pub(super) reacts: bool,
    /// Each run gets this many shots, and carries on from the run before.
    pub(super) shots_per_run: Option<u64>,
    /// The fewest clocks from one trigger to the next.
    pub(super) spacing: u32,
    clock_hz: f64,
    shot_clocks: usize,
}

impl Feed {
    /// Traces in memory.
    pub fn traces(design: &Parameters, traces: Vec<Vec<Sample>>) -> Self {
        let samples = traces.first().map_or(1, Vec::len);
        Self::new(design, samples, move || {
            let mut traces = traces.clone().into_iter();
            Box::new(move |_| traces.next().map(Ok))
        })
    }

    /// A simulated qubit, prepared in each of its states in turn.
    pub fn physics(design: &Parameters, transmon: Transmon) -> Self {
        let rate_hz = transmon.rate_hz();
        let feed = Self::new(design, transmon.samples(), move || {
            let mut transmon = transmon.clone();
            Box::new(move |_| transmon.next().map(|(_, samples)| Ok(samples)))
        });
        feed.at_rate(rate_hz)
    }

    /// An active reset, over and over: a simulated qubit starts in 0 or 1 at random, and is measured
    /// `measurements` times. After each, it is flipped if the feedback pin is high.
    pub fn active_reset(design: &Parameters, transmon: Transmon, measurements: usize) -> Self {
        let rate_hz = transmon.rate_hz();
        let mut feed = Self::new(design, transmon.samples(), move || {
            let mut transmon = transmon.clone();
            let mut rounds = (0..measurements).cycle();
            Box::new(move |feedback| {
                match rounds.next()? {
                    0 => transmon.prepare_superposition(),
                    _ if feedback => transmon.flip(),
                    _ => (),
                }
                Some(Ok(transmon.measure()))
            })
        });
        feed.reacts = true;
        feed.at_rate(rate_hz)
    }

    /// Shots of about `samples` each.
    pub(super) fn new(
        design: &Parameters,
        samples: usize,
        open: impl FnMut() -> Player + Send + 'static,
    ) -> Self {
        let sizes = Sizes::new(design);
        Self {
            sizes,
            open: Box::new(open),
            reacts: false,
            shots_per_run: None,
            spacing: 1,
            clock_hz: DEFAULT_CLOCK_HZ,
            shot_clocks: samples.div_ceil(sizes.samples_per_clock as usize),
        }
    }

    /// Paces the shots for a capture that averages `shots` into each trace.
    pub(super) fn averaged(mut self, shots: u32) -> Self {
        (self.shots_per_run, self.spacing) = (Some(shots.into()), TraceSum::SPACING);
        self
    }

    /// The clock only sets the times in a waveform and the length of a wait, so it is kept to what
    /// an FPGA might have.
    pub(super) fn at_rate(mut self, rate_hz: f64) -> Self {
        self.clock_hz = (rate_hz / f64::from(self.sizes.samples_per_clock)).clamp(1e7, 1e9);
        self
    }
}

impl Stimulus for Feed {
    fn clocks(&self) -> Clocks {
        // The slowest bus that keeps up leaves most evaluations to the samples.
        let share = (BUS_CLOCKS_A_SHOT / self.shot_clocks as f64).clamp(0.087, 1.93);
        Clocks::new(self.clock_hz, self.clock_hz * share)
    }

    #[cfg(feature = "sim")]
    fn attach(
        self: Box<Self>,
        sim: &mut qreadout_cosim::Simulation,
    ) -> Result<Box<dyn qreadout_device::Bench>, BenchError> {
        Ok(Box::new(super::bench::Converters::new(*self, sim)?))
    }
}
