//! However a run ends, its points are kept and the generators are switched off.

use std::time::Duration;

use num_complex::Complex64;
use qreadout::device::{self, Clocks, Device, Record, SimOptions};
use qreadout::experiment::{Ending, Memory, Sink, Station};
use qreadout::generator::{Listener, Simulated, Tone};
use qreadout::vna::experiments::Sweep;
use qreadout::vna::{self, Driver, Plan, Rig, Settings, TraceFile};
use serde_json::Value;

use crate::commands::{number, trace};
use crate::probe::{default_design, rates};
use crate::program::Program;

/// Far longer than any test waits.
const LONG_SWEEP: &str = "vna sweep --start 6GHz --stop 6.1GHz --points 20001 --ifbw 2kHz";
const GENERATORS: &str = "--generator rf.toml --lo lo.toml";
const LONG_CAPTURE: &str = "vna analyse --bins 64 --averages 50000";

/// The generators of `rf.toml` and `lo.toml`, each on a port of its own.
struct Rack([(Simulated, Listener); 2]);

impl Rack {
    /// `stimulus_keys` are further lines of `rf.toml`.
    fn new(lab: &Program, stimulus_keys: &str) -> Self {
        Self(
            [("rf.toml", stimulus_keys), ("lo.toml", "")].map(|(name, keys)| {
                let generator = Simulated::new();
                let listener = Listener::start(&generator).unwrap();
                let address = listener.address();
                let timing = "settling = '2us'\ntrigger_length = '1us'";
                lab.write(name, format!("address = '{address}'\n{timing}\n{keys}"));
                (generator, listener)
            }),
        )
    }

    fn are_on(&self) -> [bool; 2] {
        self.0
            .each_ref()
            .map(|(generator, _)| generator.output().is_some())
    }
}

/// Checks that the arrays, the Touchstone file and the summary agree, and gives the summary.
#[track_caller]
fn check_sweep(lab: &Program, ended: &str) -> Value {
    let (summary, points) = (lab.json("out/summary.json"), trace(lab));
    assert_eq!(summary["ended"], ended);
    assert_eq!(summary["interrupted"], ended == "interrupted");
    assert_eq!(summary["points"], points.len());
    assert_eq!(number(&summary, "stop_hz"), points.last().unwrap().0);
    for name in ["frequencies", "s21", "powers", "clipped", "passes"] {
        let shape = lab.load::<Complex64>(&format!("out/{name}.npy")).0;
        assert_eq!(shape, [points.len()], "{name}");
    }
    let file = TraceFile::read(lab.path("out/sweep.s2p"), None, None).unwrap();
    assert_eq!(file.trace.points()[..points.len()], points);
    summary
}

#[test]
fn each_signal_switches_the_generators_off_and_keeps_the_points() {
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
        let lab = Program::new();
        let rack = Rack::new(&lab, "");
        let sweep = lab.measuring(&format!("{LONG_SWEEP} {GENERATORS}"), "out");
        assert_eq!(rack.are_on(), [true; 2]);

        let (status, message) = sweep.signal(signal);
        assert_eq!(status, Some(128 + signal), "{message}");
        assert!(
            message.contains("generators were switched off"),
            "{message}"
        );
        assert_eq!(rack.are_on(), [false; 2]);
        check_sweep(&lab, "interrupted");
    }
}

#[test]
fn the_points_that_are_kept_are_those_of_a_whole_sweep() {
    // At one frequency, a shorter sweep is the start of a longer one.
    let (lab, line) = (Program::new(), "vna sweep --frequency 6GHz --ifbw 2kHz");
    lab.measuring(&format!("{line} --points 1e5"), "out")
        .signal(libc::SIGINT);
    let (kept, times) = (trace(&lab), lab.load::<f64>("out/times.npy"));

    lab.succeeds(&format!("{line} --points {}", kept.len()));
    assert_eq!(trace(&lab), kept);
    assert_eq!(lab.load::<f64>("out/times.npy"), times);
}

#[test]
fn a_killed_server_leaves_the_points_and_the_generators_off() {
    let lab = Program::new();
    let (rack, (server, device)) = (Rack::new(&lab, ""), lab.serving("vna"));
    let line = format!("{LONG_SWEEP} {GENERATORS} --device {device}");
    let sweep = lab.measuring(&line, "out");
    server.signal(libc::SIGKILL);

    let (status, message) = sweep.finish();
    assert_eq!(status, Some(1), "{message}");
    assert!(
        message.contains("generators were switched off"),
        "{message}"
    );
    assert_eq!(rack.are_on(), [false; 2]);
    check_sweep(&lab, "lost");
}

