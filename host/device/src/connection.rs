//! The driver of the shell, which every instrument's driver is built on.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use qreadout_hdl::{Memory, Register};
use qreadout_rtl::Parameters;
use qreadout_rtl::shell::ShellRegisters;

use super::identity::{held_name, is_named};
use super::{Device, Error, Record};

/// A wait is cut into slices, between which it checks whether the run has ended.
const FIRST_SLICE: Duration = Duration::from_micros(100);
const LONGEST_SLICE: Duration = Duration::from_millis(50);
/// How long the shell may take to drain its queues, or to find a gap between shots.
const SHELL_TIMEOUT: Duration = Duration::from_secs(10);

/// Ends any run on a device that holds `design`, without the checks that a [`Connection`] makes.
pub fn stop_run(device: &mut dyn Device, design: &Parameters) -> Result<(), Error> {
    let command = ShellRegisters::declare(design, 0, |_| ()).0.command;
    let stop = command.shape().pack(&[("stop", 1)])?;
    device.write(command.address(), &command.encode(stop)?)
}

/// How long a wait has lasted.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wait {
    /// The whole time so far.
    pub elapsed: Duration,
    /// The slices in which nothing arrived. Only they set the length of the next, so that a
    /// simulation takes the same course on every machine.
    silent: Duration,
}

/// A device that is known to hold the right gateware, with its registers and its runs.
pub struct Connection {
    device: Box<dyn Device>,
    shell: ShellRegisters,
    run: u8,
    /// The shots that the run was started for.
    shots: Option<u32>,
    arrived: VecDeque<Record>,
}

impl Connection {
    /// Refuses a device whose instrument, register map or parameters are not those of `shell`.
    pub fn open(device: Box<dyn Device>, shell: ShellRegisters) -> Result<Self, Error> {
        let mut connection = Self {
            device,
            shell,
            run: 0,
            shots: None,
            arrived: VecDeque::new(),
        };
        connection.check_identity()?;
        Ok(connection)
    }

    /// The device.
    pub fn device(&self) -> &dyn Device {
        self.device.as_ref()
    }

    /// The device, for the drivers of what its [board](crate::board) has besides the instrument.
    pub fn device_mut(&mut self) -> &mut dyn Device {
        self.device.as_mut()
    }

    /// Reads a register.
    pub fn get(&mut self, register: &Register) -> Result<i128, Error> {
        let words = self.read(register.name(), register.address(), register.words())?;
        Ok(register.decode(&words))
    }

    /// Reads a register once, and gives these fields of it.
    pub fn get_fields<const N: usize>(
        &mut self,
        register: &Register,
        names: [&str; N],
    ) -> Result<[i128; N], Error> {
        let bits = self.get(register)?;
        let mut values = [0; N];
        for (value, name) in values.iter_mut().zip(names) {
            *value = register.shape().unpack(bits, name)?;
        }
        Ok(values)
    }

    /// Writes a register. A setting takes effect at the next start, or [`apply`](Self::apply).
    pub fn set(&mut self, register: &Register, value: impl Into<i128>) -> Result<(), Error> {
        let words = register.encode(value.into())?;
        self.write(register.name(), register.address(), &words)
    }

    /// Writes a register from its fields. Those left out are 0.
    pub fn set_fields(
        &mut self,
        register: &Register,
        fields: &[(&str, i128)],
    ) -> Result<(), Error> {
        self.set(register, register.shape().pack(fields)?)
    }

    /// Writes a memory from its start.
    pub fn load(
        &mut self,
        memory: &Memory,
        entries: impl IntoIterator<Item = i128>,
    ) -> Result<(), Error> {
        self.load_words(memory, 0, &memory.encode(entries)?)
    }

    /// Writes a memory from the entry `first`, as words.
    pub fn load_words(&mut self, memory: &Memory, first: u32, words: &[u32]) -> Result<(), Error> {
        let entries = words.len().div_ceil(memory.entry_words() as usize);
        self.write(memory.name(), memory.span(first, entries)?, words)
    }

    /// Reads `count` entries of a memory, from the entry `first`.
    pub fn fetch(&mut self, memory: &Memory, first: u32, count: u32) -> Result<Vec<i128>, Error> {
        let address = memory.span(first, count as usize)?;
        Ok(memory.decode(&self.read(memory.name(), address, count * memory.entry_words())?))
    }

    /// Starts a run of `shots`, or an endless one for 0. Nothing of an earlier run reaches it.
    pub fn start(&mut self, shots: u32) -> Result<(), Error> {
        self.stop()?;
        self.wait_until("the record queue did not empty", SHELL_TIMEOUT, |this| {
            this.arrived.clear();
            Ok(!this.records_waiting()?)
        })?;
        self.set(&self.shell.shots.clone(), shots)?;
        self.run = (self.get(&self.shell.run.clone())? as u8).wrapping_add(1);
        self.shots = Some(shots);
        self.command("start")
    }

    /// Ends the run at once. A shot under way is abandoned; finished records can still be read.
    pub fn stop(&mut self) -> Result<(), Error> {
        self.command("stop")
    }

    /// Makes the settings written during a run take effect together, between two of its shots.
    pub fn apply(&mut self) -> Result<(), Error> {
        self.command("apply")?;
        self.wait_until("no shot ended", SHELL_TIMEOUT, |this| {
            Ok(!this.run_state("applying")?)
        })
    }

    /// The run's next record, or `None` once it has ended and all are read.
    pub fn next_record(&mut self, timeout: Duration) -> Result<Option<Record>, Error> {
        if self.arrived.is_empty() {
            self.collect(FIRST_SLICE)?;
        }
        if self.arrived.is_empty() {
            self.wait_until("no record arrived", timeout, |this| {
                Ok(!this.arrived.is_empty() || !(this.is_running()? || this.records_waiting()?))
            })?;
        }
        if self.arrived.is_empty() {
            // The last record may have left the queue while the registers were being read.
            self.collect(FIRST_SLICE)?;
        }
        if self.arrived.is_empty() && self.lost_its_run()? {
            return Err(Error::RunLost);
        }
        Ok(self.arrived.pop_front())
    }

