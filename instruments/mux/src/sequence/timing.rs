//! Finds the pauses that let both processors give every command in time.
//!
//! There is a pause before the first step, and three around each branch. A command that would be
//! late lengthens the latest pause before it. No other gap is ever added.

use qreadout_rtl::mux::Sizes;

use super::emit::{Emitter, Op, flatten};
use super::gates;
use super::plan::{self, Event, Node};
use crate::origin::Origin;
use crate::{Processor, Program, Sampling};
use qreadout_formats::{Error, units};

const INSTRUCTION_CLOCKS: f64 = 3.0;
const FIRST_INSTRUCTION: f64 = 2.0;

pub(super) fn schedule(
    nodes: &[Node],
    pauses: usize,
    sampling: &Sampling,
    origin: &Origin,
) -> Result<Program, Error> {
    let (registers, mut pauses) = (sampling.registers(), vec![0; pauses]);
    // Longer pauses can need longer constants, and so more instructions. They only ever grow.
    loop {
        check_length(nodes, &pauses, sampling)?;
        let (mut program, used) = (Program::default(), pauses.clone());
        for (processor, channel) in Processor::BOTH.into_iter().zip(registers.channels()) {
            let ops = Emitter::program(nodes, processor, channel, sampling, &used, origin);
            let code = flatten(&ops);
            if let Some((_, origin)) = code.get(Sizes::MEMORY_BYTES as usize / 4) {
                let found = format!(
                    "the {processor} program takes {} bytes, and from this step on does not fit its {}",
                    4 * code.len(),
                    Sizes::MEMORY_BYTES
                );
                return Err(
                    origin.error(found, "use `repeat` or `sweep` in place of similar steps")
                );
            }
            for (word, origin) in code {
                program.code[processor as usize].push(word);
                program.origins[processor as usize].push(origin.clone());
            }
            Walk {
                lead: -FIRST_INSTRUCTION,
                pause: 0,
                pauses: &mut pauses,
            }
            .through(&ops)?;
        }
        if pauses == used {
            gates::check(nodes, &pauses)?;
            let clocks = plan::duration(nodes, &pauses, 0.0);
            program.first_clock = pauses[0];
            program.last_clock = clocks.is_finite().then(|| pauses[0] + clocks as u32);
            return Ok(program);
        }
    }
}

/// Times are compared modulo 2³², so a shot, or a pass of an endless loop, must be under 2³¹.
fn check_length(nodes: &[Node], pauses: &[u32], sampling: &Sampling) -> Result<(), Error> {
    let mut clocks = f64::from(pauses[0]);
    for node in nodes {
        let own = plan::duration(std::slice::from_ref(node), pauses, 0.0);
        if let (Event::Loop { body, .. }, true) = (&node.event, own.is_infinite()) {
            return check_length(body, pauses, sampling);
        }
        clocks += own;
        if clocks > i32::MAX.into() {
            let seconds = |clocks: f64| units::si_digits(clocks / sampling.clock_hz(), "s", 3);
            let found = format!(
                "with this step a shot lasts {}, and the timer reaches {}",
                seconds(clocks),
                seconds(i32::MAX.into())
            );
            return Err(node
                .origin
                .error(found, "shorten it, and take more 'shots'"));
        }
    }
    Ok(())
}

/// Follows a processor through its code, on its slowest way.
struct Walk<'a> {
    /// The clocks by which the processor is ahead of the plan.
    lead: f64,
    pause: usize,
    pauses: &'a mut [u32],
}

impl Walk<'_> {
    fn through(&mut self, ops: &[Op]) -> Result<(), Error> {
        for op in ops {
            match op {
                Op::Instruction(..) => self.lead -= INSTRUCTION_CLOCKS,
                Op::Pass(clocks) => self.lead += clocks,
                Op::Pause(pause) => {
                    (self.lead, self.pause) = (self.lead + f64::from(self.pauses[*pause]), *pause)
                }
                Op::Deadline(needed) if self.lead < *needed => {
                    let pause = &mut self.pauses[self.pause];
                    (*pause, self.lead) =
                        (pause.saturating_add((needed - self.lead) as u32), *needed);
                }
                Op::Deadline(_) => {}
                Op::Wake(lead) => self.lead = *lead,
                Op::Loop {
                    passes,
                    body,
                    origin,
                } => self.around(passes.map_or(f64::INFINITY, f64::from), body, origin)?,
                Op::Fork([then, otherwise]) => {
                    let at_fork = (self.lead, self.pause);
                    self.through(&then[1..])?;
                    let after_then = self.lead;
                    (self.lead, self.pause) = (at_fork.0 - INSTRUCTION_CLOCKS, at_fork.1);
                    self.through(otherwise)?;
                    self.lead = self.lead.min(after_then);
                }
            }
        }
        Ok(())
    }

    fn around(&mut self, passes: f64, body: &[Op], origin: &Origin) -> Result<(), Error> {
        let Some(cost) = Cost::of(body) else {
            // After a branch the processor's lead is the same in every pass.
            return (0..passes.min(2.0) as u32).try_for_each(|_| self.through(body));
        };
        let gain = cost.lasts - cost.takes;
        if gain >= 0.0 || cost.commands == 0.0 {
            self.through(body)?;
            self.lead = if passes.is_finite() {
                self.lead + (passes - 1.0) * gain
            } else {
                f64::INFINITY
            };
            return Ok(());
        }
        if passes * cost.commands > Sizes::QUEUED_COMMANDS.into() {
            let found = format!(
                "one pass of this loop lasts {} clocks, and the processor needs {} for it",
                cost.lasts, cost.takes
            );
            let wait = -gain;
            let remedy =
                format!("add a wait of {wait} clocks, or put several pulses into one waveform");
            return Err(origin.error(found, remedy));
        }
        (0..passes as u32).try_for_each(|_| self.through(body))
    }
}

/// What code without a branch amounts to.
#[derive(Default)]
struct Cost {
    /// Clocks of the plan.
    lasts: f64,
    /// Clocks of the processor.
    takes: f64,
    commands: f64,
}

impl Cost {
    fn of(ops: &[Op]) -> Option<Self> {
        let mut cost = Self::default();
        for op in ops {
            match op {
                Op::Instruction(..) => cost.takes += INSTRUCTION_CLOCKS,
                Op::Pass(clocks) => cost.lasts += clocks,
                Op::Deadline(_) => cost.commands += 1.0,
                Op::Loop { passes, body, .. } => {
                    let (passes, inner) = (f64::from((*passes)?), Self::of(body)?);
                    cost.lasts += passes * inner.lasts;
                    cost.takes += passes * inner.takes;
                    cost.commands += passes * inner.commands;
                }
                Op::Pause(_) | Op::Wake(_) | Op::Fork(_) => return None,
            }
        }
        Some(cost)
    }
}