#[test]
fn a_killed_sweep_is_recovered_with_its_corrections() {
    let lab = Program::new();
    lab.measuring(&format!("{LONG_SWEEP} --delay 40ns"), "out")
        .signal(libc::SIGKILL);
    lab.succeeds("recover out");
    assert_eq!(check_sweep(&lab, "killed")["removed_delay_s"], 40e-9);
    let points = trace(&lab);
    assert!(
        points
            .iter()
            .all(|point| (point.1 / points[0].1 - 1.0).norm() < 1e-3)
    );
}

#[test]
fn a_signal_during_the_fit_keeps_the_whole_sweep() {
    const POINTS: usize = 60_000;
    for (signal, ended) in [(libc::SIGINT, "interrupted"), (libc::SIGKILL, "killed")] {
        let lab = Program::new();
        let line = format!("vna sweep --points {POINTS} --ifbw 1MHz --dead-time 0.5us --fit");
        let sweep = lab.measuring(&line, "out");
        // The checkpoint before the fit is the first to have every point.
        let has_all = |entry: std::fs::DirEntry| {
            let checkpoint = std::fs::read(entry.path().join("checkpoint")).unwrap_or_default();
            let mut notes = serde_json::Deserializer::from_slice(&checkpoint).into_iter::<Value>();
            notes
                .next()
                .is_some_and(|note| note.unwrap()["values"]["points"] == POINTS)
        };
        while !lab.path("out").read_dir().unwrap().flatten().any(has_all) {
            assert!(!lab.path("out/summary.json").exists(), "the fit has ended");
            std::thread::sleep(Duration::from_millis(5));
        }
        match sweep.signal(signal) {
            (None, _) => drop(lab.succeeds("recover out")),
            (status, message) => assert_eq!(status, Some(130), "{message}"),
        }
        let summary = check_sweep(&lab, ended);
        assert!(summary["points"] == POINTS && summary.get("f0_hz").is_none());
    }
}

#[test]
fn a_generator_that_stays_on_is_named_whatever_else_went_wrong() {
    let lab = Program::new();
    let rack = Rack::new(&lab, "off = ['OUTP:NONSENSE']");
    let line = format!("vna sweep --points 3 {GENERATORS}");
    let note = ". The stimulus generator may still be on";
    lab.fails(1, &format!("{line} --unplug-ref"), &["no REF signal", note]);
    assert_eq!(rack.are_on(), [true, false]);

    let alone = "the stimulus generator may still be on";
    lab.fails(1, &line, &[alone, "OUTP:NONSENSE"]);
    assert_eq!(check_sweep(&lab, "done")["points"], 3);

    let sweep = lab.measuring(&format!("{LONG_SWEEP} {GENERATORS}"), "out");
    let (_, message) = sweep.signal(libc::SIGTERM);
    assert!(
        message.contains(note) && !message.contains("were switched off"),
        "{message}"
    );
}

#[test]
fn a_sweep_with_no_point_still_says_that_the_generators_are_off() {
    let lab = Program::new();
    let rack = Rack::new(&lab, "");
    let line = format!("vna sweep {GENERATORS} --lo-power 40");
    lab.fails(1, &line, &["out of range", "generators were switched off"]);
    assert_eq!(rack.are_on(), [false; 2]);
}

#[test]
fn simulated_generators_are_not_said_to_be_switched_off() {
    let lab = Program::new();
    let unplugged = lab.start("vna sweep --unplug-ref").finish();
    let interrupted = lab.measuring(LONG_SWEEP, "out").signal(libc::SIGINT);
    for ((status, message), expected, cause) in [
        (unplugged, 1, "no REF signal"),
        (interrupted, 130, "interrupted"),
    ] {
        assert_eq!(status, Some(expected), "{message}");
        assert!(
            message.contains(cause) && !message.contains("switched off"),
            "{message}"
        );
    }
}

/// A board whose records stop coming after the first few.
struct FallsSilent {
    device: device::Simulated,
    records: usize,
}

impl FallsSilent {
    const HZ: f64 = 7.8125e6;

