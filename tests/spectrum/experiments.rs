//! The experiments from Rust, their settings, and the folder that they write to.

use qreadout::experiment::{Input, Memory, Sink, Station};
use qreadout::spectrum;
use qreadout::spectrum::experiments::{Measure, WindowChoice};
use serde_json::json;

use crate::program::Program;

#[test]
fn a_station_averages_samples_and_weights_that_are_in_memory() {
    let mut station = Station::open(spectrum::experiments(), "sim").unwrap();
    let (mut measure, mut results) = (Measure::default(), Memory::new());
    let tone = [100_i16, 0, -100, 0].repeat(4096);
    measure.samples = Some(Input::array("samples", &[tone.len()], &tone));
    measure.window = WindowChoice::Weights(Input::array("window", &[8192], &[0.5; 8192]));
    measure.rate = Some(2e9);

    let summary = station.run(&measure, &mut results).unwrap();
    assert_eq!((summary.records, summary.peak_hz), (2, 500e6));
    let power = results.values::<f64>("power").unwrap();
    assert_eq!(power[2048].sqrt(), 50.0 * 4096.0);
    let summary = results.summary().unwrap();
    assert_eq!(summary["settings"]["averages"], 2);
    let labels = json!({"dims": ["frequencies"], "unit": "code²"});
    assert_eq!(summary["arrays"]["power"], labels);
}

#[test]
fn a_setting_with_no_effect_gets_a_warning() {
    let lab = Program::new();
    lab.save("in.npy", &[], &[1_i16; 8192]);
    for (line, flag) in [
        ("run in.npy --one-trigger", "--one-trigger"),
        ("run in.npy --dtype uint8", "--dtype"),
        ("capture in.npy --timeout 1s", "--timeout"),
        ("play --stop --zero 5", "--zero"),
    ] {
        let warnings = lab.summary(&format!("spectrum {line}"))["warnings"].to_string();
        assert!(
            warnings.contains(&format!("{flag} has no effect")),
            "{warnings}"
        );
    }
    assert_eq!(lab.summary("spectrum run in.npy")["warnings"], json!([]));
}

#[test]
fn the_summary_has_the_settings_as_they_were_used() {
    let line = "spectrum run --averages 2 --diff --wait 130ns --trigger 165";
    let settings = Program::new().summary(line)["settings"].clone();
    assert!(settings["wait"] == 128e-9 && settings["rate"] == 1e9);
    assert!(settings["trigger"] == "0xA5" && settings["window"] == "rectangular");
}

#[test]
fn your_own_files_in_the_folder_stay() {
    let lab = Program::new();
    for name in ["out/spectra.npy", "out/cross.npy"] {
        lab.write(name, "mine");
    }
    lab.succeeds("spectrum run --averages 1");
    assert!(lab.read("out/spectra.npy") == "mine" && lab.read("out/cross.npy") == "mine");
}

#[test]
fn a_result_never_replaces_the_file_of_a_window() {
    let lab = Program::new();
    lab.save("out/g1.npy", &[], &[0.5; 8192]);
    let line = "spectrum run --averages 1 --window out/g1.npy";
    lab.fails(1, line, &["would replace this input"]);
    assert_eq!(lab.load::<f64>("out/g1.npy").1, [0.5; 8192]);
}
