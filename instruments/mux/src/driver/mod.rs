//! The driver of the mux instrument.

mod frame;
mod load;

use std::time::Duration;

use qreadout_rtl::Parameters;
use qreadout_rtl::mux::{AcquisitionRegisters, Registers, Sizes};

pub use frame::Frame;
pub(super) use load::words;

use super::{Cause, Error, Kind, Processor};
use qreadout_device::{self as device, Connection, Device};
use qreadout_experiment::Connected;

/// Why and where a processor was stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// Which one.
    pub processor: Processor,
    /// Why.
    pub cause: Cause,
    /// The instruction at fault. For a command, it is the store that gave it.
    pub address: u32,
}

/// What the gateware has counted in this run.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Status {
    /// The shots begun.
    pub shots: u64,
    /// The frames lost to a full queue.
    pub dropped: u64,
    /// The acquisitions with a sample at full scale.
    pub clipped: u64,
    /// The acquisitions in which an I or Q saturated.
    pub saturated: u64,
    /// The clocks in which a DAC sample saturated.
    pub dac_saturated: u64,
    /// The triggers that came during a shot.
    pub missed_triggers: u64,
    /// The processors that were stopped. A fault ends the run.
    pub faults: Vec<Fault>,
}

/// A mux instrument. Load a calibration, then a program or a trigger's acquisition, and start it.
pub struct Driver {
    connection: Connection,
    registers: Registers,
    sizes: Sizes,
    qubits: usize,
}

impl Driver {
    /// Refuses a device that was not built with `parameters`, and ends any run on it.
    pub fn open(device: Box<dyn Device>, parameters: &Parameters) -> Result<Self, Error> {
        let (shell, registers) = Registers::declare(parameters);
        let mut connection = Connection::open(device, shell)?;
        connection.stop()?;
        let sizes = Sizes::new(parameters);
        Ok(Self {
            connection,
            registers,
            sizes,
            qubits: sizes.qubits as usize,
        })
    }

    /// The way to any register, also while programs run.
    pub fn connection(&mut self) -> &mut Connection {
        &mut self.connection
    }

    /// The registers and memories.
    pub fn registers(&self) -> &Registers {
        &self.registers
    }

    /// The qubits whose IQ and counts a frame holds.
    pub fn qubits(&self) -> usize {
        self.qubits
    }

    /// Makes each shot one acquisition of all calibrated qubits, `delay` clocks after a trigger.
    ///
    /// It records `kinds`, and waveforms of `depth` clocks. Only a program can send counters.
    pub fn acquire_on_trigger(
        &mut self,
        kinds: &[Kind],
        delay: u16,
        depth: u16,
    ) -> Result<(), Error> {
        if kinds.contains(&Kind::Counters) {
            return Err(Error::BadInput(
                "a trigger cannot send counters; run a sequence".into(),
            ));
        }
        let (connection, registers) = (&mut self.connection, &self.registers);
        connection.set(&registers.sequenced, 0)?;
        let command = acquire_command((1 << self.qubits) - 1, kinds)?;
        connection.set(&registers.trigger_command, command)?;
        connection.set(&registers.trigger_delay, delay)?;
        Ok(connection.set(&registers.acquisition.sample_depth, depth)?)
    }

    /// Closes a frame once it holds `bytes`, up to 4,095, or `clocks` after its first data.
    /// 0 clocks is no limit.
    pub fn set_framing(&mut self, bytes: u16, clocks: u32) -> Result<(), Error> {
        self.connection.set(&self.registers.frame_bytes, bytes)?;
        Ok(self.connection.set(&self.registers.frame_clocks, clocks)?)
    }

    /// Stops the run if a shot's programs are still at work after `clocks`. 0 is no limit.
    pub fn set_limit(&mut self, clocks: u32) -> Result<(), Error> {
        Ok(self.connection.set(&self.registers.shot_limit, clocks)?)
    }

    /// Whether each shot's programs wait for the trigger pin.
    pub fn set_start_on_trigger(&mut self, wait: bool) -> Result<(), Error> {
        Ok(self
            .connection
            .set(&self.registers.start_on_trigger, wait)?)
    }

    /// Starts a run of `shots`, or an endless one for 0.
    pub fn start(&mut self, shots: u32) -> Result<(), Error> {
        Ok(self.connection.start(shots)?)
    }

    /// The next frame, or `None` once the run has ended. It fails if in `timeout` no frame comes
    /// and no shot begins.
    pub fn next_frame(&mut self, timeout: Duration) -> Result<Option<Frame>, Error> {
        let mut begun = None;
        loop {
            match self.read_frame(timeout) {
                Err(silence @ device::Error::Timeout { .. }) => {
                    let now = Some(self.connection.shots_begun()?);
                    if std::mem::replace(&mut begun, now) == now {
                        return Err(silence.into());
                    }
                }
                frame => return Ok(frame?),
            }
        }
    }

    /// As [`next_frame`](Self::next_frame), but a shot that begins does not extend the wait.
    pub(super) fn read_frame(&mut self, timeout: Duration) -> Result<Option<Frame>, device::Error> {
        let sample_bytes = self.sizes.sample_bytes() as usize;
        let record = self.connection.next_record(timeout)?;
        record
            .map(|record| Frame::new(&record, sample_bytes))
            .transpose()
    }

    /// The counts and faults of the latest run.
    pub fn status(&mut self) -> Result<Status, Error> {
        let (connection, registers) = (&mut self.connection, &self.registers);
        let mut faults = Vec::new();
        for (processor, channel) in Processor::BOTH.into_iter().zip(registers.channels()) {
            let [cause, address] = connection.get_fields(&channel.fault, ["cause", "address"])?;
            faults.extend(Cause::from_code(cause as u8).map(|cause| Fault {
                processor,
                cause,
                address: address as u32,
            }));
        }
        Ok(Status {
            shots: connection.shots_begun()?,
            dropped: connection.dropped()?,
            clipped: connection.get(&registers.clipped)? as u64,
            saturated: connection.get(&registers.saturated)? as u64,
            dac_saturated: connection.get(&registers.dac_saturated)? as u64,
            missed_triggers: connection.get(&registers.missed_triggers)? as u64,
            faults,
        })
    }
}

impl Connected for Driver {
    fn connection(&mut self) -> &mut Connection {
        &mut self.connection
    }
}

/// The command that measures the qubits of `mask`, and records or counts `kinds`.
pub(super) fn acquire_command(mask: u32, kinds: &[Kind]) -> Result<u32, qreadout_hdl::ValueError> {
    let flag = |kind| i128::from(kinds.contains(&kind));
    let fields = [
        ("qubits", mask.into()),
        ("waveform", flag(Kind::Waveform)),
        ("iq", flag(Kind::Iq)),
        ("states", flag(Kind::States)),
        ("count", flag(Kind::Counters)),
    ];
    Ok(AcquisitionRegisters::command().pack(&fields)? as u32)
}
