//! The summaries and the files that commands write.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::path::Path;

use crate::program::Program;
use crate::table::{assert_has, sections, shape, words};

/// Each file by its name, and each array also as `NAME.npy:DTYPE:RANK`.
fn files(folder: &Path) -> BTreeSet<String> {
    let mut found = BTreeSet::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if name.ends_with(".npy") {
            let array = npyz::NpyFile::new(File::open(entry.path()).unwrap()).unwrap();
            let dtype = array.dtype().descr();
            let dtype = dtype.trim_matches(['\'', '<', '|']);
            found.insert(format!("{name}:{dtype}:{}", array.shape().len()));
        }
        found.insert(name);
    }
    found
}

fn lab() -> Program {
    let lab = Program::new();
    lab.write(
        "sequence.toml",
        include_str!("../formats/1/mux.sequence.toml"),
    );
    lab.write("mask.csv", "1,1,1\n3,2,2\n");
    lab.write("thresholds.txt", "0\n0\n");
    lab.write("list.txt", "6.0120e9\n6.0125e9\n");

    let noise = |n: usize| (n * n * 7919 % 23) as i16 - 11;
    let tone = (0..16384).map(|n| (1500.0 * (0.3 * n as f64).sin()) as i16 + noise(n));
    lab.save("tone.npy", &[], &Vec::from_iter(tone));

    // 40 shots of 40 numbers, in which every second shot has state 1.
    let traces = Vec::from_iter((0..1600).map(|n| noise(n) + 50 * (n / 40 % 2) as i16));
    lab.save("traces.npy", &[20, 2], &traces);
    lab.save(
        "points.npy",
        &[2],
        &Vec::from_iter(traces.chunks(40).flat_map(|t| [t[0], t[1]])),
    );
    lab.save("labels.npy", &[], &[0_u8, 1].repeat(20));
    lab.save("pulse.npy", &[], &[100_i16; 16]);
    lab.save("coefficients.npy", &[16, 2], &[3_i8; 32]);
    lab
}

/// Runs the commands of the table that start with `start`, in order and in one folder.
fn check(start: &str) {
    let (lab, table) = (lab(), sections(include_str!("results.txt")));
    let ((_, shared), commands) = table.split_first().unwrap();
    let commands = Vec::from_iter(commands.iter().filter(|(line, _)| line.starts_with(start)));
    assert!(!commands.is_empty());
    for (line, own) in commands {
        let printed = lab.summary(line);
        let mut folder = line.split_once("--out ").unwrap().1.to_owned();
        if let Some(name) = start.strip_prefix("demo ") {
            folder = format!("{folder}/{name}");
        }
        assert_eq!(
            printed,
            lab.json(&format!("{folder}/summary.json")),
            "{line}"
        );
        let found = &shape(&printed) | &files(&lab.path(&folder));
        assert_has(line, &found, words(shared).chain(words(own)));
    }
}

macro_rules! tests {
    ($($name:ident: $start:literal,)+) => {
        $(#[test]
        fn $name() {
            check($start);
        })+
    };
}

tests! {
    ion_keeps_its_keys_and_files: "ion",
    qubit_keeps_its_keys_and_files: "qubit",
    vna_keeps_its_keys_and_files: "vna",
    spectrum_keeps_its_keys_and_files: "spectrum",
    mux_keeps_its_keys_and_files: "mux",
    the_ion_demo_keeps_its_keys_and_files: "demo ion",
    the_qubit_demo_keeps_its_keys_and_files: "demo qubit",
    the_vna_demo_keeps_its_keys_and_files: "demo vna",
    the_spectrum_demo_keeps_its_keys_and_files: "demo spectrum",
    the_mux_demo_keeps_its_keys_and_files: "demo mux",
}
