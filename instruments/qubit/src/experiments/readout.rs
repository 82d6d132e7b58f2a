//! `qubit run`.

use std::time::Duration;

use qreadout_experiment::{Choice, Error, Experiment, Input, Result, Run, Settings};
use qreadout_formats::{self as files, units};
use qreadout_rtl::qubit::Sizes;

use super::shots::{Labels, Measurement, preliminary_run};
use super::window::{self, Demodulation};
use super::{BinWidth, NAME, ReadoutSummary, RecordedShots};
use super::{check_states, open_inputs, play, signal_unit, simulated, sizes};
use crate::calibration::{Boundary, Calibration, IntegrationWindow};
use crate::plan::{Plan, Scale};
use crate::recording::Recording;
use crate::{Driver, Feed, Shot};

/// The shots taken from a device's own inputs when no number is given, or to place a histogram.
const DEFAULT_SHOTS: u32 = 1000;

/// Reads the qubit's state from points or traces, through the gateware.
///
/// It gives the arrays `iq` and `iq_raw` (shot, 2), `states` and `flags` (shot), and `histogram`.
#[derive(Clone, Debug, Settings)]
#[non_exhaustive]
pub struct Readout {
    /// The shots to play. Without any, the device's own inputs are read.
    #[setting(flatten)]
    pub input: RecordedShots,

    /// The shots to read [default: all in the file, or else 1000 from the device's inputs].
    #[setting(min = 1)]
    pub shots: Option<u32>,

    /// The file that `qubit calibrate` wrote; its window is the default.
    pub calibration: Option<Input>,

    /// Without a calibration, state 1 is an I above this, in the input's units [default: 0].
    #[setting(placeholder = "I", conflicts = ["calibration"])]
    pub threshold: Option<f64>,

    /// Sends less than each shot's point, for high rates of shots.
    #[setting(placeholder = "WHAT")]
    pub only: Option<Only>,

    /// Keeps a histogram of the sums on the chip.
    pub histogram: bool,

    /// The width of a bin, in the units of iq_raw.npy [default: to cover the points].
    #[setting(placeholder = "I[,Q]", requires = ["histogram"])]
    pub bin_width: Option<BinWidth>,

    /// The histogram's lowest edges, in the units of iq_raw.npy [default: to centre the points].
    #[setting(placeholder = "I,Q", requires = ["histogram"])]
    pub bin_origin: Option<[i64; 2]>,

    /// Counts only a rising edge of the trigger, rather than every clock in which it is high.
    #[setting(conflicts = ["points", "traces"])]
    pub on_edge: bool,

    /// The longest wait for a shot.
    #[setting(default = Duration::from_secs(10))]
    pub timeout: Duration,

    /// How a trace becomes a point.
    #[setting(flatten, heading = "Window")]
    pub demodulation: Demodulation,
}

/// What a run sends in place of each shot's point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Choice)]
#[non_exhaustive]
pub enum Only {
    /// Each shot's state.
    States,
    /// The number of shots in each state.
    Counts,
}

impl Experiment for Readout {
    const NAME: &str = "run";
    const INSTRUMENT: Option<&str> = Some(NAME);
    type Summary = ReadoutSummary;

