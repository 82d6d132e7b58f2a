//! `qreadout serve`.

use std::ffi::OsString;
use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use clap::Args;
use qreadout_device::{self as device, identify};
use qreadout_experiment::Registry;
use qreadout_formats as files;
use qreadout_rtl::Parameters;
use qreadout_serve::{Front, Guard, Hardware, Peers, Server, ServerOptions};

use super::designs::Design;
use super::experiment::{parse_arguments, spelled};
use super::signals::Signals;
use super::spelling::flags_of;
use super::target::{Named, parse_device};
use super::{WrongCall, flags, print, warn};

const DEFAULT_PORT: u16 = 5757;

#[derive(Args)]
pub(super) struct Serve {
    #[command(flatten)]
    design: Design,

    /// `sim` runs the Verilog in Verilator; a board is serial:PATH or mem:PATH
    #[arg(long, default_value = "sim", value_parser = parse_device)]
    device: Named,

    /// Where `--device tcp://` connects; a bare port is on loopback [default: 127.0.0.1:5757]
    #[arg(long, value_name = "ADDR", value_parser = parse_address)]
    listen: Option<SocketAddr>,

    /// Serves the live page
    #[arg(long, value_name = "ADDR", value_parser = parse_address)]
    http: Option<SocketAddr>,

    /// Serves SCPI on a raw socket
    #[arg(long, value_name = "ADDR", value_parser = parse_address)]
    scpi: Option<SocketAddr>,

    /// Serves the protocol of the system that `ion` or `vna` replaces
    #[arg(long, value_name = "ADDR", value_parser = parse_address)]
    compat: Option<SocketAddr>,

    /// Holds the token that --listen and --http need beyond loopback [default: $QREADOUT_TOKEN]
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,

    /// A peer or network that may use --scpi and --compat, like 10.0.0.7 or 10.0.0.0/24; may repeat
    #[arg(long, value_name = "IP", value_delimiter = ',')]
    allow: Vec<Peers>,

    /// For `ion`, frames that a simulation plays in place of its camera
    #[arg(long, value_name = "FILE", conflicts_with = "dut")]
    frames: Option<PathBuf>,

    /// For `vna`, a file of S21 that a simulation plays in place of its resonator
    #[arg(long, value_name = "FILE")]
    dut: Option<PathBuf>,

    /// Arguments for the runs that SCPI and the page start, such as a calibration
    #[arg(last = true, value_name = "ARGUMENTS")]
    arguments: Vec<OsString>,
}

fn parse_address(text: &str) -> Result<SocketAddr, &'static str> {
    let address = match text.trim_start_matches(':').parse() {
        Ok(port) => Some(loopback(port)),
        Err(_) => text.to_socket_addrs().ok().and_then(|mut all| all.next()),
    };
    address.ok_or("write a port or HOST:PORT, like 5757 or 0.0.0.0:5757")
}

fn loopback(port: u16) -> SocketAddr {
    ([127, 0, 0, 1], port).into()
}

impl Serve {
    pub fn run(self, registry: &Registry) -> Result<()> {
        let guard = Guard::new(self.token()?, self.allow.clone());
        let asked = [
            (Front::Native, self.listen),
            (Front::Page, self.http),
            (Front::Scpi, self.scpi),
            (Front::Compat, self.compat),
        ];
        let asked: Vec<_> = asked
            .into_iter()
            .filter_map(|(front, at)| Some((front, at?)))
            .collect();
        for &(front, address) in &asked {
            guard
                .check(front, address)
                .map_err(|refusal| WrongCall(flags(&refusal)))?;
        }

        let (design, hardware) = self.open(registry)?;
        let experiments = registry.get(design.instrument())?;
        let served = experiments.entry(experiments.served().experiment)?;
        let mut options = ServerOptions::default();
        options.arguments = parse_arguments(&served, &self.arguments)?;
        options.dialect = qreadout_compat::dialect(design.instrument());
        let settings = served.settings();
        options.spelling = Some(Arc::new(move |text| flags(&flags_of(&settings, text))));
        options.guard = guard;
        if self.compat.is_some() && options.dialect.compat.is_none() {
            let message = "--compat is for `ion` and `vna`; leave it out";
            bail!(WrongCall(message.into()));
        }

        let server = Server::new(experiments.clone(), design, hardware, options);
        let server = server.map_err(|error| spelled(&served, error))?;
        let result = self.serve(&server, &asked);
        server.close();
        result
    }

