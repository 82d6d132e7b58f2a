//! `qubit run`.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, bail};
use clap::{Args, ValueEnum};
use qreadout_rtl::qubit::Sizes;

use super::shots::{Labels, Readout};
use super::window::{self, Demodulation};
use super::{Input, acquire, demo, finite, open, pair, sizes};
use qreadout_experiment::{Job, Outcome, WrongCall};
use qreadout_formats::Error;
use crate::calibration::{Boundary, Calibration, Window};
use crate::plan::{Plan, Scale};
use crate::recording::Recording;
use crate::{Driver, Feed};
use qreadout_formats::units;

/// The shots taken from a device's own inputs when no number is given, or to place a histogram.
const DEFAULT_SHOTS: u32 = 1000;

#[derive(Args)]
pub(crate) struct Run {
    #[command(flatten)]
    input: Input,

    /// The shots to read [default: all in the file, or else 1000 from the device's inputs]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    shots: Option<u32>,

    /// The file that `qubit calibrate` wrote; its window is the default
    #[arg(long, value_name = "FILE")]
    calibration: Option<PathBuf>,

    /// Without a calibration, state 1 is an I above this, in the input's units [default: 0]
    #[arg(long, value_name = "I", value_parser = finite, allow_hyphen_values = true, conflicts_with = "calibration")]
    threshold: Option<f64>,

    /// Sends less than each shot's point, for high rates of shots
    #[arg(long, value_name = "WHAT")]
    only: Option<Only>,

    /// Keeps a histogram of the sums on the chip
    #[arg(long)]
    histogram: bool,

    /// The width of a bin, in the units of iq_raw.npy [default: to cover the points]
    #[arg(long, value_name = "I[,Q]", value_parser = bin_width, requires = "histogram")]
    bin_width: Option<[u64; 2]>,

    /// The histogram's lowest edges, in the units of iq_raw.npy [default: to centre the points]
    #[arg(long, value_name = "I,Q", value_parser = bin_origin, requires = "histogram", allow_hyphen_values = true)]
    bin_origin: Option<[i64; 2]>,

    /// Counts only a rising edge of the trigger, rather than every clock in which it is high
    #[arg(long, conflicts_with = "shots_file")]
    on_edge: bool,

    /// The longest wait for a shot
    #[arg(long, value_name = "TIME", default_value = "10s", value_parser = units::duration)]
    timeout: Duration,

    #[command(flatten)]
    demodulation: Demodulation,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Only {
    /// Each shot's state
    States,
    /// The number of shots in each state
    Counts,
}

fn bin_width(text: &str) -> Result<[u64; 2], &'static str> {
    match pair(text) {
        Some([0, _] | [_, 0]) => Err("a bin width of zero holds nothing; give at least 1"),
        Some(widths) => Ok(widths),
        None => Err("a bin width is a whole number from 1, like 200 or 200,50"),
    }
}

fn bin_origin(text: &str) -> Result<[i64; 2], &'static str> {
    pair(text).ok_or("write two whole numbers, like -6400,-3200")
}

