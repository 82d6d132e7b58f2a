//! Files that are far too large, and output that cannot be written.

use std::fs::File;
use std::os::unix::process::CommandExt;

use crate::program::Program;

/// Runs a command that must be refused while it may have only 300 MB, and gives its message.
fn refusal_in_300_megabytes(lab: &Program, line: &str) -> String {
    let mut command = lab.command(line);
    let limit = libc::rlimit {
        rlim_cur: 300_000_000,
        rlim_max: 300_000_000,
    };
    // SAFETY: `setrlimit` may be called between a fork and an exec.
    unsafe {
        command.pre_exec(move || {
            libc::setrlimit(libc::RLIMIT_DATA, &limit);
            Ok(())
        })
    };
    let output = command.output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(1), "`{line}`: {message}");
    message
}

#[test]
fn a_huge_stored_file_is_refused_before_it_is_parsed() {
    let lab = Program::new();
    for filling in ["1,", "{a=1},", "\n", "1.5 "] {
        let array = filling.repeat(50_000_000 / filling.len());
        lab.write(
            "huge.toml",
            format!("instrument = \"ion\"\nx = [{array}]\n"),
        );
        let message = refusal_in_300_megabytes(&lab, "render huge.toml");
        assert!(message.contains("huge.toml") && message.contains("far more values"));
    }
    let message = refusal_in_300_megabytes(&lab, "qubit run --calibration huge.toml");
    assert!(message.contains("far more values"));
}

#[test]
fn the_largest_calibration_is_not_taken_for_a_huge_file() {
    let lab = Program::new();
    let weights = vec!["[-0.123456789012345, 0.123456789012345]"; 16_384 * 16].join(", ");
    lab.write("large.toml", format!("weights = [{weights}]\n"));
    let table: toml::Table = qreadout::files::stored::read(lab.path("large.toml"), 1).unwrap();
    assert_eq!(table["weights"].as_array().unwrap().len(), 16_384 * 16);
}

#[test]
fn a_table_of_one_huge_row_is_refused_by_every_reader() {
    let lab = Program::new();
    lab.write("row.csv", "1,".repeat(30_000_000));
    for line in [
        "qubit run --points row.csv",
        "spectrum run row.csv",
        "vna fit row.csv",
        "ion run --mask row.csv --thresholds row.csv",
        "ion calibrate row.csv --ions 2",
    ] {
        assert!(refusal_in_300_megabytes(&lab, line).contains("row.csv"));
    }
}

#[test]
fn output_that_cannot_be_written_is_a_failure_and_no_panic() {
    let lab = Program::new();
    let full = || File::options().write(true).open("/dev/full").unwrap();
    for line in ["vna sweep --points 3 --json", "boards", "new ion", "--help"] {
        let output = lab.command(line).stdout(full()).output().unwrap();
        assert_eq!(output.status.code(), Some(1), "{line}");
    }
    assert_eq!(lab.json("out/summary.json")["ended"], "done");

    for (line, status) in [
        ("render absent.toml", 1),
        ("vna sweep --points 0", 2),
        (
            "vna sweep --points 3 --start 6GHz --stop 6.1GHz --power-stop -10",
            0,
        ),
    ] {
        let output = lab.command(line).stderr(full()).output().unwrap();
        assert_eq!(output.status.code(), Some(status), "{line}");
    }
}
