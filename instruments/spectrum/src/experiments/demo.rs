//! `demo spectrum`: a Mollow triplet, drawn out of amplifier noise.

use std::time::Duration;

use qreadout_experiment::{Acquisition, Array, Ending, Experiment, Result, Run, Settings};
use qreadout_report::{Plot, Section, Table};
use qreadout_rtl::spectrum::Sizes;
use serde::Serialize;

use super::averager::Averager;
use super::mean::{POWER_UNIT, save_frequencies};
use super::parts::Parts;
use crate::analysis::mollow::Fit;
use crate::physics::{Source, Triplet};
use crate::{Averaging, Driver, Feed};

/// Each drive's power against the strongest. The Rabi frequency goes as its square root.
const DRIVES_DB: [f64; 4] = [-9.0, -6.0, -3.0, 0.0];
const STRONGEST_RABI_HZ: f64 = 102e6;
const SAMPLES_PER_DRIVE: u32 = 1 << 22;
const SETTLE_CLOCKS: u32 = 8;
/// Where the fit starts from. It is not the true width.
const GUESSED_WIDTH_HZ: f64 = 15e6;
/// Neighbouring bins are joined in the plots, down to this many points.
const PLOTTED_POINTS: usize = 256;
const PLOTTED_HZ: f64 = 300e6;

struct Drive {
    db: f64,
    true_rabi_hz: f64,
    /// The positive frequencies, with their power.
    points: Vec<(f64, f64)>,
    fit: Option<Fit>,
}

/// Draws a Mollow triplet out of amplifier noise, at four drive powers.
#[derive(Clone, Debug, Settings)]
pub(super) struct Demo {}

/// Each list has a value for each drive that was measured.
#[derive(Default, Serialize)]
pub(super) struct DemoSummary {
    skipped_records: u64,
    missed_triggers: u64,
    averages: u32,
    drive_db: Vec<f64>,
    true_rabi_hz: Vec<f64>,
    rabi_hz: Vec<Option<f64>>,
    rabi_error_hz: Vec<Option<f64>>,
}

impl DemoSummary {
    fn add(&mut self, drive: &Drive) {
        let fit = drive.fit.as_ref();
        self.drive_db.push(drive.db);
        self.true_rabi_hz.push(drive.true_rabi_hz);
        self.rabi_hz.push(fit.map(|fit| fit.triplet.rabi_hz));
        self.rabi_error_hz.push(fit.map(|fit| fit.rabi_error_hz));
    }
}

impl Experiment for Demo {
    const NAME: &str = "demo";
    const INSTRUMENT: Option<&str> = super::NAME;
    type Summary = DemoSummary;

    fn run(&self, run: &mut Run) -> Result<DemoSummary> {
        run.title("A Mollow triplet under amplifier noise", true);
        let (design, bins) = (run.design(), Sizes::new(run.design()).bins);
        let averaging = Averaging {
            difference: true,
            settle_clocks: SETTLE_CLOCKS,
            ..Averaging::new(SAMPLES_PER_DRIVE / bins)
        };
        let mut summary = DemoSummary {
            averages: averaging.records,
            ..DemoSummary::default()
        };
        let array = Array::new("power", &["drive", "frequencies"]).unit(POWER_UNIT);
        let powers = run.rows(array, &[bins as usize])?;

        let (count, parts) = (DRIVES_DB.len() as u64, Parts::whole(averaging.records));
        let records = count * u64::from(averaging.records);
        let mut acquisition = Acquisition::new(records, "records", Duration::from_secs(1));
        let mut drives = Vec::new();
        for (number, db) in (0..).zip(DRIVES_DB) {
            if run.ended() != Ending::Done {
                break;
            }
            let true_rabi_hz = STRONGEST_RABI_HZ * 10f64.powf(db / 20.0);
            let seed = run.seed().wrapping_mul(count).wrapping_add(number);
            let source = Source::new(design, Triplet::new(true_rabi_hz), seed);
            let driver = Driver::open(run.play(Feed::physics(design, source))?, design)?;
            let started = Averager::start(run, driver, &averaging, parts, 1);
            let Some(mut averager) = run.unless_lost(started)? else {
                break;
            };
            while let Some(spectra) = averager.next(run, &mut acquisition, |_, _| Ok(()))? {
                let (frequencies, power) =
                    (spectra.frequencies(Source::RATE_HZ), &spectra.power[0]);
                run.append(&powers, power);
                save_frequencies(run, &frequencies)?;
                let all = frequencies.into_iter().zip(power.iter().copied());
                let points = Vec::from_iter(all.filter(|point| point.0 > 0.0));
                let drive = Drive {
                    db,
                    true_rabi_hz,
                    fit: Fit::new(&points, GUESSED_WIDTH_HZ),
                    points,
                };
                summary.add(&drive);
                run.summary_so_far(&summary);
                drives.push(drive);
            }
            let counts = averager.finish(run, true)?.counts;
            summary.skipped_records += counts.skipped;
            summary.missed_triggers += counts.missed;
        }

        describe(&drives, run);
        let about = format!(
            "Each spectrum is the mean of {} records with the drive on, less as many with it off. \
             The triplet has a twenty-fifth of the noise's power.",
            averaging.records / 2
        );
        let spectra = Section::new("Spectra").text(about);
        run.section(drives.iter().map(plot).fold(spectra, Section::plot));
        Ok(summary)
    }
}

fn describe(drives: &[Drive], run: &mut Run) {
    let mut table = Table::new([
        "Drive (dB)",
        "True (MHz)",
        "Fitted (MHz)",
        "Linewidth (MHz)",
    ]);
    for drive in drives {
        let (db, truth) = (drive.db, format!("{:.2}", drive.true_rabi_hz / 1e6));
        let Some(fit) = &drive.fit else {
            run.warn(format!("no triplet fits at {db} dB; raise 'design.bins'"));
            continue;
        };
        let fitted = format!(
            "{:.2} ± {:.2}",
            fit.triplet.rabi_hz / 1e6,
            fit.rabi_error_hz / 1e6
        );
        run.headline(
            &format!("Rabi at {db} dB"),
            format!("{fitted} MHz (true {truth})"),
        );
        let width = format!("{:.1}", fit.triplet.linewidth_hz / 1e6);
        table.push([db.to_string(), truth, fitted, width]);
    }
    run.section(Section::new("Rabi frequencies").table(table));
}

fn plot(drive: &Drive) -> Plot {
    let shown = &drive.points[..drive.points.partition_point(|point| point.0 < PLOTTED_HZ)];
    let mean = |group: &[(f64, f64)]| {
        let (hz, power) = group
            .iter()
            .fold((0.0, 0.0), |sum, p| (sum.0 + p.0, sum.1 + p.1));
        (hz / group.len() as f64, power / group.len() as f64)
    };
    let joined = Vec::from_iter(shown.chunks(shown.len().div_ceil(PLOTTED_POINTS)).map(mean));
    let plot = Plot::new(format!("Drive at {} dB", drive.db))
        .x_axis("Frequency", "Hz")
        .y_axis("Power, on less off", "code²")
        .points("measured", joined.iter().copied());
    match &drive.fit {
        Some(fit) => plot.line("fit", joined.iter().map(|&(hz, _)| (hz, fit.power(hz)))),
        None => plot,
    }
}
