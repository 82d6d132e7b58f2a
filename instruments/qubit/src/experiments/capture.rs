//! `qubit capture`.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use clap::Args;
use qreadout_rtl::dsp::TraceSum;

use super::window::{self, Timing};
use super::{Input, acquire, demo, open, sizes};
use qreadout_experiment::{Job, Outcome, progress};
use qreadout_formats::{Error, npy};
use crate::calibration::Window;
use crate::plan::{Plan, Scale};
use crate::{Driver, Setup, report};
use qreadout_report::Section;
use qreadout_formats::units;

#[derive(Args)]
pub(crate) struct Capture {
    /// An array (shot, sample, 2) to play [default: the device's inputs]
    #[arg(long, value_name = "FILE")]
    traces: Option<PathBuf>,

    /// The shots that the chip averages into each trace
    #[arg(long, value_name = "N", default_value_t = 1,
        value_parser = clap::value_parser!(u32).range(1..=i64::from(TraceSum::MOST_SHOTS)))]
    averages: u32,

    /// The traces to save
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    shots: u32,

    /// Counts only a rising edge of the trigger, rather than every clock in which it is high
    #[arg(long, conflicts_with = "traces")]
    on_edge: bool,

    /// The longest wait for a trace
    #[arg(long, value_name = "TIME", default_value = "60s", value_parser = units::duration)]
    timeout: Duration,

    #[command(flatten)]
    timing: Timing,
}

impl Capture {
    pub fn work(self, job: &mut Job) -> Result<Outcome> {
        let sizes = sizes(job)?;
        let input = Input {
            points: None,
            traces: self.traces.clone(),
            labels: None,
            qubit: None,
        };
        let recording = input.survey(job)?;
        let needed = u64::from(self.shots) * u64::from(self.averages);
        let (window, scale, mut driver) = match &recording {
            Some(file) if needed > file.shots.into() => bail!(Error::new(
                file.path(),
                format!("there are {} shots, and {needed} are asked for", file.shots),
                "lower --averages or --shots"
            )),
            Some(file) => {
                let window = self
                    .timing
                    .resolve(Window::plain(0), &sizes, Some(file.samples))?;
                let scale = file.scale([0.0; 2]);
                let feed = file.feed(&job.parameters, scale).averaged(self.averages);
                (window, scale, open(job, feed)?)
            }
            None => {
                let mut base = Window::plain(sizes.trace_depth * sizes.samples_per_clock);
                if job.is_simulated() {
                    base.rate_hz = demo::window(job).rate_hz;
                    base.length_samples = demo::samples(job, sizes.trace_depth);
                }
                let base = self.timing.on_own_inputs(base, job)?;
                let window = self.timing.resolve(base, &sizes, None)?;
                let mut scene = demo::scene(job, &window)?;
                scene.averages = Some(self.averages);
                (window, Scale::CODES, acquire(job, scene)?)
            }
        };

        let mut setup = Plan::new(sizes, scale, &window, &[], &[]).setup;
        (setup.trace, setup.points, setup.states) = (true, false, false);
        setup.on_edge = self.on_edge;
        let mut outcome = Outcome::new("Qubit trace", recording.is_none() && job.is_simulated());
        let samples = window.length_samples as usize;
        job.out.remove("trace.npy")?;
        let mut traces = npy::Writer::create(&job.out, "traces.npy", &[samples, 2])?;
        let mut mean = vec![[0.0; 2]; samples];
        let bar = progress(self.shots.into(), "traces");
        for _ in 0..self.shots {
            let trace = self.one(&mut driver, &setup, scale, &mut outcome)?;
            traces.write(trace.as_flattened())?;
            for (mean, value) in mean.as_flattened_mut().iter_mut().zip(trace.as_flattened()) {
                *mean += value / f64::from(self.shots);
            }
            bar.inc(1);
        }
        traces.finish()?;
        npy::write(&job.out, "trace.npy", &[2], mean.as_flattened())?;

        window::describe(&window, &sizes, &mut outcome);
        let plot = report::trace("The mean trace", "Signal", &window, &mean);
        outcome
            .value("shots", self.shots)
            .value("averages", self.averages)
            .headline("Traces", self.shots)
            .headline("Shots in each", self.averages)
            .section(Section::new("Trace").wide_plot(plot))
            .used(driver.connection());
        Ok(outcome)
    }

    /// One averaged trace, in the input's units.
    fn one(
        &self,
        driver: &mut Driver,
        setup: &Setup,
        scale: Scale,
        outcome: &mut Outcome,
    ) -> Result<Vec<[f64; 2]>> {
        driver.start(setup, self.averages)?;
        while driver.next_shot(self.timeout)?.is_some() {}
        let (shots, sums) = driver.trace()?;
        ensure!(
            shots == self.averages,
            "only {shots} of {} shots were averaged, since triggers must be {} clocks apart for that",
            self.averages,
            TraceSum::SPACING
        );
        outcome.clipped(driver.counts()?.clipped);
        let per_unit = f64::from(shots) * scale.codes_per_unit;
        let in_units = |sums: &[i32; 2]| sums.map(|sum| f64::from(sum) / per_unit);
        Ok(sums.iter().map(in_units).collect())
    }
}
