//! The commands that put an instrument on a board.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use clap::Args;
use qreadout_rtl::boards::{self, BOARDS, Board, Family, Gateware};
use qreadout_rtl::{Error, Parameters};

use super::designs::Chosen;
use super::{WrongCall, print, tell, warn};
use qreadout_experiment::Registry;
use qreadout_formats::{self as files, Output};
use qreadout_report::Table;
use qreadout_toolchain::{self as toolchain, Effort, ToolError, ecp5, vivado};

#[derive(Args)]
pub(super) struct Boards {
    /// One board, to show in full [default: all]
    board: Option<String>,
    /// Prints the file of facts that the board takes, to fill in
    #[arg(long, requires = "board")]
    blank_facts: bool,
}

#[derive(Args)]
pub(super) struct Bitstream {
    #[command(flatten)]
    chosen: Chosen,
    /// The board, as `qreadout boards` lists them
    #[arg(long, value_name = "NAME")]
    board: String,
    /// What the board needs from you, such as a card's pin map
    #[arg(long, value_name = "FILE")]
    facts: Option<PathBuf>,
    /// Stops at a folder that builds on any machine with the FPGA's tools
    #[arg(long)]
    prepare: bool,
    /// Goes on without Yosys's count of multipliers and memories
    #[arg(long)]
    no_fit_check: bool,
}

impl Boards {
    pub fn run(&self) -> Result<()> {
        let Some(name) = &self.board else {
            return print(list());
        };
        let board = boards::board(name).map_err(WrongCall::from_error)?;
        match (&board.facts, self.blank_facts) {
            (Some(facts), true) => print((facts.blank)()),
            (None, true) => bail!(WrongCall(format!("{} takes no file of facts", board.name))),
            (_, false) => print(describe(board)),
        }
    }
}

fn list() -> String {
    let mut table = Table::new(["Board", "Instruments", "FPGA", "Tools"]);
    for board in BOARDS {
        let instruments: Vec<_> = board.instruments.iter().map(|s| s.instrument).collect();
        let part = &board.part;
        table.push([
            board.name,
            &instruments.join(", "),
            part.name,
            tools(part.family),
        ]);
    }
    format!("{table}\n`qreadout boards NAME` shows the parameters that a board sets.")
}

fn describe(board: &Board) -> String {
    let spell = |settings: &[(&str, &str)]| {
        let pairs = settings
            .iter()
            .map(|(name, value)| format!("{name}={value}"));
        pairs.collect::<Vec<_>>().join(" ")
    };
    let mut table = Table::new(["Instrument", "Fixed", "Defaults"]);
    for support in board.instruments {
        table.push([
            support.instrument,
            &spell(support.fixed),
            &spell(support.defaults),
        ]);
    }
    let (name, part, has) = (board.name, &board.part, &board.part.capacity);
    let mut text = format!(
        "{name}: {}\n{}: {} LUTs, {} flip-flops, {} DSPs, {} block RAMs\n\n{table}",
        board.about, part.name, has.luts, has.flip_flops, has.dsps, has.block_rams
    );
    if board.takes_own {
        text += "\nIt also takes an instrument of your own.";
    }
    if let Some(facts) = &board.facts {
        let verb = if facts.required { "must" } else { "may" };
        text += &format!(
            "\nYou {verb} give {} with --facts; `qreadout boards {name} --blank-facts` prints the file.",
            facts.about
        );
    }
    text
}

fn tools(family: Family) -> &'static str {
    match family {
        Family::Ecp5 => "Yosys and nextpnr",
        _ => "Vivado",
    }
}

