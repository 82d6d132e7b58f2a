//! `calibration.toml`.

use serde::{Deserialize, Serialize};

use super::origin::Origin;
use super::{Calibration, DecisionLine, Filter, Sampling};
use qreadout_formats::{Error, Output, ToInput, stored};

const NAME: &str = "calibration.toml";
const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    states: Option<u8>,
    iq_scale: Option<u8>,
    offset: Option<i16>,
    samples_per_weight: Option<u32>,
    qubit: Vec<Qubit>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Qubit {
    #[serde(default)]
    lines: Vec<(i16, i16, i32)>,
    i: Option<Vec<i8>>,
    q: Option<Vec<i8>>,
    frequency: Option<u32>,
    phase: Option<u16>,
    weights: Option<Vec<i8>>,
    /// `length` weights of this one value.
    weight: Option<i8>,
    length: Option<u16>,
}

impl Qubit {
    fn filter(self, origin: &Origin) -> Result<Filter, Error> {
        let constant = self
            .weight
            .zip(self.length)
            .map(|(weight, length)| vec![weight; length.into()]);
        let weights = match (self.weights, constant) {
            (Some(weights), None) | (None, Some(weights)) => Some(weights),
            _ => None,
        };
        match (self.i, self.q, self.frequency, weights) {
            (Some(i), Some(q), None, None) if i.len() == q.len() => Ok(Filter::Stored(
                i.into_iter().zip(q).map(<[i8; 2]>::from).collect(),
            )),
            (Some(i), Some(q), None, None) => Err(origin.at("q").error(
                format!("`i` has {} coefficients and `q` has {}", i.len(), q.len()),
                "give one of each for every sample",
            )),
            (None, None, Some(frequency), Some(weights)) => Ok(Filter::Computed {
                frequency,
                phase: self.phase.unwrap_or(0),
                weights,
            }),
            _ => Err(origin.error(
                "this qubit does not have exactly one filter",
                "give `i` and `q`, or `frequency` with `weights` or with `weight` and `length`",
            )),
        }
    }
}

impl Calibration {
    /// Adds `calibration.toml` to `out`.
    pub fn save(&self, out: &Output) -> Result<(), Error> {
        out.write(NAME, self.to_text()?)
    }

    pub(super) fn to_text(&self) -> Result<String, Error> {
        let used = if self.three_states { 3 } else { 1 };
        let qubit = |(filter, lines): (&Filter, &[DecisionLine; 3])| {
            let mut qubit = Qubit::default();
            for line in &lines[..used] {
                qubit.lines.push((line.a, line.b, line.c));
            }
            match filter {
                Filter::Stored(pairs) => {
                    qubit.i = Some(pairs.iter().map(|[i, _]| *i).collect());
                    qubit.q = Some(pairs.iter().map(|[_, q]| *q).collect());
                }
                Filter::Computed {
                    frequency,
                    phase,
                    weights,
                } => {
                    qubit.frequency = Some(*frequency);
                    qubit.phase = Some(*phase);
                    qubit.weights = Some(weights.clone());
                }
            }
            qubit
        };
        let computed = matches!(self.filters.first(), Some(Filter::Computed { .. }));
        let file = File {
            states: Some(2 + u8::from(self.three_states)),
            iq_scale: Some(self.coarse.into()),
            offset: Some(self.offset),
            samples_per_weight: computed.then_some(self.samples_per_weight),
            qubit: self.filters.iter().zip(&self.lines).map(qubit).collect(),
        };
        stored::to_text(NAME, FORMAT, &file)
    }

    /// Reads a calibration, and checks that the design can hold it.
    pub fn read(input: impl ToInput, sampling: &Sampling) -> Result<Self, Error> {
        let input = input.to_input();
        let file: File = stored::read(&input, FORMAT)?;
        let top = Origin::file(&input);
        let choice = |key: &str, value: Option<u8>, low: u8| match value.unwrap_or(low) {
            value if value == low || value == low + 1 => Ok(value > low),
            value => Err(top.at(key).error(
                format!("`{key}` is {value}"),
                format!("give {low} or {}", low + 1),
            )),
        };
        let mut calibration = Self {
            three_states: choice("states", file.states, 2)?,
            coarse: choice("iq_scale", file.iq_scale, 0)?,
            offset: file.offset.unwrap_or(0),
            samples_per_weight: file.samples_per_weight.unwrap_or(sampling.sizes.lanes),
            ..Self::new(Vec::new())
        };
        if file.qubit.is_empty() {
            return Err(top
                .at("qubit")
                .error("there are no qubits", "add a [[qubit]] for each"));
        }
        for (index, qubit) in file.qubit.into_iter().enumerate() {
            let origin = top.at("qubit").at(index);
            let given = qubit.lines.len();
            if given != 3 && (given != 1 || calibration.three_states) {
                let found = format!("qubit {index} has {given} lines");
                return Err(origin.at("lines").error(
                    found,
                    "give one [a, b, c] for two states, and three for three",
                ));
            }
            let mut lines = [DecisionLine::default(); 3];
            for (line, &(a, b, c)) in lines.iter_mut().zip(&qubit.lines) {
                *line = DecisionLine::new(a, b, c);
            }
            calibration.lines.push(lines);
            calibration.filters.push(qubit.filter(&origin)?);
        }
        match calibration.misfit(sampling.sizes) {
            None => Ok(calibration),
            Some(misfit) => {
                let table = misfit
                    .qubit
                    .map_or(top.clone(), |qubit| top.at("qubit").at(qubit));
                Err(table.at(misfit.key).error(misfit.found, misfit.remedy))
            }
        }
    }
}
