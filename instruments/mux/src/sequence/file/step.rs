//! A `[[step]]` of a sequence file.

use serde::Deserialize;

use super::value::Quantity;
use crate::Kind;
use crate::origin::Origin;
use crate::sequence::steps::Action;
use crate::sequence::{Acquire, Steps, Sweep};
use qreadout_formats::Error;

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a waveform's name, or a list of them")]
enum Names {
    One(String),
    ByState(Vec<String>),
}

#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "expected \"all\", a qubit's number from 0, or a list of them"
)]
enum Qubits {
    One(usize),
    Listed(Vec<usize>),
    Word(String),
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Data {
    Waveform,
    Iq,
    States,
    Counts,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Swept {
    Amplitude,
    Frequency,
    Phase,
    Wait,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Step {
    play: Option<Names>,
    by: Option<usize>,
    acquire: Option<Qubits>,
    record: Option<Vec<Data>>,
    pulse: Option<String>,
    send_counts: Option<bool>,
    wait: Option<Quantity>,
    repeat: Option<Quantity>,
    sweep: Option<Swept>,
    of: Option<String>,
    from: Option<Quantity>,
    to: Option<Quantity>,
    points: Option<u32>,
    steps: Option<Vec<Step>>,
    branch: Option<usize>,
    state: Option<u8>,
    then: Option<Vec<Step>>,
    #[serde(rename = "else")]
    otherwise: Option<Vec<Step>>,
}

/// Each kind of step, and the other keys that it takes.
const KINDS: [(&str, &[&str]); 7] = [
    ("play", &["by"]),
    ("acquire", &["record", "pulse"]),
    ("send_counts", &[]),
    ("wait", &[]),
    ("repeat", &["steps"]),
    ("sweep", &["of", "from", "to", "points", "steps"]),
    ("branch", &["state", "then", "else"]),
];

pub(super) fn steps(list: Option<Vec<Step>>, origin: &Origin) -> Result<Steps, Error> {
    let mut steps = Steps::new();
    for (index, step) in list.into_iter().flatten().enumerate() {
        let table = origin.at(index);
        let own = table.at(step.kind(&table)?);
        steps.0.push((step.action(&table, &own)?, own));
    }
    Ok(steps)
}

impl Step {
    /// The key that says what the step does.
    fn kind(&self, table: &Origin) -> Result<&'static str, Error> {
        let given = [
            ("play", self.play.is_some()),
            ("acquire", self.acquire.is_some()),
            ("send_counts", self.send_counts == Some(true)),
            ("wait", self.wait.is_some()),
            ("repeat", self.repeat.is_some()),
            ("sweep", self.sweep.is_some()),
            ("branch", self.branch.is_some()),
            ("by", self.by.is_some()),
            ("record", self.record.is_some()),
            ("pulse", self.pulse.is_some()),
            ("of", self.of.is_some()),
            ("from", self.from.is_some()),
            ("to", self.to.is_some()),
            ("points", self.points.is_some()),
            ("steps", self.steps.is_some()),
            ("state", self.state.is_some()),
            ("then", self.then.is_some()),
            ("else", self.otherwise.is_some()),
        ];
        let mut keys = given
            .into_iter()
            .filter_map(|(key, given)| given.then_some(key));
        let first = keys.next();
        let Some((kind, allowed)) = KINDS.into_iter().find(|(kind, _)| Some(*kind) == first) else {
            return Err(table.error(
                "this step does nothing",
                format!("give it one of {}", KINDS.map(|(kind, _)| kind).join(", ")),
            ));
        };
        match keys.find(|key| !allowed.contains(key)) {
            Some(key) => Err(table.at(key).error(
                format!("`{key}` does not belong in a step with `{kind}`"),
                "remove it, or give it a step of its own",
            )),
            None => Ok(kind),
        }
    }

    fn action(self, table: &Origin, own: &Origin) -> Result<Action, Error> {
        if let Some(names) = self.play {
            return match (names, self.by) {
                (Names::One(name), None) => Ok(Action::Play(vec![name], None)),
                (Names::ByState(names), Some(qubit)) => Ok(Action::Play(names, Some(qubit))),
                _ => Err(own.error(
                    "a list of waveforms and `by` go together",
                    "write play = [\"none\", \"pi\"] with by = 0, or name one waveform",
                )),
            };
        }
        if let Some(qubits) = self.acquire {
            let qubits = match qubits {
                Qubits::One(qubit) => Some(vec![qubit]),
                Qubits::Listed(qubits) => Some(qubits),
                Qubits::Word(word) if word == "all" => None,
                Qubits::Word(_) => {
                    return Err(own.error(
                        "this names no qubits",
                        "give \"all\", or a list like [0, 2]",
                    ));
                }
            };
            let record = self.record.unwrap_or(vec![Data::Iq, Data::States]);
            let kinds = record.into_iter().map(|data| Kind::ALL[data as usize]);
            return Ok(Action::Acquire(Acquire {
                qubits,
                record: kinds.collect(),
                pulse: self.pulse,
            }));
        }
        if let Some(wait) = &self.wait {
            return Ok(if wait.is("swept") {
                Action::SweptWait
            } else {
                Action::Wait(wait.time(own)?)
            });
        }
        if let Some(count) = &self.repeat {
            let passes = match *count {
                Quantity::Number(passes) if f64::from(passes as u32) == passes => {
                    Some(passes as u32)
                }
                _ if count.is("forever") => None,
                _ => {
                    return Err(own.error(
                        "this is no number of times",
                        format!("give 1 to {}, or \"forever\"", u32::MAX),
                    ));
                }
            };
            let body = steps(self.steps, &table.at("steps"))?;
            return Ok(Action::Repeat(passes, body));
        }
        if let Some(swept) = self.sweep {
            let (sweep, points) = self.range(swept, table, own)?;
            let body = steps(self.steps, &table.at("steps"))?;
            return Ok(Action::Sweep(sweep, points, body));
        }
        let Some(qubit) = self.branch else {
            return Ok(Action::SendCounts);
        };
        Ok(Action::Branch {
            qubit,
            state: self.state.unwrap_or(1),
            then: steps(self.then, &table.at("then"))?,
            otherwise: steps(self.otherwise, &table.at("else"))?,
        })
    }

    fn range(&self, swept: Swept, table: &Origin, own: &Origin) -> Result<(Sweep, u32), Error> {
        let (Some(from), Some(to), Some(points)) = (&self.from, &self.to, self.points) else {
            return Err(own.error(
                "this sweep has no whole range",
                "give `from`, `to` and `points`",
            ));
        };
        let (first, last) = (table.at("from"), table.at("to"));
        let sweep = match (swept, self.of.clone()) {
            (Swept::Amplitude, Some(name)) => {
                Sweep::Amplitude(name, from.plain(&first)?, to.plain(&last)?)
            }
            (Swept::Frequency, Some(name)) => {
                Sweep::Frequency(name, from.hertz(&first)?, to.hertz(&last)?)
            }
            (Swept::Phase, Some(name)) => Sweep::Phase(name, from.plain(&first)?, to.plain(&last)?),
            (Swept::Wait, None) => Sweep::Wait(from.time(&first)?, to.time(&last)?),
            (Swept::Wait, Some(_)) => {
                return Err(table
                    .at("of")
                    .error("a wait belongs to no waveform", "remove `of`"));
            }
            (_, None) => return Err(own.error("this sweep names no waveform", "add of = \"NAME\"")),
        };
        Ok((sweep, points))
    }
}
