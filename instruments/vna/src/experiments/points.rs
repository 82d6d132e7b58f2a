//! The settings that say where a sweep's points lie.

use qreadout_device::generator::Tone;
use qreadout_experiment::{Error, Input, Result, Run, Settings};
use qreadout_formats::table::Table;
use qreadout_formats::units;

use crate::Dut;
use crate::physics::evenly;
use crate::report::Axis;

const DEFAULT_DBM: f64 = -20.0;
/// A lower number in a list has more likely lost its unit than been meant in hertz.
const LOWEST_BARE_HZ: f64 = 100e3;

/// The frequencies and the powers of a sweep.
#[derive(Clone, Debug, Settings)]
#[non_exhaustive]
pub struct Points {
    /// The first frequency [default: the lowest of 'dut'].
    #[setting(unit = "Hz", placeholder = "F")]
    pub start: Option<f64>,

    /// The last frequency [default: the highest of 'dut'].
    #[setting(unit = "Hz", placeholder = "F")]
    pub stop: Option<f64>,

    /// The number of points [default: those of 'dut', or 401 with 'start', 'stop' or 'log'].
    #[setting(min = 1, max = 1_000_000)]
    pub points: Option<u32>,

    /// Spaces the frequencies logarithmically.
    pub log: bool,

    /// A file with a frequency on each line, in hertz unless its header gives a unit.
    #[setting(conflicts = ["start", "stop", "points", "log"])]
    pub list: Option<Input>,

    /// Stays at one frequency, and measures against time or power.
    #[setting(unit = "Hz", placeholder = "F", conflicts = ["start", "stop", "log", "list"])]
    pub frequency: Option<f64>,

    /// The power in dBm, or with 'direct' in dB of the DAC's full scale [default: -20, or 0].
    #[setting(unit = "dBm")]
    pub power: Option<f64>,

    /// Sweeps the power from 'power' to this.
    #[setting(unit = "dBm", requires = ["frequency"])]
    pub power_stop: Option<f64>,
}

impl Points {
    pub(super) fn axis(&self) -> Axis {
        match (self.frequency, self.power_stop) {
            (Some(_), Some(_)) => Axis::Power,
            (Some(_), None) => Axis::Time,
            (None, _) if self.log => Axis::LogFrequency,
            (None, _) => Axis::Frequency,
        }
    }

    /// Whether the frequencies are given in full.
    pub(super) fn are_given(&self) -> bool {
        self.list.is_some() || self.frequency.is_some() || self.start.and(self.stop).is_some()
    }

    /// What is not given follows from `dut`.
    pub(super) fn tones(&self, dut: &Dut, direct: bool) -> Result<Vec<Tone>> {
        let dbm = self.power.unwrap_or(if direct { 0.0 } else { DEFAULT_DBM });
        let count = self.points.map_or(Dut::POINTS, |points| points as usize);
        if let Some(hz) = self.frequency {
            let powers = evenly(dbm, self.power_stop.unwrap_or(dbm), count);
            return Ok(powers.map(|dbm| Tone::new(hz, dbm)).collect());
        }
        let frequencies = match &self.list {
            Some(input) => read_list(input)?,
            None => self.range(dut, count)?,
        };
        let tones = frequencies.into_iter().map(|hz| Tone::new(hz, dbm));
        Ok(tones.collect())
    }

    /// Records the settings that give the planned `tones`, and warns of those that do nothing.
    pub(super) fn note_settings(&self, run: &mut Run, tones: &[Tone]) {
        let (first, last) = (tones[0], tones[tones.len() - 1]);
        run.used("points", tones.len()).used("power", first.dbm);
        if self.frequency.is_some() {
            run.used("frequency", first.hz)
                .used("power_stop", self.power_stop.map(|_| last.dbm));
        } else if self.list.is_none() {
            run.used("start", first.hz).used("stop", last.hz);
        }
        if tones.len() == 1 && self.start != self.stop {
            run.no_effect(&["stop"], "with a single point");
        }
        if tones.len() == 1 && self.frequency.is_some() {
            run.no_effect(&["power_stop"], "with a single point");
        }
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
            return Err(Error::Setting(format!(
                "the sweep runs from {} to {}; give a 'start' above 0 and below 'stop', or 'frequency' to stay at one",
                units::si_digits(start, "Hz", 10),
                units::si_digits(stop, "Hz", 10)
            )));
        }
        if !self.log {
            return Ok(evenly(start, stop, count).collect());
        }
        let ratio = stop / start;
        let at = |part: f64| match part {
            1.0 => stop,
            _ => start * ratio.powf(part),
        };
        Ok(evenly(0.0, 1.0, count).map(at).collect())
    }
}

fn read_list(input: &Input) -> Result<Vec<f64>> {
    let mut table = Table::open(input)?;
    let [column] = table.columns(["frequency|freq|f"])?;
    let unit = table.unit(column).map(str::to_owned);
    let mut frequencies = Vec::new();
    for row in table {
        let row = row?;
        let number = row.number(column)?;
        if unit.is_none() && number < LOWEST_BARE_HZ {
            let found =
                format!("the frequency {number} has no unit, and is too low to be in hertz");
            let remedy = "put a header such as `Frequency (GHz)` above the list";
            return Err(row.error(found, remedy).into());
        }
        let text = format!("{number} {}", unit.as_deref().unwrap_or("Hz"));
        let hz = units::frequency(&text).ok().filter(|&hz| hz > 0.0);
        let remedy = "give one above 0, in Hz, kHz, MHz or GHz";
        let refused = || row.error(format!("the frequency is `{text}`"), remedy);
        frequencies.push(hz.ok_or_else(refused)?);
    }
    Ok(frequencies)
}
