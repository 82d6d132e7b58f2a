//! Whether an instrument and its board's blocks fit the board's FPGA, by Yosys's count.

use std::collections::BTreeMap;

use qreadout_rtl::boards::{Capacity, Family, Gateware};
use serde::{Deserialize, Serialize};

use super::tool::{Tool, folder_holding, write};
use super::{Resources, ToolError};

const BLACK_BOXES: &str = "black_boxes.v";
const CELLS: &str = "cells.json";
/// A part with more LUTs than this has room for a count that is not the tightest.
const ROOMY_LUTS: u32 = 100_000;

/// What a board's whole top takes, in the units of its [`Capacity`].
///
/// A processor's interconnect is not counted, since only the vendor's tool can make it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Fit {
    /// The tool and its version.
    pub tool: String,
    /// What the design takes.
    pub used: Resources,
    /// What the FPGA has.
    pub capacity: Capacity,
}

/// How far synthesis goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// Until multipliers and memories are mapped. Logic and flip-flops are not counted.
    Blocks,
    /// To the end, which takes several times as long.
    Whole,
}

#[derive(Deserialize)]
struct Statistics {
    creator: String,
    design: Cells,
}

#[derive(Deserialize)]
struct Cells {
    num_cells_by_type: BTreeMap<String, u32>,
}

/// Synthesises a board's whole top for its own family.
pub fn fit(gateware: &Gateware, effort: Effort) -> Result<Fit, ToolError> {
    let (design, family) = (&gateware.design, gateware.part.family);
    let yosys = Tool::find("yosys")?;
    let temporary = folder_holding(design)?;
    let folder = temporary.path();
    write(&folder.join(BLACK_BOXES), &gateware.black_boxes.concat())?;

    // Keeping the hierarchy counts a little too much, but synthesises repeated blocks only once.
    let is_roomy = gateware.part.capacity.luts > ROOMY_LUTS;
    let flatten = if is_roomy { "" } else { "-flatten" };
    let synthesis = match family {
        Family::Series7 => format!("synth_xilinx -family xc7 {flatten} -noiopad -noclkbuf"),
        Family::UltraScalePlus => format!("synth_xilinx -family xcup {flatten} -noiopad -noclkbuf"),
        Family::Ecp5 => "synth_ecp5".to_owned(),
    };
    let stages = match effort {
        Effort::Blocks => "-run :map_ffram",
        Effort::Whole => "-run :check",
    };
    let files: Vec<&str> = design.files.iter().map(|file| &*file.name).collect();
    let script = format!(
        "read_verilog {BLACK_BOXES} {}; {synthesis} {stages} -top {top}; flatten; \
         tee -q -o {CELLS} stat -json -top {top}",
        files.join(" "),
        top = design.top,
    );
    yosys.run(folder, &["-q", "-p", &script])?;
    let statistics: Statistics = yosys.result(folder, CELLS)?;

    let mut used = Resources::default();
    for (cell, &count) in &statistics.design.num_cells_by_type {
        let size = match family {
            Family::Ecp5 => Some(ecp5_size(cell)),
            _ => ultrascale_size(cell).or_else(|| Resources::of(cell)),
        };
        let unknown = || yosys.unreadable(format!("the size of a {cell} is not known"));
        let size = size.ok_or_else(unknown)?;
        (0..count).for_each(|_| used += size);
    }
    let version: Vec<&str> = statistics.creator.split_whitespace().take(2).collect();
    Ok(Fit {
        tool: version.join(" "),
        used,
        capacity: gateware.part.capacity,
    })
}

impl Fit {
    /// Each resource that runs out, as in `73.5 block RAMs of 60`.
    pub fn excess(&self) -> Vec<String> {
        let (used, has) = (&self.used, &self.capacity);
        [
            ("LUTs", used.luts.into(), has.luts),
            ("flip-flops", used.flip_flops.into(), has.flip_flops),
            ("DSPs", used.dsps.into(), has.dsps),
            ("block RAMs", used.block_rams, has.block_rams),
        ]
        .into_iter()
        .filter(|&(_, used, has)| used > f64::from(has))
        .map(|(what, used, has)| format!("{used} {what} of {has}"))
        .collect()
    }
}

/// The primitives that a 7-series FPGA does not have.
fn ultrascale_size(primitive: &str) -> Option<Resources> {
    let mut size = Resources::default();
    match primitive {
        "DSP48E2" => size.dsps = 1,
        "RAMB18E2" => size.block_rams = 0.5,
        "RAMB36E2" => size.block_rams = 1.0,
        "RAM32M16" | "RAM64M8" | "RAM256X1D" | "RAM512X1S" | "RAM32X16DR8" | "RAM64X8SW" => {
            (size.luts, size.memory_luts) = (8, 8);
        }
        _ => return None,
    }
    Some(size)
}

fn ecp5_size(primitive: &str) -> Resources {
    let mut size = Resources::default();
    match primitive {
        "LUT4" => size.luts = 1,
        "CCU2C" => size.luts = 2,
        // Four LUTs store it, and two more are its write port.
        "TRELLIS_DPR16X4" => (size.luts, size.memory_luts) = (6, 6),
        "TRELLIS_FF" => size.flip_flops = 1,
        "MULT18X18D" => size.dsps = 1,
        "DP16KD" | "PDPW16KD" => size.block_rams = 1.0,
        _ => {}
    }
    size
}
