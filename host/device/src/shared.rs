//! A device with several owners, and a way to cancel their waits.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use serde_json::Value;

use super::{Clocks, Device, Effort, Error, Record};

/// Tells work on another thread to stop. Its clones are the same signal.
#[derive(Clone, Debug, Default)]
pub struct Cancel {
    own: Arc<AtomicBool>,
    parent: Option<Box<Cancel>>,
}

impl Cancel {
    /// Gives the signal, for good.
    pub fn cancel(&self) {
        self.own.store(true, Relaxed);
    }

    /// Whether it has been given.
    pub fn is_cancelled(&self) -> bool {
        self.own.load(Relaxed) || self.parent.as_deref().is_some_and(Self::is_cancelled)
    }

    /// A signal of its own, which this one gives too.
    #[doc(hidden)]
    pub fn child(&self) -> Self {
        Self {
            own: Arc::default(),
            parent: Some(Box::new(self.clone())),
        }
    }
}

/// A device that can be cloned.
///
/// After a cancel, the next wait for records fails. Later ones work, as do the registers, so that
/// the run can be stopped and its last records read.
#[derive(Clone)]
pub struct Shared {
    device: Arc<Mutex<Box<dyn Device>>>,
    cancel: Cancel,
    has_reported: Arc<AtomicBool>,
}

impl Shared {
    /// Shares a device whose waits are never cancelled.
    pub fn new(device: Box<dyn Device>) -> Self {
        Self {
            device: Arc::new(Mutex::new(device)),
            cancel: Cancel::default(),
            has_reported: Arc::default(),
        }
    }

    /// The same device, with a wait that `cancel` ends.
    pub fn cancelled_by(&self, cancel: &Cancel) -> Self {
        Self {
            device: self.device.clone(),
            cancel: cancel.clone(),
            has_reported: Arc::default(),
        }
    }

    /// Whether no other clone is left.
    pub fn is_last(&self) -> bool {
        Arc::strong_count(&self.device) == 1
    }

    fn device(&self) -> MutexGuard<'_, Box<dyn Device>> {
        self.device.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Device for Shared {
    fn read(&mut self, address: u32, words: &mut [u32]) -> Result<(), Error> {
        self.device().read(address, words)
    }

    fn write(&mut self, address: u32, words: &[u32]) -> Result<(), Error> {
        self.device().write(address, words)
    }

    fn receive(&mut self, timeout: Duration) -> Result<Vec<Record>, Error> {
        match self.cancel.is_cancelled() && !self.has_reported.swap(true, Relaxed) {
            true => Err(Error::Cancelled),
            false => self.device().receive(timeout),
        }
    }

    fn clocks(&self) -> Clocks {
        self.device().clocks()
    }

    fn effort(&self) -> Option<Effort> {
        self.device().effort()
    }

    fn laboratory(&mut self, request: &Value) -> Result<Value, Error> {
        self.device().laboratory(request)
    }
}
