//! `qreadout::Error` and `qreadout::FileError`.

use std::io;
use std::path::PathBuf;

use qreadout::hdl::ValueError;
use qreadout::{Error, FileError, device, generator};

implements!(Error: Send, Sync, std::error::Error);
implements!(Error: From<device::Error>, From<FileError>, From<generator::Error>, From<ValueError>);
variants!(Error {
    Device(device::Error),
    File(FileError),
    Generator(generator::Error),
    DoesNotFit(String),
    BadInput(String),
    NoMask,
    Camera(String),
    PointsMerge { hz: f64 },
    NoReference { hz: f64, codes: f64, least: f64 },
    Memory(u64),
});

implements!(FileError: Send, Sync, Clone, Eq, std::error::Error);
fields!(FileError { path: PathBuf, line: Option<u64>, found: String, remedy: String });
takes_any_path!(path => FileError::new(path, "found", String::new()), FileError);
takes_any_path!(path => FileError::reading(path, io::Error::other("")), FileError);
takes_any_path!(path => FileError::writing(path, io::Error::other("")), FileError);

fn at_line(error: FileError, line: impl Into<Option<u64>>) -> FileError {
    error.at_line(line)
}
