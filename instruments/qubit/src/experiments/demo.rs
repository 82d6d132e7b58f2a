//! `demo qubit`, and the simulated qubit that other commands use when they are given no file.

use std::time::Duration;

use anyhow::{Result, ensure};
use qreadout_rtl::qubit::Sizes;

use super::shots::{Labels, Readout};
use super::{acquire, open, sizes};
use qreadout_experiment::{Job, Outcome, WrongCall};
use crate::calibrate::Fit;
use crate::calibration::{Calibration, Window, complex};
use crate::plan::{Plan, Scale};
use crate::recording::{Recorded, Shots};
use crate::report::{self, percent};
use crate::scene::{self, Scene, Series};
use crate::source::Transmon;
use crate::statistics::{Clouds, Populations, fidelity};
use crate::{Feed, Sample};
use qreadout_report::{Plot, Section, Table};
use qreadout_formats::units::si;

const CALIBRATION_SHOTS: usize = 3000;
const SHOTS: u32 = 6000;
const RESETS: u32 = 1000;
/// One measurement to see where the qubit starts, and one after each round of feedback.
const MEASUREMENTS: u32 = 3;

fn transmon(job: &Job, series: Series) -> Transmon {
    scene::transmon(&job.parameters, job.seed, series)
}

/// The samples of a shot that fit in `depth` clocks.
pub(super) fn samples(job: &Job, depth: u32) -> u32 {
    let most = depth * Sizes::new(&job.parameters).samples_per_clock;
    most.min(transmon(job, Series::Shots).samples() as u32)
}

/// The whole shot, or as much of it as can have weights.
pub(super) fn window(job: &Job) -> Window {
    let transmon = transmon(job, Series::Shots);
    Window {
        rate_hz: Some(transmon.rate_hz()),
        if_hz: transmon.if_hz(),
        ..Window::plain(samples(job, Sizes::new(&job.parameters).weight_depth))
    }
}

/// The qubit at the device's inputs, whose tone stays on until the end of `window`.
pub(super) fn scene(job: &Job, window: &Window) -> Result<Scene> {
    let rate = transmon(job, Series::Shots).rate_hz();
    ensure!(
        !job.is_simulated() || window.rate_hz.is_none_or(|asked| asked == rate),
        WrongCall(format!(
            "the simulated qubit is sampled at {}, and the window is for another rate; \
             change --rate or the calibration, or give --traces FILE",
            si(rate, "Hz")
        ))
    );
    Ok(Scene {
        samples: window.delay_samples + window.length_samples,
        averages: None,
    })
}

pub(super) fn calibrate(job: &Job, weighted: bool) -> Result<Fit> {
    let recorded = |(state, samples): (u8, Vec<Sample>)| {
        Ok(Recorded {
            samples: samples.iter().map(|s| complex(s.map(f64::from))).collect(),
            label: Some(state),
        })
    };
    let open = || {
        let shots = transmon(job, Series::Calibration).take(CALIBRATION_SHOTS);
        Ok(Box::new(shots.map(recorded)) as Shots)
    };
    Ok(crate::calibrate::calibrate(
        open,
        Some(window(job)),
        weighted,
    )?)
}

fn plan(job: &Job, calibration: &Calibration) -> Plan {
    let (sizes, lines) = (Sizes::new(&job.parameters), &calibration.lines);
    Plan::new(
        sizes,
        Scale::CODES,
        &window(job),
        &calibration.weights,
        lines,
    )
}

fn readout<'a>(plan: &'a Plan, calibration: &'a Calibration, shots: u32) -> Readout<'a> {
    Readout {
        plan,
        lines: &calibration.lines,
        calibration: Some(calibration),
        shots,
        timeout: Duration::from_secs(1),
    }
}

