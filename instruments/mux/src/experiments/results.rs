//! Saves the rows of a run as arrays, and keeps what the summary and the report show of them.

use std::collections::BTreeMap;

use qreadout_experiment::{Array, Ending, Result, Rows, Run};
use qreadout_formats::npy::Element;

use super::RecordedSummary;
use super::rows::Batch;
use crate::analysis::statistics::mean;
use crate::physics::Chip;
use crate::report::{self, MOST_POINTS};
use crate::{Calibration, Sampling};

/// The states that are kept for the report.
const MOST_STATES: usize = 100_000;
/// Waveforms of each length have a file of their own.
const MOST_LENGTHS: usize = 32;

/// An array that is made only if there is data for it.
struct LazyArray<T> {
    name: String,
    /// The name and the length of each axis after the first.
    row: Vec<(String, usize)>,
    unit: &'static str,
    is_capture: bool,
    made: Option<Rows<T>>,
    values: u64,
}

impl<T: Element> LazyArray<T> {
    fn new(name: &str, row: &[(&str, usize)]) -> Self {
        Self {
            name: name.to_owned(),
            row: row
                .iter()
                .map(|&(axis, size)| (axis.into(), size))
                .collect(),
            unit: "",
            is_capture: false,
            made: None,
            values: 0,
        }
    }

    /// `axis` is the name that the first axis has from now on.
    fn append(&mut self, run: &mut Run, axis: &str, values: &[T]) -> Result<()> {
        if self.made.is_none() && !values.is_empty() {
            let mut dims = vec![axis];
            dims.extend(self.row.iter().map(|(axis, _)| axis.as_str()));
            let shape: Vec<usize> = self.row.iter().map(|(_, size)| *size).collect();
            let mut array = Array::new(&self.name, &dims).unit(self.unit);
            if self.is_capture {
                array = array.capture();
            }
            self.made = Some(run.rows(array, &shape)?);
        }
        if let Some(rows) = &self.made {
            run.rename_first_axis(rows, axis);
            run.append(rows, values);
            self.values += values.len() as u64;
        }
        Ok(())
    }

    fn rows(&self) -> u64 {
        let row: usize = self.row.iter().map(|(_, size)| size).product();
        self.values / row.max(1) as u64
    }
}

pub(super) struct Results {
    qubits: usize,
    iq: LazyArray<i32>,
    states: LazyArray<u8>,
    counts: LazyArray<u32>,
    /// Whether the waveforms are `traces`, which later experiments take as input.
    is_capture: bool,
    /// An array for each length.
    waveforms: BTreeMap<usize, LazyArray<i16>>,
    unsaved_waveforms: u64,
    /// The states that a simulated chip was prepared in, for each trace.
    labels: Option<(Chip, LazyArray<u8>)>,
    state_totals: Vec<[u64; 4]>,
    count_totals: Vec<[u64; 4]>,
    pub first_iq: Vec<[i32; 2]>,
    first_states: Vec<[u8; 16]>,
    pub first_waveform: Vec<i16>,
}

impl Results {
    pub fn new(qubits: usize) -> Self {
        let qubit = ("qubit", qubits);
        Self {
            qubits,
            iq: LazyArray::new("iq", &[qubit, ("quadrature", 2)]),
            states: LazyArray::new("states", &[qubit]),
            counts: LazyArray::new("counts", &[qubit, ("state", 4)]),
            is_capture: false,
            waveforms: BTreeMap::new(),
            unsaved_waveforms: 0,
            labels: None,
            state_totals: vec![[0; 4]; qubits],
            count_totals: vec![[0; 4]; qubits],
            first_iq: Vec::new(),
            first_states: Vec::new(),
            first_waveform: Vec::new(),
        }
    }

    /// Saves each shot's waveform in `traces`, and the states that `chip` prepared in `labels`.
    pub fn with_traces(self, chip: Option<&Chip>) -> Self {
        let labels = LazyArray {
            is_capture: true,
            ..LazyArray::new("labels", &[("qubit", self.qubits)])
        };
        Self {
            is_capture: true,
            labels: chip.map(|chip| (chip.clone(), labels)),
            ..self
        }
    }

    pub fn add(&mut self, run: &mut Run, batch: &Batch) -> Result<()> {
        let [waveform_axis, iq_axis, state_axis, count_axis] = batch.layout.axes;
        self.add_waveforms(run, waveform_axis, &batch.waveforms)?;

        self.iq.append(run, iq_axis, batch.iq.as_flattened())?;
        let room = MOST_POINTS * self.qubits - self.first_iq.len();
        self.first_iq.extend(batch.iq.iter().take(room));

        let states = batch.states.iter().flat_map(|row| &row[..self.qubits]);
        self.states
            .append(run, state_axis, &Vec::from_iter(states.copied()))?;
        for row in &batch.states {
            for (totals, &state) in self.state_totals.iter_mut().zip(row) {
                totals[usize::from(state)] += 1;
            }
        }
        let room = MOST_STATES - self.first_states.len();
        self.first_states.extend(batch.states.iter().take(room));

        self.counts
            .append(run, count_axis, batch.counts.as_flattened())?;
        for (counts, qubit) in batch.counts.iter().zip((0..self.qubits).cycle()) {
            for (total, &count) in self.count_totals[qubit].iter_mut().zip(counts) {
                *total += u64::from(count);
            }
        }
        Ok(())
    }

