//! The command line around an instrument of a laboratory's own.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Subcommand;
use qreadout_experiment::{Experiment, Experiments, Registry};
use qreadout_rtl::{INSTRUMENTS, Instrument};

use super::designs::DesignCommand;
use super::spelling::TARGET_FLAGS;

/// A program with the commands of `qreadout`, for an instrument of your own.
///
/// It can `render`, `report`, `serve` and build a `bitstream`. `NAME run` saves the records of a run.
#[must_use]
pub struct Program(Experiments);

impl Program {
    /// The program for `instrument`, whose simulation sees 0 at every input.
    pub fn new(instrument: Instrument) -> Self {
        Self(Experiments::new(instrument))
    }

    /// Gives the simulation its inputs, from the design and the seed.
    #[cfg(feature = "sim")]
    pub fn physics(
        self,
        physics: fn(&qreadout_rtl::Parameters, u64) -> qreadout_device::Physics,
    ) -> Self {
        Self(self.0.physics(physics))
    }

    /// Adds an experiment as a command. SCPI, the live page and `demo` run the first that is added.
    pub fn with<E: Experiment>(self) -> Self {
        Self(self.0.with::<E>())
    }

    /// Does what the process's arguments ask.
    pub fn main(self) -> ExitCode {
        if let Some(name) = self.taken_name() {
            super::tell(format_args!(
                "error: `{name}` would pass for one of qreadout's names; give it another"
            ));
            return ExitCode::FAILURE;
        }
        // A shell completes the name that the program was started by.
        let path = PathBuf::from(std::env::args_os().next().unwrap_or_default());
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        super::main_of(&name, &Registry(vec![self.0]), std::env::args_os()).into()
    }

    /// A name of the instrument or of a setting that means something else already.
    fn taken_name(&self) -> Option<&'static str> {
        let name = self.0.instrument().name();
        let is_ours = INSTRUMENTS
            .iter()
            .any(|ours| qreadout_device::is_named(ours.name(), name));
        if is_ours || DesignCommand::has_subcommand(name) {
            return Some(name);
        }
        self.0.entries().iter().find_map(|entry| {
            let mut taken = TARGET_FLAGS.to_vec();
            let mut flags = entry
                .settings()
                .into_iter()
                .filter(|setting| !setting.positional);
            flags.find_map(|setting| {
                let is_taken = taken.contains(&setting.name);
                taken.push(setting.name);
                is_taken.then_some(setting.name)
            })
        })
    }
}

impl From<Experiments> for Program {
    fn from(experiments: Experiments) -> Self {
        Self(experiments)
    }
}
