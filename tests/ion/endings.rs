//! However a run ends, it keeps its frames so far.

use std::time::Duration;

use qreadout::Error;
use qreadout::experiment::{Ending, Memory, Sink};
use qreadout::ion::Frame;
use qreadout::ion::experiments::{Camera, Capture};
use rand::SeedableRng;
use rand::rngs::StdRng;
use serde_json::{Value, json};

use crate::commands::lab;
use crate::experiments::first_pixel;
use crate::program::Program;
use crate::script::{Step, design, numbered, scripted_station, steps};

/// A pixel of the simulated camera for each of two ions. The second always reads bright.
fn camera_lab() -> Program {
    let lab = Program::new();
    lab.write("mask.csv", "1,1,1\n9,7,2\n");
    lab.write("thresholds.txt", "500\n0\n");
    lab
}

const RUN: &str = "ion run --mask mask.csv --thresholds thresholds.txt --seed 5";
const CAPTURE: &str = "ion capture --window 3,2,6,4 --seed 5";

/// Checks that `out` has the arrays and the summary of a whole run with as many shots.
#[track_caller]
fn assert_as_a_whole_run(lab: &Program, command: &str, ended: &str) {
    let summary = lab.json("out/summary.json");
    assert_eq!(summary["ended"], ended);
    let shots = summary["shots"].as_u64().unwrap();
    let whole = lab.summary(&format!("{command} --shots {shots} --out whole"));

    for name in whole["arrays"].as_object().unwrap().keys() {
        let load = |folder| lab.load::<i64>(&format!("{folder}/{name}.npy"));
        let (kept, whole) = (load("out"), load("whole"));
        assert_eq!(kept.0[0] as u64, shots, "{name}");
        assert!(kept == whole, "{name}");
    }
    let same = [
        "arrays",
        "bright_fraction",
        "ions",
        "frame_size",
        "image_size",
        "dropped",
    ];
    for key in same {
        assert_eq!(summary[key], whole[key], "{key}");
    }
}

#[test]
fn a_signal_keeps_the_frames_so_far() {
    for command in [RUN, CAPTURE] {
        for signal in [libc::SIGINT, libc::SIGTERM] {
            let lab = camera_lab();
            let running = lab.measuring(&format!("{command} --shots 1e9"), "out");
            let (status, message) = running.signal(signal);
            assert_eq!(status, Some(128 + signal), "{message}");
            assert!(message.contains("of 1000000000 frames"), "{message}");
            assert_as_a_whole_run(&lab, command, "interrupted");
        }
    }
}

#[test]
fn a_killed_server_leaves_the_frames_so_far() {
    for command in [RUN, CAPTURE] {
        let lab = camera_lab();
        let (server, address) = lab.serving("ion");
        let running = lab.measuring(&format!("{command} --shots 1e9 --device {address}"), "out");
        drop(server);
        assert_eq!(running.finish().0, Some(1));
        assert_eq!(lab.json("out/summary.json")["link_skipped"], Value::Null);

        let (_server, address) = lab.serving("ion");
        assert_as_a_whole_run(&lab, &format!("{command} --device {address}"), "lost");
    }
}

#[test]
fn the_frames_of_a_killed_run_are_recovered() {
    for command in [RUN, CAPTURE] {
        let lab = camera_lab();
        let running = lab.measuring(&format!("{command} --shots 1e9"), "out");
        running.signal(libc::SIGKILL);
        lab.succeeds("recover out");
        assert_as_a_whole_run(&lab, command, "killed");
    }
}

#[test]
fn a_capture_times_out_when_the_frames_run_out() {
    let lab = lab();
    let (_server, address) = lab.serving("ion --frames frames.npy");
    lab.fails(
        1,
        &format!("ion capture --shots 5 --timeout 5ms --device {address}"),
        &["after 2 of 5 frames", "--timeout"],
    );
    assert_eq!(lab.json("out/summary.json")["ended"], "timeout");
    assert_eq!(lab.load::<u16>("out/frames.npy"), lab.load("frames.npy"));
}

fn script(frames: &[Frame]) -> Vec<Step> {
    steps(frames, &design(&[]), 0.0, &mut StdRng::seed_from_u64(1))
}

#[track_caller]
fn assert_ended<T>(result: Result<T, Error>, results: &Memory, ending: Ending) -> Value {
    assert_eq!(result.err().map(|error| error.ending()), Some(ending));
    let summary = results.summary().unwrap();
    assert_eq!(summary["ended"], json!(ending));
    summary
}

#[test]
fn a_gate_that_closes_times_out_with_the_frames_before_it() {
    let frames = numbered(5, 4, 3);
    let open = script(&frames[..3]).into_iter();
    let open = open.map(|step| Step { gate: true, ..step });
    let mut station = scripted_station(100e6, vec![open.chain(script(&frames[3..])).collect()]);
    let (mut readout, mut results) = (first_pixel(5), Memory::new());
    readout.source.gate = true;

    let result = station.run(&readout, &mut results);
    let summary = assert_ended(result, &results, Ending::Timeout);
    assert_eq!(results.values::<i64>("counts").unwrap(), [1, 2, 3]);
    assert!(results.arrays().all(|array| array.shape()[0] == 3));
    assert_eq!(summary["bright_fraction"], json!([2.0 / 3.0]));
    assert!(summary["failures"][0].as_str().unwrap().contains("gate"));
}

#[test]
fn an_absent_camera_times_out() {
    let (mut station, mut results) = (scripted_station(20e6, Vec::new()), Memory::new());
    let mut readout = first_pixel(5);
    for image in [false, true] {
        readout.image = image;
        let result = station.run(&readout, &mut results);
        assert_ended(result, &results, Ending::Timeout);
    }

    let mut capture = Capture::default();
    capture.source = readout.source;
    let result = station.run(&capture, &mut results);
    assert_ended(result, &results, Ending::Timeout);

    let mut camera = Camera::default();
    (camera.line, camera.timeout) = (vec!["help".into()], Duration::from_millis(2));
    let result = station.run(&camera, &mut results);
    assert_ended(result, &results, Ending::Timeout);
}

#[test]
fn a_frame_of_another_size_ends_a_capture_with_the_frames_before_it() {
    let mut steps = script(&numbered(2, 4, 3));
    // Time for the host to read the size of the first frames.
    steps.extend(vec![Step::default(); 50_000]);
    steps.extend(script(&numbered(2, 4, 2)));
    let (mut capture, mut results) = (Capture::default(), Memory::new());
    capture.shots = 4;

    let result = scripted_station(100e6, vec![steps]).run(&capture, &mut results);
    let summary = assert_ended(result, &results, Ending::Lost);
    let pixels = results.values::<u16>("frames").unwrap();
    assert!(summary["shots"] == 2 && pixels == [[1; 12], [2; 12]].concat());
}

#[test]
fn dropped_frames_keep_their_rows_and_are_counted_once() {
    let mut station = scripted_station(20e6, vec![script(&numbered(2000, 1, 1))]);
    let mut results = Memory::new();
    let result = station.run(&first_pixel(2000), &mut results);
    let summary = assert_ended(result, &results, Ending::Done);

    let flags = results.values::<u8>("flags").unwrap();
    let dropped = flags.iter().filter(|&&flags| flags == 128).count();
    assert!(dropped > 0 && summary["dropped"] == dropped && summary["shots"] == 2000 - dropped);
    let expected = (1..).zip(flags).map(|(count, flags)| match flags {
        128 => i64::MIN,
        _ => count,
    });
    assert!(expected.eq(results.values::<i64>("counts").unwrap()));
}