impl Run {
    pub fn work(self, job: &mut Job) -> Result<Outcome> {
        let sizes = sizes(job)?;
        self.check_bins(&sizes)?;
        let recording = self.input.survey(job)?;
        let simulated = recording.is_none() && job.is_simulated();
        let mut outcome = Outcome::new("Qubit readout", simulated);
        let shots = self.shots(recording.as_ref())?;
        let calibration = self.calibration(job, &sizes, simulated)?;

        let points = self.input.points.is_some();
        let window = match points {
            true => Window::plain(sizes.samples_per_clock),
            false => self.window(job, recording.as_ref(), calibration.as_ref(), &mut outcome)?,
        };
        let scale = recording
            .as_ref()
            .map_or(Scale::CODES, |r| r.scale(window.offset));
        window::check_offset(&window, scale, &sizes)?;
        if let Some((recording, calibration)) = recording.as_ref().zip(calibration.as_ref()) {
            recording.check_resolution(scale, calibration.detail(!points))?;
        }
        let window = window::in_codes(window, scale);
        if !points {
            window::describe(&window, &sizes, &mut outcome);
        }

        let lines = match &calibration {
            Some(calibration) => calibration.lines.clone(),
            None => vec![self.upright_line(&mut outcome)],
        };
        let weights = calibration.as_ref().filter(|_| !points);
        let weights = weights.map_or(&[][..], |calibration| &calibration.weights);
        let mut plan = Plan::new(sizes, scale, &window, weights, &lines);
        plan.setup.on_edge = self.on_edge;

        let mut driver = match &recording {
            Some(recording) => {
                let feed = recording.feed(&job.parameters, scale);
                open(job, window.rate_hz.into_iter().fold(feed, Feed::at_rate))?
            }
            None => acquire(job, demo::scene(job, &window)?)?,
        };
        if self.histogram {
            let pilot = if recording.is_some() {
                shots
            } else {
                shots.min(DEFAULT_SHOTS)
            };
            self.place_histogram(&mut plan, calibration.as_ref(), &mut driver, pilot)?;
        }
        plan.setup.points = self.only.is_none();
        plan.setup.states = self.only != Some(Only::Counts);

        let readout = Readout {
            plan: &plan,
            lines: &lines,
            calibration: calibration.as_ref(),
            shots,
            timeout: self.timeout,
        };
        let labels = labels(recording.as_ref(), lines.len() + 1, &mut outcome)?;
        readout.take(&mut driver, labels, job, &mut outcome)?;
        outcome.value("codes_per_unit", scale.codes_per_unit);
        Ok(outcome)
    }

    fn check_bins(&self, sizes: &Sizes) -> Result<(), WrongCall> {
        let widths = self.bin_width.into_iter().flatten();
        let origins = self.bin_origin.into_iter().flatten();
        let widths = widths.map(|width| sizes.bin_width().encode("--bin-width", width.into()));
        let origins = origins.map(|origin| sizes.sum().encode("--bin-origin", origin.into()));
        widths
            .chain(origins)
            .try_for_each(|fits| fits.map(drop).map_err(WrongCall::from_error))
    }

    fn shots(&self, recording: Option<&Recording>) -> Result<u32, Error> {
        match (recording, self.shots) {
            (Some(file), Some(asked)) if asked > file.shots => Err(Error::new(
                file.path(),
                format!(
                    "there are {} shots, and --shots asks for {asked}",
                    file.shots
                ),
                "lower --shots or leave it out",
            )),
            (_, Some(asked)) => Ok(asked),
            (file, None) => Ok(file.map_or(DEFAULT_SHOTS, |file| file.shots)),
        }
    }

    fn calibration(
        &self,
        job: &Job,
        sizes: &Sizes,
        simulated: bool,
    ) -> Result<Option<Calibration>> {
        let Some(path) = &self.calibration else {
            // The simulated device comes with a calibration of its own qubit.
            let as_it_comes =
                self.threshold.is_none() && self.demodulation == Demodulation::default();
            let own = (simulated && as_it_comes).then(|| demo::calibrate(job, true));
            return Ok(own.transpose()?.map(|fit| fit.calibration));
        };
        let calibration = Calibration::read(path)?;
        if calibration.states() > sizes.states as usize {
            let found = "it has three states, and the design tells two apart";
            bail!(Error::new(path, found, "use --set states=3"));
        }
        Ok(Some(calibration))
    }

