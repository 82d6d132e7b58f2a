//! The server: one device, several ways in, and one client in control at a time.
//!
//! ```text
//! tcp://  -> native -------------------.
//! compat  -> the instrument's driver ---+-> a lease from `Control` -> the device
//! SCPI, the page -> `Desk` -> a command '
//! ```

mod control;
mod desk;
mod guard;
mod http;
mod listener;
mod log;
mod native;
pub(crate) mod scpi;
mod staged;

use std::any::Any;
use std::ffi::OsString;
use std::net::SocketAddr;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result};
use qreadout_rtl::Parameters;
use serde_json::Value;

use qreadout_device::{Cancel, Device};
use qreadout_experiment::simulation::{Description, Laboratory};
pub(crate) use control::{Control, Lease};
pub(crate) use desk::{Desk, Values};
pub(crate) use guard::{Guard, Peers, is_http};
pub(crate) use listener::Client;
pub(crate) use log::log;
pub(crate) use staged::Staged;

/// A file that a simulation plays: in the instrument's own type, and as clients are told of it.
pub(crate) type Recording = (Box<dyn Any + Send>, Value);

type Session = fn(&Client, &Server) -> Result<()>;
type Initial = fn(Option<&Description>, &Values) -> Vec<(&'static str, String)>;
type Reader = fn(&Path) -> Result<Recording>;
type Stage = fn(&Laboratory, Option<Value>) -> Result<Box<dyn Device>>;
type Handover = fn([Box<dyn Device>; 2], &Parameters) -> Result<()>;

/// What the server needs to know of an instrument.
pub(crate) struct Service {
    /// The command that SCPI and the page run, with the options that it always has.
    pub command: &'static [&'static str],
    /// The options of it that they may set. None may name a file.
    pub settings: &'static [&'static str],
    /// The only values that a setting may have, where the command itself would take a path too.
    pub choices: &'static [(&'static str, &'static [&'static str])],
    /// The settings' first values, for a simulation or a board and given the server's arguments.
    pub initial: Initial,
    /// Its SCPI commands, besides those of every instrument.
    pub scpi: &'static [scpi::Command],
    /// Serves a client of the system that it replaces.
    pub compat: Option<Session>,
    /// Makes its simulation.
    pub stage: Stage,
    /// The option that names a file for the simulation to play, and its reader.
    pub recording: Option<(&'static str, Reader)>,
    /// Copies what a board would keep between clients, from one simulation to the next.
    pub handover: Option<Handover>,
}

impl Service {
    /// An instrument with nothing but settings.
    pub const fn new(
        command: &'static [&'static str],
        settings: &'static [&'static str],
        stage: Stage,
    ) -> Self {
        Self {
            command,
            settings,
            choices: &[],
            initial: |_, _| Vec::new(),
            scpi: &[],
            compat: None,
            stage,
            recording: None,
            handover: None,
        }
    }
}

/// A way in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Front {
    Native,
    Page,
    Scpi,
    Compat,
}

/// What all connections share.
pub(crate) struct Server {
    pub design: Parameters,
    /// What the device says of itself, if it is a simulation.
    pub simulation: Option<Description>,
    pub control: Arc<Control>,
    pub desk: Arc<Desk>,
    /// Tells the server to end.
    pub ending: Cancel,
    service: &'static Service,
    guard: Guard,
}

impl Server {
    /// `arguments` go to each run that SCPI or the page starts.
    pub fn new(
        (name, mut device): (String, Box<dyn Device>),
        design: Parameters,
        service: &'static Service,
        arguments: Vec<OsString>,
        guard: Guard,
    ) -> Result<Arc<Self>> {
        let simulation = Description::of(device.as_mut())?;
        let desk = Desk::new(
            name,
            design.instrument(),
            service,
            arguments,
            simulation.as_ref(),
        )?;
        Ok(Arc::new(Self {
            control: Control::new(device, &design),
            desk: Arc::new(desk),
            ending: Cancel::default(),
            design,
            simulation,
            service,
            guard,
        }))
    }

    /// Starts to accept clients, and gives a line that says where.
    pub fn listen(self: &Arc<Self>, front: Front, address: SocketAddr) -> Result<String> {
        let (label, session): (_, Option<Session>) = match front {
            Front::Native => ("device  tcp://", Some(native::serve)),
            Front::Page => ("page    http://", Some(http::serve)),
            Front::Scpi => ("scpi    ", Some(scpi::serve)),
            Front::Compat => ("compat  ", self.service.compat),
        };
        let session = session.context("this instrument has no such protocol")?;
        let bound = listener::start(self.clone(), front, address, session)
            .with_context(|| format!("cannot listen on {address}; choose another address"))?;
        Ok(format!("{label}{bound}"))
    }

    /// Ends any run, and removes the results.
    pub fn close(&self) {
        self.desk.close();
        self.control.close();
    }
}
