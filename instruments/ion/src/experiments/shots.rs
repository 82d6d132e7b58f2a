//! Runs the gateware, and streams its shots into the result files.

use std::time::Duration;

use anyhow::Result;

use qreadout_experiment::{Job, Outcome, progress};
use qreadout_device::Error::{RunLost, Timeout};
use qreadout_formats::npy::Writer;
use crate::report::{self, percent};
use crate::statistics::Statistics;
use crate::{Driver, Error, Shot};

/// What stands for an ion that was not read. Neither can pass as a dark ion.
const NO_COUNT: i64 = i64::MIN;
const NO_STATE: u8 = 255;

/// The bits of `flags.npy`.
const MISSING_PIXEL: u8 = 1;
const WRONG_SIZE: u8 = 2;
const CLIPPED: u8 = 4;
const DROPPED: u8 = 128;

/// A row for each shot of the run, so that row k is frame k even if shots were dropped.
struct Files {
    ions: usize,
    rows: u64,
    counts: Writer<i64>,
    states: Writer<u8>,
    times: Writer<u64>,
    flags: Writer<u8>,
}

impl Files {
    fn create(job: &Job, ions: usize) -> Result<Self> {
        Ok(Self {
            ions,
            rows: 0,
            counts: Writer::create(&job.out, "counts.npy", &[ions])?,
            states: Writer::create(&job.out, "states.npy", &[ions])?,
            times: Writer::create(&job.out, "times.npy", &[])?,
            flags: Writer::create(&job.out, "flags.npy", &[])?,
        })
    }

    fn add(&mut self, shot: &Shot) -> Result<()> {
        self.mark_dropped_until(shot.number.into())?;
        // Pixels may have slipped in a frame of the wrong size, so none of its states is trusted.
        let state = |state: &Option<bool>| {
            state
                .filter(|_| !shot.wrong_size)
                .map_or(NO_STATE, u8::from)
        };
        let counts: Vec<i64> = shot
            .counts
            .iter()
            .map(|count| count.unwrap_or(NO_COUNT))
            .collect();
        let states: Vec<u8> = shot.states.iter().map(state).collect();
        let marks = [
            (shot.missing_pixel, MISSING_PIXEL),
            (shot.wrong_size, WRONG_SIZE),
            (shot.clipped, CLIPPED),
        ];
        let flags = marks.iter().map(|&(set, bit)| u8::from(set) * bit).sum();
        self.row(&counts, &states, shot.time, flags)
    }

    fn mark_dropped_until(&mut self, row: u64) -> Result<()> {
        while self.rows < row {
            self.row(
                &vec![NO_COUNT; self.ions],
                &vec![NO_STATE; self.ions],
                0,
                DROPPED,
            )?;
        }
        Ok(())
    }

    fn row(&mut self, counts: &[i64], states: &[u8], time: u64, flags: u8) -> Result<()> {
        self.counts.write(counts)?;
        self.states.write(states)?;
        self.times.write(&[time])?;
        self.flags.write(&[flags])?;
        self.rows += 1;
        Ok(())
    }

    fn finish(self) -> Result<()> {
        self.counts.finish()?;
        self.states.finish()?;
        self.times.finish()?;
        Ok(self.flags.finish()?)
    }
}

/// Takes `shots` with the mask that is loaded, whose ions have `thresholds`.
pub(super) fn take(
    driver: &mut Driver,
    (shots, timeout): (u32, Duration),
    thresholds: &[i64],
    job: &Job,
    outcome: &mut Outcome,
    mut visit: impl FnMut(&Shot),
) -> Result<()> {
    let mut files = Files::create(job, thresholds.len())?;
    let mut statistics = Statistics::default();
    let bar = progress(shots.into(), "frames");
    driver.start(shots)?;
    loop {
        match driver.next_shot(timeout) {
            Ok(Some(shot)) => {
                files.add(&shot)?;
                statistics.add(&shot);
                visit(&shot);
                bar.inc(1);
            }
            Ok(None) => break files.mark_dropped_until(driver.connection().shots_begun()?)?,
            Err(Error::Device(cause @ (Timeout { .. } | RunLost))) if statistics.shots > 0 => {
                driver.connection().stop()?;
                outcome.fail(format!(
                    "after {} of {shots} frames, {cause}",
                    statistics.shots
                ));
                break;
            }
            Err(error) => return Err(error.into()),
        }
    }
    files.finish()?;
    summarise(driver, &statistics, outcome)?;
    for section in report::run(&statistics, thresholds) {
        outcome.section(section);
    }
    Ok(())
}

fn summarise(driver: &mut Driver, statistics: &Statistics, outcome: &mut Outcome) -> Result<()> {
    let fractions: Vec<f64> = statistics
        .ions
        .iter()
        .map(|ion| ion.bright_fraction())
        .collect();
    let (width, height) = driver.measured_size()?;
    outcome
        .value("shots", statistics.shots)
        .value("ions", fractions.len())
        .value("faulty_shots", statistics.faulty)
        .value("frame_size", [width, height])
        .value("bright_fraction", &fractions)
        .value("clock_hz", driver.connection().device().clocks().data_hz)
        .value("link_skipped", driver.link_skipped()?)
        .headline("Shots", statistics.shots)
        .headline("Ions", fractions.len())
        .headline("Frame", format!("{width} x {height}"))
        .headline(
            "Bright",
            percent(fractions.iter().sum::<f64>() / fractions.len() as f64),
        )
        .clipped(statistics.clipped)
        .dropped(driver.connection().dropped()?)
        .used(driver.connection());
    if statistics.faulty > 0 {
        outcome.fail(format!(
            "{} frames lacked a pixel of the mask or had the wrong size (the last frame was {width} x {height}); \
             flags.npy marks them, and an ion that was not read has the state {NO_STATE}",
            statistics.faulty
        ));
    }
    Ok(())
}
