//! The driver of the qubit instrument.

use std::time::Duration;

use qreadout_device::{self as device, Connection, Device, Record};
use qreadout_experiment::{Connected, Error};
use qreadout_hdl::Register;
use qreadout_rtl::Parameters;
use qreadout_rtl::qubit::{Kind, Registers, Sizes, Verdict};

use super::{Decision, Setup};

const CLEARING_TIMEOUT: Duration = Duration::from_secs(10);

/// One shot, as the hardware read it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shot {
    /// Its place in the run, from 0. A gap means that shots were dropped.
    pub number: u32,
    /// Data clocks from the start of the run to its decision.
    pub time: u64,
    /// The sums of I′ and Q′, if points were asked for.
    pub point: Option<[i64; 2]>,
    /// What the state pins gave.
    pub state: u8,
    /// What the feedback pin gave.
    pub feedback: bool,
    /// A sample in its window had the highest or the lowest code.
    pub clipped: bool,
}

/// What the hardware has counted in a run. Each count stops at 2³² − 1.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// The shots in each state.
    pub states: Vec<u64>,
    /// The shots that clipped.
    pub clipped: u64,
    /// The triggers that could not be given a window.
    pub missed: u64,
}

/// The histogram in the hardware's RAM.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Histogram {
    /// A row of Q bins for each I bin, end to end.
    pub counts: Vec<u32>,
    /// The points in no bin.
    pub outside: u64,
}

/// Sets up runs, and reads shots, counts, the histogram and the trace.
///
/// ```
/// # mod qreadout { pub use {qreadout_device as device, qreadout_qubit as qubit, qreadout_rtl as rtl}; }
/// # use std::time::Duration;
/// use qreadout::device::{SimOptions, Simulated};
/// use qreadout::qubit::{Decision, Driver, Feed, Setup};
///
/// let design = qreadout::rtl::instrument("qubit")?.defaults();
/// let feed = Feed::traces(&design, vec![vec![[300, -20]; 10]]);
/// let device = Simulated::new(&design, feed, &SimOptions::default())?;
///
/// let mut qubit = Driver::open(Box::new(device), &design)?;
/// let mut setup = Setup::new(2); // two clocks of five samples
/// setup.decision = Decision::above(1000);
/// qubit.start(&setup, 1)?;
/// let shot = qubit.next_shot(Duration::from_secs(1))?.expect("one shot");
/// assert_eq!((shot.point, shot.state), (Some([3000, -200]), 1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Driver {
    connection: Connection,
    registers: Registers,
    sizes: Sizes,
}

/// Values that are known to fit their registers.
#[derive(Default)]
struct Writes(Vec<(Register, i128)>);

impl Writes {
    fn add(&mut self, register: &Register, value: impl Into<i128>) -> Result<(), Error> {
        let value = value.into();
        register.encode(value)?;
        self.0.push((register.clone(), value));
        Ok(())
    }

    fn fields(&mut self, register: &Register, fields: &[(&str, i128)]) -> Result<(), Error> {
        self.add(register, register.shape().pack(fields)?)
    }

    fn send(self, connection: &mut Connection) -> Result<(), device::Error> {
        let mut writes = self.0.iter();
        writes.try_for_each(|(register, value)| connection.set(register, *value))
    }
}

impl Driver {
    /// Opens a device that holds the design `parameters`.
    pub fn open(device: Box<dyn Device>, parameters: &Parameters) -> Result<Self, Error> {
        let (shell, registers) = Registers::declare(parameters);
        Ok(Self {
            connection: Connection::open(device, shell)?,
            registers,
            sizes: Sizes::new(parameters),
        })
    }

    /// The shell: stopping, and the counts of shots and of dropped records.
    pub fn connection(&mut self) -> &mut Connection {
        &mut self.connection
    }

    /// Ends any run, and starts one of `shots`, or an endless one for 0, with an empty histogram.
    ///
    /// If the setup is refused, the device goes on as it was.
    pub fn start(&mut self, setup: &Setup, shots: u32) -> Result<(), Error> {
        setup.check(&self.sizes)?;
        let writes = self.writes(setup)?;
        self.connection.stop()?;
        writes.send(&mut self.connection)?;
        self.load_weights(&setup.weights)?;
        if setup.histogram.is_some() {
            let clearing = &self.registers.clearing;
            self.connection.set(&self.registers.clear, true)?;
            self.connection.wait_until(
                "the histogram did not empty",
                CLEARING_TIMEOUT,
                |device| Ok(device.get(clearing)? == 0),
            )?;
        }
        Ok(self.connection.start(shots)?)
    }

    /// Changes the decision of the run under way, between two of its shots.
    pub fn decide_by(&mut self, decision: &Decision) -> Result<(), Error> {
        self.decision_writes(decision)?.send(&mut self.connection)?;
        Ok(self.connection.apply()?)
    }

    /// The run's next shot, or `None` once it has ended.
    ///
    /// A run that sends neither points nor states gives only the `None`.
    pub fn next_shot(&mut self, timeout: Duration) -> Result<Option<Shot>, Error> {
        let record = self.connection.next_record(timeout)?;
        Ok(record.as_ref().map(parse).transpose()?)
    }

    /// The counts of this run so far.
    pub fn counts(&mut self) -> Result<Counts, Error> {
        let mut get = |register| self.connection.get(register).map(|count| count as u64);
        let states = self.registers.counts.iter().map(&mut get);
        Ok(Counts {
            states: states.collect::<Result<_, _>>()?,
            clipped: get(&self.registers.clipped)?,
            missed: get(&self.registers.missed)?,
        })
    }

