//! What all experiments share: their settings, their folders and their endings.
#![cfg(feature = "sim")]

mod folders;
#[path = "../program/mod.rs"]
mod program;
mod recovery;
mod settings;
mod waits;

use program::Program;

/// The names in a folder, apart from the list of results.
fn listing(lab: &Program, folder: &str) -> Vec<String> {
    let entries = lab.path(folder).read_dir().unwrap();
    let mut names =
        Vec::from_iter(entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()));
    names.retain(|name| name != ".qreadout-results.toml");
    names.sort();
    names
}
