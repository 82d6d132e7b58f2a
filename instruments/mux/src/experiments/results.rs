//! Runs the gateware, and streams its frames into the result files.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::path::Path;
use std::time::Duration;

use anyhow::Result;

use qreadout_experiment::{Job, Outcome, progress};
use qreadout_formats::Output;
use qreadout_formats::npy::{Element, Writer};
use crate::report::{self, MOST_POINTS};
use crate::statistics::mean;
use crate::{Calibration, Driver, Frame, Kind, Program, Sampling, Status};

/// The states that are kept for the report.
const MOST_STATES: usize = 100_000;
/// Waveforms of each length have a file of their own.
const MOST_LENGTHS: usize = 32;

/// The frames of one run.
pub(super) struct Run<'a> {
    pub driver: &'a mut Driver,
    pub shots: u32,
    /// The longest that a shot can take, in clocks.
    pub longest_shot: u32,
    /// What the processors run, if anything.
    pub program: Option<&'a Program>,
}

impl Run<'_> {
    /// Gives each frame to `visit`, and whatever went wrong to `outcome`.
    pub fn take(
        self,
        outcome: &mut Outcome,
        mut visit: impl FnMut(&Frame) -> Result<()>,
    ) -> Result<Status> {
        let driver = self.driver;
        let clock_hz = driver.connection().device().clocks().data_hz;
        let timeout = Duration::from_secs_f64((f64::from(self.longest_shot) + 1e6) / clock_hz);
        let bar = progress(self.shots.into(), "shots");
        driver.start(self.shots)?;
        let mut frames = 0_u64;
        while let Some(frame) = driver.next_frame(timeout)? {
            visit(&frame)?;
            frames += 1;
            if frames.is_multiple_of(256) {
                bar.set_position(driver.connection().shots_begun()?);
            }
        }

        let status = driver.status()?;
        outcome
            .dropped(status.dropped)
            .overflowed(status.saturated)
            .clipped(status.clipped);
        if status.dac_saturated > 0 {
            outcome.fail(format!(
                "the DAC saturated in {} clocks; lower the amplitude",
                status.dac_saturated
            ));
        }
        for fault in &status.faults {
            outcome.fail(self.program.unwrap_or(&Program::default()).explain(fault));
        }
        if !status.faults.is_empty() && self.program.is_some_and(|program| program.counts) {
            outcome.fail(
                "Counts that were not yet sent are lost; send them more often with send_counts",
            );
        }
        Ok(status)
    }
}

/// The files in `folder` that are named `{stem}.npy` or `{stem}_N.npy`.
fn earlier_waveforms(folder: &Path, stem: &str) -> Vec<String> {
    let is_ours = |name: &String| {
        let middle = name
            .strip_prefix(stem)
            .and_then(|rest| rest.strip_suffix(".npy"));
        let is_length = |middle: &str| {
            middle
                .strip_prefix('_')
                .is_some_and(|n| n.parse::<u32>().is_ok())
        };
        middle.is_some_and(|middle| middle.is_empty() || is_length(middle))
    };
    let entries = Path::new(".")
        .join(folder)
        .read_dir()
        .into_iter()
        .flatten()
        .flatten();
    let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
    names.filter(is_ours).collect()
}

/// An array that is made only if there is data for it.
struct Lazy<T> {
    name: String,
    row: Vec<usize>,
    writer: Option<Writer<T>>,
}

impl<T: Element> Lazy<T> {
    fn new(name: impl Into<String>, row: &[usize]) -> Self {
        Self {
            name: name.into(),
            row: row.to_vec(),
            writer: None,
        }
    }

    fn write(&mut self, out: &Output, values: &[T]) -> Result<()> {
        let writer = match &mut self.writer {
            Some(writer) => writer,
            none => none.insert(Writer::create(out, &self.name, &self.row)?),
        };
        Ok(writer.write(values)?)
    }

