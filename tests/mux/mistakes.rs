//! Mistakes in sequences and calibrations, each with its line.

use qreadout::mux::sequence::{Sequence, Steps};
use qreadout::mux::{Calibration, Sampling};
use qreadout::rtl::mux::Sizes;

use crate::program::Program;
use crate::rig::{FIVE, ONE, design, summing};
use crate::running::QUBIT;

const PULSE: &str = "[[waveform]]\nname = \"pulse\"\nlength = \"8ns\"\n";

/// Compiles `text`, in which `!` marks the line at fault and `;` stands for a new line.
#[track_caller]
fn refused(text: &str, part: &str) {
    let (lab, design, text) = (Program::new(), design(FIVE), text.replace("; ", "\n"));
    let line = 1 + text[..text.find('!').unwrap()].matches('\n').count();
    lab.write("s.toml", text.replace('!', ""));
    let calibration = summing(Sizes::new(&design), &[4]);
    let error = Sequence::read(lab.path("s.toml"))
        .and_then(|sequence| sequence.compile(&Sampling::new(&design), &calibration))
        .unwrap_err();
    assert!(
        error.line == Some(line as u64) && error.to_string().contains(part),
        "expected line {line} and `{part}`: {error}"
    );
}

#[test]
fn a_mistake_in_a_step_names_its_line() {
    for (step, part) in [
        ("!play = \"puls\"", "did you mean `pulse`?"),
        ("!plya = \"pulse\"", "did you mean `play`?"),
        ("play = \"pulse\"; !wait = 1e-6", "`wait` does not belong"),
        ("!play = [\"none\", \"pulse\"]", "`by`"),
        ("!play = [\"none\", \"pulse\"]; by = 1", "no qubit 1"),
        ("!acquire = [0, 99]", "no qubit 99"),
        ("!acquire = -1", "a qubit's number"),
        (
            "acquire = 0; !record = [\"state\"]",
            "did you mean `states`?",
        ),
        ("!wait = \"3 MHz\"", "is not a time"),
        ("!wait = -1e-6", "does not fit here"),
        ("!wait = nan", "does not fit here"),
        ("!wait = 100", "does not fit here"),
        ("!wait = \"swept\"", "in no sweep"),
        ("!repeat = 0; steps = [{ wait = 1e-6 }]", "does nothing"),
        (
            "!repeat = 2.5; steps = [{ wait = 1e-6 }]",
            "no number of times",
        ),
        ("!repeat = 4e9; steps = [{ wait = 1 }]", "the timer reaches"),
        (
            "!repeat = 100; steps = [{ play = \"pulse\" }]",
            "the processor needs",
        ),
        (
            "repeat = 2; steps = [; { wait = 1e-6 },; !{ play = \"other\" },; ]",
            "no waveform `other`",
        ),
        (
            "repeat = \"forever\"; !steps = [{ acquire = 0, record = [\"counts\"] }]",
            "never sent",
        ),
        (
            "!sweep = \"amplitude\"; of = \"pulse\"; from = 0; to = 1; points = 3; steps = [{ play = \"pulse\" }]",
            "mode 0",
        ),
        (
            "!sweep = \"wait\"; from = 0; to = \"8ns\"; points = 4; steps = [{ wait = \"swept\" }]",
            "at most 3 points",
        ),
        (
            "!sweep = \"wait\"; from = 0; to = \"8ns\"; points = 2; steps = [{ wait = 0 }]",
            "no step in this sweep",
        ),
        (
            "!branch = 0; state = 4; then = [{ wait = 0 }]",
            "never in state 4",
        ),
        (
            "!branch = 0; then = [{ repeat = \"forever\", steps = [{ wait = 0 }] }]",
            "fixed time",
        ),
    ] {
        refused(
            &format!("{QUBIT}{PULSE}[[step]]; wait = 0; [[step]]; {step}"),
            part,
        );
    }
}

#[test]
fn a_mistake_in_a_setting_or_a_waveform_names_its_line() {
    for (text, part) in [
        ("[analogue]; !lo_freq = 5_399_999", "5400000 to 5600000 kHz"),
        (
            "[analogue]; !pump_freq = \"9.1GHz\"",
            "7000000 to 9000000 kHz",
        ),
        ("[analogue]; !pump_power = -299", "-1100 to -300"),
        ("[analogue]; !pump_enable = 1", "0x11"),
        (
            "[[qubit]]; !frequency = \"100MHz\"",
            "between 4.5 GHz and 6.5 GHz",
        ),
        (
            "[[qubit]]; frequency = 5.7e9; amplitude = 0.5; [[qubit]]; frequency = 5.8e9; !amplitude = 0.6",
            "reaches 1.100 of full scale, and would clip",
        ),
        (
            "[[waveform]]; name = \"a\"; length = 1e-8; !amplitude = 1.5",
            "would clip",
        ),
        (
            "[[waveform]]; name = \"a\"; length = 1e-8; mode = 1; !amplitude = -0.5",
            "give 0 to 1",
        ),
        ("[[waveform]]; name = \"a\"; !length = 1", "it holds 65536"),
        (
            "[[waveform]]; name = \"a\"; length = \"20us\"; [[waveform]]; name = \"b\"; !length = \"20us\"",
            "needs 80000 samples",
        ),
        (
            "[[waveform]]; name = \"a\"; !samples = \"absent.npy\"",
            "absent.npy: there is no such file",
        ),
        (
            "[[waveform]]; name = \"a\"; length = 1e-8; !mode = 4",
            "0 to 3",
        ),
        (
            "[[waveform]]; name = \"a\"; length = 1e-8; !half_band = true",
            "'design.interpolate=2'",
        ),
        ("[[waveform]]; !name = \"none\"; length = 1e-8", "is taken"),
    ] {
        refused(&format!("{text}; [[step]]; wait = 0"), part);
    }
    refused(&format!("{}!{QUBIT}", QUBIT.repeat(5)), "'design.qubits=6'");
    let many: String = (0..254)
        .map(|n| PULSE.replace("pulse", &n.to_string()))
        .collect();
    refused(&format!("{many}!{PULSE}"), "256 entries");
}