    /// Whether [`next_record`](Self::next_record) has one at hand, and so would not wait.
    pub fn has_record(&self) -> bool {
        !self.arrived.is_empty()
    }

    /// Whether a run is under way.
    pub fn is_running(&mut self) -> Result<bool, Error> {
        self.run_state("running")
    }

    /// The shots that have begun in this run.
    pub fn shots_begun(&mut self) -> Result<u64, Error> {
        Ok(self.get(&self.shell.shots_begun.clone())? as u64)
    }

    /// The records of this run that were lost to a full queue.
    pub fn dropped(&mut self) -> Result<u64, Error> {
        Ok(self.get(&self.shell.dropped.clone())? as u64)
    }

    /// Lets the device's time pass until `done`, keeping the records that arrive meanwhile.
    ///
    /// After `limit` it fails with `what`, which says what did not happen.
    pub fn wait_until(
        &mut self,
        what: &'static str,
        limit: Duration,
        mut done: impl FnMut(&mut Self) -> Result<bool, Error>,
    ) -> Result<(), Error> {
        let mut wait = Wait::default();
        while !done(self)? {
            if wait.elapsed >= limit {
                return Err(Error::Timeout { what, limit });
            }
            self.wait(&mut wait)?;
        }
        Ok(())
    }

    /// Waits one slice longer, or until records arrive.
    #[doc(hidden)]
    pub fn wait(&mut self, wait: &mut Wait) -> Result<(), Error> {
        // Growing by a quarter keeps a simulation from running far past the end of its run.
        let slice = (wait.silent / 4).clamp(FIRST_SLICE, LONGEST_SLICE);
        let began = Instant::now();
        if self.collect(slice)? {
            wait.elapsed += began.elapsed().min(slice);
        } else {
            wait.elapsed += slice;
            wait.silent += slice;
        }
        Ok(())
    }

    /// Says whether any record arrived, which cuts the wait short.
    fn collect(&mut self, timeout: Duration) -> Result<bool, Error> {
        let records = self.device.receive(timeout)?;
        let has_any = !records.is_empty();
        let of_this_run = |record: &Record| record.header().run == self.run;
        self.arrived.extend(records.into_iter().filter(of_this_run));
        Ok(has_any)
    }

    /// A reset ends a run as quietly as its last shot does, but also clears these registers.
    fn lost_its_run(&mut self) -> Result<bool, Error> {
        let Some(shots) = self.shots else {
            return Ok(false);
        };
        Ok(self.get(&self.shell.run.clone())? != self.run.into()
            || self.get(&self.shell.shots.clone())? != shots.into())
    }

    fn command(&mut self, name: &str) -> Result<(), Error> {
        self.set_fields(&self.shell.command.clone(), &[(name, 1)])
    }

    fn run_state(&mut self, name: &str) -> Result<bool, Error> {
        Ok(self.get_fields(&self.shell.run_state.clone(), [name])? == [1])
    }

    fn records_waiting(&mut self) -> Result<bool, Error> {
        Ok(self.get_fields(&self.shell.bus_state.clone(), ["records_waiting"])? == [1])
    }

    fn read(&mut self, name: &str, address: u32, count: u32) -> Result<Vec<u32>, Error> {
        let mut words = vec![0; count as usize];
        let result = self.device.read(address, &mut words);
        result.map_err(|error| self.explain(name, error, false))?;
        Ok(words)
    }

    fn write(&mut self, name: &str, address: u32, words: &[u32]) -> Result<(), Error> {
        let result = self.device.write(address, words);
        result.map_err(|error| self.explain(name, error, true))
    }

    /// Finds out why an access was refused.
    fn explain(&mut self, name: &str, error: Error, writing: bool) -> Error {
        let mut is_set = |register: &Register, field: &str| {
            let mut word = [0];
            self.device.read(register.address(), &mut word).is_ok()
                && register.shape().unpack(word[0].into(), field) == Ok(1)
        };
        match error {
            Error::Refused { .. } if is_set(&self.shell.bus_state, "data_clock_stalled") => {
                Error::NoDataClock(name.into())
            }
            Error::Refused { .. } if writing && is_set(&self.shell.run_state, "running") => {
                Error::InUse(name.into())
            }
            other => other,
        }
    }

    fn check_identity(&mut self) -> Result<(), Error> {
        let shell = self.shell.clone();
        let (name, wanted) = (held_name(self.device_mut())?, shell.parameters.instrument());
        if !is_named(&name, wanted) {
            return Err(Error::WrongGateware(format!(
                "the device holds the `{name}` instrument, not `{wanted}`"
            )));
        }
        let (version, wanted) = (self.get(&shell.map_version)?, shell.map_version.reset());
        if version != wanted {
            return Err(Error::WrongGateware(format!(
                "the device has version {version} of the register map, and this program needs \
                 version {wanted}; use the qreadout that built its bitstream"
            )));
        }
        let mut changes = Vec::new();
        for ((parameter, wanted), register) in shell.parameters.iter().zip(&shell.built_with) {
            let built = self.get(register)? as u32;
            if built != wanted {
                let value = parameter.spell(built);
                changes.push(format!("'design.{}={value}'", parameter.name));
            }
        }
        if changes.is_empty() {
            return Ok(());
        }
        Err(Error::WrongGateware(format!(
            "the device was built with other parameters; use {}",
            changes.join(" ")
        )))
    }
}
