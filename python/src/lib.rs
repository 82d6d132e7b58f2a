//! `qreadout._native`: the registry's experiments, on threads that Python can wait for and cancel.
//!
//! `qreadout/_native.pyi` gives the Python types of what is here.

mod job;
mod output;
mod schema;
mod station;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the `qreadout` program, and gives its exit status.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| qreadout::cli::main(arguments))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<job::Job>()?;
    module.add_class::<output::Output>()?;
    module.add_class::<station::Request>()?;
    module.add_class::<station::Station>()?;
    module.add_function(wrap_pyfunction!(schema::schema, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
