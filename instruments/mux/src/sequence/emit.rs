//! One processor's instructions for a plan, with marks by which their timing is checked.
//!
//! A register holds a time, and the plan's own clock is `pending` clocks after that. A store is
//! left out where the channel's register is known to hold the value already.

use std::collections::BTreeMap;

use qreadout_hdl::Register;
use qreadout_rtl::mux::{ChannelRegisters, Sizes};

use super::assembler::{self, X, ZERO};
use super::plan::{self, Branch, Command, Event, Node, Ramp, Value};
use crate::origin::Origin;
use crate::{Processor, Sampling};

const REGISTERS: X = 1;
const TIME: X = 2;
const SCRATCH: X = 3;
const WANTED: X = 4;
const COMMAND: X = 5;
/// A loop's count of passes, and after it its swept value.
const FIRST_LOOP: X = 6;
/// The longest loop whose start a branch reaches.
const NEAR: usize = 1000;

/// The code, in the shape of the plan.
pub(super) enum Op {
    Instruction(u32, Origin),
    /// The plan's clock moves on.
    Pass(f64),
    /// It moves on by this pause, which may be lengthened.
    Pause(usize),
    /// The next instruction must begin this many clocks before the plan's clock, at least.
    Deadline(f64),
    /// The next instruction begins exactly this many clocks before the plan's clock.
    Wake(f64),
    /// The body ends with the jump back.
    Loop {
        passes: Option<u32>,
        body: Vec<Op>,
        origin: Origin,
    },
    /// Two ways, one after the other in memory. The second also runs the first's opening jump.
    Fork([Vec<Op>; 2]),
}

/// The instructions of `ops` in the order of their addresses.
pub(super) fn flatten(ops: &[Op]) -> Vec<(u32, &Origin)> {
    let mut code = Vec::new();
    for op in ops {
        match op {
            Op::Instruction(word, origin) => code.push((*word, origin)),
            Op::Loop { body, .. } => code.extend(flatten(body)),
            Op::Fork(arms) => code.extend(arms.iter().flat_map(|arm| flatten(arm))),
            _ => {}
        }
    }
    code
}

pub(super) struct Emitter<'a> {
    processor: Processor,
    channel: &'a ChannelRegisters,
    sizes: Sizes,
    pauses: &'a [u32],
    ops: Vec<Op>,
    origin: Origin,
    pending: u32,
    /// By address. That of `command` stands for the word in [`COMMAND`], and `start_time` is
    /// counted from [`TIME`].
    known: BTreeMap<u32, Value>,
    depth: usize,
}

fn address(register: &Register) -> u32 {
    ChannelRegisters::address_of(register)
}

fn counter(depth: usize) -> X {
    FIRST_LOOP + 2 * depth as X
}

impl<'a> Emitter<'a> {
    pub fn program(
        nodes: &[Node],
        processor: Processor,
        channel: &'a ChannelRegisters,
        sampling: &Sampling,
        pauses: &'a [u32],
        origin: &Origin,
    ) -> Vec<Op> {
        let (sizes, origin) = (sampling.sizes, origin.clone());
        let mut this = Self {
            processor,
            channel,
            sizes,
            pauses,
            ops: Vec::new(),
            origin,
            pending: 0,
            known: BTreeMap::new(),
            depth: 0,
        };
        this.pause(0);
        this.add(REGISTERS, ZERO, Sizes::REGISTER_ADDRESS);
        this.add(TIME, ZERO, 0);
        this.nodes(nodes);
        // A wait at the end keeps the next shot away.
        this.add(SCRATCH, TIME, this.pending);
        this.store(SCRATCH, address(&channel.wait));
        this.put(assembler::ECALL);
        this.ops
    }

    fn put(&mut self, word: u32) {
        self.ops.push(Op::Instruction(word, self.origin.clone()));
    }

    fn add(&mut self, rd: X, rs: X, value: u32) {
        for word in assembler::add_constant(rd, rs, value, SCRATCH) {
            self.put(word);
        }
    }

