//! A device that is the instrument's own Verilog, running in Verilator.

use std::path::PathBuf;
use std::sync::mpsc::{Sender, channel};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use qreadout_cosim::Model;
use qreadout_rtl::Parameters;
use qreadout_rtl::shell::ShellRegisters;

use super::engine::Engine;
use super::{Cancel, Clocks, Device, Effort, Error, Record, Stimulus};

/// How a simulated device starts.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SimOptions {
    /// Fixes the registers' values at power-up and the phases of the clocks.
    pub seed: u64,
    /// A VCD file for the waveform.
    pub trace: Option<PathBuf>,
    /// A folder for a Verilog bench that repeats the simulation.
    pub testbench: Option<PathBuf>,
    /// The probability that the stream of records is stalled in a bus clock.
    pub stalls: f64,
    /// Cuts long waits short, once it is given.
    #[doc(hidden)]
    pub cancel: Cancel,
}

type Job = Box<dyn FnOnce(&mut Engine) + Send>;

/// An instrument in Verilator, on a thread of its own.
pub struct Simulated {
    jobs: Option<Sender<Job>>,
    thread: Option<JoinHandle<()>>,
    clocks: Clocks,
    effort: Effort,
}

impl Simulated {
    /// Builds the instrument that `parameters` describe, and resets it with `stimulus` at its pins.
    pub fn new(
        parameters: &Parameters,
        stimulus: impl Stimulus + 'static,
        options: &SimOptions,
    ) -> Result<Self, Error> {
        let hardware = parameters.build()?;
        let model = Model::linked_or_compiled(qreadout_cosim::linked_models!(), &hardware.design)?;
        let command = ShellRegisters::declare(parameters, 0, |_| ()).0.command;
        let (clocks, options) = (stimulus.clocks(), options.clone());

        let (jobs, inbox) = channel::<Job>();
        let (report, started) = channel();
        let serve = move || match Engine::new(&model, command, Box::new(stimulus), &options) {
            Ok(mut engine) => {
                report.send(Ok(())).ok();
                inbox.iter().for_each(|job| job(&mut engine));
            }
            Err(error) => drop(report.send(Err(error))),
        };
        let builder = thread::Builder::new().name("simulation".into());
        let thread = builder
            .spawn(serve)
            .map_err(|error| Error::Gone(error.to_string()))?;
        started.recv().map_err(ended)??;
        Ok(Self {
            jobs: Some(jobs),
            thread: Some(thread),
            clocks,
            effort: Effort::default(),
        })
    }

    fn call<T: Send + 'static>(
        &mut self,
        job: impl FnOnce(&mut Engine) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        let (report, outcome) = channel();
        let timed = move |engine: &mut Engine| {
            let began = Instant::now();
            let result = job(engine).and_then(|value| engine.flush_trace().map(|()| value));
            report.send((result, engine.cycles(), began.elapsed())).ok();
        };
        if let Some(jobs) = &self.jobs {
            jobs.send(Box::new(timed)).map_err(ended)?;
        }
        let (result, cycles, took) = outcome.recv().map_err(ended)?;
        self.effort.cycles = cycles;
        self.effort.seconds += took.as_secs_f64();
        result
    }
}

fn ended<E>(_: E) -> Error {
    Error::Gone("the simulation's thread has ended".into())
}

impl Device for Simulated {
    fn read(&mut self, address: u32, words: &mut [u32]) -> Result<(), Error> {
        let count = words.len();
        words.copy_from_slice(&self.call(move |engine| engine.read(address, count))?);
        Ok(())
    }

    fn write(&mut self, address: u32, words: &[u32]) -> Result<(), Error> {
        let words = words.to_vec();
        self.call(move |engine| engine.write(address, &words))
    }

    fn receive(&mut self, timeout: Duration) -> Result<Vec<Record>, Error> {
        self.call(move |engine| engine.receive(timeout))
    }

    fn clocks(&self) -> Clocks {
        self.clocks
    }

    fn effort(&self) -> Option<Effort> {
        Some(self.effort)
    }
}

impl Drop for Simulated {
    /// Waits for the thread, so that the trace is closed.
    fn drop(&mut self) {
        self.jobs = None;
        if let Some(thread) = self.thread.take() {
            thread.join().ok();
        }
    }
}
