//! The experiments from Rust, their axes, and what they do to a folder.

use std::sync::mpsc::channel;
use std::time::Duration;

use qreadout::Error;
use qreadout::device::{self, Clocks, Device, Record, SimOptions, Simulated};
use qreadout::experiment::{Ending, Input, Memory, Sink, Station, StationOptions};
use qreadout::mux::experiments::{Calibrate, Capture, Demodulate, RunSequence};
use qreadout::mux::physics::Chip;
use qreadout::mux::sequence::Sequence;
use qreadout::mux::{self, Kind, Sampling};
use serde_json::json;

use crate::program::Program;
use crate::rig::{FIVE, ONE, design};
use crate::running::QUBIT;

const CALIBRATION: &str = "[[qubit]]\nlines = [[1, 0, 0]]\ni = [9, 9, 9, 9]\nq = [9, 0, 0, 9]";

fn sequence(steps: &str) -> Input {
    Input::bytes("sequence", format!("step = [{steps}]\n{QUBIT}"))
}

fn settings(steps: &str, shots: u32) -> RunSequence {
    let mut settings = RunSequence::default();
    settings.sequence = Some(sequence(steps));
    settings.calibration = Some(Input::bytes("calibration", CALIBRATION));
    settings.shots = shots;
    settings
}

fn station() -> Station {
    let mut options = StationOptions::default();
    let pairs = ONE.split(' ').filter_map(|word| word.split_once('='));
    options.parameters = pairs
        .map(|(name, value)| (name.into(), value.into()))
        .collect();
    Station::open_with(mux::experiments(), "sim", &options).unwrap()
}

/// Each array's name, first axis and rows.
fn axes(results: &Memory) -> String {
    let all = results
        .arrays()
        .map(|array| format!("{} {} {}", array.name, array.dims[0], array.shape()[0]));
    Vec::from_iter(all).join(", ")
}

type Received = Result<Vec<Record>, device::Error>;

/// A board that receives its records through a function.
struct Board<F>(Simulated, F);

impl<F: FnMut(&mut Simulated, Duration) -> Received + Send> Device for Board<F> {
    fn read(&mut self, address: u32, words: &mut [u32]) -> Result<(), device::Error> {
        self.0.read(address, words)
    }

    fn write(&mut self, address: u32, words: &[u32]) -> Result<(), device::Error> {
        self.0.write(address, words)
    }

    fn receive(&mut self, timeout: Duration) -> Received {
        (self.1)(&mut self.0, timeout)
    }

    fn clocks(&self) -> Clocks {
        self.0.clocks()
    }
}

fn board(
    trigger_rate: Option<f64>,
    receive: impl FnMut(&mut Simulated, Duration) -> Received + Send + 'static,
) -> Station {
    let (design, sequence) = (design(ONE), Sequence::read(sequence("")).unwrap());
    let mut chip = Chip::for_sequence(&sequence, &Sampling::new(&design), 1).unwrap();
    chip.trigger_rate = trigger_rate;
    let device = Simulated::new(&design, chip, &SimOptions::default()).unwrap();
    Station::attach(
        mux::experiments(),
        "board",
        Box::new(Board(device, receive)),
    )
    .unwrap()
}

#[test]
fn traces_in_memory_calibrate_and_demodulate() {
    let (mut station, mut raw, mut fitted) = (station(), Memory::new(), Memory::new());
    let mut capture = Capture::default();
    (capture.sequence, capture.shots) = (Some(sequence("")), 200);
    station.run(&capture, &mut raw).unwrap();
    assert_eq!(axes(&raw), "labels shot 200, traces shot 200");

    let mut calibrate = Calibrate::default();
    calibrate.traces = raw.input("traces.npy").ok();
    calibrate.labels = raw.input("labels.npy").ok();
    let summary = station.run(&calibrate, &mut fitted).unwrap();
    assert!(summary.shots == 200 && summary.readout.fidelity[0] > 0.9);
    assert_eq!(
        fitted.summary().unwrap()["settings"]["window"],
        json!([512])
    );

    let (mut demodulate, mut read) = (Demodulate::default(), Memory::new());
    demodulate.traces = calibrate.traces;
    assert!(matches!(
        station.run(&demodulate, &mut read),
        Err(Error::Setting(_))
    ));
    demodulate.calibration = fitted.input("calibration.toml").ok();
    station.run(&demodulate, &mut read).unwrap();
    assert_eq!(
        read.values::<u8>("states").unwrap(),
        fitted.values::<u8>("states").unwrap()
    );
}

