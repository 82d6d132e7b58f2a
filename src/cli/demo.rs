//! `qreadout demo`.

use anyhow::{Result, bail};
use clap::Args;
use qreadout_experiment::{Registry, Sink, Value};
use serde_json::Map;

use super::target::{self, Target};
use super::{Invocation, Signals, WrongCall, print, results};

#[derive(Args)]
pub(super) struct Demo {
    /// The instrument [default: all]
    instrument: Option<String>,

    /// Fixes everything random in a simulation
    #[arg(long, value_name = "N", default_value_t = 1, help_heading = target::HEADING)]
    seed: u64,

    #[command(flatten)]
    target: Target,
}

impl Demo {
    pub fn run(&self, registry: &Registry) -> Result<()> {
        let chosen = match &self.instrument {
            Some(name) => std::slice::from_ref(registry.get(name).map_err(WrongCall::from_error)?),
            None => &registry.0,
        };
        if self.target.device.address.is_some() {
            bail!(WrongCall(
                "a demo needs its simulated physics; leave out --device".into()
            ));
        }
        if self.instrument.is_none() && self.target.is_for_one_instrument() {
            bail!(WrongCall(
                "--design, --set, --trace and --testbench need one instrument, as in `qreadout demo ion`".into()
            ));
        }

        let (mut summaries, joins_summaries) =
            (Map::new(), self.target.json && self.instrument.is_none());
        for experiments in chosen
            .iter()
            .take_while(|_| Signals::exit_status().is_none())
        {
            let (name, mut target) = (experiments.instrument().name(), self.target.clone());
            target.out.push(name);
            let invocation = Invocation {
                entry: experiments.demo()?,
                values: [("seed".to_owned(), Value::Whole(self.seed.into()))].into(),
                experiments,
                target,
            };
            let (folder, result) = invocation.measure();
            match joins_summaries {
                true => results::print_warnings(&folder),
                false => results::print(&folder, self.target.json)?,
            }
            result?;
            summaries.insert(name.to_owned(), folder.summary().into());
        }
        match joins_summaries {
            true => print(format_args!("{:#}", serde_json::Value::from(summaries))),
            false => Ok(()),
        }
    }
}