    fn store(&mut self, source: X, address: u32) {
        let offset = address - Sizes::REGISTER_ADDRESS;
        self.put(assembler::sw(source, REGISTERS, offset));
    }

    fn pass(&mut self, clocks: f64) {
        self.pending = self.pending.wrapping_add(clocks as u32);
        self.ops.push(Op::Pass(clocks));
    }

    fn pause(&mut self, pause: usize) {
        self.pending = self.pending.wrapping_add(self.pauses[pause]);
        self.ops.push(Op::Pause(pause));
    }

    /// Moves [`TIME`] to `pending` clocks before the plan's clock.
    fn rebase(&mut self, pending: u32) {
        if self.pending != pending {
            self.add(TIME, TIME, self.pending.wrapping_sub(pending));
        }
        self.pending = pending;
        self.known.remove(&address(&self.channel.start_time));
    }

    fn set(&mut self, at: u32, value: Value) {
        if self.known.insert(at, value) == Some(value) {
            return;
        }
        match value {
            Value::Fixed(word) if at == address(&self.channel.command) => {
                self.add(COMMAND, ZERO, word)
            }
            Value::Fixed(word) => {
                let from = if at == address(&self.channel.start_time) {
                    TIME
                } else {
                    ZERO
                };
                if word != 0 {
                    self.add(SCRATCH, from, word);
                }
                self.store(if word == 0 { from } else { SCRATCH }, at);
            }
            Value::Swept(depth) => self.store(counter(depth) + 1, at),
        }
    }

    fn needs(&self, command: &Command) -> Vec<(u32, Value)> {
        let word = (address(&self.channel.command), Value::Fixed(command.word));
        command.settings.iter().copied().chain([word]).collect()
    }

    /// Does all but the last store of a command whose step is `ahead` clocks away.
    fn prepare(&mut self, command: &Command, ahead: u32) {
        for (at, value) in self.needs(command) {
            self.set(at, value);
        }
        let time = self.pending.wrapping_add(ahead).wrapping_add(command.delay);
        self.set(address(&self.channel.start_time), Value::Fixed(time));
    }

    fn nodes(&mut self, nodes: &[Node]) {
        for node in nodes {
            let alone = std::slice::from_ref(node);
            if plan::commands(alone, self.processor).is_empty()
                && let Some(clocks) = plan::fixed_duration(alone, self.pauses)
            {
                self.pass(clocks);
                continue;
            }
            self.origin = node.origin.clone();
            match &node.event {
                Event::Command(command) => self.give(command),
                Event::Wait(clocks) => self.pass((*clocks).into()),
                Event::SweptWait { depth, least } => {
                    self.rebase(self.pending);
                    self.put(assembler::add(TIME, TIME, counter(*depth) + 1));
                    self.ops.push(Op::Pass((*least).into()));
                }
                Event::Loop { passes, ramp, body } => self.repeat(*passes, *ramp, body),
                Event::Branch(branch) => self.branch(branch),
            }
        }
    }

    fn give(&mut self, command: &Command) {
        self.prepare(command, 0);
        let notice = match self.processor {
            Processor::Acquisition => self.sizes.acquire_notice(),
            Processor::Excitation => self.sizes.play_notice(),
        };
        self.ops
            .push(Op::Deadline(f64::from(notice) - f64::from(command.delay)));
        self.store(COMMAND, address(&self.channel.command));
    }

    /// The code that `emit` adds, kept apart.
    fn apart(&mut self, emit: impl FnOnce(&mut Self)) -> Vec<Op> {
        let (before, origin) = (std::mem::take(&mut self.ops), self.origin.clone());
        emit(self);
        self.origin = origin;
        std::mem::replace(&mut self.ops, before)
    }

