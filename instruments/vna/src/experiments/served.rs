//! What SCPI and the live page do with the network analyser.

use qreadout_experiment::simulation::{Description, Recording};
use qreadout_experiment::{Experiment, Input, Result, Served, Value, Values};

use super::Sweep;
use crate::scene::{self, Recorded};
use crate::{Dut, TraceFile};

pub(super) const SERVED: Served = Served {
    switches: &["fit"],
    settings: Some(&[
        "start", "stop", "points", "ifbw", "power", "averages", "delay", "log",
    ]),
    initial,
    recording: Some(("dut", read)),
    ..Served::new(Sweep::NAME)
};

/// A board's first range of frequencies: with generators, and with its own DAC.
const RANGES_HZ: [(f64, f64); 2] = [(4e9, 8e9), (1e6, 40e6)];

fn read(input: &Input) -> Result<Recording> {
    let recorded = Recorded::new(&TraceFile::read(input, None, None)?);
    let described = serde_json::to_value(&recorded)?;
    Ok((Box::new(recorded), described))
}

/// SCPI clients ask for these before they set them, so each needs a value from the start.
fn initial(simulation: Option<&Description>, given: &Values) -> Vec<(&'static str, f64)> {
    let direct = given
        .get("direct")
        .is_some_and(|on| *on != Value::Switch(false));
    let usual = simulation.map(|simulation| scene::usual_frequencies(simulation, direct));
    let ends = usual
        .as_ref()
        .and_then(|usual| Some((*usual.first()?, *usual.last()?)));
    let (start, stop) = ends.unwrap_or(RANGES_HZ[usize::from(direct)]);
    let points = usual.map_or(Dut::POINTS, |usual| usual.len());
    vec![
        ("start", start),
        ("stop", stop),
        ("points", points as f64),
        ("ifbw", if direct { 1e3 } else { 100e3 }),
        ("power", if direct { 0.0 } else { -20.0 }),
    ]
}
