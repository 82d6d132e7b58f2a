//! The driver of the network analyser.

mod sequence;

use std::time::Duration;

use num_complex::Complex64;
use qreadout_device::{self as device, Connection, Device, Record};
use qreadout_experiment::{Connected, Error};
use qreadout_rtl::Parameters;
use qreadout_rtl::dsp::Phasor;
use qreadout_rtl::vna::{Filter, Flag, Kind, Registers, Sizes};

use super::Rates;
pub use sequence::{Sequence, Step, Trigger};

/// One point, as the hardware summed it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Point {
    /// Its place in the run, from 0. A gap means that points were dropped.
    pub number: u32,
    /// I and Q of DUT, then of REF.
    pub sums: [i64; 4],
    /// The samples in each sum.
    pub count: u32,
    /// Whether DUT, and whether REF, reached an end of the ADC's range.
    pub clipped: [bool; 2],
}

impl Point {
    /// The phasors of DUT and REF. A tone of amplitude A codes has the magnitude A.
    pub fn phasors(&self) -> [Complex64; 2] {
        let scale = 2.0 / (f64::from(self.count) * f64::from(Phasor::ONE));
        [0, 2].map(|i| Complex64::new(self.sums[i] as f64, self.sums[i + 1] as f64) * scale)
    }
}

/// Consecutive samples of the signal analyser.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Block {
    /// Its place in the run, from 0. A gap means that blocks were dropped.
    pub number: u32,
    /// I and Q of DUT, then of REF.
    pub samples: Vec<[i32; 4]>,
    /// Whether DUT, and whether REF, reached an end of the ADC's range since the block before.
    pub clipped: [bool; 2],
    scale: f64,
}

impl Block {
    /// The samples as phasors of DUT and REF, in the units of [`Point::phasors`].
    pub fn phasors(&self) -> impl Iterator<Item = [Complex64; 2]> + '_ {
        let phasor = |s: &[i32; 4], i: usize| Complex64::new(s[i].into(), s[i + 1].into());
        (self.samples.iter()).map(move |sample| [0, 2].map(|i| phasor(sample, i) * self.scale))
    }
}

/// Loads a sequence, starts runs, and reads points or the analyser's blocks.
///
/// [`Plan`](super::Plan) makes whole sweeps with it.
pub struct Driver {
    connection: Connection,
    registers: Registers,
    rates: Rates,
    loaded: bool,
    /// Codes for each unit of the analyser's output.
    block_scale: f64,
}

impl Driver {
    /// What to do about a time-out. The instrument waits for no trigger.
    pub(crate) const TIMEOUT_REMEDY: &str = "check the board's clock and its link";

    /// Opens a device that holds the design `parameters`.
    pub fn open(device: Box<dyn Device>, parameters: &Parameters) -> Result<Self, Error> {
        let (shell, registers) = Registers::declare(parameters);
        let rates = Rates::new(parameters, device.clocks().data_hz);
        let sizes = rates.sizes;
        let mixer_gain = f64::from(Phasor::ONE) * f64::from(sizes.samples_per_clock) / 2.0;
        let filter_gain = f64::from(Filter::taps().iter().sum::<i32>());
        let dropped = 2_f64.powi((sizes.analyser_shift() + Filter::SHIFT) as i32);
        Ok(Self {
            connection: Connection::open(device, shell)?,
            registers,
            rates,
            loaded: false,
            block_scale: dropped / (mixer_gain * filter_gain),
        })
    }

    /// The device's clock and sizes.
    pub fn rates(&self) -> Rates {
        self.rates
    }

    /// The shell: stopping, and the counts of shots and of dropped records.
    pub fn connection(&mut self) -> &mut Connection {
        &mut self.connection
    }

