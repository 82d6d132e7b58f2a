//! Checks a sequence's steps, and turns them into a plan and then a program.

mod commands;
mod sweeps;

use std::collections::HashMap;

use qreadout_rtl::mux::{AcquisitionRegisters, Registers, Sizes};

use super::plan::{self, Branch, Event, Node, Ramp};
use super::steps::Action;
use super::store::Store;
use super::tones::Tones;
use super::waveform::Placed;
use super::{Sequence, Steps, clocks, timing};
use crate::origin::Origin;
use crate::program::SweptValues;
use crate::{Calibration, Program, Sampling};
use qreadout_formats::{Error, quoted, stored};

const TONES: &str = "readout";
const SILENCE: &str = "none";
/// Each loop takes two of the processor's registers.
const DEEPEST: usize = 8;
const ANY_TIME: (u32, u32) = (0, i32::MAX as u32);

/// What a sweep around the current step changes.
#[derive(PartialEq)]
enum Target {
    /// A waveform's amplitude (0), frequency (1) or phase (2).
    Carrier(String, usize),
    /// Waits, of at least so many clocks.
    Wait(u32),
}

struct Planner<'a> {
    sequence: &'a Sequence,
    sampling: &'a Sampling,
    registers: Registers,
    tones: Tones,
    windows: Vec<usize>,
    store: Store,
    named: HashMap<&'a str, Placed>,
    /// The tones of each set of qubits that is acquired.
    pulses: HashMap<u32, Placed>,
    /// For each loop around the current step, what it sweeps and whether a step has used that.
    loops: Vec<Option<(Target, bool)>>,
    branches: usize,
    pauses: usize,
    sweeps: Vec<SweptValues>,
    /// The first step that counts, and whether any sends the counts.
    counting: (Option<Origin>, bool),
    /// The qubits that any step acquires, as a mask, and the steps that depend on a qubit's state.
    acquired: u32,
    dependents: Vec<(usize, Origin)>,
    warnings: Vec<Error>,
}

impl Sequence {
    /// The waveforms alone, for a program of your own. Entry 0 of the table is the tones of all
    /// qubits, entry 1 is silent, and the named waveforms follow in order.
    pub fn waveforms(
        &self,
        sampling: &Sampling,
        calibration: &Calibration,
    ) -> Result<Program, Error> {
        Ok(Planner::new(self, sampling, calibration)?.finish(Program::default()))
    }

    /// The programs of both processors, with their waveforms. `calibration` gives the windows.
    pub fn compile(
        &self,
        sampling: &Sampling,
        calibration: &Calibration,
    ) -> Result<Program, Error> {
        let mut planner = Planner::new(self, sampling, calibration)?;
        if self.steps.0.is_empty() {
            return Err(self.origin.error(
                "the sequence has no steps",
                "add a [[step]], such as one with acquire = \"all\"",
            ));
        }
        let mut nodes = planner.steps(&self.steps)?;
        if let (Some(origin), false) = planner.counting.clone() {
            if plan::duration(&nodes, &vec![0; planner.pauses], 0.0).is_infinite() {
                return Err(origin.error(
                    "the sequence never ends, so these counts are never sent",
                    "add a step with send_counts = true",
                ));
            }
            nodes.extend(planner.step(&Action::SendCounts, &origin)?);
        }
        let program = timing::schedule(&nodes, planner.pauses, sampling, &self.origin)?;
        let layout = plan::layout(&nodes);
        Ok(planner.finish(Program { layout, ..program }))
    }
}

impl<'a> Planner<'a> {
    fn new(
        sequence: &'a Sequence,
        sampling: &'a Sampling,
        calibration: &Calibration,
    ) -> Result<Self, Error> {
        let mut planner = Self {
            sequence,
            sampling,
            registers: sampling.registers(),
            tones: sequence.tones(sampling)?,
            windows: calibration.windows(),
            store: Store::new(sampling.lanes()),
            named: HashMap::new(),
            pulses: HashMap::new(),
            loops: Vec::new(),
            branches: 0,
            pauses: 1,
            sweeps: Vec::new(),
            counting: (None, false),
            acquired: 0,
            dependents: Vec::new(),
            warnings: Vec::new(),
        };
        let origin = &sequence.origin;
        let all = planner.pulse((1 << sequence.qubits.len()) - 1, origin)?;
        planner.store.append(&[all.span, (0, 0)], origin)?;
        planner.named.insert(TONES, all);
        planner.named.insert(SILENCE, Placed::default());
        for waveform in &sequence.waveforms {
            let placed = waveform.place(sequence, sampling, &mut planner.store)?;
            planner.store.append(&[placed.span], &waveform.origin)?;
            if planner.named.insert(&waveform.name, placed).is_some() {
                let found = format!("the name {} is taken", quoted(&waveform.name));
                return Err(waveform.origin.at("name").error(found, "choose another"));
            }
        }
        Ok(planner)
    }

    fn finish(self, program: Program) -> Program {
        let sample_hz = self.sampling.sample_hz();
        let mut warnings = self.tones.warnings(&self.windows, sample_hz);
        warnings.extend(self.warnings.iter().map(Error::to_string));
        for (qubit, origin) in &self.dependents {
            if self.acquired >> qubit & 1 == 0 {
                let found = format!("no step acquires qubit {qubit}, so its state is always 0");
                let unread = origin.error(found, "acquire it before this step");
                warnings.push(unread.to_string());
            }
        }
        Program {
            warnings,
            counts: self.counting.0.is_some(),
            store: self.store.samples,
            table: self.store.table,
            sample_depth: self.tones.depth as u16,
            sweeps: self.sweeps,
            ..program
        }
    }

