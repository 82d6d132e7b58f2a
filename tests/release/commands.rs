//! Commands, their arguments and their exit statuses.

use crate::program::Program;
use crate::table::{sections, words};

/// The options of `demo` and of every instrument's commands.
const SHARED: [&str; 8] = [
    "--design=",
    "--set=",
    "--device=",
    "--trace=",
    "--testbench=",
    "--seed=",
    "--out=",
    "--json",
];

/// The lines of a help text that start with an option or an argument, each with what follows it.
fn entries(help: &str) -> Vec<String> {
    let mut entries = vec![String::new()];
    for line in help.lines() {
        let text = line.trim_start();
        let is_entry = text.starts_with(['-', '<', '[']) && line.len() - text.len() < 8;
        if is_entry {
            entries.push(String::new());
        }
        *entries.last_mut().unwrap() += &format!("{text}\n");
    }
    entries.split_off(1)
}

fn has_word(text: &str, word: &str) -> bool {
    text.split(|c: char| !c.is_alphanumeric() && c != '-')
        .any(|one| one == word)
}

#[track_caller]
fn assert_option(lab: &Program, command: &str, entries: &[String], option: &str) {
    let (name, choices) = option.split_once('=').unwrap_or((option, ""));
    let head = |entry: &str| {
        entry
            .lines()
            .next()
            .unwrap()
            .split("  ")
            .next()
            .unwrap()
            .to_owned()
    };
    let entry = entries.iter().find(|entry| has_word(&head(entry), name));
    let entry = entry.unwrap_or_else(|| panic!("`{command} --help` lacks {name}"));
    assert_eq!(
        head(entry).contains('<'),
        option.contains('='),
        "{command}: {entry}"
    );
    for choice in choices.split_terminator('|') {
        assert!(has_word(entry, choice), "{command} lacks {choice}: {entry}");
        lab.succeeds(&format!("{command} {name} {choice} --help"));
    }
}

#[test]
fn help_shows_every_command_argument_option_and_choice() {
    let lab = Program::new();
    for (command, lines) in sections(include_str!("commands.txt")) {
        let (parent, name) = command.split_once(' ').unwrap_or(("", command));
        assert!(
            has_word(&lab.succeeds(&format!("{parent} --help")), name),
            "{command}"
        );

        let entries = entries(&lab.succeeds(&format!("{command} --help")));
        let mut arguments = entries.iter().filter(|entry| !entry.starts_with('-'));
        for word in words(&lines) {
            if word == "SHARED" {
                for option in SHARED {
                    assert_option(&lab, command, &entries, option);
                }
            } else if word.starts_with('-') {
                assert_option(&lab, command, &entries, word);
            } else {
                // An argument may become optional, and its name is only wording.
                let entry = arguments
                    .next()
                    .unwrap_or_else(|| panic!("{command} lacks {word}"));
                assert!(
                    word.starts_with('<') || entry.starts_with('['),
                    "{command}: {entry}"
                );
                assert!(
                    !word.ends_with("...") || entry.contains("..."),
                    "{command}: {entry}"
                );
            }
        }
        assert!(
            arguments.all(|entry| entry.starts_with('[')),
            "{command} needs more"
        );
    }
}

#[test]
fn aliases_do_what_their_names_do() {
    let lab = Program::new();
    let summary = lab.summary("vna capture --bins 64 --averages 1");
    assert!(summary["span_hz"].is_number());
    let summary = lab.summary("spectrum capture --averages 2 --pattern address");
    assert_eq!(summary["samples"], 2 * 8192);
    assert_eq!(summary["pattern_errors"], 0);
}

#[test]
fn choices_that_are_plain_words_are_taken() {
    let lab = Program::new();
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        assert!(
            lab.succeeds(&format!("completions {shell}"))
                .contains("qreadout")
        );
    }
    for board in [
        "red-pitaya",
        "mars-xu3-eb1",
        "rfsoc4x2",
        "vc707-fmc110",
        "ecp5-evn",
    ] {
        lab.succeeds(&format!("boards {board}"));
    }
    for (window, trigger) in [
        ("rectangular", "free"),
        ("hann", "software"),
        ("hamming", "rising"),
        ("blackman", "falling"),
        ("blackman-harris", "either"),
        ("rectangular", "0xA5"),
    ] {
        lab.succeeds(&format!(
            "spectrum run --averages 1 --window {window} --trigger {trigger}"
        ));
    }
}

#[test]
fn the_exit_status_is_0_for_done_1_for_failed_and_2_for_a_wrong_call() {
    let lab = Program::new();
    let flat = String::from_iter((1..50).map(|ghz| format!("{ghz} 1 0\n")));
    lab.write("flat.s1p", format!("# GHz S RI\n{flat}"));
    lab.write("broken.npy", "no array");
    for line in [
        "--help",
        "-h",
        "help ion",
        "--version",
        "-V",
        "boards",
        "new vna",
    ] {
        lab.succeeds(line);
    }
    for line in [
        "ion run missing.npy",
        "spectrum run broken.npy",
        "qubit run --device serial:missing",
        "vna fit flat.s1p",
    ] {
        lab.fails(1, line, &[]);
    }
    for line in [
        "",
        "ion",
        "nothing",
        "ion calibrate frames.npy",
        "vna fit",
        "vna sweep --nothing",
        "vna sweep --ifbw fast",
        "vna sweep --device nothing",
        "qubit run --shots 0",
        "qubit run --only nothing",
        "qubit run --set nothing=1",
        "spectrum capture --samples 8 --shots 1",
        "serve qubit --listen 0 --compat 0",
    ] {
        lab.fails(2, line, &[]);
    }
}