    fn finish(self) -> Result<()> {
        Ok(self.writer.map_or(Ok(()), Writer::finish)?)
    }
}

/// The arrays of a run, and what its report shows of them.
pub(super) struct Results {
    qubits: usize,
    iq: Lazy<i32>,
    states: Lazy<u8>,
    counts: Lazy<u32>,
    stem: &'static str,
    waveforms: BTreeMap<usize, Lazy<i16>>,
    /// The waveform that is arriving, unless a part of it was dropped.
    partial: Option<Vec<i16>>,
    next_waveform_frame: u32,
    unsaved: u64,
    /// The rows so far of each kind, in the order of [`Kind::ALL`].
    rows: [u64; 4],
    state_totals: Vec<[u64; 4]>,
    count_totals: Vec<[u64; 4]>,
    pub first_iq: Vec<[i32; 2]>,
    first_states: Vec<[u8; 16]>,
    pub first_waveform: Vec<i16>,
}

impl Results {
    /// Keeps an earlier run's files from passing for this one's, however it ends.
    pub fn replace_earlier(&self, out: &mut Output) -> Result<()> {
        let arrays = [&self.iq.name, &self.states.name, &self.counts.name].map(String::clone);
        for name in arrays
            .into_iter()
            .chain(earlier_waveforms(out.folder(), self.stem))
        {
            out.remove(name)?;
        }
        Ok(())
    }

    /// Waveforms go to `{stem}.npy`.
    pub fn new(qubits: usize, stem: &'static str) -> Self {
        Self {
            qubits,
            iq: Lazy::new("iq.npy", &[qubits, 2]),
            states: Lazy::new("states.npy", &[qubits]),
            counts: Lazy::new("counts.npy", &[qubits, 4]),
            stem,
            waveforms: BTreeMap::new(),
            partial: Some(Vec::new()),
            next_waveform_frame: 0,
            unsaved: 0,
            rows: [0; 4],
            state_totals: vec![[0; 4]; qubits],
            count_totals: vec![[0; 4]; qubits],
            first_iq: Vec::new(),
            first_states: Vec::new(),
            first_waveform: Vec::new(),
        }
    }

    pub fn add(&mut self, out: &Output, frame: &Frame) -> Result<()> {
        match frame.kind() {
            Kind::Waveform => self.add_samples(out, frame)?,
            Kind::Iq => {
                let iq: Vec<[i32; 2]> = frame.iq().collect();
                self.iq.write(out, iq.as_flattened())?;
                self.rows[1] += (iq.len() / self.qubits) as u64;
                self.first_iq.extend(
                    iq.into_iter()
                        .take(MOST_POINTS * self.qubits - self.first_iq.len()),
                );
            }
            Kind::States => {
                for states in frame.states() {
                    self.states.write(out, &states[..self.qubits])?;
                    self.rows[2] += 1;
                    self.state_totals
                        .iter_mut()
                        .zip(states)
                        .for_each(|(totals, state)| totals[usize::from(state)] += 1);
                    self.first_states
                        .extend((self.first_states.len() < MOST_STATES).then_some(states));
                }
            }
            _ => {
                for (counts, qubit) in frame.counts().zip((0..self.qubits).cycle()) {
                    self.counts.write(out, &counts)?;
                    self.rows[3] += u64::from(qubit == 0);
                    self.count_totals[qubit]
                        .iter_mut()
                        .zip(counts)
                        .for_each(|(total, count)| *total += u64::from(count));
                }
            }
        }
        Ok(())
    }

