//! The one error for anything wrong with a file.

use std::io;
use std::path::{Path, PathBuf};

/// A file that cannot be read or written. Prints as `PATH, line N: WHAT WAS FOUND; WHAT TO DO`.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error(
    "{}{}: {found}; {remedy}",
    .path.display(),
    .line.map(|line| format!(", line {line}")).unwrap_or_default()
)]
#[non_exhaustive]
pub struct Error {
    /// The file or folder at fault.
    pub path: PathBuf,
    /// The line of a text file, counted from 1.
    pub line: Option<u64>,
    /// What was found.
    pub found: String,
    /// What to do about it.
    pub remedy: String,
}

impl Error {
    /// A fault in `path`. Both phrases start in lower case and have no full stop.
    pub fn new(
        path: impl AsRef<Path>,
        found: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Self {
        Self {
            path: path.as_ref().to_owned(),
            line: None,
            found: found.into(),
            remedy: remedy.into(),
        }
    }

    /// The same fault, placed on a line.
    #[must_use]
    pub fn at_line(mut self, line: impl Into<Option<u64>>) -> Self {
        self.line = line.into();
        self
    }

    /// The system's refusal to read `path`.
    pub fn reading(path: impl AsRef<Path>, cause: io::Error) -> Self {
        use io::ErrorKind::*;
        match cause.kind() {
            NotFound => Self::new(path, "there is no such file", "check the path"),
            IsADirectory => Self::new(path, "this is a folder", "name a file in it"),
            UnexpectedEof => Self::truncated(path, "it ends too early"),
            _ => Self::new(
                path,
                format!("cannot read it: {cause}"),
                "check the path and its permissions",
            ),
        }
    }

    /// The system's refusal to write `path`.
    pub fn writing(path: impl AsRef<Path>, cause: io::Error) -> Self {
        use io::ErrorKind::*;
        let remedy = match cause.kind() {
            StorageFull | QuotaExceeded | FileTooLarge => {
                "free some space, or write to another disk"
            }
            AlreadyExists | NotADirectory => {
                "move the file that is in the way, or choose another 'out'"
            }
            _ => "choose an 'out' that you can write to",
        };
        Self::new(path, format!("cannot write it: {cause}"), remedy)
    }

    #[doc(hidden)]
    pub fn truncated(path: impl AsRef<Path>, evidence: impl AsRef<str>) -> Self {
        let found = format!("the file is truncated: {}", evidence.as_ref());
        Self::new(path, found, "copy or save it again")
    }
}

/// Text from a file, in backticks and short enough for a one-line message.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let printable = |c: char| if c.is_control() { ' ' } else { c };
    let shown: String = text.chars().take(LONGEST).map(printable).collect();
    let more = if text.chars().nth(LONGEST).is_some() {
        "…"
    } else {
        ""
    };
    format!("`{shown}{more}`")
}