pub(super) fn demo(job: &mut Job) -> Result<Outcome> {
    let sizes = sizes(job)?;
    let mut outcome = Outcome::new("A transmon read through its resonator", true);
    let (matched, plain) = (calibrate(job, true)?, calibrate(job, false)?.calibration);
    let calibration = &matched.calibration;
    calibration.write(&job.out)?;
    super::window::describe(&window(job), &sizes, &mut outcome);
    outcome.section(report::filter(&matched, &window(job)));

    let (plain_plot, plain_fidelity) = judge(job, "Plain sum", &plain, &mut outcome)?;
    let (matched_plot, _) = judge(job, "Matched filter", calibration, &mut outcome)?;
    let section = Section::new("The matched filter beside the plain sum")
        .text("The same shots through the gateware, coloured by the state prepared. The filter gives little weight to the ring-up, in which the states look alike.");
    outcome
        .value("plain_fidelity", plain_fidelity)
        .headline("Fidelity of the plain sum", percent(plain_fidelity))
        .section(section.plot(plain_plot).plot(matched_plot));
    reset(job, calibration, &mut outcome)?;

    let mut plan = plan(job, calibration);
    let extent = plan.extent_of(calibration);
    plan.setup.histogram = Some(extent.map(|extent| plan.axis(extent, None, None)));
    let labels: Labels = Box::new((0..sizes.states as u8).cycle().map(|state| Ok(Some(state))));
    let mut driver = acquire(job, scene(job, &window(job))?)?;
    readout(&plan, calibration, SHOTS).take(&mut driver, Some(labels), job, &mut outcome)?;
    Ok(outcome)
}

/// The clouds and the fidelity that a calibration gives through the gateware.
fn judge(
    job: &Job,
    name: &str,
    calibration: &Calibration,
    outcome: &mut Outcome,
) -> Result<(Plot, f64)> {
    let (plan, states) = (plan(job, calibration), calibration.states());
    let (mut clouds, mut confusion) = (Clouds::default(), vec![vec![0; states]; states]);
    let mut driver = acquire(job, scene(job, &window(job))?)?;
    readout(&plan, calibration, SHOTS).each_shot(&mut driver, |shot| {
        let prepared = shot.number as usize % states;
        confusion[prepared][usize::from(shot.state)] += 1;
        clouds.add(prepared as u8, plan.point(shot.point.unwrap_or_default()));
        Ok(())
    })?;
    outcome
        .dropped(driver.connection().dropped()?)
        .used(driver.connection());
    let fidelity = fidelity(&confusion);
    let title = format!("{name}: fidelity {}", percent(fidelity));
    Ok((
        report::clouds(&title, &clouds, &calibration.lines),
        fidelity,
    ))
}

fn reset(job: &Job, calibration: &Calibration, outcome: &mut Outcome) -> Result<()> {
    let (plan, rounds) = (plan(job, calibration), MEASUREMENTS as usize);
    let feed = Feed::active_reset(&job.parameters, transmon(job, Series::Shots), rounds);
    let mut driver = open(job, feed)?;
    let mut counts = vec![[0; 2]; rounds];
    readout(&plan, calibration, RESETS * MEASUREMENTS).each_shot(&mut driver, |shot| {
        counts[shot.number as usize % rounds][usize::from(shot.feedback)] += 1;
        Ok(())
    })?;

    let rounds: Vec<Populations> = counts
        .iter()
        .map(|counts| Populations::raw(counts))
        .collect();
    let excited: Vec<f64> = rounds.iter().map(|round| round.fractions[1]).collect();
    let mut table = Table::new(["Rounds of feedback", "Read as excited"]);
    for (round, populations) in rounds.iter().enumerate() {
        table.push([round.to_string(), report::population(populations, 1)]);
    }
    let section = Section::new("Active reset")
        .text("The qubit starts in an equal superposition. Whenever the gateware's feedback pin is high, the simulated qubit gets a π pulse before it is measured again.")
        .table(table);
    outcome
        .value("reset_excited", &excited)
        .headline("Excited before a reset", percent(excited[0]))
        .headline("Excited after it", percent(excited[1]))
        .section(section)
        .dropped(driver.connection().dropped()?)
        .used(driver.connection());
    Ok(())
}
