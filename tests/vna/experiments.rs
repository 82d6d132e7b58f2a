//! The experiments as a library: inputs in memory, settings as used, and labelled arrays.

use num_complex::Complex64;
use qreadout::experiment::{Input, Memory, Sink, Station};
use qreadout::vna::experiments::{Analyse, Delay, Fit, Sweep, Tones};
use qreadout::vna::fit::Resonance;
use qreadout::vna::{self, TraceFile};
use serde_json::json;

use crate::program::Program;

fn station() -> Station {
    Station::open(vna::experiments(), "sim").unwrap()
}

/// A notch at 5 GHz with a loaded Q of 10,000, as an array of hertz and S21.
fn notch() -> Input {
    let notch = Resonance::new(5e9, 1e4, Complex64::ONE, (-0.5).into());
    let frequencies = (-50..=50).map(|n| 5e9 + 5e4 * f64::from(n));
    let rows = Vec::from_iter(frequencies.flat_map(|hz| [hz.into(), notch.at(hz)]));
    Input::array("dut", &[101, 2], &rows)
}

#[test]
fn a_trace_in_memory_is_swept_fitted_and_divided_by() {
    let (mut station, mut results) = (station(), Memory::new());
    let mut sweep = Sweep::default();
    (sweep.dut, sweep.delay) = (Some(notch()), Some(Delay::Auto));
    assert_eq!(station.run(&sweep, &mut results).unwrap().points, 101);

    // Touchstone is known by its content, under a name with no extension.
    let mut text = Vec::new();
    let mut file = results.input("sweep.s2p").unwrap().open().unwrap();
    std::io::copy(&mut file, &mut text).unwrap();
    for trace in [notch(), Input::bytes("trace", text)] {
        let mut fit = Fit::default();
        fit.trace = Some(trace.clone());
        let found = station.run(&fit, &mut results).unwrap().fit;
        assert!((found.q_loaded.unwrap() - 1e4).abs() < 1.0);

        (sweep.through, sweep.delay) = (Some(trace), None);
        assert!(station.run(&sweep, &mut results).unwrap().calibrated);
        let s21 = results.values::<Complex64>("s21").unwrap();
        assert!(s21.iter().all(|value| (value - 1.0).norm() < 1e-3));
    }
}

#[test]
fn an_array_that_is_no_trace_is_refused() {
    let (one, i) = (Complex64::ONE, Complex64::I);
    for (shape, values, words) in [
        (&[2][..], &[one, one][..], "(point, 2)"),
        (&[0, 2], &[], "(point, 2)"),
        (&[1, 2], &[i, one], "frequency at index 0"),
        (&[2, 2], &[one, one, -one, one], "frequency at index 1"),
    ] {
        let error = TraceFile::read(Input::array("dut", shape, values), None, None).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn the_analyser_takes_its_tones_in_hertz() {
    let mut analyse = Analyse::default();
    (analyse.bins, analyse.averages) = (128, 1);
    analyse.tones = Tones(vec![7.85e6, 20e6]);
    let mut results = Memory::new();
    let found = station().run(&analyse, &mut results).unwrap();
    assert!((found.peak_hz.unwrap()[0] - 7.85e6).abs() < found.resolution_hz);

    let summary = results.summary().unwrap();
    assert_eq!(
        summary["warnings"],
        json!(["the 'tone' at 20 MHz is outside the band"])
    );
    assert_eq!(
        summary["arrays"]["spectra"]["dims"],
        json!(["channel", "frequencies"])
    );
}

#[test]
fn arrays_run_along_the_axis_of_the_sweep() {
    for (options, dim, unit) in [
        ("--log", "frequencies", "Hz"),
        ("--frequency 6GHz", "times", "s"),
        ("--frequency 6GHz --power-stop -10", "powers", "dBm"),
        (
            "--frequency 5MHz --power-stop -10 --direct",
            "powers",
            "dBFS",
        ),
    ] {
        let summary = Program::new().summary(&format!("vna sweep --points 3 {options}"));
        let arrays = summary["arrays"].as_object().unwrap();
        assert!(arrays.values().all(|array| array["dims"] == json!([dim])));
        assert_eq!(arrays[dim]["unit"], unit);
    }
}

#[test]
fn the_summary_has_the_settings_as_they_were_used() {
    let summary = Program::new().summary("vna sweep --points 3 --ifbw 99kHz --delay -2ns");
    let settings = &summary["settings"];
    for (setting, key) in [
        ("start", "start_hz"),
        ("stop", "stop_hz"),
        ("ifbw", "ifbw_hz"),
        ("if", "if_hz"),
        ("dead_time", "dead_time_s"),
        ("point_time", "point_time_s"),
        ("gain", "gain_db"),
    ] {
        assert!(
            settings[setting].is_f64() && settings[setting] == summary[key],
            "{setting}"
        );
    }
    assert!(settings["ifbw"] != 99e3 && settings["power"] == -20.0 && settings["delay"] == -2e-9);
    assert_eq!(summary["warnings"], json!([]));
}

#[test]
fn a_setting_that_changes_nothing_gets_a_warning() {
    let lab = Program::new();
    lab.write("dut.s1p", "# GHz S RI R 50\n5 1 0\n6 1 0\n");
    lab.write("dut.csv", "5000,1,0\n6000,1,0\n");
    for (options, ignored) in [
        (
            "--start 6GHz --stop 6.1GHz --power -40 --power-stop -10",
            "--power-stop",
        ),
        ("--columns MHz,re,im", "--columns"),
        (
            "--columns MHz,re,im --dut dut.s1p --through dut.s1p",
            "--columns",
        ),
        ("--parameter S21", "--parameter"),
        (
            "--parameter S21 --dut dut.csv --columns MHz,re,im",
            "--parameter",
        ),
        ("--lo-power 3", "--lo-power"),
        (
            "--dead-time 3us --ifbw 100kHz --point-time 50us",
            "--dead-time",
        ),
        ("--parameter S11 --dut dut.csv --columns MHz,re,im", ""),
        ("--dut dut.s1p --through dut.csv --columns MHz,re,im", ""),
        ("--dead-time 10us --ifbw 100kHz --point-time 20us", ""),
    ] {
        let summary = lab.summary(&format!("vna sweep --points 3 {options}"));
        let warnings = summary["warnings"].as_array().unwrap().iter();
        let named = warnings.map(|text| {
            text.as_str()
                .unwrap()
                .split(" has no effect")
                .next()
                .unwrap()
        });
        assert_eq!(String::from_iter(named), ignored, "{options}");
    }
    let single = "vna sweep --points 1 --start 6GHz --stop 7GHz";
    lab.fails(0, single, &["--stop has no effect"]);
    lab.fails(2, "vna sweep --power-stop -10", &["--frequency"]);
}

#[test]
fn a_users_own_files_stay_in_the_folder() {
    let lab = Program::new();
    std::fs::create_dir(lab.path("out")).unwrap();
    for name in ["out/times.npy", "out/spectra.npy"] {
        lab.write(name, "mine");
    }
    for options in ["", "--fit", "--frequency 6GHz --power-stop -10"] {
        lab.succeeds(&format!("vna sweep --points 21 {options}"));
        assert_eq!(
            [lab.read("out/times.npy"), lab.read("out/spectra.npy")],
            ["mine"; 2]
        );
    }
}
