//! The settings of the mixer and pump boards.

use serde::Serialize;

use super::Error;
use qreadout_device::generator::{Generator, Tone};

const PUMP_ON: i64 = 0x11;

/// The settings of the analogue boards, in the units of their registers.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Analogue {
    /// The LO in kHz, from 5,400,000 to 5,600,000. A tone's baseband is its RF frequency less this.
    pub lo_freq: i64,
    /// Only stored with the results.
    pub mix_gain: i64,
    /// The pump in kHz, from 7,000,000 to 9,000,000.
    pub pump_freq: i64,
    /// From −1100 to −300, in hundredths of a dBm.
    pub pump_power: i64,
    /// 0x11 for on, or 0x00 for off.
    pub pump_enable: i64,
}

impl Default for Analogue {
    /// The middle of each range, with the pump off.
    fn default() -> Self {
        Self {
            lo_freq: 5_500_000,
            mix_gain: 0,
            pump_freq: 8_000_000,
            pump_power: -700,
            pump_enable: 0,
        }
    }
}

impl Analogue {
    /// The LO in hertz.
    pub fn lo_hz(&self) -> f64 {
        1e3 * self.lo_freq as f64
    }

    /// Sets the LO's generator, at a power of `dbm`.
    pub fn set_lo(&self, generator: &mut dyn Generator, dbm: f64) -> Result<(), Error> {
        self.check()?;
        Ok(generator.set_tone(Tone::new(self.lo_hz(), dbm))?)
    }

    /// Sets the pump's generator, or switches it off.
    pub fn set_pump(&self, generator: &mut dyn Generator) -> Result<(), Error> {
        self.check()?;
        if self.pump_enable != PUMP_ON {
            return Ok(generator.switch_off()?);
        }
        let (hz, dbm) = (1e3 * self.pump_freq as f64, self.pump_power as f64 / 100.0);
        Ok(generator.set_tone(Tone::new(hz, dbm))?)
    }

    fn check(&self) -> Result<(), Error> {
        self.mistake().map_or(Ok(()), |(_, found, remedy)| {
            Err(Error::BadInput(format!("{found}; {remedy}")))
        })
    }

    /// The first setting that is out of range, what it is, and what it may be.
    pub(super) fn mistake(&self) -> Option<(&'static str, String, String)> {
        let ranges = [
            ("lo_freq", self.lo_freq, 5_400_000, 5_600_000, " kHz"),
            ("pump_freq", self.pump_freq, 7_000_000, 9_000_000, " kHz"),
            ("pump_power", self.pump_power, -1100, -300, ""),
        ];
        for (key, value, low, high, unit) in ranges {
            if !(low..=high).contains(&value) {
                let found = format!("`{key}` is {value}{unit}");
                return Some((key, found, format!("give {low} to {high}{unit}")));
            }
        }
        if ![0, PUMP_ON].contains(&self.pump_enable) {
            let found = format!("`pump_enable` is {:#04x}", self.pump_enable);
            let remedy = "give 0x11 for on, or 0x00 for off";
            return Some(("pump_enable", found, remedy.into()));
        }
        None
    }
}
