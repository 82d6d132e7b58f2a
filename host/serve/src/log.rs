//! What the server tells whoever started it.

use std::io::Write;
use std::sync::Mutex;
use std::time::{Duration, Instant};

/// The most lines in each `WINDOW`, so that a client that sends garbage cannot fill a disk.
const MOST_LINES: u32 = 30;
const WINDOW: Duration = Duration::from_secs(60);

/// Writes a line to standard error, which may be closed.
pub(crate) fn write(text: &str) {
    static RECENT: Mutex<Option<(Instant, u32)>> = Mutex::new(None);
    let lines = {
        let mut recent = super::lock(&RECENT);
        recent.take_if(|(since, _)| since.elapsed() > WINDOW);
        let (_, lines) = recent.get_or_insert((Instant::now(), 0));
        *lines = lines.saturating_add(1);
        *lines
    };
    let line = match lines {
        ..MOST_LINES => text,
        MOST_LINES => "further messages are left out for up to a minute",
        _ => return,
    };
    writeln!(std::io::stderr(), "{line}").ok();
}
