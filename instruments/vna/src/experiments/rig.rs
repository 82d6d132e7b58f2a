//! The options of the simulated bench.

use anyhow::Result;
use clap::Args;

use qreadout_experiment::Job;
use qreadout_formats::units;
use crate::scene::{CLOCKS_HZ, Scene, Wiring};
use crate::{Driver, Rates};

#[derive(Args, Default)]
#[command(next_help_heading = "Simulated bench")]
pub(super) struct Bench {
    /// The rms noise at each ADC, in codes [default: 1]
    #[arg(long, value_name = "CODES", value_parser = parse_noise)]
    pub noise: Option<f64>,

    /// Leaves the REF cable unplugged
    #[arg(long)]
    pub unplug_ref: bool,

    /// The data clock [default: 125MHz]
    #[arg(long, value_name = "F", value_parser = parse_clock)]
    pub clock: Option<f64>,
}

impl Bench {
    pub fn rates(&self, job: &Job) -> Result<Rates> {
        if self.noise.is_some() || self.unplug_ref || self.clock.is_some() {
            job.needs_simulation("an option of the simulated bench")?;
        }
        let clock_hz = job.sample_rate(self.clock, 1)?;
        Ok(Rates::new(
            &job.parameters,
            clock_hz.unwrap_or(Rates::CLOCK_HZ),
        ))
    }

    /// Opens the device. A simulated one has `wiring` at its pins, with `gain` in the DUT path.
    pub fn open(&self, job: &Job, wiring: Wiring, gain: f64) -> Result<Driver> {
        let scene = Scene {
            clock_hz: self.rates(job)?.clock_hz,
            noise: self.noise,
            has_reference: !self.unplug_ref,
            gain,
            wiring,
        };
        Ok(Driver::open(job.acquire(scene)?, &job.parameters)?)
    }
}

fn parse_noise(text: &str) -> Result<f64, &'static str> {
    let codes = text
        .parse()
        .ok()
        .filter(|codes| (0.0..=1e5).contains(codes));
    codes.ok_or("give a number from 0 to 100000")
}

fn parse_clock(text: &str) -> Result<f64, String> {
    let hz = units::frequency(text).map_err(|error| error.to_string())?;
    let known = CLOCKS_HZ.contains(&hz).then_some(hz);
    known.ok_or_else(|| "give a clock from 10 MHz to 750 MHz".into())
}
