//! The scripts that build a Xilinx board's folder, and the call of Vivado on them.

use std::path::Path;
use std::process::{Command, Stdio};

use askama::Template;
use qreadout_rtl::boards::Gateware;

use super::ToolError;
use super::tool::Tool;
use qreadout_formats::{self as files, Output};

/// What builds a prepared folder, when run inside it.
pub const COMMAND: &str = "vivado -mode batch -source build.tcl";

const SCRIPTS: [(&str, &str); 3] = [
    ("build.tcl", include_str!("../../vivado_tcl/build.tcl")),
    ("checks.tcl", include_str!("../../vivado_tcl/checks.tcl")),
    ("loading.tcl", include_str!("../../vivado_tcl/loading.tcl")),
];
const ZYNQ_SCRIPT: &str = include_str!("../../vivado_tcl/zynq.tcl");
/// Each Zynq board's Tcl, which defines `configure_processor` and maybe `add_converters`.
const PROCESSORS: [(&str, &str); 3] = [
    (
        "mars-xu3-eb1",
        include_str!("../../vivado_tcl/boards/mars-xu3-eb1.tcl"),
    ),
    (
        "red-pitaya",
        include_str!("../../vivado_tcl/boards/red-pitaya.tcl"),
    ),
    (
        "rfsoc4x2",
        include_str!("../../vivado_tcl/boards/rfsoc4x2.tcl"),
    ),
];

#[derive(Template)]
#[template(path = "vivado/design.tcl", syntax = "verilog", escape = "none")]
struct DesignScript<'a> {
    gateware: &'a Gateware,
}

/// Adds the scripts to a folder that has the sources and the constraints.
pub fn prepare(gateware: &Gateware, out: &Output) -> Result<(), files::Error> {
    for (name, text) in SCRIPTS {
        out.write(name, text)?;
    }
    if let Some((_, script)) = PROCESSORS
        .iter()
        .find(|(board, _)| *board == gateware.board)
    {
        out.write("board.tcl", script)?;
        out.write("zynq.tcl", ZYNQ_SCRIPT)?;
    }
    out.write("design.tcl", format!("{}\n", DesignScript { gateware }))
}

/// Runs Vivado in a prepared folder. Its progress goes to standard error, since it takes long.
pub fn build(gateware: &Gateware, folder: &Path) -> Result<(), ToolError> {
    let vivado = Tool::find("vivado")?;
    let status = Command::new(vivado.program())
        .args(COMMAND.split(' ').skip(1))
        .current_dir(folder)
        .stdin(Stdio::null())
        .stdout(std::io::stderr())
        .status()
        .map_err(ToolError::at(vivado.program()))?;
    let bitstream = format!("{}.bit", gateware.name());
    if status.success() && folder.join(&bitstream).is_file() {
        return Ok(());
    }
    Err(ToolError::Failed {
        tool: "vivado",
        status,
        log: format!(
            "it wrote no {bitstream}; see vivado.log and reports/ in {}",
            folder.display()
        ),
    })
}
