//! The commands `qreadout mux ...`.

mod calibrate;
mod capture;
mod demo;
mod demodulate;
mod results;
mod run;

use anyhow::Result;
use clap::{Args, Subcommand};

use super::source::{Chip, Scene};
use super::{Calibration, Driver, Sampling};
use qreadout_experiment::{Commands, Context, Job, Outcome, Published, WithTarget};
use qreadout_device::Device;
use qreadout_serve::Service;
use qreadout_formats::units;
pub(super) use demo::sequence as demo_sequence;

const NAME: &str = qreadout_rtl::mux::INSTRUMENT.name();

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Takes recorded traces through the gateware's filters
    #[command(
        after_help = "Example:\n  qreadout mux demodulate traces.npy --coefficients filters.npy --out iq"
    )]
    Demodulate(WithTarget<demodulate::Demodulate>),
    /// Makes matched filters and decision lines from labelled traces
    #[command(
        after_help = "Example:\n  qreadout mux calibrate traces.npy --labels labels.npy --out cal"
    )]
    Calibrate(WithTarget<calibrate::Calibrate>),
    /// Runs a sequence or an RV32I program
    #[command(
        after_help = "Example:\n  qreadout mux run examples/mux/reset.toml --shots 500 --out run"
    )]
    Run(WithTarget<run::Run>),
    /// Plays the readout tones, and saves their echo
    #[command(
        after_help = "Example:\n  qreadout mux capture examples/mux/reset.toml --shots 2000 --out traces"
    )]
    Capture(WithTarget<capture::Capture>),
}

impl Commands for Command {
    const SERVICE: &'static Service = &super::serve::SERVICE;

    fn run(self, context: &Context) -> Result<Published> {
        match self {
            Self::Demodulate(command) => command.run(NAME, context, demodulate::Demodulate::work),
            Self::Calibrate(command) => command.run(NAME, context, calibrate::Calibrate::work),
            Self::Run(command) => command.run(NAME, context, run::Run::work),
            Self::Capture(command) => command.run(NAME, context, capture::Capture::work),
        }
    }

    fn demo(job: &mut Job) -> Result<Outcome> {
        demo::demo(job)
    }
}

#[derive(Args)]
struct Rate {
    /// The ADC's sample rate [default: the board's, or else a data clock of 250 MHz, which gives 4 GS/s]
    #[arg(long, value_name = "FREQUENCY", value_parser = parse_rate)]
    rate: Option<f64>,
}

impl Rate {
    fn sampling(&self, job: &Job) -> Result<Sampling> {
        let usual = Sampling::new(&job.parameters);
        let rate = job.sample_rate(self.rate, usual.lanes() as u32)?;
        let rate = rate.unwrap_or(usual.sample_hz());
        Ok(usual.at_rate(rate))
    }
}

fn parse_rate(text: &str) -> Result<f64, String> {
    let rate = units::frequency(text).map_err(|error| error.to_string())?;
    Sampling::RATES
        .contains(&rate)
        .then_some(rate)
        .ok_or_else(|| "give a rate from 1 MS/s to 100 GS/s".into())
}

/// Opens the device, and loads the calibration. A simulated one drives `chip`.
fn open(job: &Job, chip: &Chip, calibration: &Calibration) -> Result<Driver> {
    calibrated(job, job.acquire(Scene::from(chip))?, calibration)
}

fn calibrated(job: &Job, device: Box<dyn Device>, calibration: &Calibration) -> Result<Driver> {
    let mut driver = Driver::open(device, &job.parameters)?;
    driver.load_calibration(calibration)?;
    Ok(driver)
}
