//! What each crate may know, as `docs/architecture.md` states it.

use crate::manual::{files, read};

const INSTRUMENTS: [&str; 5] = ["ion", "qubit", "vna", "spectrum", "mux"];

#[test]
fn no_library_depends_on_a_front_end_or_an_instrument() {
    let manifests = [
        files("instruments", "Cargo.toml"),
        files("host", "Cargo.toml"),
    ]
    .concat();
    assert!(manifests.len() >= 11);
    let instruments = INSTRUMENTS.map(|name| format!("qreadout-{name}"));
    let front_ends = [
        "clap",
        "anyhow",
        "qreadout",
        "qreadout-serve",
        "qreadout-compat",
    ];
    for path in manifests {
        let manifest: toml::Table = read(&path).parse().unwrap();
        let tables = manifest
            .iter()
            .filter(|(name, _)| name.ends_with("dependencies"));
        for name in tables.flat_map(|(_, table)| table.as_table().unwrap().keys()) {
            let is_above = instruments.contains(name) || front_ends.contains(&name.as_str());
            assert!(!is_above, "{} depends on {name}", path.display());
        }
    }
}

#[test]
fn no_library_names_a_flag() {
    // The toolchain passes flags to other programs.
    let folders = ["instruments", "host", "compat", "python/src"];
    let sources = folders.iter().flat_map(|folder| files(folder, ".rs"));
    for path in sources.filter(|path| !path.to_string_lossy().contains("host/toolchain")) {
        for line in read(&path).lines() {
            let mut after_dashes = line.split("--").skip(1);
            let has_flag = after_dashes.any(|rest| rest.starts_with(char::is_lowercase));
            assert!(!has_flag, "{}: {line}", path.display());
        }
    }
}

#[test]
fn every_setting_that_another_names_is_there_and_has_help() {
    for instrument in qreadout::registry().0 {
        for entry in instrument.entries() {
            let settings = entry.settings();
            let is_there = |name: &str| settings.iter().any(|setting| setting.name == name);
            for setting in &settings {
                let named = setting.conflicts.iter().chain(&setting.requires);
                let mut named = named.flat_map(|either| either.split('|'));
                assert!(
                    named.all(is_there) && !setting.help.is_empty(),
                    "{setting:?}"
                );
            }
            let served = instrument.served();
            if served.experiment == entry.name {
                let named = served
                    .switches
                    .iter()
                    .chain(served.settings.unwrap_or_default());
                assert!(named.copied().all(is_there), "{}", entry.name);
            }
        }
    }
}
