//! The sources and constraints of an instrument on a board, with their manifest.

use qreadout_rtl::boards::Gateware;
use serde_json::json;

use super::{Result, manifest, write_manifest, write_registers};
use qreadout_formats::Output;

/// What some boards' folders hold and others do not. Another board's must not be left to run.
const SCRIPTS: [&str; 15] = [
    "build.tcl",
    "design.tcl",
    "checks.tcl",
    "loading.tcl",
    "zynq.tcl",
    "board.tcl",
    "clocks.xdc",
    "pins.xdc",
    "timing.xdc",
    "crossings.xdc",
    "black_boxes.v",
    "start_up.txt",
    "build.sh",
    "synthesis.ys",
    "pins.lpf",
];

/// Adds to `out` all that a build needs but its scripts.
pub fn render_board(gateware: &Gateware, out: &mut Output) -> Result<()> {
    let (parameters, hardware) = (&gateware.parameters, &gateware.hardware);
    let mut manifest = manifest(parameters, hardware, &gateware.design, out)?;
    manifest["board"] = json!({
        "name": gateware.board,
        "part": gateware.part,
        "instrument_top": hardware.design.top,
        "bitstream": format!("{}.bit", gateware.name()),
        "figures": gateware.figures,
        "pins": gateware.pads,
        "dedicated_ports": gateware.dedicated,
    });
    write_manifest(&manifest, out)?;

    let top = &hardware.design.top;
    write_registers("registers", top, parameters, &hardware.registers, out)?;
    if let Some(map) = &gateware.registers {
        write_registers("board_registers", "qreadout_board", parameters, map, out)?;
    }
    out.replace_files("scripts", &SCRIPTS);
    for (name, text) in &gateware.files {
        out.write(name, text)?;
    }
    if !gateware.black_boxes.is_empty() {
        out.write("black_boxes.v", gateware.black_boxes.concat())?;
    }
    Ok(())
}
