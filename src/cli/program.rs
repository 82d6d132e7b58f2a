//! The command line around an instrument of a laboratory's own.

mod run;

use std::process::ExitCode;
use std::sync::OnceLock;

use anyhow::Result;
use clap::Subcommand;
#[cfg(feature = "sim")]
use qreadout_rtl::Parameters;
use qreadout_rtl::{INSTRUMENTS, Instrument};
use serde::{Deserialize, Serialize};

use super::designs::DesignCommand;
use super::{Commands, Context, Entry, Job, Outcome, Published, WithTarget};
#[cfg(feature = "sim")]
use crate::device::Physics;
use crate::device::{Clocks, Stimulus, is_named};
use crate::laboratory::{Laboratory, Scene};
use crate::serve::Service;

/// What this process is the program of, unless that is qreadout itself.
static RUNNING: OnceLock<(Program, Entry)> = OnceLock::new();

/// A program with the commands of `qreadout`, for an instrument of your own.
///
/// It can `render`, `report`, `serve` and build a `bitstream`. `NAME run` saves the records of a run.
#[must_use]
pub struct Program {
    instrument: Instrument,
    #[cfg(feature = "sim")]
    physics: fn(&Parameters, u64) -> Physics,
}

impl Program {
    /// The program for `instrument`, whose simulation sees 0 at every input.
    pub fn new(instrument: Instrument) -> Self {
        Self {
            instrument,
            #[cfg(feature = "sim")]
            physics: |_, _| Physics::new(idle_clocks(), |_| Ok(|_: &mut _| ())),
        }
    }

    /// Gives the simulation its inputs, from the design and the seed.
    #[cfg(feature = "sim")]
    pub fn physics(mut self, physics: fn(&Parameters, u64) -> Physics) -> Self {
        self.physics = physics;
        self
    }

    /// Does what the process's arguments ask. A process can run one program, once.
    pub fn main(self) -> ExitCode {
        let (name, entry) = (
            self.instrument.name(),
            Entry::of::<Command>(self.instrument),
        );
        let is_ours = INSTRUMENTS.iter().any(|ours| is_named(ours.name(), name));
        if is_ours || DesignCommand::has_subcommand(name) {
            eprintln!(
                "error: `{name}` would pass for one of qreadout's names; give the instrument another"
            );
            return ExitCode::FAILURE;
        }
        if RUNNING.set((self, entry)).is_err() {
            eprintln!("error: this process has run a program already");
            return ExitCode::FAILURE;
        }
        super::main(std::env::args_os()).into()
    }
}

pub(super) fn entry() -> Option<&'static Entry> {
    RUNNING.get().map(|(_, entry)| entry)
}

/// The name that the program was started by, which is what a shell completes.
pub(super) fn program_name() -> Option<&'static str> {
    static NAME: OnceLock<Option<String>> = OnceLock::new();
    let started_as = || {
        let path = std::path::PathBuf::from(std::env::args_os().next()?);
        Some(path.file_stem()?.to_str()?.to_owned())
    };
    entry().and_then(|_| NAME.get_or_init(started_as).as_deref())
}

fn idle_clocks() -> Clocks {
    Clocks::new(125e6, 100e6)
}

#[derive(Subcommand)]
enum Command {
    /// Sets registers, starts a run and saves its records
    #[command(
        visible_alias = "capture",
        after_help = "Example:\n  run --shots 1000 --write threshold=5 --out run"
    )]
    Run(WithTarget<run::Run>),
}

impl Commands for Command {
    const SERVICE: &'static Service = &Service::new(
        &["run"],
        &["shots", "write", "timeout"],
        Laboratory::stage::<OwnPhysics>,
    );

    fn run(self, context: &Context) -> Result<Published> {
        let Self::Run(command) = self;
        let name = entry().map_or("", |entry| entry.instrument.name());
        command.run(name, context, run::Run::work)
    }

    fn demo(job: &mut Job) -> Result<Outcome> {
        run::Run::default().work(job)
    }
}

/// The one scene, which a server has in its own program.
#[derive(Serialize, Deserialize)]
struct OwnPhysics {}

impl Scene for OwnPhysics {
    fn usual(_: &Laboratory) -> Result<Self> {
        Ok(Self {})
    }

    #[cfg(feature = "sim")]
    fn stimulus(self, laboratory: &Laboratory) -> Result<impl Stimulus + 'static> {
        let (program, _) = anyhow::Context::context(RUNNING.get(), "no program is running")?;
        Ok((program.physics)(&laboratory.design, laboratory.seed))
    }

    #[cfg(not(feature = "sim"))]
    fn stimulus(self, _: &Laboratory) -> Result<impl Stimulus + 'static> {
        Ok(self)
    }
}

#[cfg(not(feature = "sim"))]
impl Stimulus for OwnPhysics {
    fn clocks(&self) -> Clocks {
        idle_clocks()
    }
}
