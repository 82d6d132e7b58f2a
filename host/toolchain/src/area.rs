//! LUTs, flip-flops, DSPs and block RAMs on a Xilinx 7-series FPGA.

use std::collections::BTreeMap;
use std::ops::AddAssign;

use qreadout_hdl::Design;
use serde::Serialize;

use super::ToolError;
use super::netlist::Netlist;
use super::tool::{Tool, folder_holding};

/// What some logic occupies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Resources {
    /// `LUT1` to `LUT6`, plus the LUTs that distributed RAM and shift registers occupy.
    pub luts: u32,
    /// Those of `luts` that are distributed RAM or shift registers.
    pub memory_luts: u32,
    /// Flip-flops, and latches if there are any.
    pub flip_flops: u32,
    /// `DSP48E1` slices.
    pub dsps: u32,
    /// Block RAMs of 36 Kb. One of 18 Kb counts as a half.
    pub block_rams: f64,
}

/// What a design occupies.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Area {
    /// The tool and its version. Versions of Yosys differ by several percent.
    pub tool: String,
    /// The whole design, flattened. This is the figure to quote.
    pub total: Resources,
    /// How many of each primitive the flattened design has.
    pub cells: BTreeMap<String, u32>,
    /// Every instance, the top first and each before those inside it. These come from a second
    /// run that optimises nothing across ports, so they need not add up to `total`.
    pub blocks: Vec<BlockArea>,
}

/// What one instance occupies.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BlockArea {
    /// The top's name and then those of the Verilog instances, joined by dots.
    pub path: String,
    /// The Verilog module.
    pub module: String,
    /// Its own logic and that of the instances inside it.
    pub resources: Resources,
}

/// Measures a design with Yosys's `synth_xilinx -family xc7`, in total and by block.
pub fn area(design: &Design) -> Result<Area, ToolError> {
    let total = total_area(design)?;
    let blocks = synthesise(design, "")?.blocks;
    Ok(Area { blocks, ..total })
}

/// As [`area`] in about half the time, with `blocks` left empty.
pub fn total_area(design: &Design) -> Result<Area, ToolError> {
    let mut area = synthesise(design, "-flatten")?;
    area.blocks.clear();
    Ok(area)
}

fn synthesise(design: &Design, options: &str) -> Result<Area, ToolError> {
    let yosys = Tool::find("yosys")?;
    let folder = folder_holding(design)?;
    let command = format!("synth_xilinx -family xc7 {options} -top {}", design.top);
    let netlist = Netlist::synthesise(&yosys, folder.path(), design, &command)?;
    Area::of(&netlist, &design.top).map_err(|found| yosys.unreadable(found))
}

impl Area {
    fn of(netlist: &Netlist, top: &str) -> Result<Self, String> {
        let mut area = Self {
            tool: netlist.tool(),
            total: Resources::default(),
            cells: BTreeMap::new(),
            blocks: Vec::new(),
        };
        area.total = area.add_block(netlist, top, top)?;
        Ok(area)
    }

    fn add_block(
        &mut self,
        netlist: &Netlist,
        path: &str,
        name: &str,
    ) -> Result<Resources, String> {
        let module = netlist.module(name);
        let module = module.ok_or_else(|| format!("the netlist has no module {name}"))?;
        let place = self.blocks.len();
        let mut resources = Resources::default();
        // Newer versions of Yosys leave a marker where each flattened instance was.
        for (instance, cell) in module.cells.iter().filter(|(_, c)| c.kind != "$scopeinfo") {
            let kind = &cell.kind;
            resources += if netlist.module(kind).is_some() {
                self.add_block(netlist, &format!("{path}.{instance}"), kind)?
            } else {
                *self.cells.entry(kind.clone()).or_default() += 1;
                Resources::of(kind).ok_or_else(|| format!("the size of a {kind} is not known"))?
            };
        }

        let block = BlockArea {
            path: path.into(),
            module: name.into(),
            resources,
        };
        self.blocks.insert(place, block);
        Ok(resources)
    }
}

impl Resources {
    /// One primitive. A memory of unknown size gives `None`, so that it cannot pass as free.
    pub(super) fn of(primitive: &str) -> Option<Self> {
        let starts = |prefixes: &[&str]| prefixes.iter().any(|p| primitive.starts_with(p));
        let mut size = Self::default();
        match primitive {
            "LUT1" | "LUT2" | "LUT3" | "LUT4" | "LUT5" | "LUT6" => size.luts = 1,
            "SRL16E" | "SRLC16E" | "SRLC32E" | "RAM32X1S" | "RAM64X1S" => size.memory_luts = 1,
            "RAM128X1S" | "RAM32X1D" | "RAM64X1D" => size.memory_luts = 2,
            "RAM256X1S" | "RAM128X1D" | "RAM32M" | "RAM64M" => size.memory_luts = 4,
            "DSP48E1" => size.dsps = 1,
            "RAMB18E1" => size.block_rams = 0.5,
            "RAMB36E1" => size.block_rams = 1.0,
            _ if starts(&["FD", "LD"]) => size.flip_flops = 1,
            _ if starts(&["LUT", "SRL", "RAM", "ROM", "DSP"]) => return None,
            // Carry chains, wide multiplexers, inverters and buffers are not counted.
            _ => {}
        }
        size.luts += size.memory_luts;
        Some(size)
    }
}

impl AddAssign for Resources {
    fn add_assign(&mut self, other: Self) {
        self.luts += other.luts;
        self.memory_luts += other.memory_luts;
        self.flip_flops += other.flip_flops;
        self.dsps += other.dsps;
        self.block_rams += other.block_rams;
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn netlist(memory: &str) -> Netlist {
        let netlist = json!({
            "creator": "Yosys 0.23 (git sha1 7ce5011c24b)",
            "modules": {
                "LUT6": { "attributes": { "blackbox": "1" }, "cells": {} },
                "queue": { "attributes": {}, "cells": {
                    "words": { "type": memory },
                    "full": { "type": "FDRE" },
                } },
                "top": { "attributes": {}, "cells": {
                    "first": { "type": "queue" },
                    "second": { "type": "queue" },
                    "glue": { "type": "LUT6" },
                    "carry": { "type": "CARRY4" },
                } },
            },
        });
        serde_json::from_value(netlist).unwrap()
    }

    #[test]
    fn each_instance_is_counted_with_the_luts_of_its_memories() {
        let area = Area::of(&netlist("RAM32M"), "top").unwrap();
        let blocks = area.blocks.iter();
        let luts: Vec<_> = blocks.map(|b| (&*b.path, b.resources.luts)).collect();

        assert_eq!(luts, [("top", 9), ("top.first", 4), ("top.second", 4)]);
        assert_eq!((area.total.memory_luts, area.total.flip_flops), (8, 2));
        assert_eq!(area.tool, "Yosys 0.23");
    }

    #[test]
    fn an_unknown_memory_does_not_pass_as_free() {
        let refusal = Area::of(&netlist("RAM64M8"), "top").unwrap_err();

        assert_eq!(refusal, "the size of a RAM64M8 is not known");
    }
}