    /// Ends any run and loads a sequence. If it is refused, the device keeps what it had.
    ///
    /// A change of a trigger's polarity is an edge, so program the generators afterwards.
    pub fn load(&mut self, sequence: &Sequence) -> Result<(), Error> {
        sequence.check(self.rates)?;
        let (device, registers) = (&mut self.connection, &self.registers);
        let entry = |step: &Step| {
            registers.steps.shape().pack(&[
                ("frequency", step.frequency.into()),
                ("point_time", step.point_clocks.into()),
                ("amplitude", step.amplitude.into()),
            ])
        };
        let entries: Vec<i128> = sequence.steps.iter().map(entry).collect::<Result<_, _>>()?;

        self.loaded = false;
        device.stop()?;
        device.set(&registers.last_step, entries.len() as u32 - 1)?;
        device.load(&registers.steps, entries)?;
        device.set(&registers.dead_time, sequence.dead_clocks)?;
        for (register, trigger) in registers.triggers.iter().zip(sequence.triggers) {
            let fields = [
                ("length", trigger.clocks.into()),
                ("inverted", trigger.inverted.into()),
                ("first_point", trigger.first_point.into()),
                ("later_points", trigger.later_points.into()),
            ];
            device.set_fields(register, &fields)?;
        }
        self.loaded = true;
        Ok(())
    }

    /// Starts a run of `points`, or an endless one for 0.
    pub fn start(&mut self, points: u32) -> Result<(), Error> {
        self.start_as(false, points)
    }

    /// Starts the signal analyser around the loaded frequency, for `blocks` or endlessly for 0.
    /// `span` picks one of [`Rates::analyser_hz`].
    pub fn start_analyser(&mut self, span: u8, blocks: u32) -> Result<(), Error> {
        self.connection.stop()?;
        self.connection.set(&self.registers.span, span)?;
        self.start_as(true, blocks)
    }

    /// The run's next point, or `None` after its last.
    pub fn next_point(&mut self, timeout: Duration) -> Result<Option<Point>, Error> {
        let record = self.next_record(Kind::Point, 5, timeout)?;
        Ok(record.map(|record| Point {
            number: record.header().sequence,
            sums: std::array::from_fn(|part| record.payload()[part].cast_signed()),
            count: record.payload()[4] as u32,
            clipped: clipped(&record),
        }))
    }

    /// The analyser's next block, or `None` after its last.
    pub fn next_block(&mut self, timeout: Duration) -> Result<Option<Block>, Error> {
        let words = 2 * Sizes::BLOCK_SAMPLES as usize;
        let halves = |two: &[u64]| [two[0], two[0] >> 32, two[1], two[1] >> 32].map(|h| h as i32);
        let record = self.next_record(Kind::Block, words, timeout)?;
        Ok(record.map(|record| Block {
            number: record.header().sequence,
            samples: record.payload().chunks_exact(2).map(halves).collect(),
            clipped: clipped(&record),
            scale: self.block_scale,
        }))
    }

    fn start_as(&mut self, analysing: bool, shots: u32) -> Result<(), Error> {
        if !self.loaded {
            return Err(Error::BadInput(
                "no sequence is loaded; load one first".into(),
            ));
        }
        self.connection.stop()?;
        self.connection.set(&self.registers.analysing, analysing)?;
        Ok(self.connection.start(shots)?)
    }

    fn next_record(
        &mut self,
        kind: Kind,
        words: usize,
        timeout: Duration,
    ) -> Result<Option<Record>, Error> {
        let record = self.connection.next_record(timeout)?;
        if let Some(record) = &record
            && (record.header().kind != kind.code() || record.payload().len() != words)
        {
            let number = record.header().sequence;
            let fault = format!("record {number} is not a whole {kind:?}");
            return Err(device::Error::BadRecord(fault).into());
        }
        Ok(record)
    }
}

impl Connected for Driver {
    fn connection(&mut self) -> &mut Connection {
        &mut self.connection
    }

    /// Every point and block is a record, so only records show that a run is getting on.
    fn activity(&mut self) -> Result<u64, Error> {
        Ok(0)
    }
}

fn clipped(record: &Record) -> [bool; 2] {
    [Flag::DutClipped, Flag::RefClipped].map(|flag| flag.is_in(record.header().flags))
}
