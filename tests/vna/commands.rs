//! The commands, as a user types them.

use std::f64::consts::TAU;
use std::net::TcpListener;

use num_complex::Complex64;
use qreadout::generator::{Listener, Simulated};
use serde_json::Value;

use crate::program::Program;

pub fn number(summary: &Value, key: &str) -> f64 {
    summary[key]
        .as_f64()
        .unwrap_or_else(|| panic!("no {key} in {summary}"))
}

pub fn trace(lab: &Program) -> Vec<(f64, Complex64)> {
    let frequencies = lab.load::<f64>("out/frequencies.npy").1;
    frequencies
        .into_iter()
        .zip(lab.load("out/s21.npy").1)
        .collect()
}

/// A lossy cable of 30 ns, from 4 to 4.1 GHz.
fn cable(hz: f64) -> Complex64 {
    Complex64::from_polar(0.02 * 4e9 / hz, -TAU * hz * 30e-9)
}

fn lab_with_cable() -> Program {
    let lab = Program::new();
    let row = |hz: f64| format!("{hz} 0 0 {} {} 0 0 0 0\n", cable(hz).re, cable(hz).im);
    let rows: String = (0..=100).map(|n| row(4e9 + 1e6 * f64::from(n))).collect();
    lab.write("cable.s2p", format!("# Hz S RI R 50\n{rows}"));
    lab
}

#[test]
fn two_commands_lead_from_a_resonator_to_its_quality_factors() {
    let lab = Program::new();
    let sweep = lab.summary("vna sweep");
    assert_eq!(
        (number(&sweep, "points"), number(&sweep, "if_hz")),
        (401.0, 7.8125e6)
    );
    let fit = lab.summary("vna fit out/sweep.s2p --out fit");
    let demo = lab.summary("demo vna --out demo");
    for (key, truth) in [
        ("f0_hz", 6.012_345e9),
        ("q_loaded", 37.5e3),
        ("q_internal", 150e3),
        ("q_coupling", 50e3),
    ] {
        for summary in [&fit, &demo] {
            let error = number(summary, &format!("{key}_uncertainty"));
            assert!((number(summary, key) - truth).abs() < 5.0 * error && error < truth / 500.0);
            assert!(summary["simulated_input"] == true && summary["kind"] == "notch");
        }
    }
    assert!(lab.read("fit/report.html").contains("Residual"));
}

#[test]
fn linear_logarithmic_and_listed_frequencies_are_measured() {
    let lab = lab_with_cable();
    lab.write("bare.csv", "Frequency in MHz\n4010\n4020\n");
    lab.fails(1, "vna sweep --list bare.csv", &["line 2", "no unit"]);
    lab.write("list.csv", "Frequency (GHz)\n4.05\n4.01\n4.05\n");
    for (options, expected) in [
        (
            "--start 4.01GHz --stop 4.03GHz --points 3",
            [4.01e9, 4.02e9, 4.03e9],
        ),
        (
            "--start 4GHz --stop 4.0804GHz --points 3 --log",
            [4e9, 4.04e9, 4.0804e9],
        ),
        ("--list list.csv", [4.05e9, 4.01e9, 4.05e9]),
    ] {
        lab.succeeds(&format!("vna sweep --dut cable.s2p {options}"));
        assert_eq!(trace(&lab).len(), 3);
        for ((hz, s21), expected) in trace(&lab).into_iter().zip(expected) {
            assert!((hz - expected).abs() < 1e-3 && (s21 / cable(hz) - 1.0).norm() < 5e-3);
        }
    }
    assert_eq!(
        lab.read("out/sweep.s2p").matches("0 0 0 0\n").count(),
        2,
        "one row a frequency"
    );
}