    /// The histogram of the last run that kept one. No run may be under way.
    pub fn histogram(&mut self) -> Result<Histogram, Error> {
        self.require_stopped("histogram")?;
        let (bins, memory) = (self.sizes.bins, &self.registers.histogram);
        let mut counts = Vec::new();
        for row in 0..bins {
            let first = row * bins.next_power_of_two();
            let row = self.connection.fetch(memory, first, bins)?;
            counts.extend(row.into_iter().map(|count| count as u32));
        }
        let outside = self.connection.get(&self.registers.outside)? as u64;
        Ok(Histogram { counts, outside })
    }

    /// The number of shots in the last run's trace, and the sums of each of its samples.
    ///
    /// The run must have ended by itself, since a stop may cut a window short.
    pub fn trace(&mut self) -> Result<(u32, Vec<[i32; 2]>), Error> {
        self.require_stopped("trace")?;
        let (device, registers) = (&mut self.connection, &self.registers);
        let shots = device.get(&registers.trace_shots)? as u32;
        let clocks = match (shots, device.get(&registers.length)? as u32) {
            (0, _) => 0,
            (_, 0) => self.sizes.trace_depth,
            (_, length) => length.min(self.sizes.trace_depth),
        };
        let lanes = self.sizes.samples_per_clock as usize;
        let row = (2 * lanes).next_power_of_two();
        let sums = device.fetch(&registers.trace, 0, clocks * row as u32)?;
        let lowest = i128::from(shots) * self.sizes.sample().least();
        let samples = sums.chunks(row).flat_map(|row| {
            (0..lanes).map(move |lane| [lane, lanes + lane].map(|n| (row[n] + lowest) as i32))
        });
        Ok((shots, samples.collect()))
    }

    fn require_stopped(&mut self, what: &str) -> Result<(), Error> {
        match self.connection.is_running()? {
            true => Err(Error::BadInput(format!(
                "the {what} cannot be read during a run; wait for its end, or stop it"
            ))),
            false => Ok(()),
        }
    }

    fn decision_writes(&self, decision: &Decision) -> Result<Writes, Error> {
        let (registers, states) = (&self.registers, decision.lines.len() + 1);
        if states > self.sizes.states as usize {
            return Err(Error::BadInput(format!(
                "there are {states} states, and the design tells {} apart; 'design.states=3' is the most",
                self.sizes.states
            )));
        }
        let mut writes = Writes::default();
        writes.add(&registers.feedback_threshold, decision.feedback_threshold)?;
        // A state with no line scores 0, and so never beats state 0.
        for (index, registers) in registers.lines.iter().enumerate() {
            let line = decision.lines.get(index).copied().unwrap_or_default();
            writes.add(&registers.normal[0], line.normal[0])?;
            writes.add(&registers.normal[1], line.normal[1])?;
            writes.add(&registers.threshold, line.threshold)?;
        }
        Ok(writes)
    }

    fn writes(&self, setup: &Setup) -> Result<Writes, Error> {
        let registers = &self.registers;
        let mut writes = self.decision_writes(&setup.decision)?;
        writes.add(&registers.delay, setup.delay)?;
        writes.add(&registers.length, setup.length % Sizes::LONGEST_WINDOW)?;
        writes.add(&registers.skip, setup.skip)?;
        writes.add(&registers.frequency, setup.frequency)?;
        writes.add(&registers.phase, setup.phase)?;

        let [i, q] = setup.offset.map(i128::from);
        for part in [i, q] {
            self.sizes.sample().encode("the offset", part)?;
        }
        writes.fields(&registers.offset, &[("i", i), ("q", q)])?;
        let mode = [
            ("on_edge", setup.on_edge.into()),
            ("weighted", (!setup.weights.is_empty()).into()),
        ];
        writes.fields(&registers.mode, &mode)?;
        let outputs = [
            ("points", setup.points.into()),
            ("states", setup.states.into()),
            ("histogram", setup.histogram.is_some().into()),
            ("trace", setup.trace.into()),
        ];
        writes.fields(&registers.outputs, &outputs)?;
        for (axis, registers) in setup.histogram.iter().flatten().zip(&registers.axes) {
            writes.add(&registers.minimum, axis.minimum)?;
            writes.add(&registers.width, axis.width)?;
        }
        Ok(writes)
    }

    fn load_weights(&mut self, weights: &[[i16; 2]]) -> Result<(), Error> {
        let lanes = self.registers.weights.len();
        for (lane, memory) in self.registers.weights.iter().enumerate() {
            let own = weights.iter().skip(lane).step_by(lanes);
            let entries =
                own.map(|&[i, q]| memory.shape().pack(&[("i", i.into()), ("q", q.into())]));
            self.connection
                .load(memory, entries.collect::<Result<Vec<_>, _>>()?)?;
        }
        Ok(())
    }
}

impl Connected for Driver {
    fn connection(&mut self) -> &mut Connection {
        &mut self.connection
    }
}

fn parse(record: &Record) -> Result<Shot, device::Error> {
    let header = record.header();
    let point = match (header.kind == Kind::Shot.code(), record.payload()) {
        (true, []) => None,
        (true, &[i, q]) => Some([i.cast_signed(), q.cast_signed()]),
        _ => {
            let found = format!("record {} is not a shot", header.sequence);
            return Err(device::Error::BadRecord(found));
        }
    };
    let verdict = Verdict::parse(header.flags);
    Ok(Shot {
        number: header.sequence,
        time: header.time,
        point,
        state: verdict.state,
        feedback: verdict.feedback,
        clipped: verdict.clipped,
    })
}