#[test]
fn a_sequence_in_memory_names_its_lines_and_finds_files_from_the_current_folder() {
    let text = "[[waveform]]\nname = \"a\"\nsamples = \"Cargo.toml\"";
    let error = Sequence::read(Input::bytes("elsewhere/sequence", text)).unwrap_err();
    assert_eq!(error.line, Some(3));
    assert!(
        error.found.starts_with("Cargo.toml: ") && error.found.contains("NPY"),
        "{error}"
    );
}

#[test]
fn only_arrays_that_are_recorded_together_share_an_axis() {
    for (steps, expected) in [
        (
            r#"{ acquire = 0, record = ["iq"] }, { acquire = 0, record = ["states", "counts"] }"#,
            "counts shot 3, iq shot 3, states shot 3",
        ),
        (
            r#"{ acquire = 0 }, { acquire = 0, record = ["iq", "states", "waveform"] }"#,
            "iq acquisition 6, states acquisition 6, waveforms shot 3",
        ),
        (
            r#"{ repeat = 3, steps = [{ acquire = 0, record = ["iq"] }] },
               { repeat = 2, steps = [{ acquire = 0, record = ["states", "waveform"] }, { send_counts = true }, { wait = "1us" }] }"#,
            "counts sending 6, iq acquisition 9, states state_row 6, waveforms state_row 6",
        ),
        (
            r#"{ acquire = 0 }, { branch = 0, state = 3, then = [{ acquire = 0, record = ["iq"] }] }"#,
            "iq acquisition 3, states shot 3",
        ),
    ] {
        let mut results = Memory::new();
        station().run(&settings(steps, 3), &mut results).unwrap();
        assert_eq!(axes(&results), expected);
    }
}

#[test]
fn each_batch_of_a_stream_has_equal_rows() {
    let (send, batches) = channel();
    let mut last = Memory::streaming(move |batch| send.send(batch).unwrap());
    let steps = r#"{ acquire = 0, record = ["waveform", "iq", "states"] }"#;
    station().run(&settings(steps, 10_500), &mut last).unwrap();
    let rows = batches.try_iter().chain([last]).map(|batch| {
        let rows = Vec::from_iter(batch.arrays().map(|array| array.shape()[0]));
        assert_eq!(rows, [rows[0]; 3]);
        rows[0]
    });
    let rows = Vec::from_iter(rows);
    assert!(
        rows.len() > 1 && rows.iter().sum::<usize>() == 10_500,
        "{rows:?}"
    );
}

#[test]
fn a_missing_frame_costs_no_other_rows_and_parts_the_axes() {
    // No later frame shows that the last is missing.
    for (shots, lost) in [(600, 1), (10, 0)] {
        let is_lost = move |record: &Record| {
            let header = record.header();
            (header.kind, header.sequence) == (Kind::States.code(), lost)
        };
        let mut station = board(None, move |device, timeout| {
            let mut records = device.receive(timeout)?;
            records.retain(|record| !is_lost(record));
            Ok(records)
        });
        let mut results = Memory::new();
        let steps = r#"{ acquire = 0, record = ["waveform", "iq", "states"] }"#;
        let summary = station.run(&settings(steps, shots), &mut results);
        let (axes, states) = (axes(&results), &results.summary().unwrap()["state_rows"]);
        assert!(states.as_u64().unwrap() < shots.into(), "{summary:?}");
        let states = match lost {
            0 => String::new(),
            _ => format!("states state_row {states}, "),
        };
        assert_eq!(
            axes,
            format!("iq iq_row {shots}, {states}waveforms waveform {shots}")
        );
    }
}