#[test]
fn a_calibrated_through_reads_one_and_a_removed_delay_leaves_no_phase() {
    let lab = lab_with_cable();
    lab.succeeds("vna sweep --dut cable.s2p --out through");
    lab.succeeds("vna sweep --dut cable.s2p --through through/sweep.s2p --seed 2");
    assert!(
        trace(&lab)
            .iter()
            .all(|point| (point.1 - 1.0).norm() < 1e-4)
    );

    lab.write("through.txt", "4000 0.5 0\n4100 0.5 0");
    lab.succeeds("vna sweep --dut cable.s2p --through through.txt --columns MHz,re,im");
    assert!(
        trace(&lab)
            .iter()
            .all(|(hz, s21)| (s21 / cable(*hz) - 2.0).norm() < 2e-4)
    );

    lab.succeeds("vna sweep --dut cable.s2p --delay 30ns");
    assert!(trace(&lab).iter().all(|point| point.1.arg().abs() < 1e-4));
    let found = lab.summary("vna sweep --dut cable.s2p --delay auto");
    assert!((number(&found, "removed_delay_s") - 30e-9).abs() < 1e-12);
}

fn scatter(points: &[(f64, Complex64)]) -> f64 {
    let squares = points
        .iter()
        .map(|(hz, s21)| (s21 / cable(*hz) - 1.0).norm_sqr());
    (squares.sum::<f64>() / points.len() as f64).sqrt()
}

#[test]
fn noise_follows_the_averages_and_the_power() {
    let (lab, fixed) = (
        lab_with_cable(),
        "vna sweep --dut cable.s2p --frequency 4.05GHz --ifbw 1MHz",
    );
    lab.succeeds(fixed);
    let single = scatter(&trace(&lab));
    lab.succeeds(&format!("{fixed} --averages 9"));
    assert!((single / scatter(&trace(&lab)) - 3.0).abs() < 0.4);

    lab.succeeds(&format!(
        "{fixed} --power -40dBm --power-stop -10 --points 601"
    ));
    let (points, powers) = (trace(&lab), lab.load::<f64>("out/powers.npy").1);
    assert_eq!([powers[0], powers[300], powers[600]], [-40.0, -25.0, -10.0]);
    assert!((scatter(&points[..200]) / scatter(&points[400..600]) - 10.0).abs() < 2.0);
}

#[test]
fn a_sweep_against_time_keeps_its_point_time_at_another_clock() {
    let lab = Program::new();
    lab.succeeds("vna sweep --points 3");
    let summary =
        lab.summary("vna sweep --frequency 6GHz --points 50 --point-time 40us --clock 100MHz");
    let times = lab.load::<f64>("out/times.npy").1;
    assert!((times[49] - 49.0 * 40e-6).abs() < 1e-12 && !lab.path("out/sweep.s2p").exists());
    assert!((200e3..240e3).contains(&number(&summary, "cycles")));
    assert_eq!(number(&summary, "reference_hz"), 8e6);
}

#[test]
fn a_point_longer_than_any_fixed_wait_arrives() {
    let summary =
        Program::new().summary("vna sweep --points 1 --ifbw 0.4Hz --clock 10MHz --if 1MHz");
    assert_eq!(
        (number(&summary, "points"), number(&summary, "ifbw_hz")),
        (1.0, 0.4)
    );
}

#[test]
fn the_board_alone_finds_a_tuned_circuit() {
    let lab = Program::new();
    lab.succeeds("vna sweep --direct --points 2101 --ifbw 50kHz --start 6MHz --stop 40MHz");
    let fit = lab.summary("vna fit out/sweep.s2p --out fit");
    assert!((number(&fit, "f0_hz") - 10.7e6).abs() < 10.0);
    assert!((number(&fit, "q_internal") - 150.0).abs() < 0.1);
}

#[test]
fn clipped_points_are_flagged_and_only_warned_of() {
    let lab = Program::new();
    let summary = lab.summary("vna sweep --points 20 --noise 280");
    let flags = lab.load::<u8>("out/clipped.npy").1;
    let clipped = flags.iter().filter(|&&flag| flag == 1).count();
    assert!((1..20).contains(&clipped) && summary["clipped"] == clipped);
}

