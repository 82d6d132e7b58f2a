//! `demo qubit`.

use std::time::Duration;

use qreadout_experiment::{Experiment, Result, Run, Settings};
use qreadout_report::{Plot, Section, Table};
use qreadout_rtl::qubit::Sizes;
use serde::Serialize;

use super::shots::{Labels, Measurement, preliminary_run};
use super::{NAME, ReadoutSummary, open_inputs, play, signal_unit, simulated, sizes, window};
use crate::analysis::statistics::{Clouds, Populations, fidelity};
use crate::calibration::Calibration;
use crate::plan::{Plan, Scale};
use crate::report::{self, percent};
use crate::scene::Series;
use crate::{Driver, Feed, Shot};

const SHOTS: u32 = 6000;
const RESETS: u32 = 1000;
/// One measurement to see where the qubit starts, and one after each round of feedback.
const MEASUREMENTS: u32 = 3;
const TIMEOUT: Duration = Duration::from_secs(1);

/// Reads a simulated transmon with and without a matched filter, and resets it by feedback.
#[derive(Clone, Debug, Settings)]
#[non_exhaustive]
pub struct Demo {}

/// What [`Demo`] finds.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DemoSummary {
    /// The run with the matched filter.
    #[serde(flatten)]
    pub readout: ReadoutSummary,
    /// The fidelity of the same shots without the filter.
    pub plain_fidelity: f64,
    /// The fraction read as excited at first, and after each round of feedback.
    pub reset_excited: Vec<f64>,
}

impl Experiment for Demo {
    const NAME: &str = "demo";
    const INSTRUMENT: Option<&str> = Some(NAME);
    type Summary = DemoSummary;

    fn run(&self, run: &mut Run) -> Result<DemoSummary> {
        let (sizes, window) = (sizes(run)?, simulated::window(run));
        run.title("A transmon read through its resonator", true);
        let matched = simulated::calibrate(run, true)?;
        let plain = simulated::calibrate(run, false)?.calibration;
        let calibration = &matched.calibration;
        run.save_calibration(&calibration.to_text()?)?;
        let described = window::describe(&window, run);
        run.section(report::filter(&matched, &window));

        let (plain_plot, plain_fidelity) = evaluate(run, "Plain sum", &plain)?;
        let (matched_plot, _) = evaluate(run, "Matched filter", calibration)?;
        let section = Section::new("The matched filter beside the plain sum")
            .text("The same shots through the gateware, coloured by the state prepared. The filter gives little weight to the ring-up, in which the states look alike.");
        run.headline("Fidelity of the plain sum", percent(plain_fidelity))
            .section(section.plot(plain_plot).plot(matched_plot));
        let reset_excited = reset(run, calibration)?;

        let mut plan = plan(run, calibration);
        let extent = plan.extent_of(calibration);
        plan.setup.histogram = Some(extent.map(|extent| plan.axis(extent, None, None)));
        let labels: Labels = Box::new((0..sizes.states as u8).cycle().map(|state| Ok(Some(state))));
        let measurement = Measurement {
            plan: &plan,
            lines: &calibration.lines,
            calibration: Some(calibration),
            window: Some(described),
            unit: signal_unit(None),
            shots: SHOTS,
            timeout: TIMEOUT,
        };
        let mut driver = open(run)?;
        Ok(DemoSummary {
            readout: measurement.take(run, &mut driver, Some(labels))?,
            plain_fidelity,
            reset_excited,
        })
    }
}

fn plan(run: &Run, calibration: &Calibration) -> Plan {
    let (sizes, window) = (Sizes::new(run.design()), simulated::window(run));
    let (weights, lines) = (&calibration.weights, &calibration.lines);
    Plan::new(sizes, Scale::CODES, &window, weights, lines)
}

fn open(run: &mut Run) -> Result<Driver> {
    let scene = simulated::scene(run, &simulated::window(run))?;
    open_inputs(run, scene)
}

/// The clouds and the fidelity that a calibration gives through the gateware.
fn evaluate(run: &mut Run, name: &str, calibration: &Calibration) -> Result<(Plot, f64)> {
    let (plan, states) = (plan(run, calibration), calibration.states());
    let (mut clouds, mut confusion) = (Clouds::default(), vec![vec![0; states]; states]);
    let mut driver = open(run)?;
    preliminary_run(run, &mut driver, &plan.setup, SHOTS, TIMEOUT, |shot| {
        let prepared = shot.number as usize % states;
        confusion[prepared][usize::from(shot.state)] += 1;
        clouds.add(prepared as u8, plan.point(shot.point.unwrap_or_default()));
    })?;
    run.count_dropped(&mut driver)?;
    let fidelity = fidelity(&confusion);
    let title = format!("{name}: fidelity {}", percent(fidelity));
    let plot = report::clouds(&title, &clouds, &calibration.lines);
    Ok((plot, fidelity))
}

/// The fraction that is read as excited in each round of an active reset.
fn reset(run: &mut Run, calibration: &Calibration) -> Result<Vec<f64>> {
    let (setup, rounds) = (plan(run, calibration).setup, MEASUREMENTS as usize);
    let transmon = simulated::transmon(run, Series::Shots);
    let mut driver = play(run, Feed::active_reset(run.design(), transmon, rounds))?;
    let mut counts = vec![[0; 2]; rounds];
    let count = |shot: Shot| counts[shot.number as usize % rounds][usize::from(shot.feedback)] += 1;
    let shots = RESETS * MEASUREMENTS;
    preliminary_run(run, &mut driver, &setup, shots, TIMEOUT, count)?;

    let rounds = Vec::from_iter(counts.iter().map(|counts| Populations::raw(counts)));
    let excited: Vec<f64> = rounds.iter().map(|round| round.fractions[1]).collect();
    let mut table = Table::new(["Rounds of feedback", "Read as excited"]);
    for (round, populations) in rounds.iter().enumerate() {
        table.push([round.to_string(), report::population(populations, 1)]);
    }
    let section = Section::new("Active reset")
        .text("The qubit starts in an equal superposition. Whenever the gateware's feedback pin is high, the simulated qubit gets a π pulse before it is measured again.")
        .table(table);
    run.count_dropped(&mut driver)?
        .headline("Excited before a reset", percent(excited[0]))
        .headline("Excited after it", percent(excited[1]))
        .section(section);
    Ok(excited)
}
