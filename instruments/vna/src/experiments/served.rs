//! How `vna` is served.

mod scpi;
mod steele;

use std::path::Path;

use anyhow::Result;

use super::scene::{self, Recorded, Scene};
use super::{Dut, TraceFile};
use qreadout_experiment::simulation::{Description, Laboratory};
use qreadout_serve::{Recording, Service, Values};

pub(super) const SERVICE: Service = Service {
    initial,
    scpi: scpi::COMMANDS,
    compat: Some(steele::serve),
    recording: Some(("--dut", read)),
    ..Service::new(
        &["sweep", "--fit"],
        &[
            "start", "stop", "points", "ifbw", "power", "averages", "delay", "log",
        ],
        Laboratory::stage::<Scene>,
    )
};

/// Where a board's sweep starts out: with generators, and with its own DAC.
const RANGES_HZ: [(f64, f64); 2] = [(4e9, 8e9), (1e6, 40e6)];

fn read(path: &Path) -> Result<Recording> {
    let recorded = Recorded::new(&TraceFile::read(path, None, None)?);
    let described = serde_json::to_value(&recorded)?;
    Ok((Box::new(recorded), described))
}

/// What a served simulation measures.
fn dut(simulation: &Description, direct: bool) -> Dut {
    scene::dut(simulation.recording().unwrap_or_default().as_ref(), direct)
}

/// SCPI clients ask for these before they set them, so none can be left to the command's default.
fn initial(simulation: Option<&Description>, given: &Values) -> Vec<(&'static str, String)> {
    let direct = given.contains_key("direct");
    let usual = simulation.map(|simulation| dut(simulation, direct).usual_frequencies());
    let ends = usual
        .as_ref()
        .and_then(|usual| Some((*usual.first()?, *usual.last()?)));
    let (start, stop) = ends.unwrap_or(RANGES_HZ[usize::from(direct)]);
    let values = [
        ("start", start),
        ("stop", stop),
        (
            "points",
            usual.map_or(Dut::POINTS, |usual| usual.len()) as f64,
        ),
        ("ifbw", if direct { 1e3 } else { 100e3 }),
        ("power", if direct { 0.0 } else { -20.0 }),
    ];
    values.map(|(name, value)| (name, value.to_string())).into()
}
