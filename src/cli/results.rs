//! Shows the results in a folder, and `qreadout recover`.

use std::path::Path;

use anyhow::Result;
use qreadout_experiment::{Folder, Sink};

use super::{tell, warn};

/// Prints the summary or the table of a run that has left results, and its warnings.
pub(super) fn print(folder: &Folder, json: bool) -> Result<()> {
    let Some(conclusion) = folder.conclusion() else {
        return Ok(());
    };
    let printed = match conclusion.text() {
        _ if json => super::print(format_args!("{:#}", conclusion.summary())),
        Some(text) => super::print(text),
        None => {
            let report = folder.path().join("report.html");
            super::print(format_args!(
                "{}\nReport: {}",
                conclusion.table(),
                report.display()
            ))
        }
    };
    print_warnings(folder);
    printed
}

pub(super) fn print_warnings(folder: &Folder) {
    if let Some(conclusion) = folder.conclusion() {
        conclusion.warnings.iter().for_each(warn);
    }
    if let Some(subfolder) = folder.moved_to() {
        tell(format_args!(
            "The earlier results are now in {}",
            subfolder.display()
        ));
    }
}

pub(super) fn recover(folder: &Path, json: bool) -> Result<()> {
    let recovered = qreadout_experiment::recover(folder)?;
    let Some((newest, older)) = recovered.split_last() else {
        return Ok(());
    };
    older.iter().for_each(print_warnings);
    print(newest, json)
}