    fn boxed() -> Box<Self> {
        let design = default_design();
        let rig = Rig::tones(rates(&design), vec![(Self::HZ, [0.4, 0.8])]);
        let device = device::Simulated::new(&design, rig, &SimOptions::default()).unwrap();
        Box::new(Self { device, records: 0 })
    }
}

impl Device for FallsSilent {
    fn read(&mut self, address: u32, words: &mut [u32]) -> Result<(), device::Error> {
        self.device.read(address, words)
    }

    fn write(&mut self, address: u32, words: &[u32]) -> Result<(), device::Error> {
        self.device.write(address, words)
    }

    fn receive(&mut self, timeout: Duration) -> Result<Vec<Record>, device::Error> {
        if self.records >= 5 {
            return Ok(Vec::new());
        }
        let records = self.device.receive(timeout)?;
        self.records += records.len();
        Ok(records)
    }

    fn clocks(&self) -> Clocks {
        self.device.clocks()
    }
}

#[test]
fn a_time_out_keeps_the_points() {
    let mut station = Station::attach(vna::experiments(), "board", FallsSilent::boxed()).unwrap();
    let (mut sweep, mut results) = (Sweep::default(), Memory::new());
    (sweep.direct, sweep.stimulus.frequency) = (true, Some(FallsSilent::HZ));

    let error = station.run(&sweep, &mut results).unwrap_err();
    assert_eq!(error.ending(), Ending::Timeout, "{error}");
    let (summary, s21) = (
        results.summary().unwrap(),
        results.values::<Complex64>("s21").unwrap(),
    );
    assert!(summary["ended"] == "timeout" && summary["points"] == s21.len());
    assert!((5..401).contains(&s21.len()) && s21.iter().all(|s21| (s21 - 0.5).norm() < 1e-3));
    assert!(results.arrays().all(|array| array.shape() == [s21.len()]));
}

#[test]
fn a_plan_gives_its_time_out_as_the_devices() {
    let mut driver = Driver::open(FallsSilent::boxed(), &default_design()).unwrap();
    let mut settings = Settings::new(vec![Tone::new(FallsSilent::HZ, 0.0); 401]);
    settings.bandwidth_hz = Some(100e3);
    let plan = Plan::new(&settings, driver.rates(), None).unwrap();

    let sweep = plan.run(&mut driver, None, |_| true);
    assert!(matches!(
        sweep.error,
        Some(qreadout::Error::Device(device::Error::Timeout { .. }))
    ));
    assert!(!sweep.interrupted && (5..401).contains(&sweep.readings.len()));
}

#[test]
fn the_analyser_keeps_its_samples_and_their_spectra() {
    for ended in ["interrupted", "killed", "lost"] {
        let lab = Program::new();
        let (server, device) = lab.serving("vna");
        let capture = lab.measuring(&format!("{LONG_CAPTURE} --device {device}"), "out");
        match ended {
            "interrupted" => assert_eq!(capture.signal(libc::SIGTERM).0, Some(143)),
            "killed" => {
                capture.signal(libc::SIGKILL);
                lab.succeeds("recover out");
            }
            _ => {
                server.signal(libc::SIGKILL);
                assert_eq!(capture.finish().0, Some(1));
            }
        }
        let (summary, iq) = (
            lab.json("out/summary.json"),
            lab.load::<Complex64>("out/iq.npy"),
        );
        assert!(summary["ended"] == ended && summary["averages"] == iq.0[0] / 64);

        let averages = &summary["averages"];
        let whole = lab.summary(&format!(
            "vna analyse --bins 64 --averages {averages} --out whole"
        ));
        assert_eq!(lab.load::<Complex64>("whole/iq.npy"), iq);
        assert_eq!(
            lab.load::<f64>("whole/spectra.npy"),
            lab.load("out/spectra.npy")
        );
        assert_eq!(whole["peak_dbfs"], summary["peak_dbfs"]);
    }
}

#[test]
fn an_analyser_that_ends_within_its_first_transform_keeps_only_samples() {
    let lab = Program::new();
    let capture = lab.measuring("vna analyse --bins 1048576", "out");
    assert_eq!(capture.signal(libc::SIGINT).0, Some(130));
    let summary = lab.json("out/summary.json");
    assert!(summary["averages"] == 0 && summary["peak_hz"].is_null());
    assert!(lab.load::<Complex64>("out/iq.npy").0[0] > 0 && !lab.path("out/spectra.npy").exists());
}
