//! `qreadout status`.

use std::time::Duration;

use anyhow::{Result, bail};
use clap::Args;
use qreadout_rtl::shell::ShellRegisters;

use super::print;
use qreadout_device::board::{self, Fmc110, Health, Image};
use qreadout_device::{self as device, Address, Device, identify};
use qreadout_formats::units::si;

/// Far longer than a card takes to start and train.
const CARD_TIMEOUT: Duration = Duration::from_secs(5);

#[derive(Args)]
pub(super) struct Status {
    /// The board: serial:PATH or mem:PATH
    #[arg(long)]
    device: Address,

    /// First clears the alerts and the watchdog, and starts a card that has stopped
    #[arg(long)]
    clear: bool,

    /// Instead, has the FPGA load an image from its flash
    #[arg(long, value_parser = ["safe", "main"], conflicts_with = "clear")]
    reload: Option<String>,
}

impl Status {
    pub fn run(&self, registry: &qreadout_experiment::Registry) -> Result<()> {
        let mut device = self.device.open()?;
        if let Some(image) = &self.reload {
            let image = if image == "safe" {
                Image::Safe
            } else {
                Image::Main
            };
            return Ok(Health::open(device.as_mut())?.reload(image)?);
        }
        let (mut design, mut faults) = (None, Vec::new());
        match identify(device.as_mut(), &registry.instruments()) {
            Ok(held) => print(format_args!(
                "{}: {}",
                held.instrument(),
                design.insert(held)
            ))?,
            Err(device::Error::WrongGateware(found)) => faults.push(found),
            Err(other) => return Err(other.into()),
        }
        let clocks = device.clocks();
        let [data, bus] = [clocks.data_hz, clocks.bus_hz].map(|hz| si(hz, "Hz"));
        print(format_args!(
            "built for clocks of {data} (data), {bus} (bus)"
        ))?;

        faults.extend(self.sensor_faults(device.as_mut())?);
        match self.await_card(device.as_mut()) {
            Ok(()) => print("FMC110: ready")?,
            Err(board::Error::Lacks(_)) => (),
            Err(fault) => faults.push(fault.to_string()),
        }
        if let Some(design) = design {
            let on_data_clock = ShellRegisters::declare(&design, 0, |_| ()).0.run_state;
            if device.read(on_data_clock.address(), &mut [0]).is_err() {
                faults.push("the instrument has no sample clock, or is held in reset".into());
            }
        }
        if !faults.is_empty() {
            bail!(faults.join("\n"));
        }
        Ok(())
    }

    fn await_card(&self, device: &mut dyn Device) -> Result<(), board::Error> {
        let mut card = Fmc110::open(device)?;
        match card.wait_until_ready(CARD_TIMEOUT) {
            Err(board::Error::CardNotReady(_)) if self.clear => {
                card.start()?;
                card.wait_until_ready(CARD_TIMEOUT)
            }
            state => state,
        }
    }

    fn sensor_faults(&self, device: &mut dyn Device) -> Result<Vec<String>> {
        let (mut health, mut faults) = (Health::open(device)?, Vec::new());
        if self.clear {
            health.clear()?;
        }
        for reading in health.readings()? {
            print(&reading)?;
            if reading.alert {
                let name = reading.sensor.name();
                faults.push(format!("{name} has left its limits; --clear forgets that"));
            }
        }
        if health.is_tripped()? {
            faults.push("the watchdog holds the instrument in reset; --clear frees it".into());
        }
        Ok(faults)
    }
}