    fn add_samples(&mut self, out: &Output, frame: &Frame) -> Result<()> {
        let number = frame.header().sequence;
        if std::mem::replace(&mut self.next_waveform_frame, number.wrapping_add(1)) != number {
            self.partial = None;
        }
        self.partial
            .iter_mut()
            .for_each(|partial| partial.extend(frame.samples()));
        let Some(samples) = frame
            .ends_waveform()
            .then(|| self.partial.replace(Vec::new()))
            .flatten()
        else {
            return Ok(());
        };
        let (length, known) = (samples.len(), self.waveforms.len());
        let file = match self.waveforms.entry(length) {
            Entry::Occupied(file) => file.into_mut(),
            Entry::Vacant(file) if known == 0 => {
                file.insert(Lazy::new(format!("{}.npy", self.stem), &[length]))
            }
            Entry::Vacant(file) if known < MOST_LENGTHS => {
                file.insert(Lazy::new(format!("{}_{length}.npy", self.stem), &[length]))
            }
            Entry::Vacant(_) => {
                self.unsaved += 1;
                return Ok(());
            }
        };
        file.write(out, &samples)?;
        self.rows[0] += 1;
        if self.first_waveform.is_empty() {
            self.first_waveform = samples;
        }
        Ok(())
    }

    /// Adds what was recorded to the summary and the page.
    pub fn describe(
        &self,
        shots: u64,
        calibration: &Calibration,
        sampling: &Sampling,
        outcome: &mut Outcome,
    ) {
        let names = [
            ("waveforms", "Waveforms"),
            ("iq_rows", "IQ results"),
            ("state_rows", "State results"),
            ("count_rows", "Sets of counts"),
        ];
        outcome
            .value("shots", shots)
            .headline("Shots", shots)
            .value("qubits", self.qubits)
            .headline("Qubits", self.qubits);
        for ((key, name), rows) in names.into_iter().zip(self.rows) {
            outcome.value(key, rows);
            if rows > 0 {
                outcome.headline(name, rows);
            }
        }
        let [waveforms, iq, states, counts] = self.rows;
        if iq > 0 {
            let alike = self
                .first_states
                .iter()
                .take(if iq == states { MOST_POINTS } else { 0 });
            let classes: Vec<Vec<u8>> = alike.map(|states| states.to_vec()).collect();
            outcome.section(report::planes(
                &self.first_iq,
                self.qubits,
                ("read", &classes),
                calibration,
            ));
        }
        if states > 0 {
            outcome
                .value("state_totals", &self.state_totals)
                .value(
                    "excited_fraction",
                    Vec::from_iter(
                        self.state_totals
                            .iter()
                            .map(|totals| 1.0 - totals[0] as f64 / states as f64),
                    ),
                )
                .section(report::populations("States", &self.state_totals));
            if states.is_multiple_of(shots) && (2..=MOST_STATES as u64).contains(&(states / shots))
            {
                outcome.section(report::course(&self.excited((states / shots) as usize)));
            }
        }
        if counts > 0 {
            outcome
                .value("count_totals", &self.count_totals)
                .section(report::populations("Counters", &self.count_totals));
        }
        if waveforms > 0 {
            outcome.section(report::waveform(&self.first_waveform, sampling));
        }
    }

    /// For each of a shot's `acquisitions`, the fraction of the first shots that did not read 0.
    fn excited(&self, acquisitions: usize) -> Vec<Vec<f64>> {
        let fraction = |first: usize, qubit: usize| {
            mean(
                self.first_states[first..]
                    .iter()
                    .step_by(acquisitions)
                    .map(|states| f64::from(states[qubit] != 0)),
            )
        };
        (0..acquisitions)
            .map(|first| {
                (0..self.qubits)
                    .map(|qubit| fraction(first, qubit))
                    .collect()
            })
            .collect()
    }

    pub fn finish(self, job: &mut Job, outcome: &mut Outcome) -> Result<()> {
        if self.unsaved > 0 {
            outcome.fail(format!("{} waveforms were not saved, since the program recorded more than {MOST_LENGTHS} lengths; record fewer", self.unsaved));
        }
        self.replace_earlier(&mut job.out)?;
        self.iq.finish()?;
        self.states.finish()?;
        self.counts.finish()?;
        self.waveforms.into_values().try_for_each(Lazy::finish)
    }
}
