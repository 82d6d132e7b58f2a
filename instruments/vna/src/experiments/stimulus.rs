//! The options that say where a sweep's points lie.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::Args;

use super::parse_decibels;
use qreadout_experiment::WrongCall;
use qreadout_formats::table::Table;
use qreadout_device::generator::Tone;
use qreadout_formats::units;
use crate::Dut;
use crate::report::Axis;
use crate::source::evenly;

const MOST_POINTS: i64 = 1_000_000;
const DEFAULT_DBM: f64 = -20.0;
/// A lower number in a list has more likely lost its unit than been meant in hertz.
const LOWEST_BARE_HZ: f64 = 100e3;

#[derive(Args, Default)]
#[command(next_help_heading = "Stimulus")]
pub(super) struct Points {
    /// The first frequency [default: the lowest of --dut]
    #[arg(long, value_name = "F", value_parser = units::frequency)]
    start: Option<f64>,

    /// The last frequency [default: the highest of --dut]
    #[arg(long, value_name = "F", value_parser = units::frequency)]
    stop: Option<f64>,

    /// The number of points [default: those of --dut, or 401 with --start, --stop or --log]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=MOST_POINTS))]
    points: Option<u32>,

    /// Spaces the frequencies logarithmically
    #[arg(long)]
    log: bool,

    /// A file with a frequency on each line, in hertz unless its header gives a unit
    #[arg(long, value_name = "FILE", conflicts_with_all = ["start", "stop", "points", "log"])]
    list: Option<PathBuf>,

    /// Stays at one frequency, and measures against time or power
    #[arg(long, value_name = "F", value_parser = units::frequency, conflicts_with_all = ["start", "stop", "log", "list"])]
    frequency: Option<f64>,

    /// The power in dBm, or with --direct in dB of the DAC's full scale [default: -20, or 0]
    #[arg(long, value_name = "DBM", value_parser = parse_decibels, allow_hyphen_values = true)]
    power: Option<f64>,

    /// Sweeps the power from --power to this
    #[arg(long, value_name = "DBM", value_parser = parse_decibels, allow_hyphen_values = true, requires = "frequency")]
    power_stop: Option<f64>,
}

impl Points {
    pub fn axis(&self) -> Axis {
        match (self.frequency, self.power_stop) {
            (Some(_), Some(_)) => Axis::Power,
            (Some(_), None) => Axis::Time,
            (None, _) if self.log => Axis::LogFrequency,
            (None, _) => Axis::Frequency,
        }
    }

    /// Whether the frequencies are given in full.
    pub fn are_given(&self) -> bool {
        self.list.is_some() || self.frequency.is_some() || self.start.and(self.stop).is_some()
    }

    /// What is not given follows from `dut`.
    pub fn tones(&self, dut: &Dut, direct: bool) -> Result<Vec<Tone>> {
        let dbm = self.power.unwrap_or(if direct { 0.0 } else { DEFAULT_DBM });
        let count = self.points.map_or(Dut::POINTS, |points| points as usize);
        if let Some(hz) = self.frequency {
            let powers = evenly(dbm, self.power_stop.unwrap_or(dbm), count);
            return Ok(powers.map(|dbm| Tone::new(hz, dbm)).collect());
        }
        let frequencies = match &self.list {
            Some(path) => read_list(path)?,
            None => self.range(dut, count)?,
        };
        Ok(frequencies
            .into_iter()
            .map(|hz| Tone::new(hz, dbm))
            .collect())
    }

    fn range(&self, dut: &Dut, count: usize) -> Result<Vec<f64>> {
        let (low, high) = dut.range();
        let (start, stop) = (self.start.unwrap_or(low), self.stop.unwrap_or(high));
        if let (Dut::Table(_), None, None, None, false) =
            (dut, self.start, self.stop, self.points, self.log)
        {
            return Ok(dut.usual_frequencies());
        }
        if start > stop || (start == stop && count > 1) || start <= 0.0 {
            bail!(WrongCall(format!(
                "the sweep runs from {} to {}; give a --start above 0 and below --stop, or --frequency to stay at one",
                units::si_digits(start, "Hz", 10),
                units::si_digits(stop, "Hz", 10)
            )));
        }
        if !self.log {
            return Ok(evenly(start, stop, count).collect());
        }
        let ratio = stop / start;
        let at = |part: f64| {
            if part == 1.0 {
                stop
            } else {
                start * ratio.powf(part)
            }
        };
        Ok(evenly(0.0, 1.0, count).map(at).collect())
    }
}

fn read_list(path: &Path) -> Result<Vec<f64>> {
    let mut table = Table::open(path)?;
    let [column] = table.columns(["frequency|freq|f"])?;
    let unit = table.unit(column).map(str::to_owned);
    let mut frequencies = Vec::new();
    for row in table {
        let row = row?;
        let number = row.number(column)?;
        if unit.is_none() && number < LOWEST_BARE_HZ {
            bail!(row.error(
                format!("the frequency {number} has no unit, and is too low to be in hertz"),
                "put a header such as `Frequency (GHz)` above the list",
            ));
        }
        let text = format!("{number} {}", unit.as_deref().unwrap_or("Hz"));
        let hz = units::frequency(&text).ok().filter(|&hz| hz > 0.0);
        frequencies.push(hz.ok_or_else(|| {
            row.error(
                format!("the frequency is `{text}`"),
                "give one above 0, in Hz, kHz, MHz or GHz",
            )
        })?);
    }
    Ok(frequencies)
}
