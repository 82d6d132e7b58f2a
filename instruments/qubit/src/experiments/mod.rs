//! The experiments of the qubit instrument, with their settings and summaries.
//!
//! ```
//! # mod qreadout { pub use {qreadout_experiment as experiment, qreadout_qubit as qubit}; }
//! use qreadout::experiment::{Input, Memory, Station};
//! use qreadout::qubit::{self, experiments::Readout};
//!
//! let mut readout = Readout::default();
//! readout.input.points = Some(Input::array("points", &[2, 2], &[-0.5, 0.1, 0.7, 0.2]));
//! readout.threshold = Some(0.25);
//!
//! let mut results = Memory::new();
//! let summary = Station::open(qubit::experiments(), "sim")?.run(&readout, &mut results)?;
//! assert_eq!(summary.counts, [1, 1]);
//! assert_eq!(results.values::<u8>("states")?, [0, 1]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod calibrate;
mod capture;
mod demo;
mod histogram;
mod readout;
mod rows;
mod shots;
mod simulated;
mod summary;
mod window;

use qreadout_experiment::{Error, Experiments, Input, Result, Run, Served, Settings};
use qreadout_formats as files;
use qreadout_rtl::qubit::{INSTRUMENT, Sizes};

use crate::recording::{Files, Recording};
use crate::scene::TransmonScene;
use crate::{Driver, Feed};
pub use calibrate::{Calibrate, CalibrateSummary};
pub use capture::{Capture, CaptureSummary};
pub use demo::{Demo, DemoSummary};
pub use histogram::{BinWidth, HistogramSummary};
pub use readout::{Only, Readout};
pub use summary::ReadoutSummary;
pub use window::{Demodulation, Timing, WindowSummary};

const NAME: &str = INSTRUMENT.name();

const SERVED: Served = Served {
    switches: &["histogram"],
    settings: Some(&[
        "shots",
        "if",
        "delay",
        "length",
        "skip",
        "offset",
        "threshold",
        "bin_width",
        "bin_origin",
        "on_edge",
        "timeout",
    ]),
    ..Served::new("run")
};

/// The instrument and its experiments, for a `Station`.
pub fn experiments() -> Experiments {
    Experiments::with_scene::<TransmonScene>(INSTRUMENT, SERVED)
        .with::<Calibrate>()
        .with::<Readout>()
        .with::<Capture>()
        .with_demo::<Demo>()
}

/// Recorded shots, as points or as traces.
#[derive(Clone, Debug, Settings)]
#[non_exhaustive]
pub struct RecordedShots {
    /// An array (shot, 2) or (state, shot, 2), or a table with the columns i, q and perhaps state.
    #[setting(conflicts = ["traces", "rate", "if", "delay", "length", "skip", "offset"])]
    pub points: Option<Input>,

    /// An array (shot, sample, 2), with the trigger at sample 0.
    pub traces: Option<Input>,

    /// The state that each shot was prepared in, as an array (shot) or a table.
    #[setting(requires = ["points|traces"])]
    pub labels: Option<Input>,

    /// The qubit to take from a table of several.
    #[setting(placeholder = "N", requires = ["points|traces"])]
    pub qubit: Option<String>,
}

impl RecordedShots {
    /// Reads the shots through once, if there are any.
    fn survey(&self, run: &mut Run) -> Result<Option<Recording>> {
        let Some(data) = self.points.as_ref().or(self.traces.as_ref()) else {
            return Ok(None);
        };
        let files = Files {
            data: data.clone(),
            traces: self.traces.is_some(),
            labels: self.labels.clone(),
            qubit: self.qubit.clone(),
        };
        let design = run.design().clone();
        let recording = run.analyse(move || Recording::survey(files, &design))??;
        Ok(Some(recording))
    }
}

/// The sizes of a design that this program can drive.
fn sizes(run: &Run) -> Result<Sizes> {
    let sizes = Sizes::new(run.design());
    if sizes.keysight {
        return Err(Error::setting(
            "`shell=keysight` is driven by the digitiser's own software, and serves only `render` \
             and `report`; use 'design.shell=axi' here",
        ));
    }
    Ok(sizes)
}

/// Refuses an input with more states than the design tells apart.
fn check_states(input: &Input, states: usize, sizes: &Sizes) -> Result<()> {
    if states > sizes.states as usize {
        let found = "it has three states, and the design tells two apart";
        return Err(files::Error::new(input.name(), found, "use 'design.states=3'").into());
    }
    Ok(())
}

/// The unit of points and traces. That of a recording is unknown, unless it is in codes.
fn signal_unit(recording: Option<&Recording>) -> &'static str {
    match recording.is_none_or(Recording::is_in_codes) {
        true => "code",
        false => "",
    }
}

/// Opens a simulated device with `feed` at its pins.
fn play(run: &mut Run, feed: Feed) -> Result<Driver> {
    Driver::open(run.play(feed)?, run.design())
}

/// Opens the device for its own inputs.
fn open_inputs(run: &mut Run, scene: TransmonScene) -> Result<Driver> {
    Driver::open(run.open_inputs(scene)?, run.design())
}
