//! The driver of the spectrum instrument.

mod capture;
mod playback;

use std::time::{Duration, Instant};

use qreadout_hdl::Memory;
use qreadout_rtl::Parameters;
use qreadout_rtl::spectrum::{Kind, Registers, Sizes};

pub use capture::{Capture, Pattern};
use qreadout_experiment::{Connected, Error};

use super::{Average, Averaging, SpectralWindow, Trigger};
use qreadout_device::{self as device, Connection, Device, Record};

/// A software trigger that comes during a wait starts nothing, so it is repeated this often.
const FIRE_INTERVAL: Duration = Duration::from_millis(2);
/// The link is timed with a read of this many 32-bit words, which is one request of a serial line.
const TIMED_WORDS: u32 = 256;
const WORDS_PER_SUM: u32 = 4;

/// What the hardware has counted in this run. Each count stops at 2³² − 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// The records taken.
    pub taken: u64,
    /// The records skipped because the average before was still being read.
    pub skipped: u64,
    /// The triggers that came during a record or a wait.
    pub missed: u64,
    /// The samples taken that had the highest or the lowest code.
    pub clipped: u64,
    /// The bursts that a capture left out because the memory was too slow.
    pub lost_bursts: u64,
}

/// Averages spectra, captures samples and plays waveforms.
///
/// ```
/// # mod qreadout { pub use {qreadout_device as device, qreadout_rtl as rtl, qreadout_spectrum as spectrum}; }
/// # use std::time::Duration;
/// use qreadout::device::{SimOptions, Simulated};
/// use qreadout::spectrum::{Averaging, Driver, Feed};
///
/// let design = qreadout::rtl::instrument("spectrum")?.defaults();
/// let tone = [100, 0, -100, 0].repeat(4096);
/// let device = Simulated::new(&design, Feed::samples(&design, tone), &SimOptions::default())?;
///
/// let mut spectrum = Driver::open(Box::new(device), &design)?;
/// spectrum.start(&Averaging::new(2), 1)?;
/// let average = spectrum.next_average(Duration::from_secs(1))?.expect("one average");
/// assert_eq!(average.spectra.power[0][2048].sqrt(), 100.0 * 4096.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Driver {
    connection: Connection,
    registers: Registers,
    sizes: Sizes,
    /// The code² that a sum of 1 stands for.
    sum_unit: f64,
    /// The records in each average of the run, and whether every second one is subtracted.
    records: u32,
    difference: bool,
    /// The part of an average that has arrived.
    sums: Vec<i128>,
    next_sequence: u32,
    /// The values that a fetch has still to give.
    unfetched: u64,
    /// How often the count of records was found at its limit.
    saturated_polls: u64,
}

impl Driver {
    /// Opens a device that holds the design `parameters`.
    pub fn open(device: Box<dyn Device>, parameters: &Parameters) -> Result<Self, Error> {
        let (shell, registers) = Registers::declare(parameters);
        Ok(Self {
            connection: Connection::open(device, shell)?,
            registers,
            sizes: Sizes::new(parameters),
            sum_unit: 0.0,
            records: 0,
            difference: false,
            sums: Vec::new(),
            next_sequence: 0,
            unfetched: 0,
            saturated_polls: 0,
        })
    }

    /// The shell: stopping, and the count of shots.
    pub fn connection(&mut self) -> &mut Connection {
        &mut self.connection
    }

    /// Starts a run of `shots` averages, or an endless one for 0.
    ///
    /// If the settings are refused, the run under way goes on.
    pub fn start(&mut self, averaging: &Averaging, shots: u32) -> Result<(), Error> {
        averaging.check(&self.sizes)?;
        self.prepare(None, averaging.trigger)?;
        let (device, registers) = (&mut self.connection, &self.registers);
        let windowed = averaging.window != SpectralWindow::Rectangular;
        if windowed {
            let length = averaging.record_samples(&self.sizes);
            load_lanes(device, &registers.window, &averaging.window.codes(length)?)?;
        }
        let records = [
            ("windowed", windowed.into()),
            ("padded", averaging.padded.into()),
            ("one_trigger", averaging.one_trigger.into()),
        ];
        device.set_fields(&registers.records, &records)?;
        device.set(&registers.settle, averaging.settle_clocks)?;
        let fraction = device.get(&registers.sum_fraction)? as i32;
        self.sum_unit = 2f64.powi(-fraction);
        self.start_averages(averaging, shots)
    }

    /// As [`start`](Self::start), where only the number of records differs from the run before.
    pub(crate) fn restart(&mut self, averaging: &Averaging, shots: u32) -> Result<(), Error> {
        self.prepare(None, averaging.trigger)?;
        self.start_averages(averaging, shots)
    }

    fn start_averages(&mut self, averaging: &Averaging, shots: u32) -> Result<(), Error> {
        (self.records, self.difference) = (averaging.records, averaging.difference);
        let count = [
            ("more_records", (averaging.records - 1).into()),
            ("difference", averaging.difference.into()),
        ];
        let device = &mut self.connection;
        device.set_fields(&self.registers.averaging, &count)?;
        Ok(device.start(shots)?)
    }

    /// Gives a software trigger.
    pub fn fire(&mut self) -> Result<(), Error> {
        Ok(self.connection.set(&self.registers.fire, true)?)
    }

