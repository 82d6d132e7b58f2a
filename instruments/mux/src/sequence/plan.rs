//! A sequence as commands at stated clocks, which both processors' programs are made from.

use qreadout_rtl::mux::AcquisitionRegisters;

use crate::Processor;
use crate::layout::{Layout, Recorded};
use crate::origin::Origin;

/// What a register is set to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Value {
    Fixed(u32),
    /// The value of the sweep that is this many loops deep.
    Swept(usize),
}

pub(super) struct Command {
    pub processor: Processor,
    /// The clocks from the step's start to the command's.
    pub delay: u32,
    /// Registers that it reads, by their addresses for the processor.
    pub settings: Vec<(u32, Value)>,
    pub word: u32,
    /// The delays of its pump and marker pulses, if it has them.
    pub gate_delays: [Option<u32>; 2],
}

/// A value that changes with each pass of a loop, modulo 2³².
#[derive(Clone, Copy)]
pub(super) struct Ramp {
    pub first: u32,
    pub step: u32,
    /// For a sweep of a wait, its mean in clocks.
    pub mean_wait: Option<f64>,
}

pub(super) struct Branch {
    pub qubit: usize,
    pub state: u8,
    pub arms: [Vec<Node>; 2],
    /// The pauses before the state is read, between that and the arms, and after the arms.
    pub pauses: [usize; 3],
}

impl Branch {
    /// The [`duration`] of each arm.
    pub fn durations(&self, pauses: &[u32], swept: f64) -> [f64; 2] {
        self.arms.each_ref().map(|arm| duration(arm, pauses, swept))
    }
}

pub(super) enum Event {
    Command(Command),
    Wait(u32),
    /// A wait for the value of the sweep at `depth`, which is never below `least`.
    SweptWait {
        depth: usize,
        least: u32,
    },
    Loop {
        passes: Option<u32>,
        ramp: Option<Ramp>,
        body: Vec<Node>,
    },
    Branch(Branch),
}

pub(super) struct Node {
    pub event: Event,
    pub origin: Origin,
}

/// The clocks that `nodes` take, given the length of each pause and of a swept wait.
pub(super) fn duration(nodes: &[Node], pauses: &[u32], swept: f64) -> f64 {
    let one = |node: &Node| match &node.event {
        Event::Command(_) => 0.0,
        Event::Wait(clocks) => f64::from(*clocks),
        Event::SweptWait { .. } => swept,
        Event::Loop { passes, ramp, body } => {
            let swept = ramp.and_then(|ramp| ramp.mean_wait).unwrap_or(swept);
            match passes {
                Some(passes) => f64::from(*passes) * duration(body, pauses, swept),
                None => f64::INFINITY,
            }
        }
        Event::Branch(branch) => {
            let [then, otherwise] = branch.durations(pauses, swept);
            let own_pauses = branch.pauses.map(|pause| f64::from(pauses[pause]));
            then.max(otherwise) + own_pauses.iter().sum::<f64>()
        }
    };
    nodes.iter().map(one).sum()
}

/// The clocks that `nodes` take, if they end and no sweep around them changes that.
pub(super) fn fixed_duration(nodes: &[Node], pauses: &[u32]) -> Option<f64> {
    let clocks = duration(nodes, pauses, 0.0);
    (clocks.is_finite() && clocks == duration(nodes, pauses, 1.0)).then_some(clocks)
}

/// The commands that acquisition is given on the longest way through `nodes`.
pub(super) fn acquisitions(nodes: &[Node]) -> f64 {
    let one = |node: &Node| match &node.event {
        Event::Command(command) => f64::from(command.processor == Processor::Acquisition),
        Event::Loop { passes, body, .. } => f64::from(passes.unwrap_or(1)) * acquisitions(body),
        Event::Branch(branch) => acquisitions(&branch.arms[0]).max(acquisitions(&branch.arms[1])),
        _ => 0.0,
    };
    nodes.iter().map(one).sum()
}

/// Which kinds of data `nodes` record together.
pub(super) fn layout(nodes: &[Node]) -> Layout {
    let shape = AcquisitionRegisters::command();
    let all = commands(nodes, Processor::Acquisition);
    Layout::new(["waveform", "iq", "states", "send_counts"].map(|field| {
        let records = |command: &Command| {
            command.processor == Processor::Acquisition
                && shape.unpack(command.word.into(), field) == Ok(1)
        };
        Recorded {
            by_command: all.iter().map(|command| records(command)).collect(),
            rows_per_shot: fixed_count(nodes, &records),
        }
    }))
}

/// How many commands that `matches` are given, if that is the same on every way through `nodes`.
fn fixed_count(nodes: &[Node], matches: &impl Fn(&Command) -> bool) -> Option<u64> {
    let one = |node: &Node| match &node.event {
        Event::Command(command) => Some(matches(command).into()),
        Event::Loop { passes, body, .. } => match fixed_count(body, matches)? {
            0 => Some(0),
            each => each.checked_mul((*passes)?.into()),
        },
        Event::Branch(branch) => {
            let [then, otherwise] = branch.arms.each_ref().map(|arm| fixed_count(arm, matches));
            then.filter(|_| then == otherwise)
        }
        _ => Some(0),
    };
    nodes
        .iter()
        .try_fold(0_u64, |sum, node| sum.checked_add(one(node)?))
}

/// Every command of `processor` in `nodes`.
pub(super) fn commands(nodes: &[Node], processor: Processor) -> Vec<&Command> {
    let mut all = Vec::new();
    for node in nodes {
        match &node.event {
            Event::Command(command) if command.processor == processor => all.push(command),
            Event::Loop { body, .. } => all.extend(commands(body, processor)),
            Event::Branch(branch) => {
                all.extend(branch.arms.iter().flat_map(|arm| commands(arm, processor)))
            }
            _ => {}
        }
    }
    all
}