    fn add_waveforms(&mut self, run: &mut Run, axis: &str, waveforms: &[Vec<i16>]) -> Result<()> {
        for samples in waveforms {
            let length = samples.len();
            if self.first_waveform.is_empty() {
                self.first_waveform.clone_from(samples);
            }
            if !self.waveforms.contains_key(&length) && self.waveforms.len() == MOST_LENGTHS {
                self.unsaved_waveforms += 1;
                continue;
            }
            let is_first_length = length == self.first_waveform.len();
            let named = |name: &str| match is_first_length {
                true => name.to_owned(),
                false => format!("{name}_{length}"),
            };
            let name = if self.is_capture {
                "traces"
            } else {
                "waveforms"
            };
            let array = self.waveforms.entry(length).or_insert_with(|| LazyArray {
                unit: "code",
                is_capture: self.is_capture,
                ..LazyArray::new(&named(name), &[(&named("sample"), length)])
            });
            array.append(run, &named(axis), samples)?;
            if let Some((chip, labels)) = &mut self.labels {
                labels.append(run, axis, &chip.prepared(labels.rows()))?;
            }
        }
        // The axis may have been renamed, though no waveform came.
        match self.waveforms.get_mut(&self.first_waveform.len()) {
            Some(array) => array.append(run, axis, &[]),
            None => Ok(()),
        }
    }

    pub fn summary(&self, shots: u64) -> RecordedSummary {
        let (state_rows, count_rows) = (self.states.rows(), self.counts.rows());
        let excited = |totals: &[u64; 4]| 1.0 - totals[0] as f64 / state_rows as f64;
        RecordedSummary {
            shots,
            qubits: self.qubits,
            waveforms: self.waveforms.values().map(LazyArray::rows).sum(),
            iq_rows: self.iq.rows(),
            state_rows,
            count_rows,
            state_totals: (state_rows > 0).then(|| self.state_totals.clone()),
            excited_fraction: (state_rows > 0)
                .then(|| self.state_totals.iter().map(excited).collect()),
            count_totals: (count_rows > 0).then(|| self.count_totals.clone()),
        }
    }

    /// Adds what was recorded to the report.
    pub fn report(
        &self,
        run: &mut Run,
        shots: u64,
        calibration: &Calibration,
        sampling: &Sampling,
    ) {
        let summary = self.summary(shots);
        let (iq, states) = (summary.iq_rows, summary.state_rows);
        run.headline("Shots", shots).headline("Qubits", self.qubits);
        for (name, rows) in [
            ("Waveforms", summary.waveforms),
            ("IQ results", iq),
            ("State results", states),
            ("Sets of counts", summary.count_rows),
        ] {
            if rows > 0 {
                run.headline(name, rows);
            }
        }
        if iq > 0 {
            let coloured = if iq == states { MOST_POINTS } else { 0 };
            let classes = self.first_states.iter().take(coloured);
            let classes = Vec::from_iter(classes.map(|states| states.to_vec()));
            let planes =
                report::planes(&self.first_iq, self.qubits, ("read", &classes), calibration);
            run.section(planes);
        }
        if states > 0 {
            run.section(report::populations("States", &self.state_totals));
            let has_whole_shots = run.ended() == Ending::Done && states.is_multiple_of(shots);
            if has_whole_shots && (2..=MOST_STATES as u64).contains(&(states / shots)) {
                let excited = self.excited((states / shots) as usize);
                run.section(report::excited_by_acquisition(&excited));
            }
        }
        if summary.count_rows > 0 {
            run.section(report::populations("Counters", &self.count_totals));
        }
        if summary.waveforms > 0 {
            run.section(report::waveform(&self.first_waveform, sampling));
        }
        if self.unsaved_waveforms > 0 {
            run.fail(format!(
                "{} waveforms were not saved, since the program recorded more than {MOST_LENGTHS} \
                 lengths; record fewer",
                self.unsaved_waveforms
            ));
        }
    }

    /// For each of a shot's `acquisitions`, the fraction of the first shots that did not read 0.
    fn excited(&self, acquisitions: usize) -> Vec<Vec<f64>> {
        let fraction = |first: usize, qubit: usize| {
            let rows = self.first_states[first..].iter().step_by(acquisitions);
            mean(rows.map(|states| f64::from(states[qubit] != 0)))
        };
        let row = |first| (0..self.qubits).map(move |qubit| fraction(first, qubit));
        (0..acquisitions)
            .map(|first| row(first).collect())
            .collect()
    }
}
