//! What drives a simulation's input pins. Drivers do not know that it is there.

#[cfg(feature = "sim")]
use qreadout_cosim::Simulation;

/// Why a stimulus cannot go on.
pub type BenchError = Box<dyn std::error::Error + Send + Sync>;

/// The rates of an instrument's two clocks.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Clocks {
    /// The data clock, in hertz.
    pub data_hz: f64,
    /// The bus clock, in hertz.
    pub bus_hz: f64,
}

impl Clocks {
    /// Two rates in hertz. A slow bus clock makes a simulation faster.
    pub fn new(data_hz: f64, bus_hz: f64) -> Self {
        Self { data_hz, bus_hz }
    }
}

/// The world outside a simulated instrument: recorded data, or simulated physics.
pub trait Stimulus: Send {
    /// The clocks that the instrument runs on.
    fn clocks(&self) -> Clocks;

    /// Finds the pins, on the simulation's own thread.
    #[cfg(feature = "sim")]
    fn attach(self: Box<Self>, sim: &mut Simulation) -> Result<Box<dyn Bench>, BenchError>;
}

/// A [`Stimulus`] at work on the pins.
#[cfg(feature = "sim")]
pub trait Bench {
    /// A run has started, and the instrument is armed.
    fn start(&mut self) -> Result<(), BenchError>;

    /// Reads the outputs after a rising edge of the data clock, and sets the inputs for the next.
    fn data_clock(
        &mut self,
        sim: &mut Simulation,
        progress: Progress,
    ) -> Result<Activity, BenchError>;

    /// The same for the pins on the bus clock, apart from the bus itself.
    fn bus_clock(&mut self, _sim: &mut Simulation) {}
}

/// What a [`Bench`] paces itself by, so that no queue overflows.
#[cfg(feature = "sim")]
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Progress {
    /// A record is on its way out of the instrument.
    pub backlog: bool,
    /// The records that have left it since the run started.
    pub records: u64,
}

/// Whether waiting is of any use.
#[cfg(feature = "sim")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Activity {
    /// More input is coming, or the instrument needs more than 1,000 clocks to finish.
    Busy,
    /// Nothing more will happen, so a wait may be cut short.
    Idle,
}
