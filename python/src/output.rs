//! The folder that a result is saved in, by the same rules as the command line's.

use std::path::PathBuf;

use pyo3::exceptions::{PyFileExistsError, PyOSError, PyValueError};
use pyo3::prelude::*;
use qreadout::experiment::respell;
use qreadout::files;

/// Files on their way into a folder. They appear there together, at `commit`.
#[pyclass]
pub struct Output(Option<files::Output>);

#[pymethods]
impl Output {
    /// `inputs` are files that must stay as they are.
    #[new]
    fn new(folder: PathBuf, inputs: Vec<PathBuf>) -> PyResult<Self> {
        let mut out = files::Output::create(folder).map_err(os_error)?;
        inputs.iter().for_each(|input| out.protect_input(input));
        Ok(Self(Some(out)))
    }

    /// Where to write the file `name`.
    fn path(&self, name: PathBuf) -> PyResult<PathBuf> {
        let out = self.0.as_ref().ok_or_else(closed)?;
        out.check(&name)
            .map_err(|error| PyFileExistsError::new_err(message(&error)))?;
        out.staged_path(name).map_err(os_error)
    }

    /// Moves the files into place, and gives a warning if one of the user's own had to make room.
    fn commit(&mut self, py: Python<'_>, origin: &str) -> PyResult<Option<String>> {
        let origin = serde_json::from_str(origin)
            .map_err(|error| PyValueError::new_err(error.to_string()))?;
        let mut out = self.0.take().ok_or_else(closed)?;
        let commit = || {
            let warning = out.make_room(origin)?.warning(out.folder());
            out.commit().map(|()| warning)
        };
        py.detach(commit).map_err(os_error)
    }

    /// Removes whatever has not been committed.
    fn close(&mut self) {
        self.0 = None;
    }
}

fn closed() -> PyErr {
    PyValueError::new_err("the folder has been closed")
}

fn message(error: &files::Error) -> String {
    respell(&error.to_string(), |mention| {
        (mention.name == "out").then(|| "'folder'".to_owned())
    })
}

fn os_error(error: files::Error) -> PyErr {
    PyOSError::new_err(message(&error))
}
