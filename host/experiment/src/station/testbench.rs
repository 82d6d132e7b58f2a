//! The folder that `testbench` names. Like the results, it is filled only when its run ends.

use std::fs;
use std::path::{Path, PathBuf};

use qreadout_formats::{Error, Output};

const MAKEFILE_START: &[u8] = b"# A testbench from qreadout";
/// What a testbench writes or removes.
const NAMES: [&str; 4] = ["Makefile", "bench.v", "rtl", "activity_1.txt"];

pub(crate) struct Testbench {
    /// Where the simulations write.
    folder: PathBuf,
    staging: Output,
}

impl Testbench {
    /// Refuses a folder in which it would replace someone's own file.
    pub fn create(folder: &Path) -> Result<Self, Error> {
        let makefile = fs::read(folder.join("Makefile"));
        let is_ours = makefile.is_ok_and(|text| text.starts_with(MAKEFILE_START));
        let mut paths = NAMES.iter().map(|name| folder.join(name));
        if let Some(path) = paths.find(|path| !is_ours && path.exists()) {
            let found = "this is not from a testbench, and would be lost";
            return Err(Error::new(path, found, "give 'testbench' a new folder"));
        }

        let mut staging = Output::create(folder)?;
        staging.replace_folder("rtl")?;
        let names = (1..).map(|run| format!("activity_{run}.txt"));
        for earlier in names.take_while(|name| folder.join(name).exists()) {
            staging.remove(earlier)?;
        }
        let mut folder = staging.staged_path("Makefile")?;
        folder.pop();
        Ok(Self { folder, staging })
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Moves the testbench into place, and says whether there was one.
    pub fn commit(self) -> Result<bool, Error> {
        let written = self.staging.has_results();
        written.then(|| self.staging.commit()).transpose()?;
        Ok(written)
    }
}
