//! However a run ends, it keeps the mean so far.

use std::time::Duration;

use num_complex::Complex64;
use qreadout::Error;
use qreadout::experiment::{Ending, Memory, Sink};
use qreadout::spectrum::experiments::{Capture, Measure};
use qreadout::spectrum::{Pattern, Trigger};
use serde_json::Value;

use crate::board::{Fault, board};
use crate::designs::*;
use crate::program::Program;

const MANY_SHOTS: &str = "spectrum run --averages 400 --shots 1e9";
const ONE_LONG_AVERAGE: &str = "spectrum run --averages 33554432";

fn with_design(line: &str) -> String {
    format!("{line} --mix quarter{}", options(TWO_CHANNELS))
}

/// Checks that `out` holds the bits of a whole run of as many records, and gives its summary.
#[track_caller]
fn assert_is_a_shorter_run(lab: &Program, ended: &str) -> Value {
    let summary = lab.json("out/summary.json");
    assert_eq!(summary["ended"], ended);
    let [records, averages, shots] =
        ["records", "averages", "shots"].map(|key| summary[key].as_u64().unwrap());
    assert!(records > 0 && records == averages * shots, "{summary}");

    let line = format!("spectrum run --averages {averages} --shots {shots} --out whole");
    let whole = lab.summary(&with_design(&line));
    assert_eq!(summary["peak_bin"], whole["peak_bin"]);
    for name in ["power", "frequencies", "g1", "cross", "cross_g1"] {
        let load = |folder: &str| lab.load::<Complex64>(&format!("{folder}/{name}.npy"));
        assert!(load("out") == load("whole"), "{name}");
    }
    if summary["settings"]["shots"] != 1 {
        let (shape, rows) = lab.load::<f64>("out/spectra.npy");
        assert_eq!(shape, [shots as usize, 2, 32]);
        let due = if shots > 1 { "spectra" } else { "power" };
        assert!(rows == lab.load::<f64>(&format!("whole/{due}.npy")).1);
    }
    summary
}

#[test]
fn a_signal_keeps_the_mean_so_far() {
    for (line, signal) in [
        (MANY_SHOTS, libc::SIGINT),
        (ONE_LONG_AVERAGE, libc::SIGINT),
        ("spectrum run --averages 33554393 --shots 3", libc::SIGTERM),
    ] {
        let lab = Program::new();
        let (status, message) = lab.measuring(&with_design(line), "out").signal(signal);
        assert_eq!(status, Some(128 + signal), "{message}");
        assert_is_a_shorter_run(&lab, "interrupted");
    }
}

#[test]
fn a_killed_server_leaves_the_mean_so_far() {
    for line in [MANY_SHOTS, ONE_LONG_AVERAGE] {
        let lab = Program::new();
        let (server, device) = lab.serving(&format!("spectrum{}", options(TWO_CHANNELS)));
        let client = lab.measuring(&with_design(&format!("{line} --device {device}")), "out");
        drop(server);
        let (status, message) = client.finish();
        assert_eq!(status, Some(1), "{message}");
        assert_is_a_shorter_run(&lab, "lost");
    }
}

#[test]
fn a_killed_run_is_recovered() {
    let first_of_two = format!("{ONE_LONG_AVERAGE} --shots 2");
    for line in [MANY_SHOTS, ONE_LONG_AVERAGE, &first_of_two] {
        let lab = Program::new();
        lab.measuring(&with_design(line), "out")
            .signal(libc::SIGKILL);
        lab.succeeds("recover out");
        assert_is_a_shorter_run(&lab, "killed");
    }
}

#[track_caller]
fn assert_incomplete<T>(result: Result<T, Error>, due: Ending) {
    match result {
        Err(Error::Incomplete { ended, .. }) => assert_eq!(ended, due),
        other => panic!("{:?}", other.err()),
    }
}

fn steady() -> Vec<i16> {
    vec![3; 128]
}

#[test]
fn an_unfinished_average_is_saved_beside_the_whole_ones() {
    let (mut measure, mut results) = (Measure::default(), Memory::new());
    // The only parts are thirds, and each is sent as two records.
    (measure.averages, measure.shots) = (Some(3 * 1009), 5);
    let (mut station, _) = board(&steady(), Fault::GoneAfter(2 * 5));
    assert_incomplete(station.run(&measure, &mut results), Ending::Lost);

    let summary = results.summary().unwrap();
    assert!(summary["shots"] == 1 && summary["records"] == 3027);
    assert_eq!(summary["unfinished_records"], 2018);
    for name in ["spectra", "power", "unfinished_power"] {
        let power = results.values::<f64>(name).unwrap();
        assert!(power.len() == 128 && (power[0].sqrt() - 384.0).abs() < 1e-9);
    }
}

#[test]
fn a_time_out_keeps_the_averages_before_it() {
    let (mut measure, mut results) = (Measure::default(), Memory::new());
    (measure.averages, measure.shots) = (Some(20), 10);
    (measure.trigger, measure.timeout) = (Trigger::Software, Duration::from_millis(500));
    let (mut station, _) = board(&steady(), Fault::DeafAfter(3));
    assert_incomplete(station.run(&measure, &mut results), Ending::Timeout);

    let summary = results.summary().unwrap();
    assert!(
        summary["shots"] == 3 && summary["records"] == 60,
        "{summary}"
    );
    let power = results.values::<f64>("power").unwrap();
    assert_eq!(results.values::<f64>("spectra").unwrap(), power.repeat(3));
}

#[test]
fn no_trigger_is_a_time_out() {
    let (mut station, _) = board(&steady(), Fault::DeafAfter(0));
    for trigger in [Trigger::Software, Trigger::Word(0x5a)] {
        let (mut measure, mut capture) = (Measure::default(), Capture::default());
        (measure.trigger, measure.timeout) = (trigger, Duration::from_millis(100));
        (capture.trigger, capture.timeout) = (trigger, Duration::from_millis(100));
        let errors = [
            station.run(&measure, &mut Memory::new()).err(),
            station.run(&capture, &mut Memory::new()).err(),
        ];
        for error in errors {
            assert!(matches!(error, Some(Error::Timeout(_))), "{error:?}");
        }
    }
}

#[test]
fn a_capture_keeps_the_samples_that_it_has_fetched() {
    let (mut capture, mut results) = (Capture::default(), Memory::new());
    (capture.samples, capture.pattern) = (Some(100_000), Some(Pattern::Addresses));
    let (mut station, _) = board(&steady(), Fault::GoneAfter(20));
    assert_incomplete(station.run(&capture, &mut results), Ending::Lost);

    let (summary, samples) = (results.summary().unwrap(), results.values::<i16>("samples"));
    let samples = samples.unwrap();
    assert!(summary["samples"] == samples.len() && summary["pattern_errors"] == 0);
    assert!(samples.len() < 100_000 && samples[..4] == [0, 0, 4, 0]);
}
