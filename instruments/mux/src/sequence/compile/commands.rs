//! The commands of the steps that play and acquire.

use qreadout_rtl::mux::{ChannelRegisters, ExcitationRegisters, Sizes};

use super::{Planner, TONES, Target};
use crate::driver::acquire_command;
use crate::origin::Origin;
use crate::sequence::Acquire;
use crate::sequence::plan::{Command, Event, Value};
use crate::sequence::waveform::{Placed, Style};
use crate::{Kind, Processor};
use qreadout_formats::Error;

impl Planner<'_> {
    pub(super) fn pulse(&mut self, mask: u32, origin: &Origin) -> Result<Placed, Error> {
        if let Some(known) = self.pulses.get(&mask) {
            return Ok(known.clone());
        }
        let gates = self
            .sequence
            .readout
            .gates
            .controls(self.sampling, &self.sequence.origin.at("readout"))?;
        let span = self.store.add(&self.tones.pulse(mask)?, false, origin)?;
        let placed = Placed {
            span,
            style: Style {
                gates,
                ..Style::default()
            },
            peak: 1.0,
        };
        self.pulses.insert(mask, placed.clone());
        Ok(placed)
    }

    pub(super) fn play(
        &mut self,
        names: &[String],
        qubit: Option<usize>,
        origin: &Origin,
    ) -> Result<Vec<Event>, Error> {
        if qubit.is_some() && !(2..=4).contains(&names.len()) {
            let found = format!("a choice by state has {} waveforms", names.len());
            return Err(origin.error(
                found,
                "name one for each state from 0, like [\"none\", \"pi\"]",
            ));
        }
        let qubit = qubit.map(|qubit| self.qubit(qubit, origin)).transpose()?;
        self.dependents
            .extend(qubit.map(|qubit| (qubit, origin.clone())));
        let choices = names
            .iter()
            .map(|name| Ok((name.as_str(), self.waveform(name, origin)?)));
        let choices = choices.collect::<Result<Vec<_>, Error>>()?;
        let (command, length) = self.excitation(&choices, qubit, origin)?;
        Ok(command.into_iter().chain([Event::Wait(length)]).collect())
    }

    /// The command that plays one of `choices`, unless all are silent, and the longest's clocks.
    fn excitation(
        &mut self,
        choices: &[(&str, Placed)],
        qubit: Option<usize>,
        origin: &Origin,
    ) -> Result<(Option<Event>, u32), Error> {
        let sounding: Vec<_> = choices
            .iter()
            .filter(|(_, placed)| placed.span.1 > 0)
            .collect();
        let Some((_, Placed { style, .. })) = sounding.first() else {
            return Ok((None, 0));
        };
        if sounding.iter().any(|(_, other)| other.style != *style) {
            return Err(origin.error(
                "these waveforms differ in more than their samples, and a choice by state shares one set of registers",
                "give them all mode = 0 and the same pump and marker, or use a branch",
            ));
        }
        let mut values = vec![Some(Value::Fixed(style.function))];
        for part in 0..3 {
            let is_ours = |target: &Target| {
                sounding
                    .iter()
                    .any(|(name, _)| *target == Target::Carrier((*name).into(), part))
            };
            let swept = self.swept(is_ours).map(|(depth, _)| Value::Swept(depth));
            values.push(swept.or(style.carrier.map(|carrier| Value::Fixed(carrier[part]))));
        }
        values.extend(style.gates.map(|gate| gate.map(Value::Fixed)));
        let own = &self.registers.excitation;
        let addresses = [
            &own.function,
            &own.amplitude,
            &own.frequency,
            &own.phase,
            &own.pump_ctrl,
            &own.mark_ctrl,
        ]
        .map(ChannelRegisters::address_of);
        let settings = addresses
            .into_iter()
            .zip(values)
            .filter_map(|(address, value)| Some((address, value?)))
            .collect();

        let mut spans: Vec<_> = choices.iter().map(|(_, placed)| placed.span).collect();
        spans.resize(if qubit.is_some() { 4 } else { 1 }, (0, 0));
        let fields = [
            ("from_table", 1),
            ("by_state", qubit.is_some().into()),
            ("pump", style.gates[0].is_some().into()),
            ("mark", style.gates[1].is_some().into()),
            ("qubit", qubit.unwrap_or(0) as i128),
            ("entry", self.store.entries(&spans, origin)? as i128),
        ];
        let word = ExcitationRegisters::command()
            .pack(&fields)
            .map_err(|cause| origin.error(cause.to_string(), "report this as a bug"))?
            as u32;
        let command = Command {
            processor: Processor::Excitation,
            delay: 0,
            settings,
            word,
            gate_delays: style.gates.map(|gate| gate.map(|control| control >> 16)),
        };
        Ok((
            Some(Event::Command(command)),
            spans.iter().map(|span| span.1).max().unwrap_or(0).into(),
        ))
    }

    pub(super) fn acquisition(&self, word: u32) -> Event {
        Event::Command(Command {
            processor: Processor::Acquisition,
            delay: self.tones.delay,
            settings: Vec::new(),
            word,
            gate_delays: [None; 2],
        })
    }

    pub(super) fn acquire(
        &mut self,
        acquire: &Acquire,
        origin: &Origin,
    ) -> Result<Vec<Event>, Error> {
        let qubits = acquire
            .qubits
            .clone()
            .unwrap_or_else(|| (0..self.tones.each.len()).collect());
        let (mut mask, mut window) = (0, 1);
        for qubit in qubits {
            mask |= 1 << self.qubit(qubit, origin)?;
            window = window.max(self.windows[qubit].div_ceil(self.sampling.lanes()) as u32);
        }
        if mask == 0 && acquire.record != [Kind::Waveform] {
            return Err(origin.error(
                "this acquires no qubit",
                "add a [[qubit]] and name it, or give record = [\"waveform\"]",
            ));
        }
        self.acquired |= mask;
        if acquire.record.contains(&Kind::Counters) {
            self.counting.0.get_or_insert_with(|| origin.clone());
        }
        let pulse = match acquire.pulse.as_deref().unwrap_or(TONES) {
            TONES => (TONES, self.pulse(mask, origin)?),
            name => (name, self.waveform(name, origin)?),
        };
        let (play, played) = self.excitation(&[pulse], None, origin)?;
        let word = acquire_command(mask, &acquire.record)
            .map_err(|cause| origin.error(cause.to_string(), "report this as a bug"))?;

        let sizes = self.sampling.sizes;
        let recorded = if acquire.record.contains(&Kind::Waveform) {
            self.tones.depth
        } else {
            0
        };
        let feedback =
            self.tones.delay + window - 1 + sizes.decision_latency() + sizes.play_latency();
        let rested = window.max(recorded) - 1 + Sizes::REST;
        Ok(play
            .into_iter()
            .chain([
                self.acquisition(word),
                Event::Wait(played.max(feedback).max(rested)),
            ])
            .collect())
    }
}
