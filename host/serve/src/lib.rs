//! The server: one device, several ways in, and one client in control at a time.
//!
//! ```text
//! tcp://  -> native ---------------------------------.
//! compat  -> the instrument's driver -----------------+-> a `Lease` from `Control` -> the device
//! SCPI, the page -> `RunController` -> an experiment -'
//! ```
//!
//! It knows no instrument. A [`Dialect`] adds the protocols of the system that one replaces.

pub mod scpi;

mod control;
mod controller;
mod guard;
mod http;
mod listener;
mod log;
mod native;
mod settings;
mod simulation;

use std::fmt::Display;
use std::io;
use std::net::{SocketAddr, TcpStream};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use qreadout_device::{Address, Cancel, Device};
use qreadout_experiment::simulation::{Description, Recording, SimulatedSetup};
use qreadout_experiment::{Error, Experiments, Values};
use qreadout_rtl::Parameters;

pub use control::{Control, Lease};
use controller::RunController;
pub use guard::{Guard, Peers, is_http};
pub use listener::Client;
use settings::OfferedSettings;
use simulation::ServedSimulation;

/// Why a session ended or refused a request. All but an [`io::Error`] are logged.
pub type SessionError = Box<dyn std::error::Error + Send + Sync>;

/// Rewrites the settings that a message names, with [`respell`](qreadout_experiment::respell).
pub type Spelling = Arc<dyn Fn(&str) -> String + Send + Sync>;

/// What is spoken on one port.
#[derive(Clone, Copy)]
pub struct Protocol {
    /// Serves one client until it leaves.
    pub serve: fn(&Client, &Server) -> Result<(), SessionError>,
    /// Tells a client why it is not served, without waiting for its request.
    pub refuse: fn(&TcpStream, &str) -> io::Result<()>,
}

/// What one instrument speaks besides the protocols that all have.
#[derive(Clone, Copy, Default)]
pub struct Dialect {
    /// Further SCPI commands, which take precedence over the common ones.
    pub scpi: &'static [scpi::Command],
    /// The protocol of the system that it replaces.
    pub compat: Option<Protocol>,
}

/// A way in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Front {
    /// The device protocol, for `tcp://`.
    Native,
    /// The live page.
    Page,
    /// SCPI on a raw socket.
    Scpi,
    /// The dialect's own protocol.
    Compat,
}

/// The device that is served.
#[non_exhaustive]
pub enum Hardware {
    /// A simulation, which plays this recording or else simulated physics.
    Simulation(Option<Recording>),
    /// A board that holds the design.
    Board {
        /// What summaries call it.
        name: String,
        /// Where it is opened again after it has been lost.
        address: Address,
        /// The open board.
        device: Box<dyn Device>,
    },
}

/// What the person who starts a server chooses.
#[derive(Default)]
#[non_exhaustive]
pub struct ServerOptions {
    /// Settings for each run that SCPI or the page starts.
    pub arguments: Values,
    /// Who may connect.
    pub guard: Guard,
    /// The instrument's further protocols.
    pub dialect: Dialect,
    /// How that person writes settings. It applies to the log, and to the settings that a client
    /// is told of but cannot change.
    pub spelling: Option<Spelling>,
}

/// What all connections share.
pub struct Server {
    /// The design that the device holds.
    pub design: Parameters,
    /// What the device says of itself, if it is a simulation.
    pub simulation: Option<Description>,
    /// Lends the device.
    pub control: Arc<Control>,
    /// Asks the owner of the server to [`close`](Self::close) it.
    pub ending: Cancel,
    controller: Arc<RunController>,
    dialect: Dialect,
    guard: Guard,
}

impl Server {
    /// A server that does not listen yet.
    pub fn new(
        experiments: Experiments,
        design: Parameters,
        hardware: Hardware,
        options: ServerOptions,
    ) -> Result<Arc<Self>, Error> {
        let ending = Cancel::default();
        let (name, address, mut device): (_, _, Box<dyn Device>) = match hardware {
            Hardware::Board {
                name,
                address,
                device,
            } => (name, Some(address), device),
            Hardware::Simulation(recording) => {
                let mut setup = SimulatedSetup::new(design.clone(), 1);
                setup.cancel = ending.clone();
                let simulation = ServedSimulation::new(experiments.clone(), setup, recording)?;
                ("sim".into(), None, Box::new(simulation))
            }
        };
        let simulation = Description::of(device.as_mut())?;
        let spelling = options.spelling.unwrap_or(Arc::new(str::to_owned));
        let arguments = options.arguments;
        let settings =
            OfferedSettings::new(&experiments, arguments, simulation.as_ref(), spelling)?;
        Ok(Arc::new(Self {
            control: Control::new(device, address, experiments.instrument(), design.clone()),
            controller: Arc::new(RunController::new(experiments, name, settings)),
            dialect: options.dialect,
            guard: options.guard,
            ending,
            design,
            simulation,
        }))
    }

    /// Starts to accept clients, and gives the address that was bound.
    pub fn listen(self: &Arc<Self>, front: Front, address: SocketAddr) -> io::Result<SocketAddr> {
        let protocol = match front {
            Front::Native => Some(native::PROTOCOL),
            Front::Page => Some(http::PROTOCOL),
            Front::Scpi => Some(scpi::PROTOCOL),
            Front::Compat => self.dialect.compat,
        };
        let missing = || io::Error::other("this instrument has no such protocol");
        listener::start(self.clone(), front, address, protocol.ok_or_else(missing)?)
    }

    /// Tells whoever started the server something, on standard error.
    pub fn log(&self, text: impl Display) {
        log::write(&(self.controller.settings.spelling)(&text.to_string()));
    }

    /// Ends any run, which switches its generators off, and removes the results.
    pub fn close(&self) {
        self.ending.cancel();
        self.controller.close();
        self.control.stop_run();
    }
}

/// Locks `mutex` even if a thread panicked with it, so that one session cannot end the others.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