#[test]
fn rows_are_not_held_back_without_limit_for_a_kind_that_never_comes() {
    // The first waveform comes again and again, to just over 32 MB, and then the board goes.
    let mut has_sent = false;
    let mut station = board(None, move |device, timeout| {
        if std::mem::replace(&mut has_sent, true) {
            return Err(device::Error::Gone("unplugged".into()));
        }
        let first = device.receive(timeout)?.remove(0);
        let copy = |number: u64| {
            let mut words = first.words().to_vec();
            words[0] |= number << 32;
            Record::parse(words)
        };
        (0..33_000).map(copy).collect()
    });
    let settings = settings(r#"{ acquire = 0, record = ["waveform", "iq"] }"#, 40_000);
    let mut results = Memory::new();
    let error = station.run(&settings, &mut results).unwrap_err();
    assert_eq!(error.ending(), Ending::Lost, "{error}");
    assert_eq!(axes(&results), "waveforms waveform 33000");
}

#[test]
fn a_timeout_after_some_shots_keeps_equal_rows() {
    // Time stands still once a shot's two frames are in, so no second trigger comes.
    let mut frames = 0;
    let mut station = board(Some(1e3), move |device, timeout| {
        let records = if frames < 2 {
            device.receive(timeout)?
        } else {
            Vec::new()
        };
        frames += records.len();
        Ok(records)
    });
    let (mut settings, mut results) = (settings("{ acquire = 0 }", 5), Memory::new());
    (settings.triggered, settings.timeout) = (true, Some(Duration::from_micros(1500)));
    let error = station.run(&settings, &mut results).unwrap_err();
    assert_eq!(error.ending(), Ending::Timeout, "{error}");
    assert_eq!(axes(&results), "iq shot 1, states shot 1");
    assert_eq!(results.summary().unwrap()["shots"], 1);
}

#[test]
fn a_capture_on_a_board_does_not_wait_for_the_trigger_of_the_run_before() {
    let (mut station, mut results) = (board(Some(0.0), Simulated::receive), Memory::new());
    let mut settings = settings("{ acquire = 0 }", 1);
    (settings.triggered, settings.limit, settings.excited) = (true, Some(1e-7), 0.1);
    assert!(matches!(
        station.run(&settings, &mut results),
        Err(Error::Timeout(_))
    ));
    assert_eq!(
        results.summary().unwrap()["warnings"],
        json!(["'excited' has no effect on a board"])
    );

    let mut capture = Capture::default();
    (capture.sequence, capture.shots) = (settings.sequence, 2);
    station.run(&capture, &mut results).unwrap();
    assert_eq!(axes(&results), "traces shot 2");
}

#[test]
fn a_users_own_arrays_stay_in_the_folder() {
    let lab = Program::new();
    let own = [
        "out/counts.npy",
        "out/waveforms_2024.npy",
        "out/traces_7.npy",
    ];
    own.iter().for_each(|name| lab.write(name, "mine"));
    for command in ["run", "capture", "run"] {
        lab.succeeds(&format!("mux {command} --shots 2 {ONE}"));
        assert!(own.iter().all(|name| lab.read(name) == "mine"), "{command}");
    }
    assert!(lab.path("out/traces.npy").exists() && lab.path("out/labels.npy").exists());
}

#[test]
fn the_summary_has_the_settings_as_they_were_used() {
    let lab = Program::new();
    let summary = lab.summary(&format!("mux run --limit 10.001us --trigger-rate 50 {ONE}"));
    assert_eq!(
        summary["warnings"],
        json!(["--trigger-rate has no effect without --triggered"])
    );
    for (name, value) in [("limit", 10e-6), ("rate", 1e9), ("timeout", 8e-3)] {
        assert_eq!(summary["settings"][name], value, "{name}");
    }
}

#[test]
fn a_timeout_that_is_given_is_used_even_if_it_equals_a_default() {
    let summary = Program::new().summary(&format!("mux run --timeout 10s {ONE}"));
    assert_eq!(summary["settings"]["timeout"], 10.0);
}

#[test]
fn windows_are_listed_or_repeated() {
    let lab = Program::new();
    lab.write("s.toml", include_str!("../../examples/mux/reset.toml"));
    lab.succeeds(&format!("mux capture s.toml --shots 100 {FIVE}"));
    for windows in ["400,480", "400 --window 480"] {
        let line = "mux calibrate out/traces.npy --labels out/labels.npy --out cal";
        let summary = lab.summary(&format!("{line} --window {windows} {FIVE}"));
        assert_eq!(summary["windows"], json!([400, 480]));
    }
}
