//! The FPGA of a Zynq, from a program on its own processor.

mod layout;
mod ring;
mod window;

use std::fs::{self, File};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::sync::atomic::{Ordering, fence};
use std::time::{Duration, Instant};

use qreadout_hdl::Register;
use qreadout_rtl::boards::zynq::{Registers, WindowRegisters};

use super::identity::held_name;
use super::{Clocks, Device, Error, Record};
pub(super) use layout::{Layout, Span};
use ring::Reader;
use window::Window;

const POLL: Duration = Duration::from_micros(100);
/// How long the ring may take to open, or to finish its last burst.
const RING_PATIENCE: Duration = Duration::from_secs(2);

pub(super) struct Mapped {
    window: Window,
    registers: Registers,
    clocks: Clocks,
    ring: Option<Reader>,
    /// The memory that the FPGA must give back.
    lent: Vec<WindowRegisters>,
    /// It holds the lock that keeps other programs out.
    _file: File,
}

impl Mapped {
    /// Opens a UIO device, or with `given` a file whose offsets are physical addresses.
    pub fn open(path: &Path, given: Option<Layout>) -> Result<Self, Error> {
        let unopened = |cause: std::io::Error| Error::unopened(path, cause);
        let mut options = File::options();
        // Without O_SYNC, /dev/mem may be cached, and the FPGA's writes go unseen.
        options.read(true).write(true).custom_flags(libc::O_SYNC);
        let file = options.open(path).map_err(unopened)?;
        if let Err(fs::TryLockError::WouldBlock) = file.try_lock() {
            return Err(Error::unopened(path, "another program is using it"));
        }
        let layout = find_layout(path, given).map_err(|cause| Error::unopened(path, cause))?;
        let map = |index: u64, span: Span| {
            let offset = given.map_or(index * page_bytes(), |_| span.address.into());
            Window::map(&file, offset, span.bytes).map_err(unopened)
        };
        let ring = layout.ring.map(|span| map(1, span)).transpose()?;

        let mut device = Self {
            window: map(0, layout.registers)?,
            registers: Registers::of_any_board(),
            clocks: Clocks::new(0.0, 0.0),
            ring: None,
            lent: Vec::new(),
            _file: file,
        };
        // Nothing is written until it is known to be ours.
        held_name(&mut device)?;
        let rates = [&device.registers.data_hz, &device.registers.bus_hz];
        let rates = rates.map(|rate| f64::from(device.get(rate)));
        if rates.contains(&0.0) {
            let found = "it has no host link; load a file that `qreadout bitstream` made";
            return Err(Error::unopened(path, found));
        }
        device.clocks = Clocks::new(rates[0], rates[1]);

        if let Some((span, memory)) = layout.ring.zip(ring) {
            device.open_ring(span)?;
            device.ring = Some(Reader::new(memory, span.bytes));
        }
        if let Some((span, window)) = layout.capture.zip(device.registers.capture.clone()) {
            // Gateware with no external memory refuses these writes.
            device.lend(window, span);
        }
        Ok(device)
    }

    fn open_ring(&mut self, span: Span) -> Result<(), Error> {
        let registers = self.registers.clone();
        self.set(&registers.ring.open, 0);
        self.await_ring(false, "the ring of an earlier program did not close")?;
        self.set(&registers.ring_taken, 0);
        self.lend(registers.ring, span);
        self.await_ring(true, "the ring of records did not open")
    }

    fn lend(&mut self, window: WindowRegisters, span: Span) {
        self.set(&window.open, 0);
        self.set(&window.address, span.address);
        self.set(&window.bytes, span.bytes);
        self.set(&window.open, 1);
        self.lent.push(window);
    }

    fn await_ring(&self, active: bool, what: &'static str) -> Result<(), Error> {
        let (began, limit) = (Instant::now(), RING_PATIENCE);
        while self.ring_is("active")? != active {
            if began.elapsed() > limit {
                return Err(Error::Timeout { what, limit });
            }
            std::thread::sleep(POLL);
        }
        Ok(())
    }

    fn ring_is(&self, field: &str) -> Result<bool, Error> {
        let state = &self.registers.ring_state;
        Ok(state.shape().unpack(self.get(state).into(), field)? == 1)
    }

