//! Which tools this machine has.

use std::process::{Command, Stdio};

use super::tool::Tool;
use qreadout_report::Table;

/// A program, what needs it, the argument that prints its version, and how to get it.
type Need = (
    &'static str,
    &'static str,
    Option<&'static str>,
    &'static str,
);

const NEEDS: [Need; 6] = [
    (
        "yosys",
        "report, and bitstream's check of size",
        Some("-V"),
        "`apt install yosys`, or conda-forge's `yosys`",
    ),
    (
        "nextpnr-ecp5",
        "clock rates, and ECP5 bitstreams",
        Some("--version"),
        ECP5_TOOLS,
    ),
    ("ecppack", "ECP5 bitstreams", Some("--version"), ECP5_TOOLS),
    (
        "iverilog",
        "running a testbench",
        Some("-V"),
        "`apt install iverilog`, or conda-forge's `iverilog`",
    ),
    (
        "make",
        "running a testbench",
        Some("--version"),
        "`apt install make`",
    ),
    // It takes many seconds to start.
    (
        "vivado",
        "Xilinx bitstreams",
        None,
        "install it from AMD, and source its settings64.sh",
    ),
];
const ECP5_TOOLS: &str = "build nextpnr with Project Trellis, or run `make tools` in a checkout";
const SIMULATING: &str = "simulating any but the default designs";

/// The program and its version, or how to get it.
type Finding = Result<String, String>;

/// A table of the tools, and below it how to get each that is missing.
pub fn doctor() -> String {
    let others = NEEDS.map(|(name, purpose, argument, remedy)| {
        let describe = |tool: Tool| {
            let version =
                argument.and_then(|one| version_of(Command::new(tool.program()).arg(one)));
            let program = tool.program().display();
            version.map_or(program.to_string(), |number| format!("{number}, {program}"))
        };
        let finding = Tool::find(name).map(describe).map_err(|_| remedy.into());
        (name, purpose, finding)
    });
    let simulators = [
        ("verilator", SIMULATING, verilator()),
        ("c++", SIMULATING, compiler()),
    ];

    let (mut table, mut remedies) = (Table::new(["Tool", "Needed for", "Found"]), String::new());
    for (name, purpose, finding) in simulators.into_iter().chain(others) {
        table.push([name, purpose, finding.as_deref().unwrap_or("missing")]);
        if let Err(remedy) = finding {
            remedies += &format!("\n{name}: {remedy}");
        }
    }
    format!("{table}{remedies}")
}

#[cfg(feature = "sim")]
fn verilator() -> Finding {
    let found = qreadout_cosim::Verilator::find().map_err(|error| error.to_string())?;
    let command = found.command();
    let program = command.get_program().display();
    Ok(format!("{}, {program}", found.version()))
}

#[cfg(not(feature = "sim"))]
fn verilator() -> Finding {
    Err("this program cannot simulate; build it again with the `sim` feature".into())
}

fn compiler() -> Finding {
    let named = std::env::var("CXX").unwrap_or_default();
    let mut words = named.split_whitespace();
    let mut command = Command::new(words.next().unwrap_or("c++"));
    version_of(command.args(words).arg("--version"))
        .ok_or_else(|| "`apt install g++`, or set CXX to another compiler".into())
}

/// The first number with a point that a program prints, on either stream.
fn version_of(command: &mut Command) -> Option<String> {
    let output = command.stdin(Stdio::null()).output().ok()?;
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    let mut numbers = text.split(|c: char| !c.is_ascii_digit() && c != '.');
    let is_version = |word: &&str| word.trim_matches('.').contains('.');
    Some(numbers.find(is_version).unwrap_or("?").to_owned())
}
