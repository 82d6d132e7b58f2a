//! What the server tells whoever started it.

use std::fmt::Display;
use std::io::Write;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// A client that sends garbage must not fill a disk.
const MOST_LINES: u32 = 30;
const IN: Duration = Duration::from_secs(60);

/// Writes a line to standard error, which may be closed.
pub(crate) fn log(text: impl Display) {
    static RECENT: Mutex<Option<(Instant, u32)>> = Mutex::new(None);
    let lines = {
        let mut recent = RECENT.lock().unwrap_or_else(PoisonError::into_inner);
        recent.take_if(|(since, _)| since.elapsed() > IN);
        let (_, lines) = recent.get_or_insert((Instant::now(), 0));
        *lines = lines.saturating_add(1);
        *lines
    };
    let line = match lines {
        ..MOST_LINES => text.to_string(),
        MOST_LINES => "further messages are left out for up to a minute".to_owned(),
        _ => return,
    };
    writeln!(std::io::stderr(), "{line}").ok();
}
