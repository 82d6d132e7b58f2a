//! Area and clock rate for people: a table for the terminal, and a page.

use super::timing::DEVICE;
use super::{Area, ClockRate, Resources};
use qreadout_report::{Page, Section, Table};

impl Area {
    /// Each block, indented under the one that holds it, and then the total.
    pub fn table(&self) -> Table {
        let mut table = Table::new(["Block", "LUTs", "Flip-flops", "DSPs", "Block RAMs"]);
        for block in &self.blocks {
            let name = match block.path.rsplit_once('.') {
                Some((parent, name)) => "  ".repeat(parent.split('.').count()) + name,
                None => format!("{}, block by block", block.path),
            };
            table.push(cells(name, block.resources));
        }
        table.row(cells(
            format!("Total, flattened ({})", self.tool),
            self.total,
        ))
    }
}

fn cells(name: String, size: Resources) -> [String; 5] {
    [
        name,
        size.luts.to_string(),
        size.flip_flops.to_string(),
        size.dsps.to_string(),
        size.block_rams.to_string(),
    ]
}

/// The report on the design whose top module is `top`.
pub fn page(top: &str, area: &Area, rate: Option<&ClockRate>) -> Page {
    let mut primitives = Table::new(["Primitive", "Count"]);
    for (name, count) in &area.cells {
        primitives.push([name, &count.to_string()]);
    }
    let by_block = Section::new("Area")
        .text(format!(
            "From {}, synth_xilinx -family xc7 -flatten. Vivado's figures will differ. The LUTs \
             include {} that hold distributed RAM and shift registers. Block RAMs are of 36 Kb.",
            area.tool, area.total.memory_luts
        ))
        .text(
            "A block's figures include the blocks inside it. They come from a second run that \
             optimises nothing across ports, so they need not add up to the total.",
        )
        .table(area.table());

    let mut page = Page::new(format!("Resources of {top}"))
        .headline("LUTs", area.total.luts)
        .headline("Flip-flops", area.total.flip_flops)
        .headline("DSPs", area.total.dsps)
        .headline("Block RAMs", area.total.block_rams)
        .section(by_block);
    if let Some(rate) = rate {
        page = page
            .headline("Clock rate on an ECP5", format!("{:.1} MHz", rate.mhz))
            .section(timing_section(rate));
    }
    page.section(Section::new("Primitives").table(primitives))
}

fn timing_section(rate: &ClockRate) -> Section {
    Section::new("Clock rate")
        .text(format!(
            "From {} and {} {DEVICE}, with a register on every port and a target of {} MHz. The \
             rate is the median over the seeds for {}. It stands in for Vivado's timing and \
             proves nothing about it.",
            rate.synthesis_tool, rate.tool, rate.target_mhz, rate.clock
        ))
        .table(rate.table())
}

impl ClockRate {
    /// Each seed's rate and critical path, and then the median.
    pub fn table(&self) -> Table {
        let header = [
            "Seed",
            "MHz",
            "Logic (ns)",
            "Wires (ns)",
            "Slowest path from",
            "To",
        ];
        let mut table = Table::new(header);
        for route in &self.routes {
            let path = &route.critical_path;
            table.push([
                route.seed.to_string(),
                format!("{:.1}", route.mhz),
                format!("{:.2}", path.logic_ns),
                format!("{:.2}", path.routing_ns),
                path.from.clone(),
                path.to.clone(),
            ]);
        }
        table.row(["Median".into(), format!("{:.1}", self.mhz)])
    }
}