#[test]
fn what_is_too_large_for_its_memory_names_its_line_and_the_builder_names_the_rust_line() {
    let (lab, step) = (
        Program::new(),
        "[[step]]\nplay = \"pulse\"\n[[step]]\nwait = 1e-6\n",
    );
    lab.write("s.toml", format!("{PULSE}{}", step.repeat(1000)));
    lab.fails(
        1,
        &format!("mux run s.toml {ONE}"),
        &["s.toml, line 3", "does not fit its 16384"],
    );

    lab.write(
        "s.toml",
        format!("[readout]\nlength = \"17us\"\n{QUBIT}[[step]]\nacquire = 0"),
    );
    lab.fails(
        1,
        &format!("mux run s.toml {ONE}"),
        &["s.toml, line 2", "its memory holds 16384"],
    );

    let (steps, line) = (Steps::new().play("absent"), line!());
    let error = Sequence::new(steps)
        .compile(&Sampling::new(&design(ONE)), &Calibration::new(Vec::new()))
        .unwrap_err();
    assert!(
        error.path.ends_with("mistakes.rs") && error.line == Some(line.into()),
        "{error}"
    );
}

#[test]
fn a_command_that_turns_out_late_names_its_step() {
    // Waiting does not help, since only 14 commands can be given ahead.
    let lab = Program::new();
    lab.write(
        "s.toml",
        format!("{PULSE}{}", "[[step]]\nplay = \"pulse\"\n".repeat(40)),
    );
    lab.fails(
        1,
        &format!("mux run s.toml {ONE}"),
        &[
            "s.toml, line ",
            "excitation processor",
            "too late",
            "add a wait",
        ],
    );
}

#[test]
fn a_calibration_that_does_not_fit_names_its_line() {
    let (lab, sampling) = (Program::new(), Sampling::new(&design(ONE)));
    let long = format!("{:?}", [1; 16_385]);
    for (qubit, line, part) in [
        (
            format!("lines = [[1, 0, 0]]\ni = {long}\nq = {long}"),
            3,
            "its memory holds 16384",
        ),
        (
            "lines = [[1, 0, 0]]\ni = [1, 2]\nq = [1]".into(),
            4,
            "`i` has 2",
        ),
        ("lines = [[1, 0, 0]]\ni = [200]\nq = [1]".into(), 3, "200"),
        ("lines = [[2048, 0, 0]]\ni = [1]\nq = [1]".into(), 2, "2047"),
        ("lines = []\ni = [1]\nq = [1]".into(), 2, "0 lines"),
        (
            "lines = [[1, 0, 0]]\nfrequency = 5\nweights = [1]".into(),
            4,
            "'design.coefficients=computed'",
        ),
    ] {
        lab.write("c.toml", format!("[[qubit]]\n{qubit}"));
        let error = Calibration::read(lab.path("c.toml"), &sampling).unwrap_err();
        assert!(
            error.line == Some(line) && error.to_string().contains(part),
            "{error}"
        );
    }
}

#[test]
fn a_pump_pulse_that_would_be_lost_is_refused() {
    let pumped =
        format!("{QUBIT}{PULSE}pump = {{ delay = \"100 clocks\", extra = 0 }}; [[step]]; ");
    let looped = |clocks: u32| {
        format!(
            "repeat = 9; steps = [; !{{ play = \"pulse\" }},; {{ wait = \"{clocks} clocks\" }}]"
        )
    };
    refused(&format!("{pumped}{}", looped(98)), "add a wait of 1 clocks");
    assert_eq!(
        warnings(&format!("{pumped}{}", looped(99).replace('!', ""))),
        ""
    );
}

/// The warnings of a sequence that compiles, in which `;` stands for a new line.
fn warnings(text: &str) -> String {
    let (lab, design) = (Program::new(), design(FIVE));
    lab.write("s.toml", text.replace("; ", "\n"));
    let calibration = summing(Sizes::new(&design), &[512]);
    let sequence = Sequence::read(lab.path("s.toml")).unwrap();
    let program = sequence.compile(&Sampling::new(&design), &calibration);
    program.unwrap().warnings.join("\n")
}

#[test]
fn a_step_that_may_not_do_what_was_meant_gets_a_warning() {
    let sweep = |to: &str| {
        format!(
            "sweep = \"wait\"; from = \"1us\"; to = \"{to}\"; points = 101; steps = [{{ wait = \"swept\" }}]"
        )
    };
    for (step, part) in [
        (sweep("1.78us"), "the last is 1.4 µs and not 1.78 µs"),
        (
            "play = [\"none\", \"pulse\"]; by = 0".into(),
            "no step acquires qubit 0",
        ),
        (
            "branch = 0; then = [{ acquire = 0 }]".into(),
            "unequally often",
        ),
    ] {
        let found = warnings(&format!("{QUBIT}{PULSE}[[step]]; {step}"));
        assert!(found.contains(part), "{found}");
    }
    assert_eq!(
        warnings(&format!("{QUBIT}[[step]]; {}", sweep("1.8us"))),
        ""
    );
}
