//! The experiments from Rust, their settings, and the folders that they write to.

use std::sync::mpsc::channel;

use qreadout::Error;
use qreadout::experiment::{Input, Memory, Station};
use qreadout::qubit::experiments::{BinWidth, Calibrate, Readout};
use qreadout::qubit::{self, physics::Transmon};
use serde_json::json;

use crate::commands::number;
use crate::program::Program;

const TABLE: &str = "i,q\n1,7\n2,9\n3,8\n11,-7\n12,-9\n13,-8\n";

fn station() -> Station {
    Station::open(qubit::experiments(), "sim").unwrap()
}

#[test]
fn traces_in_memory_are_calibrated_and_read() {
    let mut station = station();
    let transmon = Transmon::new(station.design(), 1);
    let (labels, traces): (Vec<_>, Vec<_>) = transmon.take(300).unzip();
    let mut calibrate = Calibrate::default();
    let codes = traces.concat();
    calibrate.input.traces = Some(Input::array("traces", &[300, 500, 2], codes.as_flattened()));
    calibrate.input.labels = Some(Input::array("labels", &[300], &labels));
    calibrate.demodulation.timing.rate = Some(500e6);
    calibrate.demodulation.if_hz = Some(50e6);
    let mut results = Memory::new();
    let fit = station.run(&calibrate, &mut results).unwrap();
    assert!(fit.weighted && fit.states == 3 && fit.fidelity > 0.85);

    let mut readout = Readout::default();
    readout.input = calibrate.input;
    readout.calibration = Some(results.input("calibration.toml").unwrap());
    let summary = station.run(&readout, &mut results).unwrap();
    let states = results.values::<u8>("states").unwrap();
    let right = states.iter().zip(&labels).filter(|(a, b)| a == b).count();
    assert!((summary.fidelity.unwrap() - right as f64 / 300.0).abs() < 1e-12 && right > 255);
    assert_eq!(summary.window.unwrap().length_s, Some(1e-6));
}

#[test]
fn errors_name_settings_and_inputs_as_rust_has_them() {
    let refusal = |change: fn(&mut Readout)| {
        let mut readout = Readout::default();
        readout.input.points = Some(Input::bytes("mine", TABLE));
        change(&mut readout);
        station().run(&readout, &mut Memory::new()).unwrap_err()
    };
    let too_many = refusal(|readout| readout.shots = Some(7)).to_string();
    assert!(too_many.starts_with("mine: there are 6 shots, and 'shots' asks for 7"));
    for error in [
        refusal(|readout| readout.demodulation.if_hz = Some(1e6)),
        refusal(|readout| readout.bin_origin = Some([0, 0])),
        refusal(|readout| (readout.histogram, readout.bin_width) = (true, Some(BinWidth([0, 1])))),
    ] {
        assert!(matches!(error, Error::Setting(_)), "{error}");
        assert!(!error.to_string().contains("--"), "{error}");
    }
}

#[test]
fn the_arrays_of_a_stream_advance_together() {
    let values = Vec::from_iter((0..2 * 25_000).map(|n| f64::from(n % 1001 - 500)));
    let mut readout = Readout::default();
    readout.input.points = Some(Input::array("points", &[25_000, 2], &values));
    readout.histogram = true;
    let mut whole = Memory::new();
    station().run(&readout, &mut whole).unwrap();

    let (sender, batches) = channel();
    let mut last = Memory::streaming(move |batch| sender.send(batch).unwrap());
    station().run(&readout, &mut last).unwrap();
    let histogram = |results: &Memory| results.values::<u32>("histogram").unwrap();
    assert!(histogram(&last) == histogram(&whole));
    let mut sums = Vec::new();
    for batch in batches.try_iter().chain([last]) {
        let by_shot = batch.arrays().filter(|array| array.dims[0] == "shot");
        let rows = Vec::from_iter(by_shot.map(|array| array.shape()[0]));
        assert!(rows == [rows[0]; 4] && rows[0] <= 10_000, "{rows:?}");
        sums.extend(batch.values::<i64>("iq_raw").unwrap());
    }
    assert!(sums == whole.values::<i64>("iq_raw").unwrap());
}

#[test]
fn the_summary_has_the_settings_as_used_and_the_axes_of_each_array() {
    let lab = Program::new();
    let summary = lab.summary("qubit run --delay 23ns --length 0.1us --histogram");
    let settings = &summary["settings"];
    assert!(settings["shots"] == 1000 && settings["rate"] == 500e6 && settings["skip"] == 1);
    assert!(settings["delay"] == 20e-9 && settings["threshold"] == 0.0);
    assert_eq!(settings["if"], summary["if_hz"]);
    let edges = &summary["q_edges"];
    assert_eq!(settings["bin_origin"][1], edges[0]);
    assert_eq!(
        number(&settings["bin_width"][1]),
        number(&edges[1]) - number(&edges[0])
    );
    let iq = json!({"dims": ["shot", "quadrature"], "unit": "code"});
    assert_eq!(summary["arrays"]["iq"], iq);
    assert_eq!(summary["arrays"].as_object().unwrap().len(), 5);
}

#[test]
fn a_setting_with_no_effect_gets_a_warning() {
    let lab = Program::new();
    lab.write("shots.csv", TABLE);
    lab.save::<u8>("labels.npy", &[], &[0, 0, 0, 1, 1, 1]);
    let run = "qubit run --points shots.csv --labels labels.npy --threshold 5";
    assert_eq!(lab.summary(run)["warnings"], json!([]));
    for (line, setting) in [
        (format!("{run} --only counts"), "--labels"),
        (
            "qubit calibrate --points shots.csv --labels labels.npy --seed 4".into(),
            "--seed",
        ),
    ] {
        let warnings = lab.summary(&line)["warnings"].to_string();
        let expected = format!("{setting} has no effect");
        assert!(warnings.contains(&expected), "{warnings}");
    }
}

#[test]
fn a_users_own_files_stay_where_the_run_writes_none_of_that_name() {
    let lab = Program::new();
    lab.write("shots.csv", TABLE);
    let names = ["out/histogram.npy", "out/trace.npy", "out/iq.npy"];
    names.iter().for_each(|name| lab.write(name, "mine"));
    lab.succeeds("qubit run --points shots.csv --only states");
    assert!(names.iter().all(|name| lab.read(name) == "mine"));
}

#[test]
fn a_run_leaves_captures_and_calibrations_where_they_are() {
    let lab = Program::new();
    lab.write("shots.csv", TABLE);
    lab.save::<u8>("labels.npy", &[], &[0, 0, 0, 1, 1, 1]);
    lab.succeeds("qubit capture");
    lab.succeeds("qubit calibrate --points shots.csv --labels labels.npy");
    lab.succeeds("qubit run --points shots.csv");
    for name in ["traces.npy", "trace.npy", "calibration.toml", "iq.npy"] {
        assert!(lab.path("out").join(name).exists(), "{name}");
    }
}
