//! Reads a file on another core, while this one works on what has been read.

use std::sync::mpsc::sync_channel;

/// About this many samples change threads at once, and two such batches may wait.
const BATCH_SAMPLES: usize = 1 << 14;

/// The items that `open` gives, each of `samples`. The reading ends when the result is dropped.
pub(super) fn read_ahead<T: Send + 'static, I: Iterator<Item = T>>(
    samples: usize,
    open: impl FnOnce() -> I + Send + 'static,
) -> impl Iterator<Item = T> {
    let (batches, inbox) = sync_channel(2);
    std::thread::spawn(move || {
        let mut items = open().fuse();
        loop {
            let batch: Vec<T> = items
                .by_ref()
                .take(BATCH_SAMPLES.div_ceil(samples))
                .collect();
            if batch.is_empty() || batches.send(batch).is_err() {
                return;
            }
        }
    });
    inbox.into_iter().flatten()
}
