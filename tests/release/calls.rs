//! `cli::call`, `cli::settings`, `cli::main` and `cli::Program`.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::process::{Command, ExitCode};

use qreadout::cli::{self, Failure, Fault};
use qreadout::device::Cancel;
use qreadout::hdl::Shape;
use qreadout::rtl::shell::{Shell, ShellRegisters};
use qreadout::rtl::{self, Hardware, Instrument, Parameters};
use serde_json::Value;

use crate::program::Program;
use crate::server::Server;
use crate::table::{assert_has, sections, words};

/// Makes a call in which `@NAME` is a file in the folder of `lab`.
fn call(lab: &Program, line: &str, cancel: &Cancel) -> Result<Value, Failure> {
    let expand = |word: &str| match word.strip_prefix('@') {
        Some(name) => lab.path(name).into(),
        None => OsString::from(word),
    };
    let line = format!("{line} --out @out");
    cli::call(line.split_whitespace().map(expand).collect(), cancel)
}

#[test]
fn a_call_writes_its_results_and_gives_their_summary() {
    let lab = Program::new();
    // Unlike the command line, a call takes the last value of an option that is given twice.
    let summary = call(&lab, "qubit run --shots 9 --shots=3", &Cancel::default()).unwrap();
    assert_eq!(summary["shots"], 3);
    assert_eq!(summary, lab.json("out/summary.json"));
    assert!(lab.path("out/iq.npy").is_file() && lab.path("out/report.html").is_file());
}

#[test]
fn a_failure_says_what_is_at_fault() {
    let lab = Program::new();
    let flat = String::from_iter((1..50).map(|ghz| format!("{ghz} 1 0\n")));
    lab.write("flat.s1p", format!("# GHz S RI\n{flat}"));
    let server = Server::start(&lab, "vna");
    let _holder = server.device();
    for (line, fault) in [
        ("nothing run", Fault::Input),
        ("new vna", Fault::Input),
        ("vna nothing", Fault::Input),
        ("vna sweep --nothing", Fault::Input),
        ("vna sweep --ifbw fast", Fault::Input),
        ("vna sweep --set nothing=1", Fault::Input),
        ("vna fit @missing.s2p", Fault::Input),
        ("vna sweep --device serial:missing", Fault::Connection),
        (&format!("vna sweep {}", server.option()), Fault::Connection),
        ("vna fit @flat.s1p", Fault::Incomplete),
    ] {
        let failure = call(&lab, line, &Cancel::default()).unwrap_err();
        assert_eq!(failure.fault, fault, "{line}: {failure}");
        assert_eq!(failure.to_string(), failure.message);
    }
    assert_eq!(lab.json("out/summary.json")["resonance"], false);
}

#[test]
fn a_cancelled_call_ends_and_fails() {
    let cancel = Cancel::default();
    cancel.clone().cancel();
    let for_days = "qubit run --shots 4000000000 --only counts";
    assert!(call(&Program::new(), for_days, &cancel).is_err());
}

#[test]
fn settings_keep_their_names_kinds_and_choices() {
    for (command, lines) in sections(include_str!("settings.txt")) {
        let (instrument, verb) = command.split_once(' ').unwrap();
        let mut found = BTreeSet::new();
        for setting in cli::settings(instrument, verb) {
            let name = &setting.name;
            assert!(!["design", "set", "device", "out", "json", "help"].contains(&&**name));
            found.insert(match &setting.value_name {
                Some(kind) => format!("{name}={kind}"),
                None => name.clone(),
            });
            found.extend(
                setting
                    .choices
                    .iter()
                    .map(|choice| format!("{name}:{choice}")),
            );
        }
        assert_has(command, &found, words(&lines));
    }
    assert!(cli::settings("vna", "nothing").is_empty());
    assert!(cli::settings("nothing", "run").is_empty());
}

#[test]
fn main_gives_the_exit_status() {
    let lab = Program::new();
    let arguments = ["qreadout", "new", "vna", "--out"].map(OsString::from);
    let arguments = [&arguments[..], &[lab.path("vna.toml").into()]].concat();
    assert_eq!(cli::main(arguments.clone()), 0);
    assert!(lab.path("vna.toml").is_file());
    lab.write("vna.toml", "edited");
    assert_eq!(cli::main(arguments), 1);
}

const CLICKS: Instrument = Instrument::new("clicks", "Sends each click", &[], clicks);

fn clicks(parameters: &Parameters) -> Result<Hardware, rtl::Error> {
    let (registers, ()) = ShellRegisters::declare(parameters, 1, |_| ());
    let mut shell = Shell::new(&registers);
    let click = shell
        .data
        .input("click", Shape::bit())
        .and(&shell.run.armed);
    shell.send_each("clicks", &click.when(&click));
    shell.finish(&click, &click, &click.not())
}

/// A `Program` reads the arguments of its process, so this test starts its own program again as
/// `render clicks`. The test harness takes both words for filters, and so runs this test there.
#[test]
fn a_program_renders_clicks_as_its_own_instrument() {
    const IS_CHILD: &str = "QREADOUT_TEST_IS_PROGRAM";
    if std::env::var_os(IS_CHILD).is_some() {
        assert_eq!(cli::Program::new(CLICKS).main(), ExitCode::SUCCESS);
        return;
    }
    let lab = Program::new();
    let mut child = Command::new(std::env::current_exe().unwrap());
    child.args(["render", "clicks"]).env(IS_CHILD, "1");
    let output = child.current_dir(lab.path("")).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    assert_eq!(lab.json("out/manifest.json")["instrument"], "clicks");
}

#[test]
fn a_program_cannot_take_a_name_of_qreadouts() {
    for name in ["ion", "serve"] {
        let instrument = Instrument::new(name, "", &[], clicks);
        assert_eq!(cli::Program::new(instrument).main(), ExitCode::FAILURE);
    }
}
