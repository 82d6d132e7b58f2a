//! Checks that no pump or marker pulse is lost. Each gate can hold one pulse through its delay.

use super::plan::{self, Event, Node};
use crate::Processor;
use qreadout_formats::Error;

const NAMES: [&str; 2] = ["pump", "marker"];

/// For each gate, the clocks from now in which a new pulse would replace the one that waits.
#[derive(Clone, Copy, Default)]
struct Waiting([f64; 2]);

pub(super) fn check(nodes: &[Node], pauses: &[u32]) -> Result<(), Error> {
    Waiting::default().through(nodes, pauses)
}

impl Waiting {
    fn pass(&mut self, clocks: f64) {
        self.0 = self.0.map(|left| (left - clocks).max(0.0));
    }

    fn through(&mut self, nodes: &[Node], pauses: &[u32]) -> Result<(), Error> {
        for node in nodes {
            match &node.event {
                Event::Command(command) => self.begin(command.gate_delays, node)?,
                Event::Wait(clocks) | Event::SweptWait { least: clocks, .. } => {
                    self.pass(f64::from(*clocks))
                }
                Event::Loop { passes, body, .. } => {
                    // The second pass meets what the first leaves, and later ones meet the same.
                    let passes = passes.unwrap_or(u32::MAX);
                    (0..passes.min(2)).try_for_each(|_| self.through(body, pauses))?;
                    let before = *self;
                    let later_passes = f64::from(passes.saturating_sub(2));
                    self.pass(later_passes * plan::duration(body, pauses, 0.0));
                    for command in plan::commands(body, Processor::Excitation) {
                        for gate in (0..2).filter(|&gate| command.gate_delays[gate].is_some()) {
                            self.0[gate] = before.0[gate];
                        }
                    }
                }
                Event::Branch(branch) => {
                    let [before, between, after] =
                        branch.pauses.map(|pause| f64::from(pauses[pause]));
                    let clocks = branch.durations(pauses, 0.0);
                    self.pass(before + between);
                    let mut ways = [*self; 2];
                    for ((way, arm), own) in ways.iter_mut().zip(&branch.arms).zip(clocks) {
                        way.through(arm, pauses)?;
                        way.pass(clocks[0].max(clocks[1]) - own + after);
                    }
                    self.0 = [0, 1].map(|gate| ways[0].0[gate].max(ways[1].0[gate]));
                }
            }
        }
        Ok(())
    }

    fn begin(&mut self, delays: [Option<u32>; 2], node: &Node) -> Result<(), Error> {
        for ((left, delay), name) in self.0.iter_mut().zip(delays).zip(NAMES) {
            let Some(delay) = delay else { continue };
            if *left > 0.0 {
                return Err(node.origin.error(
                    format!("this step's {name} pulse would replace one that is still waiting for its delay"),
                    format!("add a wait of {left} clocks before it, or shorten that delay"),
                ));
            }
            *left = f64::from(delay) + 1.0;
        }
        Ok(())
    }
}
