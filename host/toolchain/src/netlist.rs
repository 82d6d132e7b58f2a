//! Synthesis with Yosys, and the parts of its JSON netlist that are read here.

use std::collections::BTreeMap;
use std::path::Path;

use qreadout_hdl::Design;
use serde::Deserialize;
use serde_json::Value;

use super::ToolError;
use super::tool::Tool;

/// Where [`Netlist::synthesise`] leaves its result.
pub(super) const NETLIST_FILE: &str = "netlist.json";

#[derive(Debug, Deserialize)]
pub(super) struct Netlist {
    creator: String,
    modules: BTreeMap<String, Module>,
}

#[derive(Debug, Deserialize)]
pub(super) struct Module {
    attributes: BTreeMap<String, Value>,
    pub cells: BTreeMap<String, Cell>,
}

#[derive(Debug, Deserialize)]
pub(super) struct Cell {
    #[serde(rename = "type")]
    pub kind: String,
}

impl Netlist {
    /// Reads the design's files, which `folder` holds, and runs `commands` on them.
    pub fn synthesise(
        yosys: &Tool,
        folder: &Path,
        design: &Design,
        commands: &str,
    ) -> Result<Self, ToolError> {
        let files: Vec<&str> = design.files.iter().map(|file| &*file.name).collect();
        let files = files.join(" ");
        let script = format!("read_verilog {files}; {commands}; write_json {NETLIST_FILE}");
        yosys.run(folder, &["-q", "-p", &script])?;
        yosys.result(folder, NETLIST_FILE)
    }

    /// The tool and its version, such as `Yosys 0.23`.
    pub fn tool(&self) -> String {
        let words = self.creator.split_whitespace();
        words.take(2).collect::<Vec<_>>().join(" ")
    }

    /// A module of the design. The FPGA's primitives are in the netlist too, as boxes.
    pub fn module(&self, name: &str) -> Option<&Module> {
        self.modules.get(name).filter(|module| {
            let marked = |mark| module.attributes.contains_key(mark);
            !marked("blackbox") && !marked("whitebox")
        })
    }
}
