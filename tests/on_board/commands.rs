//! Each instrument's commands over `serial:`. They know only what the board tells them.

use qreadout::ion::Frame;
use qreadout::mux::Sampling;
use qreadout::mux::sequence::Sequence;
use qreadout::mux::source::Chip;
use qreadout::rtl::{Parameters, instrument};
use qreadout::{ion, qubit, spectrum, vna};
use serde_json::Value;

use crate::bridge::board;
use crate::program::Program;

fn defaults(name: &str) -> Parameters {
    instrument(name).unwrap().defaults()
}

#[track_caller]
fn assert_measured(summary: &Value) {
    assert_eq!(summary["simulated_input"], false);
    assert!(summary["device"].as_str().unwrap().starts_with("serial:"));
    assert!(summary.get("cycles").is_none());
}

#[test]
fn ion_reads_the_boards_camera_with_a_mask_that_the_board_then_keeps() {
    let (lab, design) = (Program::new(), defaults("ion"));
    let frames = [[900, 40], [7, 600]].map(|pixels| Frame::new(2, 1, pixels.into()));
    let board = board(&design, ion::Feed::frames(&design, frames.into()));
    let on = format!("--shots 2 --device {}", board.device);
    lab.write("mask.csv", "1,1,1\n2,1,2\n");
    lab.write("thresholds.txt", "500\n500\n");

    lab.fails(1, &format!("ion run {on}"), &["mask"]);
    for readout in ["--mask mask.csv --thresholds thresholds.txt", ""] {
        assert_measured(&lab.summary(&format!("ion run {readout} {on}")));
        assert_eq!(lab.load::<i64>("out/counts.npy").1, [900, 40, 7, 600]);
        assert_eq!(lab.load::<u8>("out/states.npy").1, [1, 0, 0, 1]);
    }
    assert_measured(&lab.summary(&format!("ion capture {on} --out stack")));
    assert_eq!(lab.load::<u16>("stack/frames.npy").1, [900, 40, 7, 600]);

    for (status, line, part) in [
        (2, "ion run stack/frames.npy", "leave out --device"),
        (2, "ion run --trace a.vcd", "--trace needs"),
        (2, "demo ion", "leave out --device"),
        (1, "ion capture --set ions=7", "--set ions=100"),
        (1, "qubit run", "the device holds `ion`"),
    ] {
        let line = format!("{line} --device {}", board.device);
        lab.fails(status, &line, &[part]);
    }
}

#[test]
fn qubit_takes_its_rate_from_the_board_and_must_be_given_its_window() {
    let (lab, design) = (Program::new(), defaults("qubit"));
    let traces = [300, -200].map(|level| vec![[level, 50]; 20]);
    let board = board(&design, qubit::Feed::traces(&design, traces.into()));
    let on = format!("--shots 2 --device {}", board.device);

    let summary = lab.summary(&format!("qubit run --length 40ns --threshold 0 {on}"));
    assert_measured(&summary);
    assert_eq!(summary["rate_hz"], 500e6);
    assert_eq!(lab.load::<u8>("out/states.npy").1, [1, 0]);
    let (_, points) = lab.load::<f64>("out/iq.npy");
    let mut errors = points.iter().zip([300.0, 50.0, -200.0, 50.0]);
    assert!(errors.all(|(read, due)| (read - due).abs() < 0.1));

    assert_measured(&lab.summary(&format!("qubit capture --length 40ns {on}")));
    assert_eq!(lab.load::<f64>("out/trace.npy").1, [300.0, 50.0].repeat(20));

    lab.fails(2, &format!("qubit run {on}"), &["give --length"]);
    let line = format!("qubit run --length 40ns --rate 1GHz {on}");
    lab.fails(2, &line, &["the board samples at 500"]);
}