    /// Sets once what is the same throughout `body`, and forgets what it changes.
    fn hoist(&mut self, body: &[Node]) {
        let mut values: BTreeMap<u32, Option<Value>> = BTreeMap::new();
        let commands = plan::commands(body, self.processor);
        for (at, value) in commands.iter().flat_map(|command| self.needs(command)) {
            let changes = matches!(value, Value::Swept(depth) if depth >= self.depth);
            let only = values.entry(at).or_insert(Some(value));
            *only = only.filter(|only| *only == value && !changes);
        }
        for (at, value) in values {
            match value {
                Some(value) => self.set(at, value),
                None => drop(self.known.remove(&at)),
            }
        }
    }

    fn repeat(&mut self, passes: Option<u32>, ramp: Option<Ramp>, nodes: &[Node]) {
        let (left, depth, origin) = (counter(self.depth), self.depth, self.origin.clone());
        self.hoist(nodes);
        self.rebase(0);
        self.add(left, ZERO, passes.unwrap_or(1));
        if let Some(ramp) = ramp {
            self.add(left + 1, ZERO, ramp.first);
        }
        self.depth += 1;
        let body = self.apart(|this| {
            this.nodes(nodes);
            this.origin = origin.clone();
            this.rebase(0);
            if let Some(ramp) = ramp {
                this.add(left + 1, left + 1, ramp.step);
            }
            if passes.is_some() {
                this.add(left, left, u32::MAX);
            }
            let size = flatten(&this.ops).len();
            if size < NEAR {
                this.put(assembler::branch(false, left, ZERO, -(size as isize)));
            } else {
                this.put(assembler::branch(true, left, ZERO, 2));
                this.put(assembler::jump(-(size as isize) - 1));
            }
        });
        self.depth -= 1;
        self.known.retain(|_, value| *value != Value::Swept(depth));
        self.ops.push(Op::Loop {
            passes,
            body,
            origin,
        });
    }

    fn branch(&mut self, branch: &Branch) {
        let [before, lead, after] = branch.pauses;
        self.pause(before);
        let first = branch.arms.iter().find_map(|arm| {
            let is_command = |node: &&Node| matches!(node.event, Event::Command(_));
            let at_once = &arm[..arm.iter().take_while(is_command).count()];
            plan::commands(at_once, self.processor).first().copied()
        });
        if let Some(command) = first {
            self.prepare(command, self.pauses[lead]);
        }

        // An acquisition's step ends `play_latency` after its states change. A load sees them in
        // its third clock, and a store to `wait` takes 5 clocks at least.
        let early = self.sizes.play_latency() + 2;
        self.add(WANTED, ZERO, branch.state.into());
        self.add(SCRATCH, TIME, self.pending.wrapping_sub(early));
        self.ops.push(Op::Deadline(f64::from(early + 5)));
        self.store(SCRATCH, address(&self.channel.wait));
        self.ops.push(Op::Wake(early.into()));
        self.pause(lead);
        let state = address(&self.channel.state[branch.qubit]) - Sizes::REGISTER_ADDRESS;
        self.put(assembler::lw(SCRATCH, REGISTERS, state));
        self.put(assembler::branch(true, SCRATCH, WANTED, 2));

        let lengths = branch.durations(self.pauses, 0.0);
        let longest = lengths[0].max(lengths[1]);
        let at_fork = (self.pending, self.known.clone());
        let mut then = self.apart(|this| {
            this.nodes(&branch.arms[0]);
            this.pass(longest - lengths[0]);
        });
        let pending = std::mem::replace(&mut self.pending, at_fork.0);
        let known = std::mem::replace(&mut self.known, at_fork.1);
        let otherwise = self.apart(|this| {
            this.nodes(&branch.arms[1]);
            this.pass(longest - lengths[1]);
            this.rebase(pending);
        });
        self.known.retain(|at, value| known.get(at) == Some(value));

        let over = |ops: &[Op]| {
            let jump = assembler::jump(flatten(ops).len() as isize + 1);
            Op::Instruction(jump, self.origin.clone())
        };
        if !flatten(&otherwise).is_empty() {
            then.push(over(&otherwise));
        }
        then.insert(0, over(&then));
        self.ops.push(Op::Fork([then, otherwise]));
        self.pause(after);
    }
}
