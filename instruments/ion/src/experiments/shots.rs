//! Turns the shots of a run into its arrays, its summary and its report.

use qreadout_experiment::{Acquisition, Array, Ending, Result, Rows, Run};
use serde::Serialize;

use crate::analysis::statistics::{IonTotals, Statistics};
use crate::report::{self, percent};
use crate::{Driver, Shot};

/// What stands for an ion that was not read. Neither can pass as a dark ion.
const NO_COUNT: i64 = i64::MIN;
const NO_STATE: u8 = 255;

/// The bits of `flags.npy`.
const MISSING_PIXEL: u8 = 1;
const WRONG_SIZE: u8 = 2;
const CLIPPED: u8 = 4;
const DROPPED: u8 = 128;

/// What a [`Readout`](super::Readout) found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ReadoutSummary {
    /// The frames that were read. Dropped ones have a row, and are not counted here.
    pub shots: u64,
    /// The highest ion of the mask.
    pub ions: usize,
    /// The frames that lacked a pixel of the mask or had the wrong size.
    pub faulty_shots: u64,
    /// The width and height of the last frame. If the device was lost, those that were expected.
    pub frame_size: Option<(usize, usize)>,
    /// The fraction of sound frames in which each ion is bright.
    pub bright_fraction: Vec<f64>,
    /// The rate of the data clock, in which `times` counts.
    pub clock_hz: f64,
    /// The decisions that the state link was too slow to carry, unless the device was lost.
    pub link_skipped: Option<u64>,
}

/// A run under way. Its arrays have a row for each shot, so row k is frame k even after a drop.
pub(super) struct Shots<'a> {
    thresholds: &'a [i64],
    expected_size: Option<(usize, usize)>,
    clock_hz: f64,
    statistics: Statistics,
    dropped: u64,
    counts: Rows<i64>,
    states: Rows<u8>,
    times: Rows<u64>,
    flags: Rows<u8>,
}

impl<'a> Shots<'a> {
    /// Starts `shots` with the mask that is loaded, whose ions have `thresholds`.
    pub fn start(
        run: &mut Run,
        driver: &mut Driver,
        shots: u32,
        thresholds: &'a [i64],
        expected_size: Option<(usize, usize)>,
    ) -> Result<Self> {
        let per_ion = |name| Array::new(name, &["frame", "ion"]);
        let per_frame = |name| Array::new(name, &["frame"]);
        let started = Self {
            thresholds,
            expected_size,
            clock_hz: driver.connection().device().clocks().data_hz,
            statistics: Statistics::default(),
            dropped: 0,
            counts: run.rows(per_ion("counts").unit("counts"), &[thresholds.len()])?,
            states: run.rows(per_ion("states"), &[thresholds.len()])?,
            times: run.rows(per_frame("times").unit("clocks"), &[])?,
            flags: run.rows(per_frame("flags"), &[])?,
        };
        driver.start(shots)?;
        Ok(started)
    }

    /// Waits for the next shot and keeps it, or gives `None` once the run has ended in any way.
    pub fn next(
        &mut self,
        run: &mut Run,
        acquisition: &mut Acquisition,
        driver: &mut Driver,
    ) -> Result<Option<Shot>> {
        let shot = run.next_saving(acquisition, driver, Driver::next_shot, |run| {
            run.summary_so_far(&self.summary());
            Ok(())
        })?;
        if let Some(shot) = &shot {
            self.add(run, shot);
            acquisition.advance(1);
        }
        Ok(shot)
    }

    /// Adds what the device has counted, and writes the report.
    pub fn finish(mut self, run: &mut Run, driver: &mut Driver) -> Result<ReadoutSummary> {
        // In a run that was stopped, the last shot that began may have been abandoned.
        if run.ended() == Ending::Done {
            let begun = run.unless_lost(driver.connection().shots_begun())?;
            self.mark_dropped_until(run, begun.unwrap_or(0));
        }
        let mut summary = self.summary();
        let measured = run.ask_device(|| driver.measured_size())?;
        summary.frame_size = measured.or(summary.frame_size);
        summary.link_skipped = run.ask_device(|| driver.link_skipped())?;
        let dropped = run.ask_device(|| driver.connection().dropped())?;
        run.dropped(dropped.unwrap_or(0).saturating_sub(self.dropped));

        let size = summary.frame_size;
        let size = size.map_or("unknown".into(), |(width, height)| {
            format!("{width} x {height}")
        });
        let bright = summary.bright_fraction.iter().sum::<f64>() / summary.ions as f64;
        run.headline("Shots", summary.shots)
            .headline("Ions", summary.ions)
            .headline("Frame", &size)
            .headline("Bright", percent(bright));
        if summary.faulty_shots > 0 {
            run.fail(format!(
                "{} frames lacked a pixel of the mask or had the wrong size (the last frame was \
                 {size}); flags.npy marks them, and an ion that was not read has the state {NO_STATE}",
                summary.faulty_shots
            ));
        }
        for section in report::run(&self.statistics, self.thresholds) {
            run.section(section);
        }
        Ok(summary)
    }

    /// What the host knows without asking the device.
    fn summary(&self) -> ReadoutSummary {
        let ions = &self.statistics.ions;
        ReadoutSummary {
            shots: self.statistics.shots,
            ions: ions.len(),
            faulty_shots: self.statistics.faulty,
            frame_size: self.expected_size,
            bright_fraction: ions.iter().map(IonTotals::bright_fraction).collect(),
            clock_hz: self.clock_hz,
            link_skipped: None,
        }
    }

    fn add(&mut self, run: &mut Run, shot: &Shot) {
        self.mark_dropped_until(run, shot.number.into());
        self.statistics.add(shot);
        run.clipped(shot.clipped.into());

        // Pixels may have slipped in a frame of the wrong size, so none of its states is trusted.
        let state = |state: &Option<bool>| {
            let trusted = state.filter(|_| !shot.wrong_size);
            trusted.map_or(NO_STATE, u8::from)
        };
        let counts = Vec::from_iter(shot.counts.iter().map(|count| count.unwrap_or(NO_COUNT)));
        let states = Vec::from_iter(shot.states.iter().map(state));
        let marks = [
            (shot.missing_pixel, MISSING_PIXEL),
            (shot.wrong_size, WRONG_SIZE),
            (shot.clipped, CLIPPED),
        ];
        let flags = marks.iter().map(|&(set, bit)| u8::from(set) * bit).sum();
        self.append(run, &counts, &states, shot.time, flags);
    }

    fn mark_dropped_until(&mut self, run: &mut Run, row: u64) {
        let ions = self.thresholds.len();
        while self.statistics.shots + self.dropped < row {
            let (counts, states) = (vec![NO_COUNT; ions], vec![NO_STATE; ions]);
            self.append(run, &counts, &states, 0, DROPPED);
            self.dropped += 1;
            run.dropped(1);
        }
    }

    fn append(&self, run: &mut Run, counts: &[i64], states: &[u8], time: u64, flags: u8) {
        run.append(&self.counts, counts);
        run.append(&self.states, states);
        run.append(&self.times, &[time]);
        run.append(&self.flags, &[flags]);
    }
}
