//! The commands `qreadout qubit ...`.

mod calibrate;
mod capture;
mod demo;
mod run;
mod shots;
mod window;

use std::path::PathBuf;
use std::str::FromStr;

use anyhow::{Result, bail};
use clap::{Args, Subcommand};
use qreadout_rtl::qubit::Sizes;

use super::recording::{Files, Recording};
use super::scene::Scene;
use super::{Driver, Feed};
use qreadout_experiment::{Commands, Context, Job, Outcome, Published, WithTarget, WrongCall};
use qreadout_serve::Service;

const NAME: &str = qreadout_rtl::qubit::INSTRUMENT.name();

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Fits the discriminator to labelled points or traces, and a matched filter to traces
    #[command(after_help = "Example:\n  qreadout qubit calibrate --points shots.csv --out cal")]
    Calibrate(WithTarget<calibrate::Calibrate>),
    /// Reads the qubit's state from points or traces, through the gateware
    #[command(
        after_help = "Example:\n  qreadout qubit run --points shots.csv --calibration cal/calibration.toml --histogram --out run"
    )]
    Run(WithTarget<run::Run>),
    /// Saves raw traces from the device, single or averaged
    #[command(after_help = "Example:\n  qreadout qubit capture --averages 1000 --out trace")]
    Capture(WithTarget<capture::Capture>),
}

impl Commands for Command {
    const SERVICE: &'static Service = &super::serve::SERVICE;

    fn run(self, context: &Context) -> Result<Published> {
        match self {
            Self::Calibrate(command) => command.run(NAME, context, calibrate::Calibrate::work),
            Self::Run(command) => command.run(NAME, context, run::Run::work),
            Self::Capture(command) => command.run(NAME, context, capture::Capture::work),
        }
    }

    fn demo(job: &mut Job) -> Result<Outcome> {
        demo::demo(job)
    }
}

/// A file of shots.
#[derive(Args)]
struct Input {
    /// An array (shot, 2) or (state, shot, 2), or a table with the columns i, q and perhaps state
    #[arg(long, value_name = "FILE", group = "shots_file", conflicts_with_all = window::OPTIONS)]
    points: Option<PathBuf>,

    /// An array (shot, sample, 2), with the trigger at sample 0
    #[arg(long, value_name = "FILE", group = "shots_file")]
    traces: Option<PathBuf>,

    /// The state that each shot was prepared in, as an array (shot) or a table
    #[arg(long, value_name = "FILE", requires = "shots_file")]
    labels: Option<PathBuf>,

    /// The qubit to take from a table of several
    #[arg(long, value_name = "N", requires = "shots_file")]
    qubit: Option<String>,
}

impl Input {
    fn survey(&self, job: &Job) -> Result<Option<Recording>> {
        let Some(path) = self.points.as_ref().or(self.traces.as_ref()) else {
            return Ok(None);
        };
        let files = Files {
            path: path.clone(),
            traces: self.traces.is_some(),
            labels: self.labels.clone(),
            qubit: self.qubit.clone(),
        };
        Ok(Some(Recording::survey(files, &job.parameters)?))
    }
}

/// The sizes of a design that this program can drive.
fn sizes(job: &Job) -> Result<Sizes> {
    let sizes = Sizes::new(&job.parameters);
    if sizes.keysight {
        bail!(WrongCall(
            "`shell=keysight` is driven by the digitiser's own software, and serves only `render` \
             and `report`; use --set shell=axi here"
                .into()
        ));
    }
    Ok(sizes)
}

/// Opens a simulated device with `feed` at its pins.
fn open(job: &Job, feed: Feed) -> Result<Driver> {
    Ok(Driver::open(job.open(feed)?, &job.parameters)?)
}

/// Opens the device for its own inputs.
fn acquire(job: &Job, scene: Scene) -> Result<Driver> {
    Ok(Driver::open(job.acquire(scene)?, &job.parameters)?)
}

/// `I,Q`, or one value for both.
fn pair<T: FromStr>(text: &str) -> Option<[T; 2]> {
    let (i, q) = text.split_once(',').unwrap_or((text, text));
    Some([i.trim().parse().ok()?, q.trim().parse().ok()?])
}

fn finite(text: &str) -> Result<f64, &'static str> {
    let number = text.trim().parse().ok().filter(|x: &f64| x.is_finite());
    number.ok_or("write a finite number")
}
