//! From an ECP5 board's prepared folder to its bitstream, with Yosys, nextpnr and ecppack.

mod closure;

use std::fs;
use std::path::Path;

use askama::Template;
use qreadout_rtl::boards::Gateware;

use super::ToolError;
use super::route::Report;
use super::tool::Tool;
use qreadout_formats::{self as files, Output};

/// What builds a prepared folder, when run inside it.
pub const COMMAND: &str = "sh build.sh";

/// A design that misses its timing from one seed often meets it from another.
const SEEDS: [u32; 3] = [1, 2, 3];
/// nextpnr gives this rate to a clock that has no constraint. No design meets it, so such a clock
/// fails the build.
const UNCONSTRAINED_MHZ: u32 = 1000;

const NETLIST: &str = "netlist.json";
const CONFIGURATION: &str = "routed.config";
const TIMING: &str = "reports/timing.json";

/// The arguments of the three tools, for [`build`] and for the script alike.
#[derive(Template)]
#[template(path = "ecp5/build.sh", syntax = "verilog", escape = "none")]
struct Steps {
    name: String,
}

impl Steps {
    fn synthesis(&self) -> String {
        "-q -l reports/yosys.log -s synthesis.ys".to_owned()
    }

    fn routing(&self) -> String {
        format!(
            "--um5g-85k --package CABGA381 --speed 8 --json {NETLIST} --lpf pins.lpf \
             --freq {UNCONSTRAINED_MHZ} --textcfg {CONFIGURATION} --report {TIMING} \
             --log reports/nextpnr.log --quiet"
        )
    }

    fn packing(&self) -> String {
        let name = &self.name;
        format!("--compress --input {CONFIGURATION} --bit {name}.bit --svf {name}.svf")
    }
}

/// Adds the scripts to a folder that has the sources and the constraints.
pub fn prepare(gateware: &Gateware, out: &Output) -> Result<(), files::Error> {
    let design = &gateware.design;
    let read = |file: &qreadout_hdl::SourceFile| format!("read_verilog rtl/{}\n", file.name);
    let sources: String = design.files.iter().map(read).collect();
    let synthesis = format!("synth_ecp5 -top {} -json {NETLIST}\n", design.top);
    out.write("synthesis.ys", sources + &synthesis)?;

    let name = gateware.name();
    out.write("build.sh", format!("{}\n", Steps { name }))
}

/// Builds a prepared folder. It leaves a bitstream only if that meets its timing.
pub fn build(gateware: &Gateware, folder: &Path) -> Result<(), ToolError> {
    let (yosys, nextpnr) = (Tool::find("yosys")?, Tool::find("nextpnr-ecp5")?);
    let ecppack = nextpnr.companion("ecppack")?;
    let steps = Steps {
        name: gateware.name(),
    };
    let run = |tool: &Tool, arguments: &str| {
        let arguments: Vec<&str> = arguments.split(' ').collect();
        tool.run(folder, &arguments).map(drop)
    };
    let reports = folder.join("reports");
    fs::create_dir_all(&reports).map_err(ToolError::at(&reports))?;

    eprintln!("Synthesising");
    run(&yosys, &steps.synthesis())?;

    let mut misses = Vec::new();
    for seed in SEEDS {
        eprintln!("Placing and routing from seed {seed}, which takes minutes");
        let routing = format!("{} --timing-allow-fail --seed {seed}", steps.routing());
        run(&nextpnr, &routing)?;
        let report: Report = nextpnr.result(folder, TIMING)?;
        for check in report.checks() {
            eprintln!("  {check}");
        }
        misses = report.misses();
        if misses.is_empty() {
            break;
        }
    }

    let packed = match misses.is_empty() {
        true => run(&ecppack, &steps.packing()),
        false => Err(ToolError::TooSlow {
            misses: misses.join("; "),
            log: reports.join("nextpnr.log"),
        }),
    };
    let mut unwanted = vec![NETLIST.to_owned(), CONFIGURATION.to_owned()];
    if packed.is_err() {
        unwanted.extend(["bit", "svf"].map(|ending| format!("{}.{ending}", steps.name)));
    }
    for file in unwanted {
        fs::remove_file(folder.join(file)).ok();
    }
    packed
}