#[test]
fn the_analyser_shows_a_tone_at_its_frequency_and_level() {
    let lab = Program::new();
    let summary =
        lab.summary("vna analyse --if 20MHz --span 90kHz --tone 19.97MHz --bins 256 --averages 2");
    assert_eq!(number(&summary, "span_hz"), 97_656.25);
    for (channel, hz) in [19.97e6, 20e6].into_iter().enumerate() {
        assert!((summary["peak_hz"][channel].as_f64().unwrap() - hz).abs() < 480.0);
        assert!((summary["peak_dbfs"][channel].as_f64().unwrap() + 0.915).abs() < 0.03);
    }
    assert_eq!(lab.load::<Complex64>("out/iq.npy").0, [512, 2]);
    assert_eq!(lab.load::<f64>("out/spectra.npy").0, [2, 205]);
}

#[test]
fn each_mistake_is_named_and_leaves_no_results() {
    let lab = lab_with_cable();
    for (status, line, words) in [
        (
            2,
            "sweep --dead-time 2ms --point-time 1ms",
            "dead time of 2 ms is not below the point time of 1 ms",
        ),
        (
            2,
            "sweep --ifbw 1kHz --point-time 1ms",
            "exceed the point time",
        ),
        (2, "sweep --if 70MHz", "Nyquist frequency of 62.5 MHz"),
        (2, "sweep --ifbw 10MHz", "above the IF"),
        (2, "sweep --ifbw 0", "--ifbw"),
        (2, "sweep --ifbw 1e-300", "point time"),
        (2, "sweep --start 7GHz --stop 5GHz", "--start"),
        (
            2,
            "sweep --direct --start 1MHz --stop 70MHz",
            "100 kHz to 60 MHz",
        ),
        (2, "sweep --direct --power 3", "--power"),
        (
            2,
            "sweep --direct --start 10MHz --stop 10.0001MHz",
            "lower --ifbw",
        ),
        (2, "analyse --span 1MHz", "at most 195.312 kHz"),
        (2, "analyse --if 63MHz", "Nyquist"),
        (2, "fit cable.s2p --columns GHz,dB", "GHz,dB,deg"),
        (
            1,
            "sweep --dut cable.s2p --stop 4.2GHz",
            "outside the file's range of 4 GHz to 4.1 GHz",
        ),
        (1, "sweep --through cable.s2p", "cable.s2p"),
        (1, "sweep --unplug-ref", "no REF signal"),
        (1, "fit cable.s2p --parameter S31", "no S31"),
    ] {
        lab.fails(status, &format!("vna {line}"), &[words]);
        assert!(!lab.path("out").exists(), "{line}");
    }
    lab.fails(1, "vna fit cable.s2p", &["no resonance"]);
    assert!(lab.json("out/summary.json")["f0_hz"].is_null());
}

#[test]
fn generators_named_by_files_are_programmed_and_a_silent_one_is_named() {
    let lab = lab_with_cable();
    let listeners = [(); 2].map(|()| Listener::start(&Simulated::new()).unwrap());
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    for (name, listener) in ["rf.toml", "lo.toml"].into_iter().zip(&listeners) {
        let keys = "settling = '5us'\ntrigger_length = '1us'\ntrigger_first_point = true";
        lab.write(name, format!("address = '{}'\n{keys}", listener.address()));
    }
    lab.write(
        "silent.toml",
        format!(
            "address = '{}'\ntimeout = '50ms'",
            silent.local_addr().unwrap()
        ),
    );

    let sweep = "vna sweep --dut cable.s2p --generator rf.toml --lo";
    assert_eq!(
        number(&lab.summary(&format!("{sweep} lo.toml")), "dead_time_s"),
        5e-6
    );
    assert!(scatter(&trace(&lab)) < 1e-4);
    lab.fails(
        1,
        &format!("{sweep} lo.toml --lo-power 40"),
        &["Data out of range"],
    );
    lab.fails(1, &format!("{sweep} silent.toml"), &["is silent"]);
}

