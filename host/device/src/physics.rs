//! A stimulus that is one closure.

use qreadout_cosim::Simulation;

use super::{Activity, Bench, BenchError, Clocks, Progress, Stimulus};

type Step = Box<dyn FnMut(&mut Simulation)>;
type Attach = Box<dyn FnOnce(&Simulation) -> Result<Step, BenchError> + Send>;

/// A [`Stimulus`] that goes on for ever, whatever the host does.
pub struct Physics {
    clocks: Clocks,
    attach: Attach,
}

impl Physics {
    /// `attach` finds the pins, and gives what sets them after each edge of the data clock.
    pub fn new<S: FnMut(&mut Simulation) + 'static>(
        clocks: Clocks,
        attach: impl FnOnce(&Simulation) -> Result<S, BenchError> + Send + 'static,
    ) -> Self {
        Self {
            clocks,
            attach: Box::new(|sim| Ok(Box::new(attach(sim)?))),
        }
    }
}

impl Stimulus for Physics {
    fn clocks(&self) -> Clocks {
        self.clocks
    }

    fn attach(self: Box<Self>, sim: &mut Simulation) -> Result<Box<dyn Bench>, BenchError> {
        Ok(Box::new(Attached((self.attach)(sim)?)))
    }
}

struct Attached(Step);

impl Bench for Attached {
    fn start(&mut self) -> Result<(), BenchError> {
        Ok(())
    }

    fn data_clock(&mut self, sim: &mut Simulation, _: Progress) -> Result<Activity, BenchError> {
        (self.0)(sim);
        Ok(Activity::Busy)
    }
}
