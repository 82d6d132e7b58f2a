//! The commands `qreadout vna ...`.

mod analyse;
mod fit;
mod results;
mod rig;
mod stimulus;
mod sweep;
mod twin;

use std::path::Path;

use anyhow::Result;
use clap::{Args, Subcommand};

use super::{Columns, Error, TraceFile};
use qreadout_experiment::{Commands, Context, Job, Outcome, Published, WithTarget, WrongCall};
use qreadout_serve::Service;

const NAME: &str = qreadout_rtl::vna::INSTRUMENT.name();

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Measures S21 against frequency, power or time
    #[command(
        after_help = "Example:\n  qreadout vna sweep --dut resonator.s2p --ifbw 100kHz --out sweep"
    )]
    Sweep(Box<WithTarget<sweep::Sweep>>),
    /// Fits a resonance, for its frequency and quality factors
    #[command(after_help = "Example:\n  qreadout vna fit sweep/sweep.s2p --out fit")]
    Fit(WithTarget<fit::Fit>),
    /// Saves the IQ samples of DUT and REF around the IF, and shows their spectra
    #[command(
        visible_alias = "capture",
        after_help = "Example:\n  qreadout vna analyse --if 7.8125MHz --span 100kHz --out spectra"
    )]
    Analyse(WithTarget<analyse::Analyse>),
}

impl Commands for Command {
    const SERVICE: &'static Service = &super::serve::SERVICE;

    fn run(self, context: &Context) -> Result<Published> {
        match self {
            Self::Sweep(command) => command.run(NAME, context, sweep::Sweep::work),
            Self::Fit(command) => command.run(NAME, context, fit::Fit::work),
            Self::Analyse(command) => command.run(NAME, context, analyse::Analyse::work),
        }
    }

    fn demo(job: &mut Job) -> Result<Outcome> {
        let mut outcome = Outcome::new("A notch resonator near 6 GHz", true);
        let (trace, _) = sweep::Sweep::demo().measure(job, &mut outcome)?;
        if let Err(absent) = fit::describe(&trace, None, &mut outcome) {
            outcome.fail(absent);
        }
        let truth = super::scene::resonator(false);
        outcome
            .value("true_f0_hz", truth.f0_hz)
            .value("true_q_loaded", truth.q_loaded);
        Ok(outcome)
    }
}

/// How a file of S21 is read.
#[derive(Args, Default)]
struct Reader {
    /// A table's columns, such as GHz,dB,deg or Hz,linear,rad or MHz,re,im; `skip` passes one over
    #[arg(long, value_name = "LIST")]
    columns: Option<Columns>,

    /// The parameter of a Touchstone file [default: S21, or S11 for one port]
    #[arg(long, value_name = "Sij", value_parser = parse_ports)]
    parameter: Option<(usize, usize)>,
}

impl Reader {
    fn read(&self, path: &Path) -> Result<TraceFile> {
        Ok(TraceFile::read(
            path,
            self.parameter,
            self.columns.as_ref(),
        )?)
    }
}

fn note_assumptions(path: &Path, file: &TraceFile, outcome: &mut Outcome) {
    doubt_unit(file.trace.range().1, outcome);
    if let Some(columns) = file.assumed {
        let path = path.display();
        outcome
            .value("assumed_columns", columns.to_string())
            .headline("Columns assumed", columns)
            .warn(format!(
                "assumed --columns {columns} for {path}, from its values"
            ));
    }
}

/// Warns of a highest frequency that no network analyser reaches.
fn doubt_unit(highest_hz: f64, outcome: &mut Outcome) {
    if !(10e3..=10e12).contains(&highest_hz) {
        outcome.warn(format!(
            "the highest frequency is {highest_hz:e} Hz; check its unit, or the one in --columns"
        ));
    }
}

fn parse_ports(text: &str) -> Result<(usize, usize), &'static str> {
    match text.trim_start_matches(['s', 'S']).as_bytes() {
        &[to @ b'1'..=b'9', from @ b'1'..=b'9'] => Ok(((to - b'0').into(), (from - b'0').into())),
        _ => Err("write it like S21"),
    }
}

/// A level in decibels, with or without its unit.
fn parse_decibels(text: &str) -> Result<f64, &'static str> {
    let text = text.trim().to_lowercase();
    let number = ["dbm", "dbfs", "db"]
        .iter()
        .find_map(|unit| text.strip_suffix(unit));
    qreadout_formats::number::parse(number.unwrap_or(&text).trim())
        .filter(|level| level.abs() <= 200.0)
        .ok_or("write a level from -200 to 200, like -20 or -20dBm")
}

/// Settings that cannot work are a wrong call.
fn blame_call(error: Error) -> anyhow::Error {
    match error {
        Error::BadInput(text) => WrongCall(text).into(),
        other => other.into(),
    }
}
