//! Runs the `qreadout` program in a folder of its own.
#![allow(dead_code, reason = "each test program uses a part of this")]

mod running;

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use qreadout::files::{self, npy};

pub struct Program(tempfile::TempDir);

impl Program {
    pub fn new() -> Self {
        Self(
            tempfile::Builder::new()
                .prefix("qreadout é ")
                .tempdir()
                .unwrap(),
        )
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        files::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// Saves an array whose shape after the first axis is `row_shape`.
    pub fn save<T: npy::Element>(&self, name: &str, row_shape: &[usize], values: &[T]) {
        let out = files::Output::create(self.0.path()).unwrap();
        npy::write(&out, name, row_shape, values).unwrap();
        out.commit().unwrap();
    }

    /// An array's shape and values.
    pub fn load<T: npy::Element>(&self, name: &str) -> (Vec<usize>, Vec<T>) {
        let mut reader = npy::Reader::open(self.path(name)).unwrap();
        (reader.shape().to_vec(), reader.read_all().unwrap())
    }

    /// The program with `line` split at spaces. `$DATA` stands for the folder of measured data.
    pub fn command(&self, line: &str) -> Command {
        let expand = |word: &str| {
            word.strip_prefix("$DATA/")
                .map_or_else(|| word.into(), measured)
        };
        let mut command = Command::new(env!("CARGO_BIN_EXE_qreadout"));
        command
            .current_dir(self.0.path())
            .args(line.split_whitespace().map(expand));
        command
    }

    /// Runs a command that must succeed, and gives what it printed.
    #[track_caller]
    pub fn succeeds(&self, line: &str) -> String {
        String::from_utf8(self.ends_with(0, line).stdout).unwrap()
    }

    /// Runs a command that must succeed with `--json`, and gives its summary.
    #[track_caller]
    pub fn summary(&self, line: &str) -> serde_json::Value {
        serde_json::from_str(&self.succeeds(&format!("{line} --json"))).unwrap()
    }

    /// Runs a command that must end with `status`, and with each of `parts` in its message.
    #[track_caller]
    pub fn fails(&self, status: i32, line: &str, parts: &[&str]) {
        let message = String::from_utf8(self.ends_with(status, line).stderr).unwrap();
        for part in parts {
            assert!(
                message.contains(part),
                "`{line}` did not say `{part}`:\n{message}"
            );
        }
    }

    /// Checks that a command has all that it needs and nothing that conflicts, without running it.
    #[track_caller]
    pub fn parses(&self, line: &str) {
        let command = line.split(" > ").next().unwrap();
        let words = ["qreadout"].into_iter().chain(command.split_whitespace());
        if let Err(message) = qreadout::cli::check(words.map(Into::into)) {
            panic!("`{line}`:\n{message}");
        }
    }

    #[track_caller]
    fn ends_with(&self, status: i32, line: &str) -> Output {
        let output = self.command(line).output().unwrap();
        assert_eq!(
            output.status.code(),
            Some(status),
            "`{line}`:\n{}",
            String::from_utf8_lossy(&output.stderr)
        );
        output
    }
}

/// A file of the measured data.
pub fn measured(name: &str) -> PathBuf {
    Path::new(&std::env::var_os("QREADOUT_MEASURED_DATA").expect("set QREADOUT_MEASURED_DATA"))
        .join(name)
}