    fn waveform(&self, name: &str, origin: &Origin) -> Result<Placed, Error> {
        self.named.get(name).cloned().ok_or_else(|| {
            let remedy = match stored::nearest(name, self.named.keys().copied()) {
                Some(near) => format!("did you mean `{near}`?"),
                None => "add a [[waveform]] of that name".into(),
            };
            origin.error(format!("there is no waveform {}", quoted(name)), remedy)
        })
    }

    fn check_qubit(&self, qubit: usize, origin: &Origin) -> Result<(), Error> {
        let (declared, calibrated) = (self.tones.each.len(), self.windows.len());
        if qubit >= declared {
            let found = format!(
                "there is no qubit {qubit}: the sequence has {declared}, which count from 0"
            );
            return Err(origin.error(found, "correct the number, or add a [[qubit]]"));
        }
        if qubit >= calibrated {
            let found = format!("qubit {qubit} has no filter: the calibration has {calibrated}");
            return Err(origin.error(found, "calibrate all the sequence's qubits"));
        }
        Ok(())
    }

    fn steps(&mut self, steps: &Steps) -> Result<Vec<Node>, Error> {
        let mut nodes = Vec::new();
        for (action, origin) in &steps.0 {
            if self.loops.len() + self.branches > DEEPEST {
                return Err(origin.error(
                    format!("this step is inside more than {DEEPEST} loops and branches"),
                    "nest them less deeply",
                ));
            }
            nodes.extend(self.step(action, origin)?);
        }
        Ok(nodes)
    }

    fn step(&mut self, action: &Action, origin: &Origin) -> Result<Vec<Node>, Error> {
        let events = match action {
            Action::Play(names, qubit) => self.play(names, *qubit, origin)?,
            Action::Acquire(acquire) => self.acquire(acquire, origin)?,
            Action::SendCounts => {
                self.counting.1 = true;
                let word = AcquisitionRegisters::command()
                    .pack(&[("send_counts", 1)])
                    .unwrap_or(0);
                vec![self.acquisition(word as u32), Event::Wait(Sizes::REST)]
            }
            Action::Wait(time) => {
                vec![Event::Wait(clocks(*time, ANY_TIME, self.sampling, origin)?)]
            }
            Action::SweptWait => match self.swept(|target| matches!(target, Target::Wait(_))) {
                Some((depth, &Target::Wait(least))) => vec![Event::SweptWait { depth, least }],
                _ => {
                    return Err(origin.error(
                        "this wait is in no sweep of a wait",
                        "put it inside a step with sweep = \"wait\", or give a time",
                    ));
                }
            },
            Action::Repeat(passes, body) => vec![self.repeat(*passes, None, body, origin)?],
            Action::Sweep(sweep, points, body) => {
                let sweep = self.ramp(sweep, *points, origin)?;
                vec![self.repeat(Some(*points), Some(sweep), body, origin)?]
            }
            Action::Branch {
                qubit,
                state,
                then,
                otherwise,
            } => vec![self.branch((*qubit, *state), [then, otherwise], origin)?],
        };
        let node = |event| Node {
            event,
            origin: origin.clone(),
        };
        Ok(events.into_iter().map(node).collect())
    }

    fn repeat(
        &mut self,
        passes: Option<u32>,
        sweep: Option<(Target, Ramp)>,
        body: &Steps,
        origin: &Origin,
    ) -> Result<Event, Error> {
        if passes == Some(0) || body.0.is_empty() {
            return Err(origin.error(
                "this loop does nothing",
                "give it a count from 1, and `steps` to do",
            ));
        }
        let (target, ramp) = sweep.unzip();
        self.loops.push(target.map(|target| (target, false)));
        let body = self.steps(body)?;
        match self.loops.pop().flatten() {
            Some((Target::Wait(_), false)) => Err(origin.error(
                "no step in this sweep waits for its value",
                "add one with wait = \"swept\"",
            )),
            Some((Target::Carrier(name, _), false)) => Err(origin.error(
                format!("no step in this sweep plays {}", quoted(&name)),
                "add one that does",
            )),
            _ => Ok(Event::Loop { passes, ramp, body }),
        }
    }

    fn branch(
        &mut self,
        (qubit, state): (usize, u8),
        [then, otherwise]: [&Steps; 2],
        origin: &Origin,
    ) -> Result<Event, Error> {
        if state > 3 {
            return Err(origin.error(format!("a qubit is never in state {state}"), "give 0 to 3"));
        }
        if then.0.is_empty() && otherwise.0.is_empty() {
            return Err(origin.error(
                "this branch does nothing",
                "give it steps under `then` or `else`",
            ));
        }
        self.check_qubit(qubit, origin)?;
        self.branches += 1;
        let arms = [self.steps(then)?, self.steps(otherwise)?];
        self.branches -= 1;
        self.dependents.push((qubit, origin.clone()));
        if plan::acquisitions(&arms[0]) != plan::acquisitions(&arms[1]) {
            self.warnings.push(origin.error(
                "the two ways through this branch acquire unequally often, so shots differ in their rows of results",
                "acquire on both, or tell the rows apart by their states",
            ));
        }
        let pauses = [0, 1, 2].map(|pause| self.pauses + pause);
        self.pauses += 3;
        let varies = |arm: &Vec<Node>| plan::fixed_duration(arm, &vec![0; self.pauses]).is_none();
        if arms.iter().any(varies) {
            return Err(origin.error(
                "both ways through a branch must take a fixed time",
                "move swept waits and endless loops out of it",
            ));
        }
        Ok(Event::Branch(Branch {
            qubit,
            state,
            arms,
            pauses,
        }))
    }
}
