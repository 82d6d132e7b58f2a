//! The driver of a board's sensors and watchdog.

use std::fmt;
use std::ops::RangeInclusive;
use std::time::Duration;

use qreadout_rtl::health::{Limits, Registers, Sensor, SensorRegisters};

use super::{Error, Snapshot, identify, write};
use crate::Device;

/// The watchdog must outlast the slowest sensor's round.
const SHORTEST_PATIENCE: Duration = Duration::from_millis(10);

/// Reads temperatures and supplies, sets their limits, and reloads the FPGA.
pub struct Health<'a> {
    device: &'a mut dyn Device,
    registers: Registers,
}

/// The state of one sensor, in °C or in volts.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// What was measured.
    pub sensor: Sensor,
    /// The latest value, if the sensor has ever given one.
    pub value: Option<f64>,
    /// The values that raise no alert.
    pub limits: RangeInclusive<f64>,
    /// Whether any value has been outside the limits since the alerts were cleared.
    pub alert: bool,
}

/// One of the two images in a board's flash.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Image {
    /// The one with no instrument.
    Safe,
    /// The one with the instrument.
    Main,
}

impl<'a> Health<'a> {
    /// Refuses a device that is not on a board.
    pub fn open(device: &'a mut dyn Device) -> Result<Self, Error> {
        let mut registers = Registers::of_any_board();
        identify(device, &registers.magic, Registers::MAGIC, "sensors")?;
        let fitted = Snapshot::take(device, &registers.fitted)?.bits;
        let is_fitted = |own: &SensorRegisters| fitted >> own.sensor as u32 & 1 == 1;
        registers.sensors.retain(is_fitted);
        Ok(Self { device, registers })
    }

    /// Every sensor that the board has.
    pub fn readings(&mut self) -> Result<Vec<Reading>, Error> {
        let mut readings = Vec::new();
        for own in &self.registers.sensors {
            let in_units = |steps: i128| steps as f64 / f64::from(own.sensor.unit().1);
            let state = Snapshot::take(self.device, &own.reading)?;
            let limits = Snapshot::take(self.device, &own.limits)?;
            readings.push(Reading {
                sensor: own.sensor,
                value: state
                    .flag("seen")?
                    .then_some(in_units(state.field("value")?)),
                limits: in_units(limits.field("low")?)..=in_units(limits.field("high")?),
                alert: state.flag("alert")?,
            });
        }
        Ok(readings)
    }

    /// Sets a sensor's limits, in °C or in volts, until the FPGA is next loaded.
    pub fn set_limits(&mut self, sensor: Sensor, limits: RangeInclusive<f64>) -> Result<(), Error> {
        let mut sensors = self.registers.sensors.iter();
        let own = sensors.find(|own| own.sensor == sensor);
        let own = own.ok_or(Error::Lacks(sensor.name()))?;
        let (unit, steps) = sensor.unit();
        let (low, high) = limits.into_inner();
        let most = f64::from(i16::MAX / steps);
        if !(-most <= low && low <= high && high <= most) {
            return Err(Error::BadInput(format!(
                "{} cannot have the limits {low} to {high} {unit}; give the lower first, and both \
                 within ±{most} {unit}",
                sensor.name()
            )));
        }
        let [low, high] = [low, high].map(|limit| (limit * f64::from(steps)).round() as i16);
        let bits = Limits { low, high }.bits();
        Ok(write(self.device, &own.limits, bits.into())?)
    }

    /// Whether the watchdog has run out, and so holds the instrument in reset.
    pub fn is_tripped(&mut self) -> Result<bool, Error> {
        Ok(Snapshot::take(self.device, &self.registers.watchdog)?.flag("tripped")?)
    }

    /// Sets how long the watchdog waits for a safe temperature. `None` turns it off.
    pub fn set_watchdog(&mut self, patience: Option<Duration>) -> Result<(), Error> {
        let register = &self.registers.patience;
        let longest = Duration::from_millis(register.shape().most() as u64);
        let milliseconds = match patience {
            None => 0,
            Some(time) if (SHORTEST_PATIENCE..=longest).contains(&time) => time.as_millis(),
            Some(time) => {
                return Err(Error::BadInput(format!(
                    "the watchdog cannot wait {time:?}; give {SHORTEST_PATIENCE:?} to {longest:?}"
                )));
            }
        };
        Ok(write(self.device, register, milliseconds as i128)?)
    }

    /// Clears the alerts and the watchdog. A cause that is still there raises them again.
    pub fn clear(&mut self) -> Result<(), Error> {
        Ok(write(self.device, &self.registers.clear, 1)?)
    }

    /// Has the FPGA load an image 100 ms from now. The device must then be opened again.
    pub fn reload(self, image: Image) -> Result<(), Error> {
        if Snapshot::take(self.device, &self.registers.reloads)?.bits == 0 {
            return Err(Error::Lacks("flash images to load"));
        }
        let key = match image {
            Image::Safe => Registers::LOAD_SAFE,
            Image::Main => Registers::LOAD_MAIN,
        };
        Ok(write(self.device, &self.registers.reload, key.into())?)
    }
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, (unit, _)) = (self.sensor.name(), self.sensor.unit());
        match self.value {
            Some(value) => write!(f, "{name}: {value} {unit}")?,
            None => write!(f, "{name}: no reading")?,
        }
        let (low, high) = (self.limits.start(), self.limits.end());
        let alert = if self.alert { ", ALERT" } else { "" };
        write!(f, " ({low} to {high}){alert}")
    }
}
