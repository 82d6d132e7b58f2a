//! What the program says of itself and of the machine.

use crate::program::Program;

/// The commands that the help of `parent` lists.
fn commands(lab: &Program, parent: &str) -> Vec<String> {
    let help = lab.succeeds(&format!("{parent} --help"));
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = listed.map_while(|line| line.split_whitespace().next());
    let names = names.filter(|name| *name != "help");
    names
        .map(|name| format!("{parent} {name}").trim().into())
        .collect()
}

#[test]
fn every_command_shows_an_example_that_parses() {
    let lab = Program::new();
    let (mut waiting, mut checked) = (commands(&lab, ""), 0);
    while let Some(command) = waiting.pop() {
        let inner = commands(&lab, &command);
        if inner.is_empty() {
            let help = lab.succeeds(&format!("{command} --help"));
            let lines = help.lines().skip_while(|line| !line.starts_with("Example"));
            let examples = Vec::from_iter(lines.filter_map(|l| l.trim().strip_prefix("qreadout ")));
            let is_its_own = |example: &&str| example.starts_with(&command);
            assert!(
                examples.iter().any(is_its_own),
                "`{command}` has no example"
            );
            examples.iter().for_each(|example| lab.parses(example));
            checked += 1;
        }
        waiting.extend(inner);
    }
    assert!(checked > 25);
}

#[test]
fn bash_completes_commands_and_their_options() {
    let lab = Program::new();
    lab.write("qreadout.bash", lab.succeeds("completions bash"));
    let script = r#"source "$0"; COMP_WORDS=(qreadout ion run --testb); COMP_CWORD=3
        _qreadout qreadout --testb run; echo "${COMPREPLY[@]}""#;
    let mut bash = std::process::Command::new("bash");
    let output = bash
        .args(["-c", script])
        .arg(lab.path("qreadout.bash"))
        .output();
    assert_eq!(output.unwrap().stdout, b"--testbench\n");
}

#[test]
fn the_doctor_names_what_it_finds_and_how_to_get_the_rest() {
    let lab = Program::new();
    let found = lab.succeeds("doctor");
    let version = qreadout_cosim::Verilator::find()
        .unwrap()
        .version()
        .to_owned();
    assert!(
        found.contains(&version) && !found.contains("apt install verilator"),
        "{found}"
    );

    let mut bare = lab.command("doctor");
    bare.env_clear()
        .env("PATH", "absent")
        .env("QREADOUT_TOOLS", "absent");
    let missing = String::from_utf8(bare.output().unwrap().stdout).unwrap();
    assert_eq!(missing.matches(" missing").count(), 8, "{missing}");
    for package in ["verilator", "g++", "yosys", "iverilog"] {
        assert!(
            missing.contains(&format!("apt install {package}")),
            "{missing}"
        );
    }
}

#[test]
fn a_testbench_replaces_nobodys_makefile_and_needs_a_simulation() {
    let lab = Program::new();
    lab.write("Makefile", "all:\n");
    lab.fails(
        1,
        "vna sweep --points 2 --testbench .",
        &["Makefile", "would be lost"],
    );
    assert_eq!(lab.read("Makefile"), "all:\n");
    lab.fails(
        2,
        "vna sweep --testbench tb --device mem:absent",
        &["--testbench needs"],
    );
    lab.fails(
        1,
        "vna sweep --dut absent.s2p --testbench tb",
        &["absent.s2p"],
    );
    assert!(!lab.path("tb").exists());
}

#[test]
fn the_check_of_an_example_sees_what_is_missing_and_what_conflicts() {
    let check = |line: &str| qreadout::cli::check(line.split(' ').map(Into::into));
    assert_eq!(check("qreadout ion run --mask m --thresholds t"), Ok(()));
    for line in [
        "qreadout ion calibrate --ions 3",
        "qreadout ion run --mask m",
        "qreadout ion run --mask m --thresholds t --calibration c",
        "qreadout bitstream vna",
    ] {
        assert!(check(line).is_err(), "{line}");
    }
}
