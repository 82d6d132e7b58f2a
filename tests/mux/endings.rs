//! What `mux run` and `mux capture` keep when they end early.

use qreadout::generator::{Listener, Simulated};
use serde_json::{Value, json};

use crate::program::Program;
use crate::rig::ONE;
use crate::running::QUBIT;

const ENDLESS: &str = "--shots 4000000000";

/// A folder with `s.toml`, which records every kind once in a shot.
fn lab() -> Program {
    let lab = Program::new();
    let step = r#"step = [{ acquire = 0, record = ["waveform", "iq", "states", "counts"] }]"#;
    lab.write(
        "s.toml",
        format!("{step}\n[analogue]\npump_enable = 0x11\n{QUBIT}"),
    );
    lab
}

/// Checks that the arrays in `out` are those of a whole run of the shots that its summary states.
#[track_caller]
fn assert_is_a_shorter_run(lab: &Program, command: &str, ended: &str, arrays: &[&str]) {
    let summary = lab.json("out/summary.json");
    assert_eq!(summary["ended"], ended);
    let shots = &summary["shots"];
    let whole = lab.summary(&format!("{command} --shots {shots} {ONE} --out whole"));
    for name in arrays {
        let [kept, whole] =
            ["out", "whole"].map(|out| lab.load::<i32>(&format!("{out}/{name}.npy")));
        assert_eq!(json!(kept.0[0]), *shots, "{name}");
        assert!(kept == whole, "{name}");
        assert_eq!(summary["arrays"][name]["dims"][0], "shot");
    }
    let rows = ["waveforms", "iq_rows", "state_rows", "count_rows"];
    for key in rows
        .into_iter()
        .chain(["state_totals", "excited_fraction", "count_totals"])
    {
        assert_eq!(summary[key], whole[key], "{key}");
    }
}

#[track_caller]
fn assert_run_is_kept(lab: &Program, ended: &str) {
    let arrays = ["waveforms", "iq", "states", "counts"];
    assert_is_a_shorter_run(lab, "mux run s.toml", ended, &arrays);
}

#[test]
fn ctrl_c_keeps_equal_rows() {
    let lab = lab();
    let running = lab.measuring(&format!("mux run s.toml {ENDLESS} {ONE}"), "out");
    let (status, message) = running.signal(libc::SIGINT);
    assert!(
        status == Some(130) && message.contains("interrupted"),
        "{message}"
    );
    assert_run_is_kept(&lab, "interrupted");
}

#[test]
fn an_early_ending_is_told_in_shots_and_not_in_rows() {
    let lab = Program::new();
    let step = "[[step]]\nrepeat = 17\nsteps = [{ acquire = 0 }]";
    lab.write("s.toml", format!("{QUBIT}{step}"));
    let running = lab.measuring(&format!("mux run s.toml {ENDLESS} {ONE}"), "out");
    let (_, message) = running.signal(libc::SIGINT);

    let shots = lab.load::<u8>("out/states.npy").0[0].div_ceil(17);
    let expected = format!("{shots} of 4000000000 shots");
    assert!(message.contains(&expected), "{message}");
    assert_eq!(lab.json("out/summary.json")["shots"], shots);
}

#[test]
fn a_lost_server_leaves_equal_rows() {
    let lab = lab();
    let (server, address) = lab.serving(&format!("mux {ONE}"));
    let running = lab.measuring(
        &format!("mux run s.toml {ENDLESS} --device {address}"),
        "out",
    );
    drop(server);
    let (status, message) = running.finish();
    assert!(
        status == Some(1) && message.contains("has gone"),
        "{message}"
    );
    assert_run_is_kept(&lab, "lost");
}

#[test]
fn a_killed_run_is_recovered_with_equal_rows() {
    let lab = lab();
    let running = lab.measuring(&format!("mux run s.toml {ENDLESS} {ONE}"), "out");
    running.signal(libc::SIGKILL);
    lab.succeeds("recover out");
    assert_run_is_kept(&lab, "killed");
}

#[test]
fn an_interrupted_capture_has_a_label_for_each_trace() {
    let lab = lab();
    let running = lab.measuring(&format!("mux capture s.toml {ENDLESS} {ONE}"), "out");
    assert_eq!(running.signal(libc::SIGHUP).0, Some(129));
    assert_is_a_shorter_run(
        &lab,
        "mux capture s.toml",
        "interrupted",
        &["traces", "labels"],
    );
}

