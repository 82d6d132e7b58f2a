//! The Verilog of a design, with its manifest and its register map.

mod board;

use qreadout_hdl::{Design, RegisterMap};
use qreadout_rtl::{Hardware, Parameters};
use serde_json::{Value, json};

pub use board::render_board;
use qreadout_formats::{Error, Output};

type Result<T> = std::result::Result<T, Error>;

const MANIFEST_FORMAT: u32 = 1;

/// Adds `rtl/`, `manifest.json` and the register files to `out`.
pub fn render(parameters: &Parameters, hardware: &Hardware, out: &mut Output) -> Result<()> {
    let design = &hardware.design;
    write_manifest(&manifest(parameters, hardware, design, out)?, out)?;
    let top = &design.top;
    write_registers("registers", top, parameters, &hardware.registers, out)
}

/// Adds the Verilog of `design`, which is the instrument or holds it, and gives its manifest.
pub(super) fn manifest(
    parameters: &Parameters,
    hardware: &Hardware,
    design: &Design,
    out: &mut Output,
) -> Result<Value> {
    out.replace_folder("rtl")?;
    out.replace_folder("companions")?;

    let mut manifest = json!({
        "format": MANIFEST_FORMAT,
        "instrument": parameters.instrument(),
        "top": design.top,
        "files": write_verilog(design, "rtl", out)?,
        "parameters": parameters,
        "clocks": design.clocks.iter().map(|clock| &clock.pin).collect::<Vec<_>>(),
        "ports": design.pins,
        "latency": hardware.design.latency,
        "limits": hardware.limits,
    });
    let mut companions = Vec::new();
    for companion in &hardware.companions {
        let files = write_verilog(companion, "companions", out)?;
        companions.push(json!({"top": companion.top, "files": files, "ports": companion.pins}));
    }
    manifest["companions"] = companions.into();
    Ok(manifest)
}

pub(super) fn write_manifest(manifest: &Value, out: &Output) -> Result<()> {
    out.write("manifest.json", format!("{manifest:#}\n"))
}

/// Adds the registers of `owner` as `{stem}.json`, `{stem}.h` and `{stem}.md`.
pub(super) fn write_registers(
    stem: &str,
    owner: &str,
    parameters: &Parameters,
    registers: &RegisterMap,
    out: &Output,
) -> Result<()> {
    let title = format!("# Registers of `{owner}`\n\nParameters: {parameters}.\n\n");
    let name = format!("{stem}.json");
    let json = registers.to_json();
    let json =
        json.map_err(|cause| Error::new(&name, cause.to_string(), "report this as a bug"))?;
    out.write(name, json)?;
    out.write(format!("{stem}.h"), registers.to_c_header(owner))?;
    out.write(format!("{stem}.md"), title + &registers.to_markdown())
}

fn write_verilog(design: &Design, folder: &str, out: &Output) -> Result<Vec<String>> {
    let mut paths = Vec::new();
    for file in &design.files {
        let path = format!("{folder}/{}", file.name);
        out.write(&path, &file.text)?;
        paths.push(path);
    }
    Ok(paths)
}
