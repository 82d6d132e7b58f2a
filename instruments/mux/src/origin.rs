//! Where a part of a sequence was written, so that an error can name the line.

use std::panic::{AssertUnwindSafe, Location};
use std::sync::Arc;

use qreadout_formats::{Error, Input, stored};

#[derive(Clone, Debug)]
pub(super) enum Origin {
    /// A call of the builder.
    Rust(&'static Location<'static>),
    /// The keys that lead to a value of a TOML file. The file is only read, so a panic cannot
    /// leave it half changed.
    Toml(Arc<AssertUnwindSafe<Input>>, Arc<[String]>),
}

impl Origin {
    #[track_caller]
    pub fn here() -> Self {
        Self::Rust(Location::caller())
    }

    pub fn file(input: &Input) -> Self {
        Self::Toml(Arc::new(AssertUnwindSafe(input.clone())), [].into())
    }

    /// The value under `key`.
    pub fn at(&self, key: impl ToString) -> Self {
        match self {
            Self::Rust(_) => self.clone(),
            Self::Toml(input, keys) => {
                let keys = keys.iter().cloned().chain([key.to_string()]);
                Self::Toml(input.clone(), keys.collect())
            }
        }
    }

    /// A value that the file leaves out is blamed on the table that lacks it.
    pub fn error(&self, found: impl Into<String>, remedy: impl Into<String>) -> Error {
        match self {
            Self::Rust(call) => {
                Error::new(call.file(), found, remedy).at_line(u64::from(call.line()))
            }
            Self::Toml(input, keys) => {
                let keys: Vec<&str> = keys.iter().map(String::as_str).collect();
                let mut depths = (1..=keys.len()).rev();
                let line = depths.find_map(|depth| stored::line_of(&input.0, &keys[..depth]));
                Error::new(input.name(), found, remedy).at_line(line)
            }
        }
    }
}
