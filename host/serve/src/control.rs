//! Lends the device to one client at a time, and only the instrument's part of it.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use qreadout_device::board::Health;
use qreadout_device::{Address, Cancel, Clocks, Device, Error, Record, Shared, identify, stop_run};
use qreadout_rtl::{INSTRUMENTS, Instrument, Parameters};
use serde_json::Value;

use super::lock;

/// A client that reconnects must not find itself in the way.
const GRACE: Duration = Duration::from_secs(1);
/// How long a holder that has been asked to give way may take.
const HANDOVER: Duration = Duration::from_secs(8);

/// The device, and who has it.
pub struct Control {
    /// There is none while a board is lost.
    device: Mutex<Option<Shared>>,
    /// Where a board is opened again. A simulation has none.
    address: Option<Address>,
    /// The rates at the start, which stand in for those of a lost board.
    first_clocks: Clocks,
    design: Parameters,
    known: Vec<Instrument>,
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
pub struct Lease(Arc<Term>);

struct Term {
    control: Arc<Control>,
    has_written: AtomicBool,
    leaves_running: AtomicBool,
}

impl Control {
    pub(super) fn new(
        device: Box<dyn Device>,
        address: Option<Address>,
        instrument: Instrument,
        design: Parameters,
    ) -> Arc<Self> {
        Arc::new(Self {
            first_clocks: device.clocks(),
            device: Mutex::new(Some(Shared::new(device))),
            address,
            design,
            known: [&[instrument], INSTRUMENTS].concat(),
            holder: Mutex::default(),
            freed: Condvar::new(),
        })
    }

    /// Takes control under `name`, or says who has it. `gives_way` is given when another wants it.
    pub fn take(self: &Arc<Self>, name: &str, gives_way: Option<Cancel>) -> Result<Lease, Error> {
        let holder = lock(&self.holder);
        let yielding = holder.as_ref().and_then(|holder| holder.gives_way.as_ref());
        let timeout = yielding
            .inspect(|signal| signal.cancel())
            .map_or(GRACE, |_| HANDOVER);
        let waited = self
            .freed
            .wait_timeout_while(holder, timeout, |holder| holder.is_some());
        let (mut holder, _) = waited.unwrap_or_else(PoisonError::into_inner);
        if let Some(other) = &*holder {
            return Err(Error::Busy(other.name.clone()));
        }

        let name = name.to_owned();
        *holder = Some(Holder { name, gives_way });
        Ok(Lease(Arc::new(Term {
            control: self.clone(),
            has_written: AtomicBool::new(false),
            leaves_running: AtomicBool::new(false),
        })))
    }

    /// Who has control.
    pub fn holder(&self) -> Option<String> {
        lock(&self.holder)
            .as_ref()
            .map(|holder| holder.name.clone())
    }

    /// The FPGA's temperature in °C, if the device has a sensor.
    pub fn temperature(&self) -> Option<f64> {
        let mut device = self.device().ok()?;
        let readings = Health::open(&mut device).ok()?.readings().ok()?;
        readings.first()?.value
    }

    /// Ends any run. A device that fails has none to end.
    pub(super) fn stop_run(&self) {
        let stop = |mut device: Shared| stop_run(&mut device, &self.design);
        self.device().and_then(stop).ok();
    }

    fn device(&self) -> Result<Shared, Error> {
        let lost = || Error::Gone("the server has lost its board".into());
        lock(&self.device).clone().ok_or_else(lost)
    }

    fn check_design(&self, board: &mut dyn Device) -> Result<(), Error> {
        let (held, served) = (identify(board, &self.known)?, &self.design);
        if held == *served {
            return Ok(());
        }
        Err(Error::WrongGateware(format!(
            "it now holds another design, `{}` with {held}; load `{}` with {served}, or start the \
             server again",
            held.instrument(),
            served.instrument(),
        )))
    }
}

impl Lease {
    /// Opens the board again if it has been lost, reset or loaded again. Call it only before a run,
    /// since it discards the records that are waiting.
    pub fn reconnect(&self) -> Result<(), Error> {
        let control = &self.0.control;
        let Some(address) = &control.address else {
            return Ok(());
        };
        // After a reset, a Zynq's registers answer as before, and only its records fail.
        let probe = |mut board: Shared| {
            control.check_design(&mut board)?;
            board.receive(Duration::ZERO)
        };
        if control.device().and_then(probe).is_ok() {
            return Ok(());
        }

        // A board can be opened only once, so the old handle is closed first.
        *lock(&control.device) = None;
        let open = || {
            let mut board = address.open()?;
            control.check_design(board.as_mut()).map(|()| board)
        };
        let board = open().map_err(|cause| Error::Unopened {
            place: "the server's board".into(),
            cause: cause.to_string(),
        })?;
        *lock(&control.device) = Some(Shared::new(board));
        Ok(())
    }

    /// Lets the run go on after the lease has ended.
    pub fn leave_running(&self) {
        self.0.leaves_running.store(true, Relaxed);
    }

    /// From now on, `signal` is given when another client wants control.
    pub(crate) fn give_way(&self, signal: &Cancel) {
        if let Some(holder) = &mut *lock(&self.0.control.holder) {
            holder.gives_way = Some(signal.clone());
        }
    }

    fn device(&self) -> Result<Shared, Error> {
        self.0.control.device()
    }
}

impl Drop for Term {
    fn drop(&mut self) {
        if *self.has_written.get_mut() && !*self.leaves_running.get_mut() {
            self.control.stop_run();
        }
        *lock(&self.control.holder) = None;
        self.control.freed.notify_all();
    }
}

/// How many of `count` words from `first` are the instrument's, and the refusal of the rest.
///
/// A board's own registers could aim its ring at any memory, or turn its watchdog off.
fn within_instrument(first: u32, count: usize) -> (usize, Result<(), Error>) {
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
        let (allowed, rest) = within_instrument(address, words.len());
        self.device()?
            .read(address, &mut words[..allowed])
            .and(rest)
    }

    fn write(&mut self, address: u32, words: &[u32]) -> Result<(), Error> {
        let (allowed, rest) = within_instrument(address, words.len());
        self.0.has_written.store(true, Relaxed);
        self.device()?.write(address, &words[..allowed]).and(rest)
    }

    fn receive(&mut self, timeout: Duration) -> Result<Vec<Record>, Error> {
        self.device()?.receive(timeout)
    }

    fn clocks(&self) -> Clocks {
        self.device()
            .map_or(self.0.control.first_clocks, |device| device.clocks())
    }

    fn laboratory(&mut self, request: &Value) -> Result<Value, Error> {
        self.device()?.laboratory(request)
    }
}
