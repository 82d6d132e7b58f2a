//! `demo spectrum`: a Mollow triplet, drawn out of amplifier noise.

use std::time::Duration;

use anyhow::Result;
use qreadout_rtl::spectrum::Sizes;

use super::acquisition;
use qreadout_experiment::{Job, Outcome};
use qreadout_formats::npy;
use qreadout_report::{Plot, Section, Table};
use crate::mollow::Fit;
use crate::source::{Source, Triplet};
use crate::{Averaging, Driver, Feed, Spectra};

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

pub(super) fn demo(job: &mut Job) -> Result<Outcome> {
    let mut outcome = Outcome::new("A Mollow triplet under amplifier noise", true);
    let bins = Sizes::new(&job.parameters).bins;
    let averaging = Averaging {
        difference: true,
        settle_clocks: SETTLE_CLOCKS,
        ..Averaging::new(SAMPLES_PER_DRIVE / bins)
    };

    let mut powers = npy::Writer::create(&job.out, "power.npy", &[bins as usize])?;
    let (mut drives, mut frequencies) = (Vec::new(), Vec::new());
    for (number, db) in (0..).zip(DRIVES_DB) {
        let true_rabi_hz = STRONGEST_RABI_HZ * 10f64.powf(db / 20.0);
        let seed = job
            .seed
            .wrapping_mul(DRIVES_DB.len() as u64)
            .wrapping_add(number);
        let spectra = measure(
            job,
            &averaging,
            Triplet::new(true_rabi_hz),
            seed,
            &mut outcome,
        )?;
        powers.write(&spectra.power[0])?;
        frequencies = spectra.frequencies(Source::RATE_HZ);
        let all = frequencies
            .iter()
            .copied()
            .zip(spectra.power[0].iter().copied());
        let points = Vec::from_iter(all.filter(|point| point.0 > 0.0));
        drives.push(Drive {
            db,
            true_rabi_hz,
            fit: Fit::new(&points, GUESSED_WIDTH_HZ),
            points,
        });
    }
    powers.finish()?;
    npy::write(&job.out, "frequencies.npy", &[], &frequencies)?;

    outcome.value("averages", averaging.records);
    describe(&drives, &mut outcome);
    let about = format!(
        "Each spectrum is the mean of {} records with the drive on, less as many with it off. \
         The triplet has a twenty-fifth of the noise's power.",
        averaging.records / 2
    );
    let spectra = Section::new("Spectra").text(about);
    outcome.section(drives.iter().map(plot).fold(spectra, Section::plot));
    Ok(outcome)
}

fn measure(
    job: &Job,
    averaging: &Averaging,
    triplet: Triplet,
    seed: u64,
    outcome: &mut Outcome,
) -> Result<Spectra> {
    let design = &job.parameters;
    let feed = Feed::physics(design, Source::new(design, triplet, seed));
    let mut driver = Driver::open(job.open(feed)?, design)?;
    let limits = (1, Duration::from_secs(1));
    let spectra = acquisition::average(&mut driver, averaging, limits, |_| Ok(()))?;
    acquisition::count(&mut driver, job, true, outcome)?;
    Ok(spectra)
}

fn describe(drives: &[Drive], outcome: &mut Outcome) {
    let mut table = Table::new([
        "Drive (dB)",
        "True (MHz)",
        "Fitted (MHz)",
        "Linewidth (MHz)",
    ]);
    for drive in drives {
        let (db, truth) = (drive.db, format!("{:.2}", drive.true_rabi_hz / 1e6));
        let Some(fit) = &drive.fit else {
            outcome.warn(format!("no triplet fits at {db} dB; raise --set bins"));
            continue;
        };
        let fitted = format!(
            "{:.2} ± {:.2}",
            fit.triplet.rabi_hz / 1e6,
            fit.rabi_error_hz / 1e6
        );
        outcome.headline(
            &format!("Rabi at {db} dB"),
            format!("{fitted} MHz (true {truth})"),
        );
        let width = format!("{:.1}", fit.triplet.linewidth_hz / 1e6);
        table.push([db.to_string(), truth, fitted, width]);
    }
    let fitted = |value: fn(&Fit) -> f64| {
        Vec::from_iter(drives.iter().map(|drive| drive.fit.as_ref().map(value)))
    };
    outcome
        .value("drive_db", DRIVES_DB)
        .value(
            "true_rabi_hz",
            Vec::from_iter(drives.iter().map(|d| d.true_rabi_hz)),
        )
        .value("rabi_hz", fitted(|fit| fit.triplet.rabi_hz))
        .value("rabi_error_hz", fitted(|fit| fit.rabi_error_hz))
        .section(Section::new("Rabi frequencies").table(table));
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
