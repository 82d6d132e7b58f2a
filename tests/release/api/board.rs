//! `qreadout::board`.

use std::fmt::{Debug, Display};
use std::ops::RangeInclusive;
use std::time::Duration;

use qreadout::board::{Error, Fmc110, Health, Image, Lane, Reading, Sensor};
use qreadout::device::{self, Device};

implements!(Error: Send, Sync, std::error::Error, From<device::Error>);
variants!(Error { Lacks(_), BadInput(String), CardNotReady(String), Device(device::Error) });

implements!(Fmc110: Send);

implements!(Lane: Send, Sync, Copy, Debug, Eq);
fields!(Lane { clean_taps: u32, tap: u32, width: u32, skew: i32, fault: Option<&'static str> });

implements!(Health: Send);

implements!(Image: Send, Sync, Copy, Debug, Eq);
variants!(Image { Safe, Main });

implements!(Reading: Send, Sync, Clone, Debug, PartialEq, Display);
fields!(Reading { sensor: Sensor, value: Option<f64>, limits: RangeInclusive<f64>, alert: bool });

const _: fn(Image) = |(Image::Safe | Image::Main)| ();

fn fmc110(device: &mut dyn Device) -> Result<Vec<Vec<Lane>>, Error> {
    let mut card: Fmc110<'_> = returns!(Fmc110::open(device), Result<_, Error>)?;
    returns!(card.start(), Result<(), Error>)?;
    returns!(card.train(true), Result<(), Error>)?;
    returns!(card.set_training(0_u32, 0_u32), Result<(), Error>)?;
    returns!(card.wait_until_ready(Duration::ZERO), Result<(), Error>)?;
    card.lanes()
}

fn health(device: &mut dyn Device, sensor: Sensor) -> Result<(), Error> {
    let mut health: Health<'_> = returns!(Health::open(device), Result<_, Error>)?;
    returns!(health.readings(), Result<Vec<Reading>, Error>)?;
    returns!(health.set_limits(sensor, 0.0..=1_f64), Result<(), Error>)?;
    returns!(health.is_tripped(), Result<bool, Error>)?;
    returns!(health.set_watchdog(Some(Duration::ZERO)), Result<(), Error>)?;
    returns!(health.clear(), Result<(), Error>)?;
    health.reload(Image::Safe)
}
