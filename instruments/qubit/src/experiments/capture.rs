//! `qubit capture`.

use std::time::Duration;

use qreadout_experiment::{
    Acquisition, Array, Ending, Error, Experiment, Input, Result, Run, Settings,
};
use qreadout_formats as files;
use qreadout_report::Section;
use qreadout_rtl::dsp::TraceSum;
use serde::Serialize;

use super::window::{Timing, WindowSummary};
use super::{NAME, RecordedShots, open_inputs, play, signal_unit, simulated, sizes};
use crate::calibration::IntegrationWindow;
use crate::plan::{Plan, Scale};
use crate::recording::Recording;
use crate::{Driver, report};

/// Saves raw traces from the device, single or averaged.
///
/// It gives the arrays `traces` (shot, sample, 2), and their mean `trace` (sample, 2).
#[derive(Clone, Debug, Settings)]
#[non_exhaustive]
pub struct Capture {
    /// An array (shot, sample, 2) to play [default: the device's inputs].
    pub traces: Option<Input>,

    /// The shots that the chip averages into each trace.
    #[setting(default = 1, min = 1, max = TraceSum::MOST_SHOTS)]
    pub averages: u32,

    /// The traces to save.
    #[setting(default = 1, min = 1)]
    pub shots: u32,

    /// Counts only a rising edge of the trigger, rather than every clock in which it is high.
    #[setting(conflicts = ["traces"])]
    pub on_edge: bool,

    /// The longest wait for a shot.
    #[setting(default = Duration::from_secs(60))]
    pub timeout: Duration,

    /// The part of each shot to save.
    #[setting(flatten, heading = "Window")]
    pub timing: Timing,
}

/// What [`Capture`] has saved.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CaptureSummary {
    /// The part of each shot that was saved.
    #[serde(flatten)]
    pub window: WindowSummary,
    /// The traces.
    pub shots: u32,
    /// The shots in each.
    pub averages: u32,
}

impl Experiment for Capture {
    const NAME: &str = "capture";
    const INSTRUMENT: Option<&str> = Some(NAME);
    type Summary = CaptureSummary;

    fn run(&self, run: &mut Run) -> Result<CaptureSummary> {
        let sizes = sizes(run)?;
        run.title("Qubit trace", self.traces.is_none() && run.is_simulated());
        let input = RecordedShots {
            traces: self.traces.clone(),
            ..RecordedShots::default()
        };
        let recording = input.survey(run)?;
        let (window, scale, mut driver) = self.open(run, recording.as_ref())?;
        let mut plan = Plan::new(sizes, scale, &window, &[], &[]);
        let setup = &mut plan.setup;
        (setup.trace, setup.points, setup.states) = (true, false, false);
        setup.on_edge = self.on_edge;

        let mut mean = MeanTrace {
            sums: vec![[0.0; 2]; window.length_samples as usize],
            planned: self.shots,
            unit: signal_unit(recording.as_ref()),
            summary: CaptureSummary {
                window: Timing::describe(&window, run),
                shots: 0,
                averages: self.averages,
            },
        };
        run.reserve("trace.npy")?;
        // The traces that an error leaves behind get their mean too.
        let taken = self.take(run, &mut driver, &plan, &mut mean);
        taken.and(mean.save(run))?;

        let plot = report::trace("The mean trace", "Signal", &window, &mean.trace());
        run.headline("Traces", mean.summary.shots)
            .headline("Shots in each", self.averages)
            .section(Section::new("Trace").wide_plot(plot));
        Ok(mean.summary)
    }
}

