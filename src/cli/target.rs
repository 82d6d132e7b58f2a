//! The options that every instrument command takes: its design, its device and its folder.

use std::path::PathBuf;

use clap::Args;
use qreadout_device::Address;
use qreadout_experiment::{Error, Experiments, Station, StationOptions};
use qreadout_rtl::Parameters;

use super::WrongCall;

pub(super) const HEADING: &str = "Design, device and results";

/// Changes to a design's parameters.
#[derive(Args, Clone, Debug, Default)]
pub(super) struct Overrides {
    /// Overrides one parameter of the design; may repeat
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = parse_override)]
    settings: Vec<(String, String)>,
}

fn parse_override(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text
        .split_once('=')
        .ok_or("it has no value; write `--set NAME=VALUE`")?;
    Ok((name.to_owned(), value.to_owned()))
}

impl Overrides {
    pub fn apply(&self, parameters: Parameters) -> Result<Parameters, WrongCall> {
        let mut settings = self.settings.iter();
        let applied = settings.try_fold(parameters, |parameters, (name, value)| {
            parameters.with(name, value)
        });
        applied.map_err(WrongCall::from_error)
    }
}

/// Which hardware a command uses, and where its results go.
#[derive(Args, Clone, Debug)]
#[command(next_help_heading = HEADING)]
pub(super) struct Target {
    /// A design file, as `qreadout new` writes [default: the board's, or else the defaults]
    #[arg(long, value_name = "FILE")]
    design: Option<PathBuf>,

    #[command(flatten)]
    overrides: Overrides,

    /// `sim` runs the Verilog in Verilator; the others are tcp://HOST:PORT, serial:PATH and mem:PATH
    #[arg(long, default_value = "sim", value_parser = parse_device)]
    pub device: Named,

    /// Writes the simulation's waveform
    #[arg(long, value_name = "FILE.vcd")]
    trace: Option<PathBuf>,

    /// Writes a Verilog bench that repeats the simulation in any other simulator
    #[arg(long, value_name = "DIR")]
    testbench: Option<PathBuf>,

    /// The folder for the results
    #[arg(long, value_name = "DIR", default_value = "out")]
    pub out: PathBuf,

    /// Prints summary.json instead of a table
    #[arg(long)]
    pub json: bool,
}

/// What `--device` names, as it was typed.
#[derive(Clone, Debug)]
pub(super) struct Named {
    pub text: String,
    /// There is none for `sim`.
    pub address: Option<Address>,
}

pub(super) fn parse_device(text: &str) -> Result<Named, String> {
    Ok(Named {
        text: text.to_owned(),
        address: (text != "sim").then(|| text.parse()).transpose()?,
    })
}

impl Target {
    /// Whether it has an option that can apply to one instrument only.
    pub fn is_for_one_instrument(&self) -> bool {
        let paths = [&self.design, &self.trace, &self.testbench];
        paths.iter().any(|path| path.is_some()) || !self.overrides.settings.is_empty()
    }

    pub fn open(&self, experiments: Experiments) -> Result<Station, Error> {
        let mut options = StationOptions::default();
        options.design = self.design.as_ref().map(Into::into);
        options.parameters = self.overrides.settings.clone();
        (options.trace, options.testbench) = (self.trace.clone(), self.testbench.clone());
        Station::open_with(experiments, &self.device.text, &options)
    }
}
