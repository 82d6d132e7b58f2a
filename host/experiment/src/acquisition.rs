//! The one loop that waits for an instrument's records, and the ways in which it ends.

use std::time::Duration;

use qreadout_device::{self as device, Connection, Wait};
use qreadout_formats::units;
use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// How a run ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Ending {
    /// It came to its own end.
    #[default]
    Done,
    /// It was cancelled, as by Ctrl-C.
    Interrupted,
    /// Nothing arrived in time.
    Timeout,
    /// The device, a generator or the signal was lost.
    Lost,
    /// The program was killed, and its results were recovered.
    Killed,
}

/// A driver that an [`Acquisition`] can wait on.
pub trait Connected {
    /// The driver's connection.
    fn connection(&mut self) -> &mut Connection;

    /// A count that rises while the run is getting on, even if it sends no record.
    fn activity(&mut self) -> Result<u64> {
        Ok(self.connection().shots_begun()?)
    }
}

impl Connected for Connection {
    fn connection(&mut self) -> &mut Connection {
        self
    }
}

/// The wait for the records of a run. [`Run::next`](crate::Run::next) drives it.
///
/// After a cancel or a time-out it stops the hardware, and still gives the records that were on
/// their way.
pub struct Acquisition {
    pub(crate) done: u64,
    pub(crate) total: u64,
    pub(crate) unit: &'static str,
    timeout: Duration,
    poll: Duration,
    remedy: &'static str,
    sends_records: bool,
    activity: u64,
    wait: Wait,
    /// Why the run was stopped before its end.
    cause: Option<Error>,
}

impl Acquisition {
    /// A wait for `total` things called `unit`, such as "shots". It times out once the device has
    /// sent nothing and begun nothing for `timeout` of its own time.
    pub fn new(total: u64, unit: &'static str, timeout: Duration) -> Self {
        Self {
            done: 0,
            total,
            unit,
            timeout,
            poll: Duration::ZERO,
            remedy: "check the trigger, or raise 'timeout'",
            sends_records: true,
            activity: 0,
            wait: Wait::default(),
            cause: None,
        }
    }

    /// Changes what the message of a time-out tells the user to do.
    #[must_use]
    pub fn remedy(mut self, remedy: &'static str) -> Self {
        self.remedy = remedy;
        self
    }

    /// Takes the progress from the driver's activity, for a run that only counts on the chip.
    #[must_use]
    pub fn without_records(mut self) -> Self {
        self.sends_records = false;
        self
    }

    /// Has each read wait up to `poll` itself, with no wait between reads.
    #[doc(hidden)]
    #[must_use]
    pub fn polling(mut self, poll: Duration) -> Self {
        self.poll = poll;
        self
    }

    /// Notes that `count` more things have been measured and kept.
    pub fn advance(&mut self, count: u64) {
        self.done += count;
    }

    /// The things measured so far.
    pub fn done(&self) -> u64 {
        self.done
    }

    /// Stops the hardware because of `cause`, unless it has been stopped already.
    pub fn stop(&mut self, driver: &mut impl Connected, cause: Error) {
        if self.cause.is_none() {
            self.cause = Some(cause);
            self.wait = Wait::default();
            // A device that has failed cannot be stopped, and the next read says so.
            driver.connection().stop().ok();
        }
    }

    /// Why the run was stopped, if it has been.
    #[doc(hidden)]
    pub fn cause(&self) -> Option<&Error> {
        self.cause.as_ref()
    }

    /// Why the run ended early, if it did.
    #[doc(hidden)]
    pub fn take_cause(&mut self) -> Option<Error> {
        self.cause.take()
    }

    /// The next thing that `read` gives, or `None` once the run has ended in any way.
    ///
    /// `read` must keep what it has gathered when it times out. `pause` is called with the progress
    /// before each wait for the device, and its error stops the run.
    #[doc(hidden)]
    #[inline]
    pub fn next<D: Connected, T, E: Into<Error>>(
        &mut self,
        driver: &mut D,
        mut read: impl FnMut(&mut D, Duration) -> Result<Option<T>, E>,
        mut pause: impl FnMut(&Self) -> Result<()>,
    ) -> Option<T> {
        loop {
            if !driver.connection().has_record()
                && let Err(error) = pause(self)
            {
                self.stop(driver, error);
            }
            let error = match read(driver, self.poll).map_err(Into::into) {
                Ok(Some(item)) => {
                    self.wait = Wait::default();
                    return Some(item);
                }
                Ok(None) => {
                    if !self.sends_records {
                        self.done = driver.activity().unwrap_or(self.done);
                    }
                    return None;
                }
                Err(Error::Device(device::Error::Timeout { what, .. })) => {
                    match self.wait_longer(driver, what) {
                        Ok(()) => continue,
                        Err(error) => error,
                    }
                }
                Err(error) => error,
            };
            let can_read_on = self.cause.is_none() && error.ending() != Ending::Lost;
            self.stop(driver, error);
            if !can_read_on {
                return None;
            }
        }
    }

    fn wait_longer(&mut self, driver: &mut impl Connected, what: &str) -> Result<()> {
        /// How long a stopped run may take to send its last records.
        const DRAIN_TIMEOUT: Duration = Duration::from_secs(2);

        let activity = driver.activity()?;
        if std::mem::replace(&mut self.activity, activity) != activity {
            self.wait = Wait::default();
        }
        if !self.sends_records {
            self.done = activity;
        }
        let limit = if self.cause.is_some() {
            DRAIN_TIMEOUT
        } else {
            self.timeout
        };
        if self.wait.elapsed > limit {
            let limit = units::si(limit.as_secs_f64(), "s");
            return Err(Error::Timeout(format!(
                "{what} within {limit}; {}",
                self.remedy
            )));
        }
        self.wait.elapsed += self.poll;
        if self.poll.is_zero() {
            driver.connection().wait(&mut self.wait)?;
        }
        Ok(())
    }
}