impl Bitstream {
    pub fn run(&self, registry: &Registry) -> Result<()> {
        let board = boards::board(&self.board).map_err(WrongCall::from_error)?;
        let design = &self.chosen.design;
        let parameters = design.parameters(registry, |name| defaults(registry, board, name))?;
        let gateware = self.place(board, &parameters)?;
        let folder = &self.chosen.out;
        let mut out = Output::create(folder)?;
        // The project's own checks hold the defaults of its instruments to each board's part.
        let is_known = board
            .defaults(parameters.instrument())
            .is_ok_and(|known| known == parameters);
        if !self.no_fit_check && !is_known {
            check_fit(registry, board, &gateware)?;
        }

        toolchain::render_board(&gateware, &mut out)?;
        let command = match gateware.part.family {
            Family::Ecp5 => ecp5::prepare(&gateware, &out).map(|()| ecp5::COMMAND)?,
            _ => vivado::prepare(&gateware, &out).map(|()| vivado::COMMAND)?,
        };
        out.commit()?;
        set_aside(&gateware, folder)?;
        if gateware.figures.contains_key("placeholder_facts") {
            warn("these facts are a placeholder, so never load what is built from them");
        }
        let elsewhere = format!(
            "copy {} to a machine with {}, and run inside it:\n  {command}",
            folder.display(),
            tools(gateware.part.family)
        );
        if self.prepare {
            let name = gateware.name();
            return print(format_args!("Prepared {name}. To build it, {elsewhere}"));
        }

        let built = match gateware.part.family {
            Family::Ecp5 => ecp5::build(&gateware, folder),
            _ => vivado::build(&gateware, folder),
        };
        built.map_err(|error| match error {
            ToolError::Missing { tool } => anyhow!(
                "{tool} was not found on PATH, so there is no bitstream. The folder is prepared: {elsewhere}"
            ),
            other => other.into(),
        })?;
        let bitstream = folder.join(format!("{}.bit", gateware.name()));
        print(format_args!("Wrote {}", bitstream.display()))
    }

    fn place(&self, board: &Board, parameters: &Parameters) -> Result<Gateware> {
        let facts = self.facts.as_ref().map(files::text::read).transpose()?;
        if let (Some(path), Some(text)) = (&self.facts, &facts)
            && board.facts.is_some()
            && text.trim().is_empty()
        {
            bail!(files::Error::new(
                path,
                "it is empty",
                "start from what --blank-facts prints"
            ));
        }
        match (board.build(parameters, facts.as_deref()), &self.facts) {
            (Err(error @ (Error::Facts(_) | Error::Pins(_))), Some(path)) => {
                Err(error).context(path.display().to_string())
            }
            (built, _) => Ok(built?),
        }
    }
}

fn defaults(registry: &Registry, board: &Board, instrument: &str) -> Result<Parameters, Error> {
    board.adapt(registry.get(instrument)?.instrument().defaults())
}

/// Keeps an earlier build, which may have taken hours, from passing for that of the new sources.
fn set_aside(gateware: &Gateware, folder: &Path) -> Result<(), files::Error> {
    let results = ["bit", "bit.bin", "hwh", "svf"].map(|end| format!("{}.{end}", gateware.name()));
    if !folder.join(&results[0]).exists() {
        return Ok(());
    }
    let mut places = (1..).map(|n| folder.join(format!("earlier-{n}")));
    let place = places.find(|place| !place.exists()).unwrap_or_default();
    let failed = |cause| files::Error::writing(&place, cause);
    std::fs::create_dir(&place).map_err(failed)?;
    let names = results.iter().map(String::as_str).chain(["reports"]);
    for name in names.filter(|name| folder.join(name).exists()) {
        std::fs::rename(folder.join(name), place.join(name)).map_err(failed)?;
    }
    tell(format_args!(
        "The earlier bitstream is now in {}",
        place.display()
    ));
    Ok(())
}

fn check_fit(registry: &Registry, board: &Board, gateware: &Gateware) -> Result<()> {
    let fit = match toolchain::fit(gateware, Effort::Blocks) {
        Err(ToolError::Missing { .. }) => {
            warn("Yosys was not found, so these sizes are not known to fit");
            return Ok(());
        }
        fit => fit?,
    };
    let excess = fit.excess();
    if excess.is_empty() {
        return Ok(());
    }

    let defaults = defaults(registry, board, gateware.parameters.instrument())?;
    let both = defaults.iter().zip(gateware.parameters.iter());
    let changed = both.filter(|((_, default), (_, value))| default != value);
    let settings =
        changed.map(|((p, default), _)| format!("--set {}={}", p.name, p.spell(default)));
    let remedy = match settings.collect::<Vec<_>>().join(" ") {
        none if none.is_empty() => "make it smaller".to_owned(),
        settings => format!("it fits with {settings}"),
    };
    bail!(
        "the design does not fit {}: by {} it takes {}; {remedy}, and --no-fit-check leaves the \
         verdict to the build",
        board.name,
        fit.tool,
        excess.join(", and "),
    )
}