#[cfg(unix)]
#[test]
fn ctrl_c_keeps_the_points_so_far() {
    use std::process::{Command, Stdio};
    use std::time::Duration;

    // The waveform is written as the sweep goes, so its size shows that points have been taken.
    let lab = Program::new();
    let mut sweep = lab.command("vna sweep --points 100000 --ifbw 1MHz --trace wave.vcd");
    let mut sweep = sweep
        .stderr(Stdio::null())
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    let largest_file = || {
        let entries = walkdir::WalkDir::new(lab.path(".")).into_iter().flatten();
        entries
            .filter_map(|entry| Some(entry.metadata().ok()?.len()))
            .max()
    };
    while largest_file() < Some(20 << 20) {
        assert!(sweep.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(20));
    }
    let signal = format!("kill -INT {}", sweep.id());
    assert!(
        Command::new("sh")
            .args(["-c", &signal])
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(sweep.wait().unwrap().code(), Some(130));
    assert_eq!(lab.json("out/summary.json")["interrupted"], true);
    assert!((1..100_000).contains(&trace(&lab).len()));
}

#[test]
fn a_reflection_stays_one_through_a_sweep() {
    let lab = Program::new();
    let row = |n: i32| {
        let s11 = 1.0 - 0.6 / Complex64::new(1.0, f64::from(n) / 20.0);
        format!("{} {} {}\n", 5e9 + 12.5e3 * f64::from(n), s11.re, s11.im)
    };
    let rows: String = (-100..=100).map(row).collect();
    lab.write("port.s1p", format!("# Hz S RI R 50\n{rows}"));

    lab.succeeds("vna sweep --dut port.s1p");
    let fit = lab.summary("vna fit out/sweep.s2p --out fit");
    assert_eq!(fit["kind"], "reflection");
    assert!((number(&fit, "q_coupling") / (2e4 / 0.6) - 1.0).abs() < 1e-3);
}

#[test]
fn a_direct_sweep_parts_close_points_and_is_its_own_through() {
    let lab = Program::new();
    let close = "vna sweep --direct --start 9.999MHz --stop 10.001MHz --points 5";
    assert!(number(&lab.summary(close), "ifbw_hz") < 100e3);
    assert!(trace(&lab).is_sorted_by(|a, b| a.0 < b.0));
    lab.fails(
        2,
        &format!("{close} --ifbw 100kHz"),
        &["both round to", "would do"],
    );

    let odd = "vna sweep --direct --start 7.77MHz --stop 13.33MHz --points 21";
    lab.succeeds(&format!("{odd} --out through"));
    lab.succeeds(&format!("{odd} --through through/sweep.s2p"));
    assert!(
        trace(&lab)
            .iter()
            .all(|point| (point.1 - 1.0).norm() < 1e-3)
    );
}

#[test]
fn a_coarse_through_follows_its_cable_between_points_with_a_warning() {
    let lab = lab_with_cable();
    let row = |hz: f64| format!("{hz},{},{}\n", cable(hz).re, cable(hz).im);
    let rows: String = (0..=10).map(|n| row(4e9 + 1e7 * f64::from(n))).collect();
    lab.write(
        "coarse.csv",
        format!("BEGIN CH1_DATA\nFreq(Hz),S21(REAL),S21(IMAG)\n{rows}END\n"),
    );

    lab.fails(
        0,
        "vna sweep --dut cable.s2p --through coarse.csv",
        &["more than 90°"],
    );
    assert!(
        trace(&lab)
            .iter()
            .all(|point| (point.1 - 1.0).norm() < 1e-3)
    );
}

#[test]
fn frequencies_that_lack_their_unit_get_a_warning() {
    let sweep = "vna sweep --start 5.9 --stop 6.1 --points 3";
    Program::new().fails(0, sweep, &["6.1e0 Hz; check its unit"]);
}
