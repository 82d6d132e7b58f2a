//! `recover`, and what other commands do with a killed run's data.

use crate::listing;
use crate::program::Program;

const LONG_RUN: &str = "qubit run --shots 4e9";

fn rows(lab: &Program, folder: &str) -> usize {
    let rows = lab.load::<u8>(&format!("{folder}/states.npy")).0[0];
    assert_eq!(lab.load::<f64>(&format!("{folder}/iq.npy")).0, [rows, 2]);
    rows
}

#[test]
fn a_later_run_keeps_what_killed_ones_left_and_recover_loses_none_of_them() {
    let lab = Program::new();
    for seed in [5, 6] {
        lab.measuring(&format!("{LONG_RUN} --seed {seed}"), "out")
            .signal(libc::SIGKILL);
    }
    let later = lab.summary("qubit run --shots 3");
    assert!(
        later["warnings"][0]
            .as_str()
            .unwrap()
            .contains("qreadout recover out")
    );

    let newest = lab.summary("recover out");
    assert!(newest["ended"] == "killed" && newest["settings"]["seed"] == 6);
    assert_eq!(rows(&lab, "out/earlier-1-qubit-run"), 3);
    assert_eq!(
        lab.json("out/earlier-2-qubit-run/summary.json")["settings"]["seed"],
        5
    );
    assert!(rows(&lab, "out") > 0 && rows(&lab, "out/earlier-2-qubit-run") > 0);

    assert!(
        !listing(&lab, "out")
            .iter()
            .any(|name| name.starts_with('.'))
    );
    lab.fails(1, "recover out", &["no killed run"]);
}

#[test]
fn recover_leaves_a_run_that_is_still_going_alone() {
    let lab = Program::new();
    let running = lab.measuring(LONG_RUN, "out");
    lab.fails(1, "recover out", &["no killed run"]);
    assert_eq!(running.signal(libc::SIGTERM).0, Some(143));
    assert_eq!(lab.json("out/summary.json")["shots"], rows(&lab, "out"));
}

#[test]
fn a_disk_that_fills_leaves_what_was_measured_to_recover() {
    let lab = Program::new();
    let mut shell = std::process::Command::new("sh");
    let line = format!("trap '' XFSZ; ulimit -f 2000; exec \"$0\" {LONG_RUN}");
    shell.args(["-c", &line, env!("CARGO_BIN_EXE_qreadout")]);
    let output = shell.current_dir(lab.path("")).output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(
        output.status.code() == Some(1) && message.contains("qreadout recover"),
        "{message}"
    );

    lab.succeeds("recover out");
    assert!(rows(&lab, "out") > 0);
}