    fn run(&self, run: &mut Run) -> Result<ReadoutSummary> {
        let sizes = sizes(run)?;
        self.check_bins(&sizes)?;
        let recording = self.input.survey(run)?;
        let recording = recording.as_ref();
        let is_simulated = recording.is_none() && run.is_simulated();
        let shots = self.shots(recording)?;
        run.title("Qubit readout", is_simulated)
            .used("shots", shots);
        let calibration = self.calibration(run, &sizes, is_simulated)?;
        let calibration = calibration.as_ref();

        let has_traces = self.input.points.is_none();
        let mut window = match has_traces {
            true => self.window(run, recording, calibration)?,
            false => IntegrationWindow::plain(sizes.samples_per_clock),
        };
        let scale = recording.map_or(Scale::CODES, |recording| recording.scale(window.offset));
        window::check_offset(&window, scale, &sizes)?;
        if let Some((recording, calibration)) = recording.zip(calibration) {
            recording.check_resolution(scale, calibration.detail(has_traces))?;
        }
        // The chip's offset is a whole number of codes.
        let per_unit = scale.codes_per_unit;
        window.offset = window.offset.map(|x| (x * per_unit).round() / per_unit);
        let described = has_traces.then(|| Demodulation::describe(&window, run));

        let lines = match calibration {
            Some(calibration) => calibration.lines.clone(),
            None => vec![self.threshold_line(run)],
        };
        let weights = calibration.filter(|_| has_traces);
        let weights = weights.map_or(&[][..], |calibration| &calibration.weights);
        let mut plan = Plan::new(sizes, scale, &window, weights, &lines);
        plan.setup.on_edge = self.on_edge;

        let (mut driver, pilot_shots) = match recording {
            Some(recording) => {
                let feed = recording.feed(run.design(), scale);
                let feed = window.rate_hz.into_iter().fold(feed, Feed::at_rate);
                (play(run, feed)?, shots)
            }
            None => {
                let scene = simulated::scene(run, &window)?;
                (open_inputs(run, scene)?, shots.min(DEFAULT_SHOTS))
            }
        };
        if self.histogram {
            self.place_histogram(run, &mut plan, calibration, &mut driver, pilot_shots)?;
        }
        plan.setup.points = self.only.is_none();
        plan.setup.states = self.only != Some(Only::Counts);

        let measurement = Measurement {
            plan: &plan,
            lines: &lines,
            calibration,
            window: described,
            unit: signal_unit(recording),
            shots,
            timeout: self.timeout,
        };
        let labels = self.labels(run, recording, lines.len() + 1)?;
        measurement.take(run, &mut driver, labels)
    }
}

impl Readout {
    fn check_bins(&self, sizes: &Sizes) -> Result<()> {
        let widths = self.bin_width.map(|widths| widths.0.map(i128::from));
        let origins = self.bin_origin.map(|origins| origins.map(i128::from));
        let sum = sizes.sum();
        for (name, values, least, most) in [
            ("bin_width", widths, 1, sizes.bin_width().most()),
            ("bin_origin", origins, sum.least(), sum.most()),
        ] {
            let mut values = values.into_iter().flatten();
            if let Some(value) = values.find(|value| !(least..=most).contains(value)) {
                return Err(Error::Setting(format!(
                    "'{name}' has {value}, and must be from {least} to {most}"
                )));
            }
        }
        Ok(())
    }

    fn shots(&self, recording: Option<&Recording>) -> Result<u32, files::Error> {
        let Some(recording) = recording else {
            return Ok(self.shots.unwrap_or(DEFAULT_SHOTS));
        };
        let (held, asked) = (recording.shots, self.shots.unwrap_or(recording.shots));
        if asked > held {
            let found = format!("there are {held} shots, and 'shots' asks for {asked}");
            let remedy = "lower 'shots' or leave it out";
            return Err(files::Error::new(recording.name(), found, remedy));
        }
        Ok(asked)
    }

    fn calibration(
        &self,
        run: &mut Run,
        sizes: &Sizes,
        is_simulated: bool,
    ) -> Result<Option<Calibration>> {
        let Some(input) = &self.calibration else {
            // The simulated qubit has a calibration of its own, for its default window.
            let has_defaults =
                self.threshold.is_none() && self.demodulation == Demodulation::default();
            let own = (is_simulated && has_defaults).then(|| simulated::calibrate(run, true));
            return Ok(own.transpose()?.map(|fit| fit.calibration));
        };
        let calibration = Calibration::read(input)?;
        check_states(input, calibration.states(), sizes)?;
        Ok(Some(calibration))
    }

    fn window(
        &self,
        run: &mut Run,
        recording: Option<&Recording>,
        calibration: Option<&Calibration>,
    ) -> Result<IntegrationWindow> {
        let sizes = Sizes::new(run.design());
        let fitted = calibration.and_then(|calibration| calibration.window);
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
            let remedy = "calibrate on traces like these";
            return Err(files::Error::new(recording.name(), found, remedy).into());
        }

