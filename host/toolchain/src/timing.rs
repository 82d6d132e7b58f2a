//! The routed clock rate on a Lattice ECP5.

use std::{panic, thread};

use askama::Template;
use qreadout_hdl::{Clock, Design, Direction, Pin};
use serde::Serialize;

use super::ToolError;
use super::netlist::{NETLIST_FILE, Netlist};
use super::route::{Report, Route};
use super::tool::{Tool, folder_holding, write};

/// The FPGA and the mode that every clock rate is measured with.
pub(super) const DEVICE: &str = "--um5g-85k --speed 8 --out-of-context";

/// The converters' clock on the boards that the instruments are sized for.
const TARGET_MHZ: f64 = 125.0;

/// How fast a design runs once routed. It stands in for a vendor's timing and proves nothing of it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ClockRate {
    /// The router and its version.
    pub tool: String,
    /// The synthesiser and its version.
    pub synthesis_tool: String,
    /// The clock pin that was measured.
    pub clock: String,
    /// The rate that the router aimed for.
    pub target_mhz: f64,
    /// The median of the routes' rates; of an even number, the lower of the middle two.
    pub mhz: f64,
    /// One for each seed.
    pub routes: Vec<Route>,
}

/// Routes a design with nextpnr-ecp5 from three seeds, with a register on every port.
///
/// The rate is that of the `data` domain, or of the only clock. The router aims for 125 MHz;
/// missing that is a result, not an error.
pub fn clock_rate(design: &Design) -> Result<ClockRate, ToolError> {
    clock_rate_with(design, TARGET_MHZ, &[1, 2, 3])
}

/// As [`clock_rate`], with another target or other seeds. One seed gives a quick estimate.
pub fn clock_rate_with(
    design: &Design,
    target_mhz: f64,
    seeds: &[u32],
) -> Result<ClockRate, ToolError> {
    let untimed = |why: String| ToolError::Untimed {
        top: design.top.clone(),
        why,
    };
    if seeds.is_empty() || !(1.0..=1000.0).contains(&target_mhz) {
        let why = format!("give a seed and a target of 1 to 1000 MHz, not {seeds:?}, {target_mhz}");
        return Err(untimed(why));
    }
    let clock = measured_clock(design)
        .ok_or_else(|| untimed("it needs one clock, or a domain named `data`".into()))?;

    let (yosys, nextpnr) = (Tool::find("yosys")?, Tool::find("nextpnr-ecp5")?);
    let temporary = folder_holding(design)?;
    let folder = temporary.path();
    let tool = version(&nextpnr.run(folder, &["--version"])?);
    let wrapper = Wrapper { design }.to_string();
    write(&folder.join("registered_ports.v"), &wrapper)?;
    let commands = "read_verilog registered_ports.v; synth_ecp5 -top registered_ports";
    let synthesis_tool = Netlist::synthesise(&yosys, folder, design, commands)?.tool();

    let route = |seed: u32| {
        let file = format!("timing_{seed}.json");
        let command = format!(
            "{DEVICE} --json {NETLIST_FILE} --freq {target_mhz} --timing-allow-fail \
             --seed {seed} --report {file} --quiet"
        );
        nextpnr.run(folder, &command.split(' ').collect::<Vec<_>>())?;
        let report: Report = nextpnr.result(folder, &file)?;
        let route = report.route(seed, &clock.pin);
        route.ok_or_else(|| untimed(format!("no path runs between registers of {}", clock.pin)))
    };
    let routes = thread::scope(|scope| {
        let start = |&seed: &u32| scope.spawn(move || route(seed));
        let running: Vec<_> = seeds.iter().map(start).collect();
        let finished = running.into_iter().map(|thread| thread.join());
        finished
            .map(|route| route.unwrap_or_else(|cause| panic::resume_unwind(cause)))
            .collect::<Result<Vec<Route>, _>>()
    })?;

    Ok(ClockRate {
        tool,
        synthesis_tool,
        clock: clock.pin.clone(),
        target_mhz,
        mhz: median(routes.iter().map(|route| route.mhz).collect()),
        routes,
    })
}

fn measured_clock(design: &Design) -> Option<&Clock> {
    match &design.clocks[..] {
        [only] => Some(only),
        clocks => clocks.iter().find(|clock| clock.domain == "data"),
    }
}

fn median(mut rates: Vec<f64>) -> f64 {
    rates.sort_by(f64::total_cmp);
    rates[(rates.len() - 1) / 2]
}

/// From `nextpnr-ecp5 -- Next Generation Place and Route (Version nextpnr-0.9)`.
fn version(banner: &str) -> String {
    let stated = banner.split_once("(Version ");
    let number = stated.and_then(|(_, rest)| rest.split(')').next());
    let number = number.unwrap_or("of unknown version");
    format!("nextpnr-ecp5 {}", number.trim_start_matches("nextpnr-"))
}

#[derive(Template)]
#[template(path = "registered_ports.v", syntax = "verilog")]
pub(super) struct Wrapper<'a> {
    pub design: &'a Design,
}

impl Wrapper<'_> {
    fn is_input(pin: &Pin) -> bool {
        pin.direction == Direction::Input
    }

    fn is_clock(&self, pin: &Pin) -> bool {
        self.design.clocks.iter().any(|clock| clock.pin == pin.name)
    }
}