#[test]
fn a_shot_that_is_cut_short_keeps_its_acquisitions() {
    for passes in ["1000000", "\"forever\""] {
        let lab = Program::new();
        let step = format!("[[step]]\nrepeat = {passes}\nsteps = [{{ acquire = 0 }}]");
        lab.write("s.toml", format!("{QUBIT}{step}"));
        let running = lab.measuring(&format!("mux run s.toml --limit 8s {ONE}"), "out");
        assert_eq!(running.signal(libc::SIGINT).0, Some(130));

        let summary = lab.json("out/summary.json");
        let states = lab.load::<u8>("out/states.npy").1;
        let excited = states.iter().filter(|&&state| state == 1).count();
        assert_eq!(lab.load::<i32>("out/iq.npy").0, [states.len(), 1, 2]);
        assert_eq!(
            summary["state_totals"],
            json!([[states.len() - excited, excited, 0, 0]])
        );
        assert_eq!(
            summary["arrays"]["states"]["dims"],
            json!(["acquisition", "qubit"])
        );
        assert_eq!(summary["shots"], 1);
    }
}

#[test]
fn sigterm_switches_the_generators_off() {
    let (lab, sources) = (lab(), [(); 2].map(|()| Simulated::new()));
    let listeners = sources
        .each_ref()
        .map(|source| Listener::start(source).unwrap());
    for (name, listener) in ["lo.toml", "pump.toml"].into_iter().zip(&listeners) {
        lab.write(name, format!("address = \"{}\"", listener.address()));
    }
    let generators = "--lo-generator lo.toml --lo-power -3 --pump-generator pump.toml";
    let running = lab.measuring(
        &format!("mux run s.toml {ENDLESS} {generators} {ONE}"),
        "out",
    );
    assert!(sources.iter().all(|source| source.output().is_some()));
    let (status, message) = running.signal(libc::SIGTERM);
    assert!(
        status == Some(143) && message.contains("switched off"),
        "{message}"
    );
    assert_eq!(sources.each_ref().map(Simulated::output), [None, None]);
    assert_run_is_kept(&lab, "interrupted");

    // A listener takes one client at a time, as does an instrument with two outputs.
    lab.write("pump.toml", lab.read("lo.toml"));
    lab.succeeds(&format!("mux capture s.toml --shots 1 {generators} {ONE}"));
    assert!(sources[0].output().is_some());
}

#[test]
fn a_trigger_of_50_hz_is_waited_for() {
    // The wait is 4,000,000 clocks, twice what a run with no trigger is allowed.
    let line = format!("mux run s.toml --triggered --trigger-rate 50Hz --rate 800MHz {ONE}");
    let summary = lab().summary(&line);
    assert!(summary["cycles"].as_u64().unwrap() > 4_000_000);
    assert!(summary["state_rows"] == 1 && summary["settings"]["timeout"] == 10.0);
}

#[test]
fn triggered_shots_equal_those_that_follow_at_once() {
    let lab = lab();
    let line = format!("mux run s.toml --shots 30 --triggered {ONE}");
    let summary = lab.summary(&format!("{line} --trigger-rate 100kHz"));
    assert_eq!(summary["missed_triggers"], 0);
    assert_run_is_kept(&lab, "done");
    let summary = lab.summary(&format!("{line} --trigger-rate 3MHz"));
    assert!(summary["missed_triggers"].as_u64().unwrap() >= 29);
    assert_eq!(summary["settings"]["trigger_rate"], 250e6 / 83.0);
}

#[test]
fn a_trigger_that_does_not_come_in_time_is_a_timeout() {
    let served = lab();
    let (_server, address) = served.serving(&format!("mux {ONE}"));
    for (options, limit) in [
        (format!("--trigger-rate 0 {ONE}"), "within 10 s"),
        (
            format!("--trigger-rate 0 --device {address}"),
            "within 10 s",
        ),
        (
            format!("--trigger-rate 50 --timeout 1ms {ONE}"),
            "within 1.00",
        ),
    ] {
        let lab = lab();
        lab.fails(
            1,
            &format!("mux run s.toml --triggered {options}"),
            &[limit, "--timeout"],
        );
        let summary = lab.json("out/summary.json");
        assert_eq!(summary["ended"], "timeout");
        assert_eq!(summary["arrays"]["states"], Value::Null);
    }
}