    /// The run's next average, or `None` after its last. After a time-out it may be called again.
    pub fn next_average(&mut self, timeout: Duration) -> Result<Option<Average>, Error> {
        let sums = self.next_sums(timeout)?;
        let (bins, unit) = (self.sizes.bins as usize, self.unit(self.records));
        Ok(sums.map(|sums| Average::new(sums, bins, unit)))
    }

    /// The exact sums of the run's next average.
    pub(crate) fn next_sums(&mut self, timeout: Duration) -> Result<Option<Vec<i128>>, Error> {
        let count = self.sizes.sums() as usize;
        while self.sums.len() < count {
            let Some(record) = self.next_record(Kind::Sums, timeout)? else {
                return Ok(None);
            };
            let (pairs, odd) = record.payload().as_chunks();
            if !odd.is_empty() || self.sums.len() + pairs.len() > count {
                let what = "it does not fit the average that it belongs to";
                return Err(device::Error::BadRecord(what.into()).into());
            }
            let sum = |&[low, high]: &[u64; 2]| i128::from(high as i64) << 64 | i128::from(low);
            self.sums.extend(pairs.iter().map(sum));
        }
        Ok(Some(std::mem::take(&mut self.sums)))
    }

    /// What a sum of 1 adds to the mean of `records`, taken as in the latest run.
    pub(crate) fn unit(&self, records: u32) -> f64 {
        self.sum_unit / f64::from(records >> u32::from(self.difference))
    }

    /// The seconds that the link takes to carry one average, from the time of a short read.
    pub(crate) fn transfer_seconds(&mut self) -> Result<f64, Error> {
        let words = self.sizes.record_clocks().min(TIMED_WORDS);
        let began = Instant::now();
        self.connection.fetch(&self.registers.window[0], 0, words)?;
        let per_word = began.elapsed().as_secs_f64() / f64::from(words);
        Ok(per_word * f64::from(self.sizes.sums() * WORDS_PER_SUM))
    }

    /// Gives a software trigger, unless more than `shots` have begun or the run has ended. It times
    /// out after a moment if that starts nothing, and may then be called again.
    pub(crate) fn fire_next(&mut self, shots: u64) -> Result<(), Error> {
        let has_begun_or_ended =
            |device: &mut Connection| Ok(device.shots_begun()? > shots || !device.is_running()?);
        if !has_begun_or_ended(&mut self.connection)? {
            self.fire()?;
            let what = "the software trigger started nothing";
            self.connection
                .wait_until(what, FIRE_INTERVAL, has_begun_or_ended)?;
        }
        Ok(())
    }

    /// What has been counted since the run started.
    pub fn counts(&mut self) -> Result<Counts, Error> {
        let registers = &self.registers;
        let mut count = |register| self.connection.get(register).map(|count| count as u64);
        Ok(Counts {
            taken: count(&registers.taken)?,
            skipped: count(&registers.skipped)?,
            missed: count(&registers.missed)?,
            clipped: count(&registers.clipped)?,
            lost_bursts: count(&registers.lost_bursts)?,
        })
    }

    /// Ends any run, and chooses the task and the trigger of the next.
    fn prepare(&mut self, task: Option<&str>, trigger: Trigger) -> Result<(), Error> {
        let (device, registers) = (&mut self.connection, &self.registers);
        device.stop()?;
        self.sums.clear();
        (self.next_sequence, self.unfetched) = (0, 0);
        let task = task.map(|name| (name, 1));
        device.set_fields(&registers.task, task.as_slice())?;
        let sources = match trigger {
            Trigger::Free => vec![],
            Trigger::Software => vec![("software", 1)],
            Trigger::Rising => vec![("rising", 1)],
            Trigger::Falling => vec![("falling", 1)],
            Trigger::Either => vec![("rising", 1), ("falling", 1)],
            Trigger::Word(word) => vec![("on_word", 1), ("word", word.into())],
        };
        Ok(device.set_fields(&registers.trigger, &sources)?)
    }

    /// A record's place in the run is all that says what it holds, so none may be missing.
    fn next_record(&mut self, kind: Kind, timeout: Duration) -> Result<Option<Record>, Error> {
        let Some(record) = self.connection.next_record(timeout)? else {
            return Ok(None);
        };
        let (header, due) = (record.header(), self.next_sequence);
        if header.kind != kind.code() || header.sequence != due {
            let what = format!(
                "it is number {} of kind {}, where number {due} of kind {} was due",
                header.sequence,
                header.kind,
                kind.code()
            );
            return Err(device::Error::BadRecord(what).into());
        }
        self.next_sequence = due.wrapping_add(1);
        Ok(Some(record))
    }
}

impl Connected for Driver {
    fn connection(&mut self) -> &mut Connection {
        &mut self.connection
    }

    /// The records taken. Once that count is at its limit, the run always counts as active.
    fn activity(&mut self) -> Result<u64, Error> {
        let taken = self.connection.get(&self.registers.taken)? as u64;
        self.saturated_polls += u64::from(taken == u64::from(u32::MAX));
        Ok(taken + self.saturated_polls)
    }
}

/// Deals `values` out to the lanes' memories in turn.
fn load_lanes<T>(device: &mut Connection, lanes: &[Memory], values: &[T]) -> Result<(), Error>
where
    T: Copy + Into<i128>,
{
    for (lane, memory) in lanes.iter().enumerate() {
        let own = values.iter().skip(lane).step_by(lanes.len());
        device.load(memory, own.map(|&value| value.into()))?;
    }
    Ok(())
}
