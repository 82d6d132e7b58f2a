//! The generators of a sweep: real ones, those of a simulated bench, or both together.

use qreadout_device::Shared;
use qreadout_device::generator::{Error, Generator, Scpi, Simulated, Stepping, Tone};
use qreadout_experiment::simulation::Request;
use qreadout_experiment::{Input, Result, Run};

/// Opens the generator on trigger `index`, from its `file` if there is one.
pub(super) fn open(
    run: &mut Run,
    index: usize,
    file: Option<&Input>,
) -> Result<Box<dyn Generator>> {
    let connect = |file: &Input| -> Result<Scpi> {
        let fault = "a generator is described by a file; give its path";
        let in_memory = || crate::Error::in_input(file, fault);
        Ok(Scpi::open(file.path().ok_or_else(in_memory)?)?)
    };
    Ok(match file.map(connect).transpose()? {
        Some(real) if !run.is_simulated() => Box::new(real),
        real => Box::new(BenchGenerator {
            index,
            simulated: run.simulated_setup().generators[index].clone(),
            server: run.remote_device(),
            real,
        }),
    })
}

/// A generator that the simulated bench hears, here or on a server.
struct BenchGenerator {
    index: usize,
    simulated: Simulated,
    server: Option<Shared>,
    /// A real generator that is programmed in the same way.
    real: Option<Scpi>,
}

impl BenchGenerator {
    /// The one that gives the name and the timing.
    fn leader(&self) -> &dyn Generator {
        match &self.real {
            Some(real) => real,
            None => &self.simulated,
        }
    }

    fn simulate(&mut self, tones: &[Tone]) -> Result<(), Error> {
        self.simulated.load_list(tones)?;
        self.tell_server(tones)
    }

    fn tell_server(&mut self, tones: &[Tone]) -> Result<(), Error> {
        let Some(server) = &mut self.server else {
            return Ok(());
        };
        let told = Request::generator(self.index, tones).send(server);
        told.map(drop).map_err(|cause| Error::Unreachable {
            address: "the server".into(),
            reason: cause.to_string(),
        })
    }
}

impl Generator for BenchGenerator {
    fn identity(&self) -> String {
        self.leader().identity()
    }

    fn set_tone(&mut self, tone: Tone) -> Result<(), Error> {
        if let Some(real) = &mut self.real {
            real.set_tone(tone)?;
        }
        self.simulate(&[tone])
    }

    fn load_list(&mut self, tones: &[Tone]) -> Result<(), Error> {
        if let Some(real) = &mut self.real {
            real.load_list(tones)?;
        }
        // A simulated generator steps at every trigger. If the first point has one, it must start
        // on the last tone.
        let mut tones = tones.to_vec();
        tones.rotate_right(self.stepping().first_point.into());
        self.simulate(&tones)
    }

    fn switch_off(&mut self) -> Result<(), Error> {
        let switched = self.real.as_mut().map_or(Ok(()), Scpi::switch_off);
        // A server that has gone leaves no simulated generator on.
        self.tell_server(&[]).ok();
        switched.and(self.simulated.switch_off())
    }

    fn stepping(&self) -> Stepping {
        self.leader().stepping()
    }
}