    /// Listens until a signal, or a client, ends the server.
    fn serve(&self, server: &Arc<Server>, asked: &[(Front, SocketAddr)]) -> Result<()> {
        let signal = Signals::cancel_on_signal();
        let mut lines = Vec::new();
        if self.listen.is_none() {
            match listen(server, Front::Native, loopback(DEFAULT_PORT)) {
                Ok(line) => lines.push(line),
                // Another instrument may well have the default port.
                Err(error) if !asked.is_empty() => warn(format_args!("{error:#}")),
                Err(error) => return Err(error),
            }
        }
        for &(front, address) in asked {
            lines.push(listen(server, front, address)?);
        }
        print(lines.join("\n") + "\nCtrl-C stops the server.")?;
        while !signal.is_cancelled() && !server.ending.is_cancelled() {
            std::thread::sleep(Duration::from_millis(50));
        }
        Ok(())
    }

    fn token(&self) -> Result<Option<String>> {
        let Some(path) = &self.token_file else {
            return Ok(device::token());
        };
        let token = files::text::read(path)?.trim().to_owned();
        if token.is_empty() {
            bail!(files::Error::new(
                path,
                "it is empty",
                "write the token into it"
            ));
        }
        Ok(Some(token))
    }

    fn open(&self, registry: &Registry) -> Result<(Parameters, Hardware)> {
        let address = self.device.address.as_ref();
        let mut board = address.map(|address| address.open()).transpose()?;
        let held = board
            .as_mut()
            .map(|board| identify(board.as_mut(), &registry.instruments()))
            .transpose()?;
        let design = self.design.parameters(registry, |name| match &held {
            Some(held) if held.instrument() == name => Ok(held.clone()),
            _ => Ok(registry.get(name)?.instrument().defaults()),
        })?;
        if let Some(held) = held.filter(|held| *held != design) {
            bail!(
                "the board holds another design: `{}` with {held}",
                held.instrument()
            );
        }

        let served = registry.get(design.instrument())?.served();
        let files = [("frames", &self.frames), ("dut", &self.dut)];
        let file = files
            .into_iter()
            .find_map(|(name, path)| Some((name, path.as_ref()?)));
        let recording = match (file, served.recording) {
            (None, _) => None,
            (Some((name, path)), Some((own, read))) if name == own && board.is_none() => {
                Some(read(&path.into())?)
            }
            (Some((name, _)), _) => bail!(WrongCall(format!(
                "--{name} does not apply: a simulated `ion` takes --frames, and a simulated `vna` --dut"
            ))),
        };
        let hardware = match board.zip(address.cloned()) {
            Some((device, address)) => Hardware::Board {
                name: self.device.text.clone(),
                address,
                device,
            },
            None => Hardware::Simulation(recording),
        };
        Ok((design, hardware))
    }
}

/// Opens one way in, and gives a line that says where.
fn listen(server: &Arc<Server>, front: Front, address: SocketAddr) -> Result<String> {
    let bound = server
        .listen(front, address)
        .with_context(|| format!("cannot listen on {address}; choose another address"))?;
    Ok(match front {
        Front::Native => format!("device  tcp://{bound}"),
        Front::Page => format!("page    http://{bound}"),
        Front::Scpi => format!("scpi    {bound}"),
        Front::Compat => format!("compat  {bound}"),
    })
}
