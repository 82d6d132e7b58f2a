//! The commands `qreadout spectrum ...`.

mod acquisition;
mod capture;
mod demo;
mod input;
mod play;
mod run;
mod sinad;

use anyhow::Result;
use clap::Subcommand;

use qreadout_experiment::{Commands, Context, Job, Outcome, Published, WithTarget};
use qreadout_serve::Service;
use qreadout_formats::units;

const NAME: &str = qreadout_rtl::spectrum::INSTRUMENT.name();

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Averages the spectra of records, through the gateware
    #[command(
        after_help = "Example:\n  qreadout spectrum run samples.npy --rate 1GHz --window hann --out run"
    )]
    Run(WithTarget<run::Run>),
    /// Measures a converter's noise and distortion from a captured tone
    #[command(
        after_help = "Example:\n  qreadout spectrum sinad tone.npy --rate 125MHz --set sample_bits=14"
    )]
    Sinad(WithTarget<sinad::Sinad>),
    /// Saves raw samples, by way of the external memory
    #[command(after_help = "Example:\n  qreadout spectrum capture --samples 1000000 --out raw")]
    Capture(WithTarget<capture::CaptureCommand>),
    /// Loops a waveform to the DAC
    #[command(after_help = "Example:\n  qreadout spectrum play pulse.npy")]
    Play(WithTarget<play::Play>),
}

impl Commands for Command {
    const SERVICE: &'static Service = &super::serve::SERVICE;

    fn run(self, context: &Context) -> Result<Published> {
        match self {
            Self::Run(command) => command.run(NAME, context, run::Run::work),
            Self::Sinad(command) => command.run(NAME, context, sinad::Sinad::work),
            Self::Capture(command) => command.run(NAME, context, capture::CaptureCommand::work),
            Self::Play(command) => command.run(NAME, context, play::Play::work),
        }
    }

    fn demo(job: &mut Job) -> Result<Outcome> {
        demo::demo(job)
    }
}

fn parse_rate(text: &str) -> Result<f64, String> {
    match units::frequency(text) {
        Ok(hz) if hz > 0.0 => Ok(hz),
        Ok(_) => Err("a sample rate must be above 0".into()),
        Err(error) => Err(error.to_string()),
    }
}