        let mut base = fitted.unwrap_or_else(|| match recording {
            None if run.is_simulated() => simulated::window(run),
            _ => IntegrationWindow::plain(0),
        });
        if recording.is_none() {
            base = self.demodulation.timing.on_own_inputs(base, run)?;
        }
        let samples = recording.map(|recording| recording.samples);
        let window = self.demodulation.resolve(base, &sizes, samples)?;
        if let Some((fitted, input)) = fitted.zip(self.calibration.as_ref())
            && let Some(mismatch) = mismatch(input, &fitted, &window, &sizes)
        {
            if calibration.is_some_and(|calibration| !calibration.weights.is_empty()) {
                return Err(mismatch.into());
            }
            run.warn(mismatch);
        }
        Ok(window)
    }

    fn threshold_line(&self, run: &mut Run) -> Boundary {
        if self.threshold.is_none() {
            run.warn("with no 'calibration' or 'threshold', state 1 only means that I is above 0");
        }
        let threshold = self.threshold.unwrap_or(0.0);
        run.used("threshold", threshold);
        Boundary {
            normal: [1.0, 0.0],
            threshold,
        }
    }

    /// Where the settings leave it open, the histogram covers the calibration's clouds, or else the
    /// points of a pilot run.
    fn place_histogram(
        &self,
        run: &mut Run,
        plan: &mut Plan,
        calibration: Option<&Calibration>,
        driver: &mut Driver,
        pilot_shots: u32,
    ) -> Result<()> {
        let mut extent = calibration.map(|calibration| plan.extent_of(calibration));
        if extent.is_none() && (self.bin_width.is_none() || self.bin_origin.is_none()) {
            let widen = |shot: Shot| {
                let point = shot.point.unwrap_or_default();
                let extent = extent.get_or_insert(point.map(|sum| [sum; 2]));
                for ([low, high], sum) in extent.iter_mut().zip(point) {
                    (*low, *high) = (sum.min(*low), sum.max(*high));
                }
            };
            preliminary_run(run, driver, &plan.setup, pilot_shots, self.timeout, widen)?;
        }
        let axes = [0, 1].map(|axis| {
            let minimum = self.bin_origin.map(|origin| origin[axis]);
            let width = self.bin_width.map(|width| width.0[axis]);
            plan.axis(extent.unwrap_or_default()[axis], minimum, width)
        });
        plan.setup.histogram = Some(axes);
        run.used("bin_width", axes.map(|axis| axis.width))
            .used("bin_origin", axes.map(|axis| axis.minimum));
        Ok(())
    }

    /// The states prepared, if the file has them and they are those that the run tells apart.
    fn labels(
        &self,
        run: &mut Run,
        recording: Option<&Recording>,
        states: usize,
    ) -> Result<Option<Labels>> {
        if self.only == Some(Only::Counts) {
            let when = "with 'only=counts', since a fidelity needs each shot's state";
            run.no_effect(&["labels"], when);
        }
        let Some(recording) = recording.filter(|recording| recording.states() > 0) else {
            return Ok(None);
        };
        if recording.states() > states {
            run.warn(
                "the shots are labelled with three states and read as two, so no fidelity is given",
            );
            return Ok(None);
        }
        let mut prepared = recording.prepared[..states].iter();
        if let Some(absent) = prepared.position(|&shots| shots == 0) {
            run.warn(format!(
                "no shot is labelled {absent}, so no fidelity is given"
            ));
            return Ok(None);
        }
        let shots = recording.files.shots()?;
        Ok(Some(Box::new(shots.map(|shot| Ok(shot?.label)))))
    }
}

/// The message for a `window` that is not the one that a calibration was `fitted` for.
fn mismatch(
    calibration: &Input,
    fitted: &IntegrationWindow,
    window: &IntegrationWindow,
    sizes: &Sizes,
) -> Option<files::Error> {
    let key = |window: &IntegrationWindow| {
        (
            window.delay_samples,
            window.length_samples,
            window.skip,
            window.frequency(),
            window.offset,
            window.rate_hz.filter(|_| fitted.rate_hz.is_some()),
        )
    };
    if key(window) == key(fitted) {
        return None;
    }
    let (delay, length) = (fitted.delay_samples, fitted.length_samples);
    let at_rate = |rate| format!(" at {}", units::si(rate, "S/s"));
    let found = format!(
        "it was made for {length} samples from sample {delay}{}, with an IF of {}, a skip of {} and an offset of {:?}, \
         and this window differs",
        fitted.rate_hz.map_or(String::new(), at_rate),
        units::si(fitted.if_hz, "Hz"),
        fitted.skip,
        fitted.offset
    );
    let divides = |lanes: &u32| delay % lanes == 0 && length % lanes == 0;
    let remedy = match (divides(&sizes.samples_per_clock), (1..=16).rfind(divides)) {
        (false, Some(lanes)) => {
            format!("calibrate on this design, or use 'design.samples_per_clock={lanes}'")
        }
        _ => "leave out the window's settings, or calibrate with them".into(),
    };
    Some(files::Error::new(calibration.name(), found, remedy))
}
