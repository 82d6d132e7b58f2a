//! Waiting for records, checkpoints on the way, and what is kept however a run ends.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use qreadout_device as device;
use serde::Serialize;

use super::Run;
use crate::station::{Testbench, Waveform};
use crate::{Acquisition, Connected, Ending, Error, Result};

/// How often a long analysis looks for a cancel.
const POLL: Duration = Duration::from_millis(20);
/// How long a run that is already interrupted still waits for an analysis of its data.
const ANALYSIS_GRACE: Duration = Duration::from_secs(2);

impl Run<'_> {
    /// The next thing that `read` gives, or `None` once the run has ended in any way.
    ///
    /// Carry on after `None` as if the run were whole: an early ending is noted in the results. It
    /// is an error only if nothing at all was measured.
    #[inline]
    pub fn next<D: Connected, T, E: Into<Error>>(
        &mut self,
        acquisition: &mut Acquisition,
        driver: &mut D,
        read: impl FnMut(&mut D, Duration) -> Result<Option<T>, E>,
    ) -> Result<Option<T>> {
        self.next_saving(acquisition, driver, read, |_| Ok(()))
    }

    /// As [`next`](Self::next). At each checkpoint, `save` saves what is not kept as rows, such as
    /// a running mean, so that it can be recovered if the program is killed. Only a recovered run
    /// has those arrays, so save them again at the end. If it saves none, the last ones still hold.
    #[inline]
    pub fn next_saving<D: Connected, T, E: Into<Error>>(
        &mut self,
        acquisition: &mut Acquisition,
        driver: &mut D,
        read: impl FnMut(&mut D, Duration) -> Result<Option<T>, E>,
        mut save: impl FnMut(&mut Self) -> Result<()>,
    ) -> Result<Option<T>> {
        let item = acquisition.next(driver, read, |so_far| self.pause(so_far, &mut save));
        if item.is_none() {
            self.end(acquisition)?;
        }
        Ok(item)
    }

    /// Shows the progress, and makes a checkpoint if one is due. [`next`](Self::next) does this
    /// before each wait.
    #[doc(hidden)]
    pub fn pause(
        &mut self,
        acquisition: &Acquisition,
        save: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.note_progress(acquisition);
        let is_due = Instant::now() >= self.next_checkpoint || self.sink.wants_checkpoint();
        if acquisition.done > 0 && is_due {
            let began = Instant::now();
            // These arrays go inside the checkpoint, and so agree with its rows wherever a kill falls.
            let earlier = std::mem::take(&mut self.conclusion.for_recovery);
            self.saves_for_recovery = true;
            let saved = save(self);
            self.saves_for_recovery = false;
            saved?;
            if self.conclusion.for_recovery.is_empty() {
                self.conclusion.for_recovery = earlier;
            }
            self.checkpoint(began)?;
        }
        self.storage_error.take().map_or(Ok(()), Err)
    }

    /// Notes how `acquisition` has ended. [`next`](Self::next) does this before its `None`.
    #[doc(hidden)]
    pub fn end(&mut self, acquisition: &mut Acquisition) -> Result<()> {
        self.note_progress(acquisition);
        let (done, total, unit) = (acquisition.done, acquisition.total, acquisition.unit);
        match acquisition.take_cause() {
            None => Ok(()),
            Some(cause) if done == 0 || !cause.keeps_results() => Err(cause),
            Some(cause) => {
                self.end_early(
                    cause.ending(),
                    format!("after {done} of {total} {unit}, {cause}"),
                );
                Ok(())
            }
        }
    }

    /// How the run has ended, or `Done` if nothing has gone wrong so far.
    pub fn ended(&self) -> Ending {
        self.conclusion.ended
    }

    /// Turns the loss of the device, or a cancel, into an early ending and `None`, provided that
    /// something has been measured.
    pub fn unless_lost<T>(&mut self, answer: Result<T, impl Into<Error>>) -> Result<Option<T>> {
        match answer.map_err(Into::into) {
            Err(cause @ Error::Device(_)) if self.has_measured && cause.keeps_results() => {
                self.end_early(cause.ending(), cause.to_string());
                Ok(None)
            }
            answer => answer.map(Some),
        }
    }

    /// Asks the device about its run, unless that was lost. A device that has been reset would still
    /// answer, with zeros.
    pub fn ask_device<T, E: Into<Error>>(
        &mut self,
        ask: impl FnOnce() -> Result<T, E>,
    ) -> Result<Option<T>> {
        match self.ended() {
            Ending::Lost => Ok(None),
            _ => self.unless_lost(ask()),
        }
    }

    /// Does a long analysis, such as a fit, without holding up a cancel.
    ///
    /// After a cancel it gives the error that `?` or [`unless_lost`](Self::unless_lost) expects,
    /// and the work goes on unseen until it ends.
    pub fn analyse<T: Send + 'static>(
        &mut self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T> {
        if self.has_measured {
            self.checkpoint(Instant::now())?;
        }
        let (report, result) = channel();
        let worker = std::thread::spawn(move || report.send(work()).ok());
        let is_late = self.ended() == Ending::Interrupted;
        let earliest = Instant::now()
            + if is_late {
                ANALYSIS_GRACE
            } else {
                Duration::ZERO
            };
        loop {
            match result.recv_timeout(POLL) {
                Ok(value) => return Ok(value),
                Err(RecvTimeoutError::Disconnected) => {
                    std::panic::resume_unwind(worker.join().err().unwrap_or(Box::new(())))
                }
                Err(_) if self.station.cancel.is_cancelled() && Instant::now() >= earliest => {
                    return Err(device::Error::Cancelled.into());
                }
                Err(_) => (),
            }
        }
    }

    fn note_progress(&mut self, acquisition: &Acquisition) {
        self.has_measured |= acquisition.done > 0;
        let progress = (acquisition.done, acquisition.total, acquisition.unit);
        self.station.progress.set(Some(progress));
    }

    /// The first cause names the ending. A later one is told only if it is of another kind.
    fn end_early(&mut self, ending: Ending, message: String) {
        if self.ended() != ending && self.ended() != Ending::Lost {
            self.fail(message);
        }
        if self.ended() == Ending::Done {
            self.conclusion.ended = ending;
        }
    }

    fn checkpoint(&mut self, began: Instant) -> Result<()> {
        self.flush_all()?;
        self.summarise();
        self.sink.checkpoint(&self.conclusion)?;
        // Large arrays take long to save, so they are saved up to three times less often.
        let interval = self.sink.checkpoint_interval();
        self.next_checkpoint = began + (10 * began.elapsed()).clamp(interval, 3 * interval);
        Ok(())
    }

    /// Does the work, and gives the sink whatever came of it.
    pub(crate) fn complete<S: Serialize>(
        mut self,
        work: impl FnOnce(&mut Self) -> Result<S>,
    ) -> Result<S> {
        let result = work(&mut self);
        if let Ok(summary) = &result {
            self.summary_so_far(summary);
        }
        let (summary, error) = match result {
            Ok(summary) => (Some(summary), None),
            Err(error) => (None, Some(error)),
        };
        let finished = self.finish(error);
        self.station.progress.set(None);
        finished?;
        match summary.filter(|_| self.conclusion.failures.is_empty()) {
            Some(summary) => Ok(summary),
            None => Err(Error::Incomplete {
                ended: self.conclusion.ended,
                message: self.conclusion.failure_message(),
            }),
        }
    }

    fn finish(&mut self, error: Option<Error>) -> Result<()> {
        // A simulation that was given bad input can be run again, but a measurement cannot.
        let is_worth_keeping = |error: &Error| {
            !matches!(error, Error::Storage(_))
                && (self.station.remote.is_some() || error.keeps_results())
        };
        let has_results = error
            .as_ref()
            .is_none_or(|error| self.has_measured && is_worth_keeping(error));
        if let Some(error) = &error {
            self.end_early(error.ending(), error.to_string());
        }
        if self.ended() != Ending::Done || !self.conclusion.failures.is_empty() {
            self.make_safe();
        }
        self.close_unused_devices();
        match error {
            Some(error) if !has_results => Err(self.abandon(error)),
            _ => self.save_results().map_err(|error| self.abandon(error)),
        }
    }

    fn save_results(&mut self) -> Result<()> {
        self.conclusion.for_recovery.clear();
        self.flush_all()?;
        self.explain_counts();
        if self.is_seed_idle.get() {
            self.warn("'seed' has no effect, since nothing here is simulated");
        }
        // A waveform that cannot be saved must not take the measurement with it.
        let recorded = [
            (
                "'trace' wrote no waveform",
                self.trace.take().map(Waveform::commit),
            ),
            (
                "'testbench' wrote no bench",
                self.testbench.take().map(Testbench::commit),
            ),
        ];
        for (nothing, written) in recorded {
            match written {
                Some(Ok(false)) => {
                    self.warn(format!("this command simulates nothing, so {nothing}"))
                }
                Some(Err(error)) => self.fail(error),
                _ => self,
            };
        }
        self.summarise();
        self.sink.finish(&self.conclusion)
    }

    /// Gives up on the results. A run that waited in vain still leaves a summary that says so.
    fn abandon(&mut self, error: Error) -> Error {
        self.conclusion.arrays.clear();
        self.conclusion.for_recovery.clear();
        self.summarise();
        let has_waited = !self.devices.is_empty() || self.effort.cycles > 0;
        let is_ending = error.ending() != Ending::Lost || error.is_connection();
        let summary = (has_waited && is_ending).then_some(&self.conclusion);
        let error = self.sink.abandon(error, summary);
        self.safety_notes.drain(..).fold(error, Error::with_note)
    }
}
