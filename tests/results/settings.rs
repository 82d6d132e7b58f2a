//! Settings that are declared once, from the command line and from Rust.

use qreadout::experiment::{Array, Experiment, Memory, Result, Run, Settings, Sink, Station};
use qreadout::{Error, units, vna};
use serde_json::json;

use crate::program::Program;

/// Saves a ramp.
#[derive(Clone, Settings)]
struct Ramp {
    /// The last frequency.
    #[setting(default = 1e6, unit = "Hz", above = 0)]
    stop: f64,
    /// The number of points.
    #[setting(min = 2, max = 9)]
    points: Option<u32>,
    /// Runs downwards.
    #[setting(conflicts = ["points"])]
    falling: bool,
    /// The first step down.
    #[setting(requires = ["falling"])]
    step: Option<f64>,
}

impl Experiment for Ramp {
    const NAME: &str = "ramp";
    type Summary = ();

    fn run(&self, run: &mut Run) -> Result<()> {
        let points = self.points.unwrap_or(2);
        run.used("points", points);
        let ramp =
            Vec::from_iter((1..=points).map(|n| self.stop * f64::from(n) / f64::from(points)));
        run.save(Array::new("ramp", &["ramp"]).unit("Hz"), &[], &ramp)
    }
}

fn run(change: impl Fn(&mut Ramp)) -> Result<Memory> {
    let (mut ramp, mut results) = (Ramp::default(), Memory::new());
    change(&mut ramp);
    Station::open(vna::experiments(), "sim")?.run(&ramp, &mut results)?;
    Ok(results)
}

#[test]
fn the_summary_has_each_setting_as_used_and_each_arrays_labels() {
    let results = run(|_| ()).unwrap();
    let summary = results.summary().unwrap();
    assert_eq!(
        summary["settings"],
        json!({"stop": 1e6, "points": 2, "falling": false, "step": null, "seed": 1})
    );
    assert_eq!(
        summary["arrays"],
        json!({"ramp": {"dims": ["ramp"], "unit": "Hz"}})
    );
    assert_eq!(results.values::<f64>("ramp").unwrap(), [5e5, 1e6]);
}

#[test]
fn a_rust_program_gets_the_checks_that_a_command_line_does() {
    let refusal = |change: fn(&mut Ramp)| match run(change) {
        Err(Error::Setting(message)) => message,
        _ => panic!("it was not refused as a wrong setting"),
    };
    assert!(refusal(|ramp| ramp.points = Some(10)).contains("'points': it must be from 2 to 9"));
    assert!(refusal(|ramp| ramp.stop = 0.0).contains("'stop': it must be above zero"));
    assert!(refusal(|ramp| ramp.stop = f64::NAN).contains("'stop'"));
    assert_eq!(
        refusal(|ramp| ramp.step = Some(1.0)),
        "'step' needs 'falling'"
    );
    assert_eq!(
        refusal(|ramp| (ramp.points, ramp.falling) = (Some(3), true)),
        "'points' cannot be used with 'falling'"
    );
}

#[test]
fn a_setting_that_another_rules_out_gets_a_warning() {
    let results = run(|ramp| (ramp.points, ramp.step) = (Some(3), Some(1.0))).unwrap();
    assert_eq!(
        results.summary().unwrap()["warnings"],
        json!(["'step' has no effect without 'falling'"])
    );
}

#[test]
fn a_count_takes_an_exponent_or_a_prefix_and_nothing_ambiguous() {
    for (text, count) in [
        ("1e3", 1000),
        ("10k", 10_000),
        ("2.5M", 2_500_000),
        ("-7", -7),
        ("0x10", 16),
        ("3.0", 3),
    ] {
        assert_eq!(units::count(text), Ok(count));
    }
    assert_eq!(units::count("18446744073709551615"), Ok(u64::MAX.into()));
    for text in ["1.5", "1.000", "1,000", "1m", "1e30", "", "nan", "k"] {
        assert!(units::count(text).is_err(), "{text}");
    }

    let lab = Program::new();
    assert_eq!(
        lab.summary("qubit run --shots 0.012k")["settings"]["shots"],
        12
    );
    lab.fails(2, "qubit run --shots 1.5", &["--shots", "whole number"]);
}
