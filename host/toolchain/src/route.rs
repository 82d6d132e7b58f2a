//! One route, read from the file that nextpnr's `--report` writes.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

/// The result of placing and routing from one seed.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Route {
    /// The router's random seed.
    pub seed: u32,
    /// The highest rate of the measured clock.
    pub mhz: f64,
    /// The highest rate of each other clock, by its pin.
    pub other_clocks_mhz: BTreeMap<String, f64>,
    /// The path that limits the measured clock.
    pub critical_path: CriticalPath,
}

/// The slowest path between two registers.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CriticalPath {
    /// The register or memory where it starts.
    pub from: String,
    /// The signals on the way, by the nearest names that survive synthesis.
    pub through: Vec<String>,
    /// The register or memory where it ends.
    pub to: String,
    /// The time spent in cells.
    pub logic_ns: f64,
    /// The time spent on wires.
    pub routing_ns: f64,
}

#[derive(Deserialize)]
pub(super) struct Report {
    pub fmax: BTreeMap<String, Rate>,
    pub critical_paths: Vec<Path>,
}

/// In megahertz.
#[derive(Deserialize)]
pub(super) struct Rate {
    pub achieved: f64,
    pub constraint: f64,
}

/// The slowest path from one clock edge to another, such as `posedge data_clk_i`.
#[derive(Deserialize)]
pub(super) struct Path {
    pub from: String,
    pub to: String,
    pub path: Vec<Step>,
}

#[derive(Deserialize)]
pub(super) struct Step {
    #[serde(rename = "type")]
    kind: String,
    pub delay: f64,
    net: Option<String>,
    to: End,
}

#[derive(Deserialize)]
struct End {
    cell: String,
}

impl Report {
    /// The figures for one clock pin, if it has a path.
    pub fn route(self, seed: u32, clock: &str) -> Option<Route> {
        let rates = self.fmax.into_iter();
        let mut rates: BTreeMap<_, _> = rates.map(|(pin, rate)| (pin, rate.achieved)).collect();
        let on_clock = |edge: &str| edge.split(' ').next_back() == Some(clock);
        let mut paths = self.critical_paths.iter();
        let steps = &paths.find(|p| on_clock(&p.from) && on_clock(&p.to))?.path;

        let time = |routing: bool| {
            let steps = steps.iter().filter(|s| (s.kind == "routing") == routing);
            steps.map(|step| step.delay).sum()
        };
        let nets = steps.iter().filter_map(|step| step.net.as_deref());
        let mut seen = BTreeSet::new();
        let names = nets.map(source_name);
        let signals: Vec<String> = names.filter(|name| seen.insert(name.clone())).collect();
        let (from, through) = signals.split_first()?;

        Some(Route {
            seed,
            mhz: rates.remove(clock)?,
            other_clocks_mhz: rates,
            critical_path: CriticalPath {
                from: from.clone(),
                through: through.to_vec(),
                to: source_name(&steps.last()?.to.cell),
                logic_ns: time(false),
                routing_ns: time(true),
            },
        })
    }
}

/// Yosys names what it makes after a nearby signal, followed by the cells on the way from there.
fn source_name(generated: &str) -> String {
    const CELLS: [&str; 8] = [
        "_TRELLIS_",
        "_LUT4_",
        "_CCU2C_",
        "_PFUMX_",
        "_L6MUX21_",
        "_MULT18X18D_",
        "_DP16KD_",
        "$",
    ];
    let ends = CELLS.iter().filter_map(|cell| generated.find(cell));
    let end = ends.min().filter(|&end| end > 0);
    generated[..end.unwrap_or(generated.len())].into()
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn step(kind: &str, delay: f64, net: Option<&str>, cell: &str) -> Value {
        json!({ "type": kind, "delay": delay, "net": net, "to": { "cell": cell } })
    }

    #[test]
    fn the_route_is_that_of_the_measured_clock_and_names_the_sources_signals() {
        let rate = |mhz: f64| json!({ "achieved": mhz, "constraint": 125.0 });
        let report = json!({
            "fmax": { "bus_clk_i": rate(90.0), "data_clk_i": rate(250.0) },
            "critical_paths": [
                { "from": "posedge bus_clk_i", "to": "posedge data_clk_i", "path": [] },
                { "from": "posedge data_clk_i", "to": "posedge data_clk_i", "path": [
                    step("clk-to-q", 0.5, None, "top.a_q_TRELLIS_FF_Q"),
                    step("routing", 1.0, Some("top.a_q[3]"), "top.sum_LUT4_Z"),
                    step("logic", 0.25, None, "top.sum_LUT4_Z"),
                    step("routing", 2.0, Some("top.sum_LUT4_Z_A[1]"), "top.b_q_TRELLIS_FF_Q_7"),
                    step("setup", 0.25, None, "top.b_q_TRELLIS_FF_Q_7"),
                ] },
            ],
        });
        let report: Report = serde_json::from_value(report).unwrap();
        let route = report.route(1, "data_clk_i").unwrap();
        let path = &route.critical_path;

        assert_eq!(
            (route.mhz, route.other_clocks_mhz["bus_clk_i"]),
            (250.0, 90.0)
        );
        assert_eq!((&*path.from, &*path.to), ("top.a_q[3]", "top.b_q"));
        assert_eq!(path.through, ["top.sum"]);
        assert_eq!((path.logic_ns, path.routing_ns), (1.0, 3.0));
    }
}
