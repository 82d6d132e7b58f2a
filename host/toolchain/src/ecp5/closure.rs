//! Whether a route meets its timing, from the file that nextpnr's `--report` writes.

use std::fmt;

use crate::route::{Path, Report};

/// The slowest path within a clock or between two, and the time that it may take.
#[derive(Debug)]
pub(super) struct Check {
    clocks: String,
    takes_ns: f64,
    limit_ns: f64,
}

impl fmt::Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (clocks, takes, limit) = (&self.clocks, self.takes_ns, self.limit_ns);
        write!(f, "{clocks} takes {takes:.2} ns of {limit:.2} ns")
    }
}

impl Report {
    pub(super) fn checks(&self) -> Vec<Check> {
        let within = self.fmax.iter().map(|(clock, rate)| Check {
            clocks: plain(clock).to_owned(),
            takes_ns: 1000.0 / rate.achieved,
            limit_ns: 1000.0 / rate.constraint,
        });
        let between = self.critical_paths.iter();
        within
            .chain(between.filter_map(|path| self.crossing(path)))
            .collect()
    }

    /// What is too slow, in words.
    pub(super) fn misses(&self) -> Vec<String> {
        if self.fmax.is_empty() {
            return vec!["nextpnr timed no clock".to_owned()];
        }
        let checks = self.checks().into_iter();
        let missed = checks.filter(|check| check.takes_ns > check.limit_ns);
        missed.map(|check| check.to_string()).collect()
    }

    /// nextpnr takes no constraint on a crossing. A Gray code must arrive within one sending
    /// clock, and a held value within the two receiving clocks of its synchroniser.
    fn crossing(&self, path: &Path) -> Option<Check> {
        let (from, to) = (path.from.split_once(' ')?.1, path.to.split_once(' ')?.1);
        let period = |clock| Some(1000.0 / self.fmax.get(clock)?.constraint);
        let limit_ns = period(from)?.min(2.0 * period(to)?);
        (from != to).then(|| Check {
            clocks: format!("{} to {}", plain(from), plain(to)),
            takes_ns: path.path.iter().map(|step| step.delay).sum(),
            limit_ns,
        })
    }
}

fn plain(net: &str) -> &str {
    net.trim_start_matches("$glbnet$")
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn misses(data_mhz: f64, crossing_ns: f64) -> Vec<String> {
        let step = |ns: f64| json!({ "type": "logic", "delay": ns, "to": { "cell": "" } });
        let steps = [step(0.5), step(crossing_ns - 0.5)];
        let report = json!({
            "fmax": {
                "$glbnet$bus": { "achieved": 90.0, "constraint": 50.0 },
                "$glbnet$data": { "achieved": data_mhz, "constraint": 100.0 },
            },
            "critical_paths": [
                { "from": "<async>", "to": "posedge $glbnet$bus", "path": [step(99.0)] },
                { "from": "posedge $glbnet$data", "to": "posedge $glbnet$bus", "path": steps },
            ],
        });
        serde_json::from_value::<Report>(report).unwrap().misses()
    }

    #[test]
    fn a_slow_clock_and_a_slow_crossing_are_each_a_miss() {
        assert!(misses(100.0, 10.0).is_empty());
        assert_eq!(misses(80.0, 3.0), ["data takes 12.50 ns of 10.00 ns"]);
        assert_eq!(
            misses(125.0, 10.5),
            ["data to bus takes 10.50 ns of 10.00 ns"]
        );
    }
}
