//! Installing the program as a user would, and running it away from the checkout.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use crate::manual::checkout;
use crate::program::Program;
use crate::tool::run;

/// Cargo in `folder`. All the installs share the crates that they have compiled.
fn cargo(folder: &Path, line: &str) -> Command {
    let tools = std::env::var_os("QREADOUT_TOOLS").unwrap_or(checkout().join(".tools").into());
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).join("install é");
    let mut cargo = Command::new("cargo");
    cargo.current_dir(folder).args(line.split(' '));
    cargo
        .env("QREADOUT_TOOLS", tools)
        .env("CARGO_TARGET_DIR", target);
    cargo
}

/// The installed program, with no tool to be found.
fn installed(lab: &Program, line: &str) -> Command {
    let mut program = Command::new(lab.path("bin/qreadout"));
    program
        .current_dir(lab.path("."))
        .args(line.split(' '))
        .env_clear();
    program
        .env("PATH", "absent")
        .env("QREADOUT_TOOLS", "absent");
    program
}

fn runs_every_demo(lab: &Program) {
    run(&mut installed(lab, "demo --out demo"));
    for instrument in qreadout::rtl::INSTRUMENTS {
        let summary = lab.json(&format!("demo/{}/summary.json", instrument.name()));
        assert!(summary["cycles"].as_u64().unwrap() > 0);
    }
}

#[test]
fn from_git() {
    let lab = Program::new();
    let url = format!("file://{}", checkout().display()).replace(' ', "%20");
    let line = format!("install --debug --locked --root . --git {url} qreadout");
    run(&mut cargo(&lab.path("."), &line));
    runs_every_demo(&lab);
}

#[test]
fn from_the_packages() {
    let lab = Program::new();
    let mut package = cargo(
        checkout(),
        "package --workspace --allow-dirty --no-verify --target-dir",
    );
    run(package.arg(lab.path(".")));

    // The packages name each other by version, as they would in a registry.
    let folder = |name: &str| format!("{name}-{}", env!("CARGO_PKG_VERSION"));
    let line = format!("install --debug --root . --path {}", folder("qreadout"));
    let mut install = cargo(&lab.path("."), &line);
    let archives = lab.path("package").read_dir().unwrap().flatten();
    let names = archives.filter_map(|archive| {
        let file = archive.file_name().into_string().ok()?;
        Some(
            file.strip_suffix(&format!("{}.crate", folder("")))?
                .to_owned(),
        )
    });
    for name in &BTreeSet::from_iter(names) {
        let archive = format!("package/{}.crate", folder(name));
        run(Command::new("tar")
            .current_dir(lab.path("."))
            .args(["xf", &archive]));
        if name != "qreadout" {
            let path = lab.path(&folder(name));
            install.args(["--config", &format!("patch.crates-io.{name}.path={path:?}")]);
        }
    }
    run(&mut install);
    runs_every_demo(&lab);
}

#[test]
fn without_the_simulator_it_needs_no_verilator_or_cxx() {
    let lab = Program::new();
    let mut install = cargo(
        &lab.path("."),
        "install --debug --locked --root . --no-default-features --path",
    );
    run(install
        .arg(checkout())
        .env("QREADOUT_VERILATOR", "absent")
        .env("CXX", "absent"));

    run(&mut installed(&lab, "render mux --out mux"));
    assert_eq!(lab.json("mux/manifest.json")["top"], "qreadout_mux");
    let refusal = installed(&lab, "demo").output().unwrap().stderr;
    assert!(String::from_utf8_lossy(&refusal).contains("without the `sim` feature"));
}
