//! The commands that work on any instrument.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::{Args, Subcommand};
use clap_complete::Shell;
use qreadout_rtl::{Hardware, Parameters};

use super::boards::{Bitstream, Boards};
use super::demo::Demo;
use super::register::Register;
use super::report::report;
use super::serve::Serve;
use super::status::Status;
use super::target::Overrides;
use super::{WrongCall, print, results};
use qreadout_experiment::{Registry, design};
use qreadout_formats::{self as files, Output};
use qreadout_report::Table;
use qreadout_toolchain as toolchain;

#[derive(Subcommand)]
pub(super) enum DesignCommand {
    /// Runs one instrument, or all, on simulated physics
    #[command(after_help = "Example:\n  qreadout demo ion --out out/demo")]
    Demo(Demo),
    /// Turns what a killed run has left in a folder into results
    #[command(after_help = "Example:\n  qreadout recover run")]
    Recover {
        /// The folder that the run was writing to
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        /// Prints summary.json instead of a table
        #[arg(long)]
        json: bool,
    },
    /// Writes a design file with every parameter, its range and its meaning
    #[command(after_help = "Example:\n  qreadout new ion --out chain.toml")]
    New(New),
    /// Writes a design's Verilog, manifest and register map
    #[command(after_help = "Example:\n  qreadout render ion --set ions=32 --out build")]
    Render(Chosen),
    /// Measures a design's area with Yosys, and its clock rate with nextpnr
    #[command(after_help = "Example:\n  qreadout report ion --timing --out area")]
    Report {
        #[command(flatten)]
        chosen: Chosen,
        /// Also routes the design three times, which takes minutes
        #[arg(long)]
        timing: bool,
        /// Prints summary.json instead of a table
        #[arg(long)]
        json: bool,
    },
    /// Lists the boards, and the instruments that each takes
    #[command(after_help = "Example:\n  qreadout boards red-pitaya")]
    Boards(Boards),
    /// Builds a design for a board
    #[command(after_help = "Example:\n  qreadout bitstream vna --board red-pitaya --out build")]
    Bitstream(Bitstream),
    /// Serves a device to the network: to qreadout, SCPI, a live page and older clients
    #[command(after_help = "Example:\n  qreadout serve vna --http 8080 --scpi 5025")]
    Serve(Serve),
    /// Shows what a board holds, and its temperatures and supplies
    #[command(after_help = "Example:\n  qreadout status --device serial:/dev/ttyUSB0")]
    Status(Status),
    /// Reads or writes one word of a board's registers
    #[command(after_help = "Example:\n  qreadout register 0x400000 --device mem:/dev/uio0")]
    Register(Register),
    /// Lists the tools that were found, and how to get those that are missing
    #[command(after_help = "Example:\n  qreadout doctor")]
    Doctor,
    /// Prints a shell's completions
    #[command(after_help = "Example:\n  qreadout completions bash > qreadout.bash")]
    Completions {
        /// The shell
        shell: Shell,
    },
}

#[derive(Args)]
pub(super) struct New {
    /// The instrument
    instrument: String,
    #[command(flatten)]
    overrides: Overrides,
    /// The file to write [default: print it]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Replaces the file if it is there
    #[arg(long)]
    force: bool,
}

#[derive(Args)]
pub(super) struct Design {
    /// An instrument's name, or a design file
    design: PathBuf,
    #[command(flatten)]
    overrides: Overrides,
}

#[derive(Args)]
pub(super) struct Chosen {
    #[command(flatten)]
    pub design: Design,
    /// The folder for the results
    #[arg(long, value_name = "DIR", default_value = "out")]
    pub out: PathBuf,
}

impl DesignCommand {
    pub fn run(self, program: &str, registry: &Registry) -> Result<()> {
        match self {
            Self::Demo(demo) => demo.run(registry),
            Self::Recover { folder, json } => results::recover(&folder, json),
            Self::New(new) => new.run(registry),
            Self::Render(chosen) => render(registry, &chosen),
            Self::Report {
                chosen,
                timing,
                json,
            } => report(registry, &chosen, timing, json),
            Self::Boards(boards) => boards.run(),
            Self::Bitstream(bitstream) => bitstream.run(registry),
            Self::Serve(serve) => serve.run(registry),
            Self::Status(status) => status.run(registry),
            Self::Register(register) => register.run(),
            Self::Doctor => print(toolchain::doctor()),
            Self::Completions { shell } => {
                let (mut command, mut script) = (super::command(program, registry), Vec::new());
                clap_complete::generate(shell, &mut command, program, &mut script);
                print(String::from_utf8_lossy(&script))
            }
        }
    }
}

impl Design {
    /// The design's parameters. `defaults` gives those that it leaves out, for an instrument's name.
    pub fn parameters(
        &self,
        registry: &Registry,
        defaults: impl FnOnce(&str) -> Result<Parameters, qreadout_rtl::Error>,
    ) -> Result<Parameters> {
        let path = &self.design;
        let looks_like_a_file = path.extension().is_some() || path.is_file();
        let parameters = match registry.get(&path.to_string_lossy()) {
            Ok(named) => defaults(named.instrument().name())?,
            Err(_) if looks_like_a_file => design::read(&path.into(), defaults)?,
            Err(unknown) => bail!(WrongCall::from_error(unknown)),
        };
        Ok(self.overrides.apply(parameters)?)
    }

    pub fn build(&self, registry: &Registry) -> Result<(Parameters, Hardware)> {
        let defaults = |name: &str| Ok(registry.get(name)?.instrument().defaults());
        let parameters = self.parameters(registry, defaults)?;
        let hardware = parameters.build()?;
        Ok((parameters, hardware))
    }
}

impl New {
    fn run(&self, registry: &Registry) -> Result<()> {
        let named = registry.get(&self.instrument);
        let instrument = named.map_err(WrongCall::from_error)?.instrument();
        let text = design::template(&self.overrides.apply(instrument.defaults())?);
        let Some(path) = &self.out else {
            return print(text);
        };
        let would_be_lost = |old: Vec<u8>| !old.is_empty() && old != text.as_bytes();
        if !self.force && std::fs::read(path).is_ok_and(would_be_lost) {
            let remedy = "choose another name, or add --force";
            bail!(files::Error::new(path, "the file is already there", remedy));
        }
        files::write(path, text)?;
        print(format_args!("Wrote {}", path.display()))
    }
}

fn render(registry: &Registry, chosen: &Chosen) -> Result<()> {
    let (parameters, hardware) = chosen.design.build(registry)?;
    let mut out = Output::create(&chosen.out)?;
    toolchain::render(&parameters, &hardware, &mut out)?;
    out.commit()?;

    let design = &hardware.design;
    let mut table = Table::default()
        .row(["Top module", &design.top])
        .row(["Verilog files", &design.files.len().to_string()]);
    for (path, clocks) in &design.latency {
        table.push([format!("Latency of {path}"), format!("{clocks} clocks")]);
    }
    let manifest = chosen.out.join("manifest.json");
    print(table.row(["Manifest", &manifest.to_string_lossy()]))
}
