//! What a board has besides its instrument: sensors, a watchdog, and perhaps a card to start.
//!
//! Each driver borrows the [`Device`], which an instrument's driver lends through
//! [`Connection::device_mut`](crate::Connection::device_mut).

mod error;
mod fmc110;
mod health;

pub use error::Error;
pub use fmc110::{Fmc110, Lane};
pub use health::{Health, Image, Reading};
pub use qreadout_rtl::health::Sensor;

use qreadout_hdl::Register;

use crate::{self as device, Device};

/// A register as it was read once.
struct Snapshot<'a> {
    register: &'a Register,
    bits: i128,
}

impl<'a> Snapshot<'a> {
    fn take(device: &mut dyn Device, register: &'a Register) -> Result<Self, device::Error> {
        let bits = device::read_register(device, register)?;
        Ok(Self { register, bits })
    }

    fn field(&self, name: &str) -> Result<i128, device::Error> {
        Ok(self.register.shape().unpack(self.bits, name)?)
    }

    fn flag(&self, name: &str) -> Result<bool, device::Error> {
        Ok(self.field(name)? == 1)
    }
}

fn write(device: &mut dyn Device, register: &Register, value: i128) -> Result<(), device::Error> {
    device.write(register.address(), &register.encode(value)?)
}

/// Refuses a device on which `register` does not hold `magic`.
fn identify(
    device: &mut dyn Device,
    register: &Register,
    magic: u32,
    what: &'static str,
) -> Result<(), Error> {
    match Snapshot::take(device, register) {
        Ok(read) if read.bits == magic.into() => Ok(()),
        Ok(_) | Err(device::Error::Refused { .. }) => Err(Error::Lacks(what)),
        Err(other) => Err(other.into()),
    }
}
