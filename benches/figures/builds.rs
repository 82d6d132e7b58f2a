//! The time that builds take, in a copy of the checkout with an empty cache of models.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use crate::cost::seconds;
use crate::program::Program;
use crate::table::Table;
use crate::tool;

pub fn measure() {
    let lab = Program::new();
    let mut clone = Command::new("git");
    tool::run(
        clone
            .args(["clone", env!("CARGO_MANIFEST_DIR")])
            .arg(lab.path("checkout")),
    );
    let models = || {
        let entries = lab.path("cache").read_dir().into_iter().flatten().flatten();
        let names = entries.map(|entry| entry.file_name().into_string().unwrap());
        BTreeSet::from_iter(
            names.filter(|name| name.starts_with("qreadout_") && !name.contains('.')),
        )
    };

    let table = Table::new(["Step", "Seconds", "Models compiled"]);
    let step = |name: &str, line: &str| {
        let tools = Path::new(env!("CARGO_MANIFEST_DIR")).join(".tools");
        let tools = std::env::var_os("QREADOUT_TOOLS").unwrap_or(tools.into());
        let mut shell = Command::new("sh");
        shell.args(["-c", line]).current_dir(lab.path("checkout"));
        shell
            .env("QREADOUT_TOOLS", tools)
            .env("QREADOUT_CACHE", lab.path("cache"));
        shell
            .env_remove("CARGO_TARGET_DIR")
            .env_remove("CARGO_MAKEFLAGS");

        let before = models();
        let took = seconds(|| drop(tool::run(&mut shell)));
        let after = models();
        let new = after
            .difference(&before)
            .filter_map(|name| name.split(['_', '-']).nth(1));
        table.push([name, &format!("{took:.1}"), &Vec::from_iter(new).join(", ")]);
    };

    let edit = |file: &str| {
        let file = format!("checkout/{file}");
        fs::write(lab.path(&file), lab.read(&file) + "\n// An edit.\n").unwrap();
    };

    step("A cold `make demo`", "make demo");
    step("A build with nothing changed", "cargo build --release");
    edit("instruments/mux/src/experiments/run.rs");
    step(
        "A build after an edit to the host code of `mux`",
        "cargo build --release",
    );
    edit("rtl_templates/ion/decide.v");
    step(
        "A build after an edit to a template of `ion`",
        "cargo build --release",
    );
}
