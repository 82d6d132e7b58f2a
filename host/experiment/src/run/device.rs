//! The device of a run: its own simulation, a served one or a board.

use qreadout_device::generator::Generator;
use qreadout_device::{Connection, Device, Shared, Stimulus};
use qreadout_formats::units::si_digits;
use qreadout_rtl::shell::ShellRegisters;
use serde::de::DeserializeOwned;

use super::Run;
use crate::records::{OwnInputs, named};
use crate::simulation::{Description, Request, Scene, SimulatedSetup};
use crate::{Error, Result};

/// A rate that is typed with six digits still names the board's.
const RATE_TOLERANCE: f64 = 5e-6;

impl Run<'_> {
    /// Opens the device for its own inputs, and ends any run that is left on it.
    pub fn connect(&mut self) -> Result<Connection> {
        let map = self.design().build()?.registers;
        let version = named(&map, "map_version")?.reset() as u32;
        let shell = ShellRegisters::declare(self.design(), version, |_| ()).0;
        self.conclusion.simulated_input = self.sees_physics();
        let device = match self.station.remote {
            Some(_) => self.open_inputs(OwnInputs {})?,
            None => {
                self.open_simulation(|run| run.station.experiments.simulate(&run.setup, None))?
            }
        };
        let mut connection = Connection::open(device, shell)?;
        connection.stop()?;
        Ok(connection)
    }

    /// Whether the device is a simulation, here or on a server.
    pub fn is_simulated(&self) -> bool {
        self.station.remote.is_none() || self.served().is_some()
    }

    /// Whether the device's own inputs are simulated physics.
    #[doc(hidden)]
    pub fn sees_physics(&self) -> bool {
        self.is_simulated()
            && self
                .served()
                .is_none_or(|served| served.recording.is_none())
    }

    /// What a served simulation says of the file that it plays.
    #[doc(hidden)]
    pub fn served_recording<T: DeserializeOwned>(&self) -> Result<Option<T>> {
        self.served().map_or(Ok(None), Description::recording)
    }

    /// The device, if the run does not simulate its own.
    #[doc(hidden)]
    pub fn remote_device(&self) -> Option<Shared> {
        Some(self.station.remote.as_ref()?.device.clone())
    }

    /// What the run's own simulations are built from.
    #[doc(hidden)]
    pub fn simulated_setup(&mut self) -> &mut SimulatedSetup {
        &mut self.setup
    }

    /// Refuses `what` on a board.
    #[doc(hidden)]
    pub fn needs_simulation(&self, what: &str) -> Result<()> {
        match self.is_simulated() {
            true => Ok(()),
            false => Err(Error::Setting(format!(
                "{what} needs the simulated device, since a board has only its own inputs; \
                 leave out 'device'"
            ))),
        }
    }

    /// Refuses to play `what`, which is data here, into any but the run's own simulation.
    #[doc(hidden)]
    pub fn needs_own_simulation(&self, what: &str) -> Result<()> {
        self.needs_simulation(what)?;
        match self.station.remote {
            None => Ok(()),
            Some(_) => Err(Error::Setting(format!(
                "{what} cannot be sent to a server, which has its own inputs; leave out 'device'"
            ))),
        }
    }

    /// The sample rate: that of a board with `lanes` samples a clock, or else the one `asked` for.
    #[doc(hidden)]
    pub fn sample_rate(&self, asked: Option<f64>, lanes: u32) -> Result<Option<f64>> {
        let Some(board) = self.remote_device().filter(|_| !self.is_simulated()) else {
            return Ok(asked);
        };
        let own = board.clocks().data_hz * f64::from(lanes);
        if let Some(asked) = asked.filter(|asked| (asked / own - 1.0).abs() > RATE_TOLERANCE) {
            let [own, asked] = [own, asked].map(|hz| si_digits(hz, "S/s", 7));
            return Err(Error::Setting(format!(
                "the board samples at {own}, and {asked} is asked for; leave out 'rate', and \
                 calibrate at the board's rate"
            )));
        }
        Ok(Some(own))
    }

    /// Opens the device to measure its own inputs. Those of a simulated one see `scene`.
    #[doc(hidden)]
    pub fn open_inputs(&mut self, scene: impl Scene) -> Result<Box<dyn Device>> {
        let Some(mut device) = self.remote_device() else {
            return self.play(scene.stimulus(&self.setup)?);
        };
        if self.is_simulated() {
            Request::stage(self.seed(), &scene).send(&mut device)?;
        }
        Ok(self.hold(&device))
    }

    /// Opens the run's own simulation, with `stimulus` at its pins.
    #[doc(hidden)]
    pub fn play(&mut self, stimulus: impl Stimulus + 'static) -> Result<Box<dyn Device>> {
        self.needs_own_simulation("a file of samples")?;
        self.open_simulation(|run| run.setup.simulate(stimulus))
    }

    /// Holds a generator, to switch it off if the run ends early or fails.
    #[doc(hidden)]
    pub fn hold_generator(&mut self, generator: impl Generator + 'static) -> &mut dyn Generator {
        self.begin_measuring();
        let index = self.generators.len();
        self.generators.push(Box::new(generator));
        self.generators[index].as_mut()
    }

    /// Makes the run fail with a `note` on the state of the equipment. Even if there are no
    /// results to save, the run's error has it.
    #[doc(hidden)]
    pub fn fail_with_note(&mut self, note: impl ToString) -> &mut Self {
        self.safety_notes.push(note.to_string());
        self.fail(note)
    }

    fn open_simulation(
        &mut self,
        simulate: impl FnOnce(&Self) -> Result<Box<dyn Device>>,
    ) -> Result<Box<dyn Device>> {
        self.close_unused_devices();
        self.is_seed_idle.set(false);
        let device = Shared::new(simulate(self)?);
        Ok(self.hold(&device))
    }

    fn hold(&mut self, device: &Shared) -> Box<dyn Device> {
        self.begin_measuring();
        self.devices.push(device.clone());
        Box::new(device.cancelled_by(&self.station.cancel))
    }

    /// From here on, a signal must wait for the run to leave the hardware safe.
    fn begin_measuring(&self) {
        let progress = &self.station.progress;
        progress.set(progress.get().or(Some((0, 0, ""))));
    }

    /// Ends the simulations whose drivers have gone, which closes their waveforms.
    pub(super) fn close_unused_devices(&mut self) {
        for device in self.devices.extract_if(.., |device| device.is_last()) {
            let effort = device.effort().unwrap_or_default();
            self.effort.cycles += effort.cycles;
            self.effort.seconds += effort.seconds;
        }
    }

    /// Stops the hardware and switches the generators off, as far as they can still be reached.
    pub(super) fn make_safe(&mut self) {
        if let Some(mut device) = self.remote_device().filter(|_| !self.devices.is_empty()) {
            qreadout_device::stop_run(&mut device, self.design()).ok();
        }
        for mut generator in std::mem::take(&mut self.generators) {
            let name = generator.identity();
            match generator.switch_off() {
                Ok(()) => self.warn(format!("the generator {name} was switched off")),
                Err(error) => {
                    self.fail_with_note(format!("the generator {name} may still be on: {error}"))
                }
            };
        }
    }

    fn served(&self) -> Option<&Description> {
        self.station.remote.as_ref()?.simulation.as_ref()
    }
}
