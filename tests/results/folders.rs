//! A run into a folder that is not empty.

use std::fs;
use std::path::Path;

use crate::listing;
use crate::program::Program;

fn bytes(lab: &Program, name: &str) -> Vec<u8> {
    fs::read(lab.path(name)).unwrap()
}

#[test]
fn a_users_own_files_stay_whatever_their_names() {
    let lab = Program::new();
    let names = [
        "times",
        "spectra",
        "histogram",
        "counts",
        "waveforms_2024",
        "trace",
        "cross",
    ];
    for name in names {
        lab.write(&format!("out/{name}.npy"), name);
    }
    for line in [
        "vna sweep --points 3",
        "spectrum run --averages 1",
        "qubit run --shots 3",
        "mux run",
    ] {
        lab.succeeds(line);
        for name in names {
            assert_eq!(lab.read(&format!("out/{name}.npy")), name, "{line}");
        }
    }
}

#[test]
fn another_commands_results_move_to_a_subfolder_and_its_captures_and_calibrations_stay() {
    let lab = Program::new();
    lab.succeeds("ion capture --shots 60");
    lab.succeeds("ion calibrate out/frames.npy --ions 60 --out cal");
    lab.succeeds("ion run --shots 3");
    let counts = bytes(&lab, "out/counts.npy");
    lab.write("out/times.npy", "edited");

    lab.succeeds("qubit run --shots 3");
    assert_eq!(
        listing(&lab, "out").join(" "),
        "earlier-1-ion-capture earlier-2-ion-run flags.npy frames.npy iq.npy iq_raw.npy \
         report.html states.npy summary.json times.npy"
    );
    assert_eq!(
        listing(&lab, "out/earlier-2-ion-run").join(" "),
        "counts.npy flags.npy report.html states.npy summary.json"
    );
    assert_eq!(bytes(&lab, "out/earlier-2-ion-run/counts.npy"), counts);

    lab.succeeds("qubit run --shots 3 --out cal");
    assert!(lab.path("cal/calibration.toml").exists());
}

#[test]
fn the_same_command_replaces_its_own_results() {
    let lab = Program::new();
    lab.succeeds("qubit run --shots 3 --histogram");
    lab.succeeds("qubit run --shots 4 --only states");
    assert_eq!(
        listing(&lab, "out").join(" "),
        "flags.npy report.html states.npy summary.json"
    );
}

#[test]
fn a_run_that_ends_early_does_not_replace_a_whole_one() {
    let lab = Program::new();
    lab.succeeds("qubit run --shots 7");
    lab.measuring("qubit run --shots 4e9", "out")
        .signal(libc::SIGHUP);
    assert_eq!(lab.json("out/summary.json")["ended"], "interrupted");
    assert!(lab.read("out/report.html").contains("Ended early."));
    assert_eq!(lab.load::<u8>("out/earlier-1-qubit-run/states.npy").0, [7]);
}

#[test]
fn a_users_file_that_has_a_results_name_is_moved_with_a_warning() {
    let lab = Program::new();
    lab.write("out/s21.npy", "mine");
    let summary = lab.summary("vna sweep --points 3");
    assert_eq!(lab.read("out/earlier-1-files/s21.npy"), "mine");
    assert!(summary["warnings"][0].as_str().unwrap().contains("s21.npy"));
}

#[test]
fn an_input_stays_although_it_is_an_earlier_result() {
    let lab = Program::new();
    lab.succeeds("vna sweep --points 101 --ifbw 1MHz");
    let sweep = bytes(&lab, "out/sweep.s2p");
    lab.succeeds("vna fit out/sweep.s2p");
    assert_eq!(bytes(&lab, "out/sweep.s2p"), sweep);
    assert!(lab.path("out/earlier-1-vna-sweep/s21.npy").exists());

    lab.succeeds("vna sweep --points 3");
    assert_eq!(bytes(&lab, "out/earlier-2-vna-fit/sweep.s2p"), sweep);
}

#[test]
fn a_run_that_fails_does_not_replace_a_good_one() {
    let lab = Program::new();
    lab.succeeds("mux run --shots 3");
    lab.fails(1, "mux run --shots 3 --limit 40ns", &["earlier-1-mux-run"]);
    assert_eq!(lab.json("out/earlier-1-mux-run/summary.json")["shots"], 3);
}

#[test]
fn a_link_that_moves_still_leads_to_its_file() {
    let lab = Program::new();
    lab.write("out/notes", "mine");
    std::os::unix::fs::symlink("notes", lab.path("out/s21.npy")).unwrap();
    lab.succeeds("vna sweep --points 3");
    assert_eq!(lab.read("out/earlier-1-files/s21.npy"), "mine");
}

#[test]
fn results_from_before_folders_had_a_list_are_moved_whole() {
    let lab = Program::new();
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats/1/results");
    let mut names = Vec::from_iter(
        fs::read_dir(&stored)
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap()),
    );
    names.sort();
    for name in &names {
        lab.write(&format!("out/{name}"), fs::read(stored.join(name)).unwrap());
    }
    lab.succeeds("vna sweep --points 3");
    assert_eq!(listing(&lab, "out/earlier-1-qubit"), names);
}

#[test]
fn preparing_a_board_keeps_a_users_script_of_another_boards_name() {
    let lab = Program::new();
    lab.write("out/build.sh", "mine");
    lab.succeeds("bitstream vna --board red-pitaya --prepare");
    assert_eq!(lab.read("out/build.sh"), "mine");
}