#[test]
fn spectrum_takes_its_design_and_its_rate_from_the_board() {
    let (lab, design) = (Program::new(), defaults("spectrum"));
    let tone = [1000, 0, -1000, 0];
    let board = board(&design, spectrum::Feed::repeating(&design, tone.repeat(64)));
    let on = format!("--device {}", board.device);

    let summary = lab.summary(&format!("spectrum run --averages 2 {on}"));
    assert_measured(&summary);
    assert_eq!(summary["peak_hz"], 250e6);
    assert_measured(&lab.summary(&format!("spectrum capture --samples 400 {on}")));
    assert_eq!(lab.load::<i16>("out/samples.npy").1, tone.repeat(100));

    lab.save("tone.npy", &[], &tone.repeat(2048));
    lab.succeeds(&format!("spectrum play --out played tone.npy {on}"));
    lab.fails(2, &format!("spectrum run tone.npy {on}"), &["--device"]);
}

#[test]
fn vna_fills_in_nothing_from_the_simulated_bench() {
    let (lab, design) = (Program::new(), defaults("vna"));
    let rates = vna::Rates::new(&design, 100e6);
    let board = board(&design, vna::Rig::tones(rates, Default::default()));
    for (line, part) in [
        ("sweep --direct", "needs --start and --stop"),
        ("sweep --frequency 6GHz", "needs --generator and --lo"),
        ("sweep --dut a.s2p", "--dut needs the simulated device"),
        ("analyse --tone 5MHz", "--tone needs the simulated device"),
        ("analyse --noise 3", "simulated bench"),
        ("analyse --if 55MHz", "Nyquist"),
    ] {
        let line = format!("vna {line} --device {}", board.device);
        lab.fails(2, &line, &[part]);
    }
}

#[test]
fn mux_needs_a_calibration_and_makes_up_no_labels() {
    let (lab, design) = (Program::new(), defaults("mux"));
    lab.write("reset.toml", include_str!("../../examples/mux/reset.toml"));
    let sequence = Sequence::read(lab.path("reset.toml")).unwrap();
    let chip = Chip::for_sequence(&sequence, &Sampling::new(&design), 1).unwrap();
    let out = qreadout::files::Output::create(lab.path("cal")).unwrap();
    chip.calibration().unwrap().save(&out).unwrap();
    out.commit().unwrap();
    let board = board(&design, chip);
    let on = format!("--shots 3 --device {}", board.device);

    lab.fails(2, &format!("mux run reset.toml {on}"), &["--calibration"]);
    let line = format!("mux run reset.toml --calibration cal/calibration.toml {on}");
    assert_measured(&lab.summary(&line));
    assert_eq!(lab.load::<u8>("out/states.npy").0, [6, 2]);

    lab.succeeds("mux capture reset.toml --shots 3");
    assert!(lab.path("out/labels.npy").exists());
    assert_measured(&lab.summary(&format!("mux capture reset.toml {on}")));
    assert!(lab.path("out/traces.npy").exists() && !lab.path("out/labels.npy").exists());
}

#[test]
fn a_wrong_device_is_refused_with_the_right_form() {
    let lab = Program::new();
    for (status, device, part) in [
        (2, "usb", "serial:PATH or mem:PATH"),
        (2, "tcp://host", "tcp://HOST:PORT"),
        (2, "serial:", "needs a path"),
        (2, "serial:port,baud=0", "baud=921600"),
        (2, "serial:port,rate=9600", "not one of baud="),
        (2, "mem:file,ring=0+4096", "registers=0x40000000"),
        (2, "mem:file,registers=0,ring=4096", "ADDRESS+BYTES"),
        (2, "mem:file,registers=0,ring=4096+4096", "overlaps"),
        (2, "mem:file,registers=16", "whole pages"),
        (2, "mem:file,registers=0,registers=0", "twice"),
        (1, "serial:none", "none cannot be opened"),
        (1, "mem:none", "none cannot be opened"),
    ] {
        lab.fails(status, &format!("ion run --device {device}"), &[part]);
    }
    assert!(!lab.path("out").exists());
}
