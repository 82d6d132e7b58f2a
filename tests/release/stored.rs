//! A stored generator file and stored results. `tests/formats` opens the other kinds of file.

use std::fs;
use std::path::Path;

use qreadout::generator::{Generator, Listener, Scpi, Simulated, Tone};

use crate::program::Program;

#[test]
fn the_generator_file_gives_the_same_commands_and_triggers() {
    let (lab, generator) = (Program::new(), Simulated::new());
    let listener = Listener::start(&generator).unwrap();
    let stored = include_str!("../formats/1/generator.toml");
    lab.write(
        "generator.toml",
        stored.replace("HOST:PORT", &listener.address().to_string()),
    );
    let mut driver = Scpi::open(lab.path("generator.toml")).unwrap();

    let stepping = driver.stepping();
    assert_eq!(
        (stepping.settling, stepping.pulse, stepping.longest_list),
        (2e-3, 20e-6, 401)
    );
    assert!(stepping.inverted && stepping.first_point);

    let tones = [4.5e9, 5.5e9].map(|hz| Tone::new(hz, -3.0));
    driver.set_tone(tones[1]).unwrap();
    assert_eq!(generator.output(), Some(tones[1]));
    driver.load_list(&tones).unwrap();
    assert_eq!(generator.output(), Some(tones[0]));
    driver.switch_off().unwrap();
    assert_eq!(generator.output(), None);
}

#[test]
fn stored_results_serve_as_input_and_their_folder_takes_another_run() {
    let lab = Program::new();
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats/1/results");
    for entry in fs::read_dir(&stored).unwrap().map(Result::unwrap) {
        let name = format!("results/{}", entry.file_name().display());
        lab.write(&name, fs::read(entry.path()).unwrap());
    }
    let shots = lab.json("results/summary.json")["shots"].clone();

    let again = lab.summary("qubit run --points results/iq.npy --labels results/states.npy");
    assert_eq!(again["shots"], shots);
    lab.succeeds("qubit run --shots 2 --out results");
    assert_eq!(lab.json("results/summary.json")["shots"], 2);
}
