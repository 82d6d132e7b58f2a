//! Progress on standard error.

use std::io::IsTerminal;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use qreadout_experiment::Progress;

const REDRAW: Duration = Duration::from_millis(100);

/// Does `work`, with a bar that follows `progress` if there is a terminal.
pub(super) fn show<T>(progress: &Progress, work: impl FnOnce() -> T) -> T {
    if !std::io::stderr().is_terminal() {
        return work();
    }
    std::thread::scope(|scope| {
        let (_working, ended) = channel::<()>();
        scope.spawn(move || {
            let mut bar = None;
            while ended.recv_timeout(REDRAW) == Err(RecvTimeoutError::Timeout) {
                if let Some((done, total @ 1.., unit)) = progress.get() {
                    let bar = bar.get_or_insert_with(new_bar);
                    bar.set_length(total);
                    bar.set_message(unit);
                    bar.set_position(done);
                }
            }
        });
        work()
    })
}

fn new_bar() -> ProgressBar {
    let style =
        ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} {msg}, {eta} left");
    ProgressBar::new(0)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_finish(ProgressFinish::AndClear)
}
