//! The driver of the FMC110's start-up and training.

use std::time::Duration;

use qreadout_rtl::fmc110::{AdcRegisters, Registers};

use super::{Error, Snapshot, identify, write};
use crate::{self as device, Device};

const POLL: Duration = Duration::from_micros(200);

/// Starts and trains an FMC110, and says why it is not ready.
///
/// The card starts by itself when the FPGA is loaded. The instrument is in reset unless it is ready.
pub struct Fmc110<'a> {
    device: &'a mut dyn Device,
    registers: Registers,
}

/// What the training found on one lane of an ADC.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lane {
    /// Bit n is set if tap n had no errors.
    pub clean_taps: u32,
    /// The tap in use, which follows the drift.
    pub tap: u32,
    /// The taps in the eye that was chosen.
    pub width: u32,
    /// The samples by which it is later than lane 0.
    pub skew: i32,
    /// What is wrong with it, if anything.
    pub fault: Option<&'static str>,
}

impl<'a> Fmc110<'a> {
    /// Refuses a device whose gateware has no such card.
    pub fn open(device: &'a mut dyn Device) -> Result<Self, Error> {
        let mut registers = Registers::of_any_design();
        identify(device, &registers.magic, Registers::MAGIC, "FMC110")?;
        let used = Snapshot::take(device, &registers.adcs_used)?.bits;
        registers.adcs.truncate(used as usize);
        Ok(Self { device, registers })
    }

    /// Plays the whole start-up again, which ends any run and clears the instrument's registers.
    pub fn start(&mut self) -> Result<(), Error> {
        self.command(&[("start", 1)])
    }

    /// Trains the lanes again, or starts the card if it is not running. It too resets the instrument.
    ///
    /// With `keep_pattern` the ADCs go on sending PRBS7 in place of their inputs.
    pub fn train(&mut self, keep_pattern: bool) -> Result<(), Error> {
        self.command(&[("train", 1), ("keep_pattern", keep_pattern.into())])
    }

    /// Sets the clocks for which a tap must be free of errors, and the fewest taps in an eye.
    ///
    /// They hold for each [`train`](Self::train) until the card is next started.
    pub fn set_training(&mut self, dwell_clocks: u32, narrowest_taps: u32) -> Result<(), Error> {
        let value = Registers::training_value(dwell_clocks, narrowest_taps);
        let value = value.map_err(Error::BadInput)?;
        write(self.device, &self.registers.training, value).map_err(unclocked)
    }

    /// Waits for the start-up or the training to end, and fails with the cause unless the card is
    /// ready. Records that arrive meanwhile, which are of a run that has ended, are discarded.
    pub fn wait_until_ready(&mut self, limit: Duration) -> Result<(), Error> {
        let mut waited = Duration::ZERO;
        loop {
            let slot = Snapshot::take(self.device, &self.registers.slot)?;
            if !slot.flag("present")? {
                return Err(Error::CardNotReady("there is no card in FMC1".into()));
            }
            if !Snapshot::take(self.device, &self.registers.state)?.flag("busy")? {
                return self.check_ready();
            }
            if waited >= limit && !slot.flag("power_good")? {
                return Err(Error::CardNotReady("its supplies are not good".into()));
            }
            if waited >= limit {
                let what = "the FMC110 did not finish starting";
                return Err(device::Error::Timeout { what, limit }.into());
            }
            let slice = POLL.max(waited / 4);
            self.device.receive(slice)?;
            waited += slice;
        }
    }

    /// The lanes of each ADC in use: its bits from the lowest, and then over-range.
    pub fn lanes(&mut self) -> Result<Vec<Vec<Lane>>, Error> {
        let adcs = self.registers.adcs.iter();
        let lanes = adcs.map(|adc| lanes(self.device, adc).map_err(unclocked));
        lanes.collect()
    }

    fn command(&mut self, fields: &[(&str, i128)]) -> Result<(), Error> {
        let register = &self.registers.command;
        let value = register.shape().pack(fields).map_err(device::Error::from)?;
        Ok(write(self.device, register, value)?)
    }

    fn check_ready(&mut self) -> Result<(), Error> {
        let state = Snapshot::take(self.device, &self.registers.state)?;
        Err(Error::CardNotReady(if state.flag("ready")? {
            return Ok(());
        } else if state.flag("shut_down")? {
            "the watchdog shut it down; clear that, and start it".to_owned()
        } else if state.flag("wrong_answer")? {
            let (line, answer) = (state.field("line")?, state.field("answer")?);
            format!("at line {line} of start_up.txt a chip answered {answer:#04x}")
        } else if state.flag("no_clock")? {
            "it gives the FPGA no clock of 125 MHz; check clock.start and pins.clock".to_owned()
        } else {
            let what = match state.flag("lock_lost")? {
                true => "it lost its lock",
                false => "its training failed",
            };
            let causes = match self.receiver_faults() {
                Err(device::Error::Refused { .. }) => vec!["its clock has stopped".to_owned()],
                causes => causes?,
            };
            format!("{what}: {}; train it again", causes.join(", "))
        }))
    }

    fn receiver_faults(&mut self) -> Result<Vec<String>, device::Error> {
        let mut faults = Vec::new();
        for (n, adc) in self.registers.adcs.iter().enumerate() {
            let state = Snapshot::take(self.device, &adc.state)?;
            for (flag, fault) in [
                ("clock_errors", "has errors on its forwarded clock"),
                ("jumped", "jumped in phase"),
                ("out_of_taps", "drifted beyond the delays' range"),
            ] {
                faults.extend(state.flag(flag)?.then(|| format!("ADC {n} {fault}")));
            }
            // Lanes are aligned with lane 0, so its fault would show on all the others.
            let lanes = lanes(self.device, adc)?.into_iter().enumerate();
            for (lane, fault) in lanes.filter_map(|(n, lane)| Some((n, lane.fault?))) {
                faults.push(format!("lane {lane} of ADC {n} {fault}"));
                if lane == 0 {
                    break;
                }
            }
        }
        if faults.is_empty() {
            faults.push("its clock was interrupted".to_owned());
        }
        Ok(faults)
    }
}

fn lanes(device: &mut dyn Device, adc: &AdcRegisters) -> Result<Vec<Lane>, device::Error> {
    let mut lanes = Vec::new();
    for register in &adc.lanes {
        let lane = Snapshot::take(device, register)?;
        let mut fault = None;
        for (flag, text) in [
            ("dead", "has no eye"),
            ("noisy", "has errors in the middle of its eye"),
            ("unaligned", "does not line up with lane 0"),
        ] {
            fault = fault.or(lane.flag(flag)?.then_some(text));
        }
        lanes.push(Lane {
            clean_taps: lane.field("clean")? as u32,
            tap: lane.field("tap")? as u32,
            width: lane.field("width")? as u32,
            skew: lane.field("skew")? as i32,
            fault,
        });
    }
    Ok(lanes)
}

/// The receivers' registers refuse only for want of a clock.
fn unclocked(error: device::Error) -> Error {
    match error {
        device::Error::Refused { .. } => Error::CardNotReady("it gives the FPGA no clock".into()),
        other => other.into(),
    }
}