impl Capture {
    /// Works out the window, and opens the device for `recording` or else for its own inputs.
    fn open(
        &self,
        run: &mut Run,
        recording: Option<&Recording>,
    ) -> Result<(IntegrationWindow, Scale, Driver)> {
        let sizes = &sizes(run)?;
        let Some(recording) = recording else {
            let mut base = IntegrationWindow::plain(sizes.trace_depth * sizes.samples_per_clock);
            if run.is_simulated() {
                base.rate_hz = simulated::window(run).rate_hz;
                base.length_samples = simulated::samples(run, sizes.trace_depth);
            }
            let base = self.timing.on_own_inputs(base, run)?;
            let window = self.timing.resolve(base, sizes, None)?;
            let mut scene = simulated::scene(run, &window)?;
            scene.averages = Some(self.averages);
            return Ok((window, Scale::CODES, open_inputs(run, scene)?));
        };

        let needed = u64::from(self.shots) * u64::from(self.averages);
        if needed > recording.shots.into() {
            let shots = recording.shots;
            let found = format!("there are {shots} shots, and {needed} are asked for");
            let remedy = "lower 'averages' or 'shots'";
            return Err(files::Error::new(recording.name(), found, remedy).into());
        }
        let whole = IntegrationWindow::plain(0);
        let window = self.timing.resolve(whole, sizes, Some(recording.samples))?;
        let scale = recording.scale([0.0; 2]);
        let feed = recording.feed(run.design(), scale).averaged(self.averages);
        Ok((window, scale, play(run, feed)?))
    }

    /// Each trace is a run of the chip. One that is cut short is not kept.
    fn take(
        &self,
        run: &mut Run,
        driver: &mut Driver,
        plan: &Plan,
        mean: &mut MeanTrace,
    ) -> Result<()> {
        let array = Array::new("traces", &["shot", "sample", "quadrature"]);
        let traces = run.rows(array.unit(mean.unit).capture(), &[mean.sums.len(), 2])?;
        for done in 0..self.shots {
            // A new acquisition gives each trace the whole time-out.
            let mut acquisition = Acquisition::new(self.shots.into(), "traces", self.timeout);
            acquisition.advance(done.into());
            let started = driver.start(&plan.setup, self.averages);
            if run.unless_lost(started)?.is_none() {
                break;
            }
            let save = |run: &mut Run| mean.save(run);
            run.next_saving(&mut acquisition, driver, Driver::next_shot, save)?;
            if run.ended() != Ending::Done {
                break;
            }
            let Some((trace, clipped)) = run.unless_lost(self.read(driver, plan.scale))? else {
                break;
            };
            run.clipped(clipped).append(&traces, trace.as_flattened());
            mean.add(&trace);
            acquisition.advance(1);
            run.end(&mut acquisition)?;
        }
        Ok(())
    }

    /// The chip's averaged trace in the input's units, and the number of its shots that clipped.
    fn read(&self, driver: &mut Driver, scale: Scale) -> Result<(Vec<[f64; 2]>, u64)> {
        let (shots, sums) = driver.trace()?;
        if shots != self.averages {
            return Err(Error::BadInput(format!(
                "only {shots} of {} shots were averaged, since triggers must be {} clocks apart for that",
                self.averages,
                TraceSum::SPACING
            )));
        }
        let per_unit = f64::from(shots) * scale.codes_per_unit;
        let in_units = |sums: &[i32; 2]| sums.map(|sum| f64::from(sum) / per_unit);
        let trace = sums.iter().map(in_units).collect();
        Ok((trace, driver.counts()?.clipped))
    }
}

/// The mean of the traces so far.
struct MeanTrace {
    /// The sum of the traces, each divided by `planned`.
    sums: Vec<[f64; 2]>,
    /// The traces that were asked for.
    planned: u32,
    unit: &'static str,
    summary: CaptureSummary,
}

impl MeanTrace {
    fn add(&mut self, trace: &[[f64; 2]]) {
        let sums = self.sums.as_flattened_mut().iter_mut();
        for (sum, value) in sums.zip(trace.as_flattened()) {
            *sum += value / f64::from(self.planned);
        }
        self.summary.shots += 1;
    }

    fn trace(&self) -> Vec<[f64; 2]> {
        let factor = f64::from(self.planned) / f64::from(self.summary.shots);
        let scaled = |sums: &[f64; 2]| sums.map(|sum| sum * factor);
        self.sums.iter().map(scaled).collect()
    }

    fn save(&self, run: &mut Run) -> Result<()> {
        let array = Array::new("trace", &["sample", "quadrature"]).unit(self.unit);
        run.summary_so_far(&self.summary)
            .save(array.capture(), &[2], self.trace().as_flattened())
    }
}
