//! Lends the device to one client at a time, and only the instrument's part of it.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use qreadout_hdl::Register;
use qreadout_rtl::Parameters;
use qreadout_rtl::shell::ShellRegisters;
use serde_json::Value;

use qreadout_device::board::Health;
use qreadout_device::{Cancel, Clocks, Device, Error, Record, Shared};

/// A client that reconnects must not find itself in the way.
const GRACE: Duration = Duration::from_secs(1);
/// How long a holder that has been asked to give way may take.
const HANDOVER: Duration = Duration::from_secs(8);

pub(crate) struct Control {
    device: Shared,
    command: Register,
    holder: Mutex<Option<Holder>>,
    freed: Condvar,
}

struct Holder {
    name: String,
    /// Makes it let go, if it is one that gives way.
    gives_way: Option<Cancel>,
}

/// The control of the instrument, until its last clone is dropped. That ends any run, unless
/// it has only read.
#[derive(Clone)]
pub(crate) struct Lease {
    device: Shared,
    term: Arc<Term>,
}

struct Term {
    control: Arc<Control>,
    has_written: AtomicBool,
    leaves_running: AtomicBool,
}

impl Control {
    pub(super) fn new(device: Box<dyn Device>, design: &Parameters) -> Arc<Self> {
        Arc::new(Self {
            device: Shared::new(device, Cancel::default()),
            command: ShellRegisters::declare(design, 0, |_| ()).0.command,
            holder: Mutex::default(),
            freed: Condvar::new(),
        })
    }

    /// Takes control under `name`, or says who has it. `gives_way` is given when another wants it.
    pub fn take(self: &Arc<Self>, name: &str, gives_way: Option<Cancel>) -> Result<Lease, Error> {
        let holder = self.lock();
        let yielding = holder.as_ref().and_then(|holder| holder.gives_way.as_ref());
        let patience = yielding
            .inspect(|signal| signal.cancel())
            .map_or(GRACE, |_| HANDOVER);
        let waited = self
            .freed
            .wait_timeout_while(holder, patience, |holder| holder.is_some());
        let (mut holder, _) = waited.unwrap_or_else(PoisonError::into_inner);
        if let Some(other) = &*holder {
            return Err(Error::Busy(other.name.clone()));
        }

        let name = name.to_owned();
        *holder = Some(Holder { name, gives_way });
        Ok(Lease {
            device: self.device.clone(),
            term: Arc::new(Term {
                control: self.clone(),
                has_written: AtomicBool::new(false),
                leaves_running: AtomicBool::new(false),
            }),
        })
    }

    /// Who has control.
    pub fn holder(&self) -> Option<String> {
        self.lock().as_ref().map(|holder| holder.name.clone())
    }

    /// The FPGA's temperature in °C, if the device has a sensor.
    pub fn temperature(&self) -> Option<f64> {
        let readings = Health::open(&mut self.device.clone())
            .ok()?
            .readings()
            .ok()?;
        readings.first()?.value
    }

    /// Ends any run. A device that fails has none to end.
    pub(super) fn close(&self) {
        if let Ok(stop) = self.command.shape().pack(&[("stop", 1)]) {
            let mut device = self.device.clone();
            device.write(self.command.address(), &[stop as u32]).ok();
        }
    }

    fn lock(&self) -> MutexGuard<'_, Option<Holder>> {
        self.holder.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Lease {
    /// Lets the run go on after the lease has ended.
    pub fn leave_running(&self) {
        self.term.leaves_running.store(true, Relaxed);
    }
}

impl Drop for Term {
    fn drop(&mut self) {
        if *self.has_written.get_mut() && !*self.leaves_running.get_mut() {
            self.control.close();
        }
        *self.control.lock() = None;
        self.control.freed.notify_all();
    }
}

/// How many of `count` words from `first` are the instrument's, and the refusal of the rest.
///
/// A board's own registers could aim its ring at any memory, or turn its watchdog off.
fn fence(first: u32, count: usize) -> (usize, Result<(), Error>) {
    let board = qreadout_rtl::boards::ADDRESSES;
    let addresses = (0..count as u32).map(|n| first.saturating_add(4 * n));
    match addresses
        .enumerate()
        .find(|(_, address)| board.contains(address) || address >> 24 != 0)
    {
        Some((allowed, address)) => (allowed, Err(Error::Refused { address })),
        None => (count, Ok(())),
    }
}

impl Device for Lease {
    fn read(&mut self, address: u32, words: &mut [u32]) -> Result<(), Error> {
        let (allowed, rest) = fence(address, words.len());
        self.device.read(address, &mut words[..allowed]).and(rest)
    }

    fn write(&mut self, address: u32, words: &[u32]) -> Result<(), Error> {
        let (allowed, rest) = fence(address, words.len());
        self.term.has_written.store(true, Relaxed);
        self.device.write(address, &words[..allowed]).and(rest)
    }

    fn receive(&mut self, timeout: Duration) -> Result<Vec<Record>, Error> {
        self.device.receive(timeout)
    }

    fn clocks(&self) -> Clocks {
        self.device.clocks()
    }

    fn laboratory(&mut self, request: &Value) -> Result<Value, Error> {
        self.device.laboratory(request)
    }
}
