//! The experiments as a library, and what the summaries say of their settings.

use std::time::Duration;

use qreadout::experiment::{Ending, Input, Memory, Sink, Station};
use qreadout::ion::Frames;
use qreadout::ion::experiments::{Calibrate, Readout};
use qreadout::ion::physics::Source;
use serde_json::json;

use crate::commands::{RUN, lab};

/// Reads one ion from the first pixel, which is bright above 1.
pub fn first_pixel(shots: u32) -> Readout {
    let mut readout = Readout::default();
    readout.mask = Some(Input::array::<i64>("mask", &[1, 3], &[1, 1, 1]));
    readout.thresholds = Some(Input::array::<f64>("thresholds", &[1], &[1.5]));
    (readout.shots, readout.source.timeout) = (Some(shots), Duration::from_millis(2));
    readout
}

fn station() -> Station {
    Station::open(qreadout::ion::experiments(), "sim").unwrap()
}

/// A calibration on 300 frames of 3 ions in memory, and their true states.
fn three_ions() -> (Calibrate, Vec<u8>) {
    let shots = Vec::from_iter(Source::demo(3, 1).take(300));
    let (width, height) = shots[0].frame.size();
    let pixels = Vec::from_iter(shots.iter().flat_map(|shot| shot.frame.pixels.clone()));
    let truth = Vec::from_iter(shots.into_iter().flat_map(|shot| shot.states).map(u8::from));
    let mut calibrate = Calibrate::default();
    calibrate.frames = Some(Input::array("frames", &[300, height, width], &pixels));
    calibrate.labels = Some(Input::array("labels", &[300, 3], &truth));
    calibrate.ions = Some(3);
    (calibrate, truth)
}

#[test]
fn frames_in_memory_are_calibrated_and_read_with_no_file() {
    let ((calibrate, truth), mut station) = (three_ions(), station());
    let mut results = Memory::new();
    let found = station.run(&calibrate, &mut results).unwrap();
    assert!(found.positions.len() == 3 && found.fidelity > Some(0.97));

    let mut readout = Readout::default();
    readout.frames = calibrate.frames;
    readout.calibration = Some(results.input("calibration.toml").unwrap());
    let read = station.run(&readout, &mut results).unwrap();
    assert_eq!(
        (read.shots, read.bright_fraction),
        (300, found.bright_fraction)
    );
    let states = results.values::<u8>("states").unwrap();
    assert!(states.iter().zip(truth).filter(|(a, b)| *a != b).count() < 20);
}

#[test]
fn a_cancel_ends_a_calibration() {
    let mut station = station();
    let (mut readout, mut results) = (Readout::default(), Memory::new());
    readout.shots = Some(1);
    // With no mask, the simulated camera is calibrated first.
    station.cancel.cancel();
    let error = station.run(&readout, &mut results).unwrap_err();
    assert_eq!(error.ending(), Ending::Interrupted);
    assert_eq!(results.summary().unwrap()["ended"], "interrupted");
}

#[test]
fn errors_name_data_in_memory_and_settings_without_dashes() {
    let refusal = |readout: &Readout| {
        let error = station().run(readout, &mut Memory::new()).unwrap_err();
        assert!(error.is_input());
        error.to_string()
    };
    let mut readout = first_pixel(3);
    readout.frames = Some(Input::array::<i32>("stack", &[2, 1, 1], &[5, -5]));
    assert!(refusal(&readout).starts_with("stack: there are 2 frames, and 'shots' asks for 3"));
    readout.shots = None;
    assert!(refusal(&readout).starts_with("stack: in frame 2, the pixel at x = 1, y = 1 is -5"));

    let text = Frames::open(Input::bytes("stack", "1,2,3\n"))
        .err()
        .unwrap();
    assert!(text.to_string().contains("must be an NPY array"));
}

#[test]
fn the_summary_has_the_settings_as_used_and_the_axes() {
    let lab = lab();
    let summary = lab.summary(RUN);
    let settings = &summary["settings"];
    assert!(settings["shots"] == 2 && settings["timeout"] == 10.0);
    assert_eq!(settings["link_bit_time"], 8);
    assert_eq!(summary["arrays"]["states"]["dims"], json!(["frame", "ion"]));
    assert_eq!(summary["arrays"]["times"]["unit"], "clocks");

    let summary = lab.summary("ion capture --pattern 11x9 --window 2,2,50,3");
    assert_eq!(summary["settings"]["window"], json!([2, 2, 10, 3]));
    assert_eq!(summary["settings"]["pattern"], json!([11, 9]));
    let summary = lab.summary("ion camera se 10");
    assert_eq!(summary["settings"]["baud"], 114_953);
}

#[test]
fn a_setting_with_no_effect_gets_a_warning() {
    let lab = lab();
    assert_eq!(lab.summary(RUN)["warnings"], json!([]));
    lab.fails(0, &format!("{RUN} --image"), &["--image has no effect"]);
    lab.fails(0, "ion capture --gate", &["--gate has no effect"]);
}

#[test]
fn a_capture_stays_in_its_folder_and_other_results_move_aside() {
    let lab = lab();
    lab.succeeds("ion capture --pattern 3x2");
    lab.succeeds(RUN);
    let counts = lab.load::<i64>("out/counts.npy");
    lab.succeeds("qubit run --shots 10");

    assert!(lab.path("out/frames.npy").exists() && !lab.path("out/counts.npy").exists());
    let mut entries = lab.path("out").read_dir().unwrap().flatten();
    let moved = entries.find(|entry| entry.path().join("counts.npy").exists());
    let moved = moved.unwrap().file_name();
    assert_eq!(
        lab.load(&format!("out/{}/counts.npy", moved.display())),
        counts
    );
}