    fn window(
        &self,
        job: &Job,
        recording: Option<&Recording>,
        calibration: Option<&Calibration>,
        outcome: &mut Outcome,
    ) -> Result<Window> {
        let sizes = Sizes::new(&job.parameters);
        let fitted = calibration.and_then(|calibration| calibration.window);
        let otherwise = match recording {
            None if job.is_simulated() => demo::window(job),
            _ => Window::plain(0),
        };
        let samples = recording.map(|recording| recording.samples);
        let end = fitted.map_or(0, |window| {
            window.delay_samples as usize + window.length_samples as usize
        });
        if let Some(recording) = recording.filter(|recording| recording.samples < end)
            && self.demodulation == Demodulation::default()
        {
            let found = format!(
                "the calibration's window is longer than the trace: it ends at sample {end}, and a trace has {}",
                recording.samples
            );
            bail!(Error::new(
                recording.path(),
                found,
                "calibrate on traces like these"
            ));
        }
        let mut base = fitted.unwrap_or(otherwise);
        if recording.is_none() {
            base = self.demodulation.timing.on_own_inputs(base, job)?;
        }
        let window = self.demodulation.resolve(base, &sizes, samples)?;
        let (Some(fitted), Some(calibration), Some(path)) =
            (fitted, calibration, &self.calibration)
        else {
            return Ok(window);
        };

        let key = |w: &Window| {
            (
                w.delay_samples,
                w.length_samples,
                w.skip,
                w.frequency(),
                w.offset,
                w.rate_hz.filter(|_| fitted.rate_hz.is_some()),
            )
        };
        let (delay, length) = (fitted.delay_samples, fitted.length_samples);
        let found = format!(
            "it was made for {length} samples from sample {delay}{}, with an IF of {}, a skip of {} and an offset of {:?}, \
             and this window differs",
            fitted.rate_hz.map_or(String::new(), |rate| format!(
                " at {}",
                units::si(rate, "S/s")
            )),
            units::si(fitted.if_hz, "Hz"),
            fitted.skip,
            fitted.offset
        );
        let divides = |lanes: &u32| delay % lanes == 0 && length % lanes == 0;
        let remedy = match (divides(&sizes.samples_per_clock), (1..=16).rfind(divides)) {
            (false, Some(lanes)) => {
                format!("calibrate on this design, or use --set samples_per_clock={lanes}")
            }
            _ => "leave out the window's options, or calibrate with them".into(),
        };
        let mismatch = Error::new(path, found, remedy);
        match (key(&window) == key(&fitted), calibration.weights.is_empty()) {
            (true, _) => (),
            (false, true) => _ = outcome.warn(mismatch),
            (false, false) => bail!(mismatch),
        }
        Ok(window)
    }

    fn upright_line(&self, outcome: &mut Outcome) -> Boundary {
        if self.threshold.is_none() {
            outcome
                .warn("with no --calibration or --threshold, state 1 only means that I is above 0");
        }
        Boundary {
            normal: [1.0, 0.0],
            threshold: self.threshold.unwrap_or(0.0),
        }
    }

    /// What the options leave open covers the calibration's clouds, or else a run of `pilot` shots.
    fn place_histogram(
        &self,
        plan: &mut Plan,
        calibration: Option<&Calibration>,
        driver: &mut Driver,
        pilot: u32,
    ) -> Result<()> {
        let mut extent = calibration.map(|calibration| plan.extent_of(calibration));
        if extent.is_none() && (self.bin_width.is_none() || self.bin_origin.is_none()) {
            driver.start(&plan.setup, pilot)?;
            while let Some(shot) = driver.next_shot(self.timeout)? {
                let point = shot.point.unwrap_or_default();
                let extent = extent.get_or_insert(point.map(|sum| [sum; 2]));
                for ([low, high], sum) in extent.iter_mut().zip(point) {
                    (*low, *high) = (sum.min(*low), sum.max(*high));
                }
            }
        }
        plan.setup.histogram = Some([0, 1].map(|axis| {
            let minimum = self.bin_origin.map(|origin| origin[axis]);
            let width = self.bin_width.map(|width| width[axis]);
            plan.axis(extent.unwrap_or_default()[axis], minimum, width)
        }));
        Ok(())
    }
}

/// The states prepared, if the file has them and they are those that the run tells apart.
fn labels(
    recording: Option<&Recording>,
    states: usize,
    outcome: &mut Outcome,
) -> Result<Option<Labels>> {
    let Some(recording) = recording.filter(|recording| recording.states() > 0) else {
        return Ok(None);
    };
    if recording.states() > states {
        outcome.warn(
            "the shots are labelled with three states and read as two, so no fidelity is given",
        );
        return Ok(None);
    }
    if let Some(absent) = recording.prepared[..states]
        .iter()
        .position(|&shots| shots == 0)
    {
        outcome.warn(format!(
            "no shot is labelled {absent}, so no fidelity is given"
        ));
        return Ok(None);
    }
    let shots = recording.files.shots()?;
    Ok(Some(Box::new(shots.map(|shot| Ok(shot?.label)))))
}
