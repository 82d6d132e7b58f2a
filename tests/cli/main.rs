//! The commands that work on any instrument.

mod help;
mod layers;
mod limits;
#[path = "../manual/mod.rs"]
mod manual;
mod parameters;
#[path = "../program/mod.rs"]
mod program;
#[path = "../random_designs/mod.rs"]
mod random_designs;

use program::Program;
use qreadout::rtl::INSTRUMENTS;

#[test]
fn a_new_design_file_renders_the_same_as_the_instrument_s_name() {
    for instrument in INSTRUMENTS {
        let (lab, name) = (Program::new(), instrument.name());
        lab.succeeds(&format!("new {name} --out design.toml"));
        for (parameter, _) in instrument.defaults().iter() {
            let entry = format!("# It must be {}.\n{} = ", parameter.values, parameter.name);
            assert!(lab.read("design.toml").contains(&entry), "{entry}");
        }
        lab.succeeds("render design.toml --out a");
        lab.succeeds(&format!("render {name} --out b"));
        let manifest = lab.json("a/manifest.json");
        let files = manifest["files"]
            .as_array()
            .unwrap()
            .iter()
            .map(|file| file.as_str().unwrap());
        for file in files.chain([
            "manifest.json",
            "registers.json",
            "registers.h",
            "registers.md",
        ]) {
            assert!(
                lab.read(&format!("a/{file}")) == lab.read(&format!("b/{file}")),
                "{file}"
            );
        }

        let mut compiler = std::process::Command::new("g++");
        let header = compiler
            .args(["-fsyntax-only", "-Werror", "-x", "c"])
            .arg(lab.path("a/registers.h"));
        assert!(header.arg("-Wno-pedantic").status().unwrap().success());
    }
}

#[test]
#[cfg(feature = "sim")]
fn every_default_design_passes_lint() {
    for instrument in INSTRUMENTS {
        let hardware = instrument.defaults().build().unwrap();
        qreadout_cosim::Verilator::find()
            .unwrap()
            .lint(&hardware.design)
            .unwrap();
    }
}

#[test]
fn the_manifest_has_the_ports_and_the_latency() {
    let lab = Program::new();
    lab.succeeds("render ion --set ions=7 --set pixels_per_clock=2");
    let manifest = lab.json("out/manifest.json");
    assert_eq!(
        manifest["clocks"],
        serde_json::json!(["data_clk_i", "bus_clk_i"])
    );
    assert!(
        manifest["top"] == "qreadout_ion"
            && manifest["parameters"]["ions"] == 7
            && manifest["latency"]["states"] == 4
    );
    for (name, direction, width, clock) in [
        ("cam_data_i", "input", 32, "data_clk_i"),
        ("gate_i", "input", 1, "data_clk_i"),
        ("states_o", "output", 7, "data_clk_i"),
        ("states_error_o", "output", 1, "data_clk_i"),
        ("s_axil_rdata", "output", 32, "bus_clk_i"),
        ("m_axis_tdata", "output", 64, "bus_clk_i"),
    ] {
        let port = serde_json::json!({"name": name, "direction": direction, "width": width, "clock": clock});
        assert!(
            manifest["ports"].as_array().unwrap().contains(&port),
            "{port}"
        );
    }
}

#[test]
fn rendering_a_smaller_design_leaves_no_file_of_the_larger() {
    let lab = Program::new();
    lab.succeeds("render ion --set overlap=4");
    lab.succeeds("render ion");
    let verilog = std::fs::read_dir(lab.path("out/rtl"))
        .unwrap()
        .filter(|entry| {
            entry
                .as_ref()
                .unwrap()
                .path()
                .extension()
                .is_some_and(|extension| extension == "v")
        });
    assert_eq!(
        verilog.count(),
        lab.json("out/manifest.json")["files"]
            .as_array()
            .unwrap()
            .len()
    );
}

#[test]
fn a_wrong_call_names_the_parameter_and_exits_with_2() {
    let lab = Program::new();
    lab.fails(
        2,
        "render ion --set ion=3",
        &["no parameter `ion`; did you mean `ions`?"],
    );
    lab.fails(
        2,
        "render ion --set ions=1025",
        &["`ions` is `1025`", "from 1 to 1024"],
    );
    lab.fails(2, "render ion --set ions", &["NAME=VALUE"]);
    lab.fails(2, "render iom", &["did you mean `ion`?"]);
    lab.fails(2, "demo --set ions=3", &["need one instrument"]);
    assert!(!lab.path("out").exists());
}

#[test]
fn a_mistake_in_a_design_file_names_its_line() {
    let lab = Program::new();
    let refused = |text: &str, parts: &[&str]| {
        lab.write("design.toml", text);
        lab.fails(1, "render design.toml", parts);
    };
    refused(
        "instrument = \"ion\"\n[parameters]\n\noverlap = 5\n",
        &["design.toml, line 4", "from 1 to 4"],
    );
    refused(
        "instrument = \"ion\"\n[parameters]\noverlaps = 2\n",
        &["line 3", "did you mean `overlap`?"],
    );
    refused("format = 2\ninstrument = \"ion\"\n", &["format 2"]);
    lab.fails(1, "render absent.toml", &["absent.toml"]);
}

#[test]
fn new_does_not_replace_an_edited_design() {
    let lab = Program::new();
    lab.succeeds("new ion --set ions=7 --out design.toml");
    lab.fails(
        1,
        "new ion --out design.toml",
        &["already there", "--force"],
    );
    assert!(lab.read("design.toml").contains("ions = 7"));
    lab.succeeds("new ion --force --out design.toml");
    assert!(lab.read("design.toml").contains("ions = 100"));
}
