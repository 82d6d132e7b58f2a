//! The generators that a simulated bench listens to, here or on a server.

use std::path::Path;

use qreadout_experiment::Job;
use qreadout_device::Shared;
use qreadout_device::generator::{Error, Generator, Scpi, Simulated, Stepping, Tone};
use qreadout_experiment::simulation::Request;

/// One of the laboratory's two generators.
pub(super) struct Twin {
    index: usize,
    own: Simulated,
    server: Option<Shared>,
}

impl Twin {
    pub fn new(job: &Job, index: usize) -> Self {
        Self {
            own: job.laboratory.generators[index].clone(),
            server: job.remote_device(),
            index,
        }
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

impl Generator for Twin {
    fn identity(&self) -> String {
        self.own.identity()
    }

    fn set_tone(&mut self, tone: Tone) -> Result<(), Error> {
        self.load_list(&[tone])
    }

    fn load_list(&mut self, tones: &[Tone]) -> Result<(), Error> {
        self.own.load_list(tones)?;
        self.tell_server(tones)
    }

    fn switch_off(&mut self) -> Result<(), Error> {
        self.own.switch_off()?;
        self.tell_server(&[])
    }

    fn stepping(&self) -> Stepping {
        self.own.stepping()
    }
}

/// A real generator, with a twin that the simulated bench listens to.
pub(super) struct Twinned {
    real: Scpi,
    twin: Twin,
}

impl Twinned {
    pub fn open(path: &Path, twin: Twin) -> Result<Self, Error> {
        Ok(Self {
            real: Scpi::open(path)?,
            twin,
        })
    }
}

impl Generator for Twinned {
    fn identity(&self) -> String {
        self.real.identity()
    }

    fn set_tone(&mut self, tone: Tone) -> Result<(), Error> {
        self.real.set_tone(tone)?;
        self.twin.set_tone(tone)
    }

    fn load_list(&mut self, tones: &[Tone]) -> Result<(), Error> {
        self.real.load_list(tones)?;
        // A twin starts on its first tone, so it waits on the last if it is to be triggered there.
        let mut tones = tones.to_vec();
        tones.rotate_right(self.stepping().first_point.into());
        self.twin.load_list(&tones)
    }

    fn switch_off(&mut self) -> Result<(), Error> {
        self.real.switch_off().and(self.twin.switch_off())
    }

    fn stepping(&self) -> Stepping {
        self.real.stepping()
    }
}
