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
        let table = self.sequence.origin.at("readout");
        let gates = self
            .sequence
            .readout
            .gates
            .controls(self.sampling, &table)?;
        let placed = Placed {
            span: self.store.add(&self.tones.pulse(mask)?, false, origin)?,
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
        if let Some(qubit) = qubit {
            self.check_qubit(qubit, origin)?;
            self.dependents.push((qubit, origin.clone()));
        }
        let mut choices = Vec::new();
        for name in names {
            choices.push((name.as_str(), self.waveform(name, origin)?));
        }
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
        let (own, address) = (&self.registers.excitation, ChannelRegisters::address_of);
        let carrier = [&own.amplitude, &own.frequency, &own.phase].map(address);
        let gates = [&own.pump_ctrl, &own.mark_ctrl].map(address);
        let mut settings = vec![(address(&own.function), Value::Fixed(style.function))];
        for (part, at) in carrier.into_iter().enumerate() {
            let is_ours = |target: &Target| {
                sounding
                    .iter()
                    .any(|(name, _)| *target == Target::Carrier((*name).into(), part))
            };
            let swept = self.swept(is_ours).map(|(depth, _)| Value::Swept(depth));
            let fixed = style.carrier.map(|carrier| Value::Fixed(carrier[part]));
            settings.extend(swept.or(fixed).map(|value| (at, value)));
        }
        for (at, control) in gates.into_iter().zip(style.gates) {
            settings.extend(control.map(|control| (at, Value::Fixed(control))));
        }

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
        let longest = spans.iter().map(|span| span.1).max().unwrap_or(0);
        Ok((Some(Event::Command(command)), longest.into()))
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
        let all: Vec<usize> = (0..self.tones.each.len()).collect();
        let (mut mask, mut window) = (0, 1);
        for &qubit in acquire.qubits.as_ref().unwrap_or(&all) {
            self.check_qubit(qubit, origin)?;
            mask |= 1 << qubit;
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
        let mut events = Vec::from_iter(play);
        events.push(self.acquisition(word));
        events.push(Event::Wait(played.max(feedback).max(rested)));
        Ok(events)
    }
}