    fn drain(&mut self) -> Result<Vec<Record>, Error> {
        let written = self.get(&self.registers.ring_written);
        let (active, failed) = (self.ring_is("active")?, self.ring_is("failed")?);
        let Some(ring) = &mut self.ring else {
            return Err(Error::Gone(
                "it has no memory for records; add ring=ADDRESS+BYTES, or a second UIO map".into(),
            ));
        };
        if !active {
            return Err(Error::Gone("the FPGA was reset or loaded again".into()));
        }

        // The words are read after the count that announces them, and before they are given back.
        fence(Ordering::SeqCst);
        let records = ring.take(written)?;
        fence(Ordering::SeqCst);
        let taken = self.registers.ring_taken.address();
        self.window.write(taken, written);
        match records.is_empty() && failed {
            true => Err(Error::Gone(
                "the memory refused a write to the ring; check its address".into(),
            )),
            false => Ok(records),
        }
    }

    /// The link answers every access with OKAY, since Linux dies of a bus error, and counts those
    /// that were refused.
    fn access(
        &mut self,
        first: u32,
        count: usize,
        mut one: impl FnMut(&mut Window, u32, usize),
    ) -> Result<(), Error> {
        let refusals = self.get(&self.registers.refusals);
        for n in 0..count {
            let address = first.saturating_add(4 * n as u32);
            if !self.window.holds(address) {
                return Err(Error::Refused { address });
            }
            one(&mut self.window, address, n);
            // The chip may let a read overtake a write.
            fence(Ordering::SeqCst);
            if self.get(&self.registers.refusals) != refusals {
                return Err(Error::Refused { address });
            }
        }
        Ok(())
    }

    fn get(&self, register: &Register) -> u32 {
        self.window.read(register.address())
    }

    fn set(&mut self, register: &Register, value: u32) {
        self.window.write(register.address(), value);
    }
}

fn find_layout(path: &Path, given: Option<Layout>) -> Result<Layout, String> {
    let real = fs::canonicalize(path).map_err(|cause| cause.to_string())?;
    let name = real.file_name().unwrap_or_default();
    let maps = Path::new("/sys/class/uio").join(name).join("maps");
    let is_uio = !real.is_file() && maps.is_dir();
    let layout = match (given, is_uio) {
        (Some(layout), false) => layout,
        (None, true) => Layout::of_uio(&maps)?,
        (Some(_), true) => return Err("a UIO device has its own addresses; leave them out".into()),
        (None, false) => {
            return Err("it is no UIO device; add ,registers=ADDRESS,ring=ADDRESS+BYTES".into());
        }
    };

    let iomem = fs::read_to_string("/proc/iomem").unwrap_or_default();
    match layout.used_by_linux(&iomem).filter(|_| !real.is_file()) {
        Some(name) => Err(format!(
            "`{name}` lies in memory that Linux uses, which would be overwritten; reserve it at boot"
        )),
        None => Ok(layout),
    }
}

/// UIO selects its map N by an offset of N pages.
fn page_bytes() -> u64 {
    // SAFETY: the call has no preconditions.
    unsafe { libc::sysconf(libc::_SC_PAGESIZE) as u64 }
}

impl Device for Mapped {
    fn read(&mut self, address: u32, words: &mut [u32]) -> Result<(), Error> {
        self.access(address, words.len(), |window, address, n| {
            words[n] = window.read(address);
        })
    }

    fn write(&mut self, address: u32, words: &[u32]) -> Result<(), Error> {
        self.access(address, words.len(), |window, address, n| {
            window.write(address, words[n]);
        })
    }

    fn receive(&mut self, timeout: Duration) -> Result<Vec<Record>, Error> {
        let began = Instant::now();
        loop {
            let is_last = began.elapsed() >= timeout;
            let records = self.drain()?;
            if is_last || !records.is_empty() {
                return Ok(records);
            }
            std::thread::sleep(POLL);
        }
    }

    fn clocks(&self) -> Clocks {
        self.clocks
    }
}

impl Drop for Mapped {
    fn drop(&mut self) {
        for window in std::mem::take(&mut self.lent) {
            self.set(&window.open, 0);
        }
    }
}
