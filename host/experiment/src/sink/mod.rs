//! Where the results of a run go: a folder, or memory.

mod conclusion;
mod folder;
mod memory;

use std::path::Path;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::{Error, Result};
pub use conclusion::{Conclusion, SUMMARY_FORMAT};
pub(crate) use conclusion::{RecoveryArray, capitalised};
pub use folder::{Folder, recover};
pub use memory::Memory;

/// Takes the results of a run. It is a [`Folder`] or a [`Memory`].
pub trait Sink {
    /// The latest run's summary, as `summary.json` has it, if the run left one.
    fn summary(&self) -> Option<serde_json::Value> {
        self.conclusion().map(Conclusion::summary)
    }

    #[doc(hidden)]
    fn conclusion(&self) -> Option<&Conclusion>;

    /// Starts a run, whose results must not replace its `inputs`.
    #[doc(hidden)]
    fn begin(&mut self, inputs: &[&Path]) -> Result<()>;

    /// Fails if a file called `name` could not be saved.
    #[doc(hidden)]
    fn reserve(&self, _name: &str) -> Result<()> {
        Ok(())
    }

    /// Makes `bytes` the whole content of an array.
    #[doc(hidden)]
    fn write(&mut self, array: &ArrayInfo, bytes: &[u8]) -> Result<()>;

    #[doc(hidden)]
    fn append(&mut self, array: &ArrayInfo, bytes: &[u8]) -> Result<()>;

    #[doc(hidden)]
    fn write_file(&mut self, name: &str, contents: &[u8]) -> Result<()>;

    #[doc(hidden)]
    fn checkpoint_interval(&self) -> Duration;

    /// Whether it holds so much that it needs a checkpoint before the interval is over.
    #[doc(hidden)]
    fn wants_checkpoint(&self) -> bool {
        false
    }

    /// Every array now has whole rows, which belong together.
    #[doc(hidden)]
    fn checkpoint(&mut self, so_far: &Conclusion) -> Result<()>;

    #[doc(hidden)]
    fn finish(&mut self, conclusion: &Conclusion) -> Result<()>;

    /// Ends a run that has no results because of `error`, and gives the error to report. `summary`
    /// is saved only where it displaces nothing.
    #[doc(hidden)]
    fn abandon(&mut self, error: Error, summary: Option<&Conclusion>) -> Error;
}

/// The labels and the size of an array.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ArrayInfo {
    /// Its name, which is that of its file without `.npy`.
    pub name: String,
    /// The name of each axis.
    pub dims: Vec<String>,
    /// The unit of its values, or an empty one.
    pub unit: String,
    /// numpy's name for the type of its values, such as `<f8`.
    pub dtype: String,
    pub(crate) row_shape: Vec<usize>,
    pub(crate) row_bytes: u64,
    pub(crate) bytes: u64,
    /// Whether rows are appended to it, as opposed to its being saved whole.
    #[doc(hidden)]
    pub grows: bool,
}

impl ArrayInfo {
    /// The size of each axis.
    pub fn shape(&self) -> Vec<usize> {
        [&[self.rows() as usize], &self.row_shape[..]].concat()
    }

    fn rows(&self) -> u64 {
        self.bytes.checked_div(self.row_bytes).unwrap_or(0)
    }

    fn file_name(&self) -> String {
        format!("{}.npy", self.name)
    }

    fn npy_header(&self) -> Vec<u8> {
        qreadout_formats::npy::header(&self.dtype, &self.shape())
    }
}
