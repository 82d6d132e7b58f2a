use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, SystemTime};
use std::{env, fs};

use qreadout_cosim::{Model, Result, Trial, Verilator};

use crate::{assert_contains, designs, message};

/// This program, set to run one test that needs a model.
fn another_process() -> Command {
    let mut command = Command::new(env::current_exe().unwrap());
    command.args(["--exact", "pins::set_drops_bits_beyond_the_width"]);
    command.stdout(Stdio::piped()).stderr(Stdio::piped());

    command
}

fn report(process: Child) -> String {
    String::from_utf8_lossy(&process.wait_with_output().unwrap().stdout).into_owned()
}

fn entries(cache: &Path) -> Vec<String> {
    let folders = fs::read_dir(cache).unwrap().flatten();
    let folders = folders.filter(|entry| entry.path().is_dir());
    let mut names: Vec<_> = folders
        .map(|entry| entry.file_name().into_string().unwrap())
        .collect();
    names.sort();

    names
}

#[test]
fn two_processes_share_a_cold_cache_whose_path_has_spaces_and_accents() {
    let folder = tempfile::tempdir().unwrap();
    let cache = folder.path().join("données de l'été");
    let start = || {
        another_process()
            .env("QREADOUT_CACHE", &cache)
            .spawn()
            .unwrap()
    };

    for process in [start(), start()] {
        assert_contains(&report(process), "1 passed");
    }

    let names = entries(&cache);
    assert_eq!(names.len(), 2, "one model and the runtime: {names:?}");
    let library = cache.join(&names[0]).join("model.so");
    let made = || fs::metadata(&library).unwrap().modified().unwrap();
    let first = made();

    assert_contains(&report(start()), "1 passed");
    assert_eq!(made(), first, "a warm cache should not compile");

    fs::remove_file(&library).unwrap();
    assert_contains(&report(start()), "1 passed");

    let whole = fs::read(&library).unwrap();
    fs::write(&library, &whole[..whole.len() / 3]).unwrap();
    assert_contains(&report(start()), "1 passed");
    assert_eq!(fs::read(&library).unwrap().len(), whole.len());
}

#[test]
fn a_full_cache_drops_the_models_that_have_gone_unused_for_longest() {
    let cache = tempfile::tempdir().unwrap();
    let key = "0123456789abcdef01234567";
    let folders = [
        (format!("older-{key}"), 3),
        (format!("newer-{key}"), 1),
        (format!("killed-{key}.work"), 2),
        ("my-notes".to_owned(), 4),
    ];
    for (name, days) in &folders {
        fs::create_dir(cache.path().join(name)).unwrap();
        let file = fs::File::create(cache.path().join(name).join("model.so")).unwrap();
        file.set_len(30_000_000).unwrap();
        file.set_modified(SystemTime::now() - Duration::from_secs(days * 86_400))
            .unwrap();
    }

    let mut process = another_process();
    process
        .env("QREADOUT_CACHE", cache.path())
        .env("QREADOUT_CACHE_MB", "50");
    assert_contains(&report(process.spawn().unwrap()), "1 passed");

    let left = folders.map(|(name, _)| cache.path().join(name).exists());
    assert_eq!(left, [false, true, false, true]);
    assert_eq!(
        entries(cache.path()).len(),
        4,
        "with the model and the runtime"
    );
}

#[test]
fn without_verilator_a_test_fails_and_shows_its_seed() {
    let empty = tempfile::tempdir().unwrap();
    let mut command = another_process();
    command
        .env_remove("QREADOUT_VERILATOR")
        .env("QREADOUT_SEED", "42");
    command
        .env("PATH", empty.path())
        .env("QREADOUT_TOOLS", empty.path());

    let report = report(command.spawn().unwrap());

    assert_contains(&report, "Verilator was not found");
    assert_contains(&report, "QREADOUT_SEED=42 QREADOUT_TRACE=");
}

#[test]
fn lint_passes_a_clean_design_and_quotes_a_warning() -> Result<()> {
    let verilator = Verilator::find()?;
    let mut design = designs::inverter(12);
    verilator.lint(&design)?;

    let file = &mut design.files[0];
    file.text = file.text.replace("~value_i", "~value_i[3:0]");

    assert_contains(&message(verilator.lint(&design)), "%Warning-WIDTH");
    Ok(())
}

#[test]
fn verilog_that_does_not_compile_gives_its_file_and_line() -> Result<()> {
    let mut design = designs::inverter(12);
    let file = &mut design.files[0];
    file.text = file.text.replace("~value_i", "~~");

    assert_contains(&message(Model::of(&design)), "inverter_leaf.v:");
    Ok(())
}

#[test]
fn designs_that_differ_only_in_their_text_get_different_models() -> Result<()> {
    let trial = Trial::start()?;
    let inverter = designs::inverter(12);
    let mut wire = inverter.clone();
    wire.files[0].text = wire.files[0].text.replace("~value_i", "value_i");

    for (design, output) in [(inverter, 0xfff), (wire, 0)] {
        let sim = trial.simulate(&design)?;
        assert_eq!(sim.get(sim.pin("inverse_o")?), output);
    }

    Ok(())
}
