//! Starts a run of the gateware, and reads its rows until it ends.

use std::time::Duration;

use qreadout_experiment::{Acquisition, Ending, Result, Run};
use serde::Serialize;

use super::rows::{Batch, RowQueue};
use crate::layout::Layout;
use crate::{Driver, Program, Status};

pub(super) const TIMEOUT: Duration = Duration::from_secs(10);
/// A simulation would take hours for [`TIMEOUT`], and takes seconds for this many clocks.
const SIMULATED_TIMEOUT_CLOCKS: f64 = 2e6;
/// Where rows do not tell how many shots are done, the device is asked once in so many frames.
const FRAMES_PER_QUERY: u64 = 256;

/// What a run is to do.
pub(super) struct Shots {
    pub count: u32,
    pub layout: Layout,
    /// The longest that a shot can take, in clocks.
    pub longest: u32,
    /// How much longer the device may be silent, if not [`default_timeout`].
    pub timeout: Option<Duration>,
}

impl Shots {
    /// `count` shots of a program that ends and waits for no trigger.
    pub fn of(program: &Program, count: u32) -> Self {
        Self {
            count,
            layout: program.layout,
            longest: program.last_clock.unwrap_or(0),
            timeout: None,
        }
    }
}

/// The time-out of a run that waits for no trigger.
pub(super) fn default_timeout(run: &Run, clock_hz: f64) -> Duration {
    match run.is_simulated() {
        true => TIMEOUT.min(Duration::from_secs_f64(SIMULATED_TIMEOUT_CLOCKS / clock_hz)),
        false => TIMEOUT,
    }
}

pub(super) struct Reader<'a> {
    driver: &'a mut Driver,
    acquisition: Acquisition,
    queue: RowQueue,
    /// If it is known, a shot counts from its first row. Otherwise it counts once it has begun.
    rows_per_shot: Option<u64>,
    frames: u64,
    has_ended: bool,
    /// The counts that the run has been told of.
    reported: Status,
}

impl<'a> Reader<'a> {
    pub fn start(run: &Run, driver: &'a mut Driver, shots: Shots) -> Result<Self> {
        let clock_hz = driver.connection().device().clocks().data_hz;
        let longest = Duration::from_secs_f64(f64::from(shots.longest) / clock_hz);
        let timeout = shots.timeout.unwrap_or(default_timeout(run, clock_hz));
        let timeout = timeout.saturating_add(longest);
        let mut acquisition = Acquisition::new(shots.count.into(), "shots", timeout);
        if shots.layout.rows_per_shot.is_none() {
            acquisition = acquisition.without_records();
        }
        if shots.timeout.is_none() {
            acquisition = acquisition.remedy("check the device's data clock, and run again");
        }
        driver.start(shots.count)?;
        Ok(Self {
            queue: RowQueue::new(driver.qubits(), shots.layout),
            driver,
            acquisition,
            rows_per_shot: shots.layout.rows_per_shot,
            frames: 0,
            has_ended: false,
            reported: Status::default(),
        })
    }

    /// The next rows, or `None` once the run has ended in any way.
    ///
    /// `summary` takes the shots so far, and gives what can be recovered if the program is killed.
    pub fn next<S: Serialize>(
        &mut self,
        run: &mut Run,
        summary: impl Fn(u64) -> S,
    ) -> Result<Option<Batch>> {
        if self.has_ended {
            return Ok(None);
        }
        let shots = self.acquisition.done();
        let save = |run: &mut Run| {
            report_counts(run, &self.queue.seen, &mut self.reported);
            run.summary_so_far(&summary(shots));
            Ok(())
        };
        let frame =
            run.next_saving(&mut self.acquisition, self.driver, Driver::read_frame, save)?;
        let Some(frame) = frame else {
            self.has_ended = true;
            // A stop discards the frames that are still open, so the rows held back for them go too.
            return Ok((run.ended() == Ending::Done).then(|| self.queue.take_all()));
        };
        let batch = self.queue.add(&frame);
        self.note_progress();
        Ok(Some(batch))
    }

    /// Tells `run` what went wrong in the gateware. After an early ending, the status has the shots
    /// that the rows kept belong to, where that is known.
    pub fn finish(mut self, run: &mut Run, program: &Program) -> Result<Status> {
        let is_whole = run.ended() == Ending::Done;
        let answer = run.ask_device(|| self.driver.status())?;
        let use_device_count = answer.is_some() && (is_whole || self.rows_per_shot.is_none());
        let mut status = answer.unwrap_or_else(|| self.queue.seen.clone());
        if !use_device_count {
            status.shots = self.acquisition.done();
        }
        report_counts(run, &status, &mut self.reported);
        if status.dac_saturated > 0 {
            run.fail(format!(
                "the DAC saturated in {} clocks; lower the amplitude",
                status.dac_saturated
            ));
        }
        for fault in &status.faults {
            run.fail(program.explain(fault));
        }
        if program.counts && !status.faults.is_empty() {
            run.fail(
                "Counts that were not yet sent are lost; send them more often with send_counts",
            );
        }
        Ok(status)
    }

    fn note_progress(&mut self) {
        let done = match self.rows_per_shot {
            Some(rows) => self.queue.most_rows().div_ceil(rows),
            // If the device has gone, the next read says so.
            None if self.frames.is_multiple_of(FRAMES_PER_QUERY) => {
                self.driver.connection().shots_begun().unwrap_or(1)
            }
            None => 0,
        };
        self.frames += 1;
        self.acquisition
            .advance(done.saturating_sub(self.acquisition.done()));
    }
}

/// Tells `run` by how much `counts` exceed those already `reported`.
fn report_counts(run: &mut Run, counts: &Status, reported: &mut Status) {
    run.dropped(counts.dropped.saturating_sub(reported.dropped))
        .overflowed(counts.saturated.saturating_sub(reported.saturated))
        .clipped(counts.clipped.saturating_sub(reported.clipped));
    reported.clone_from(counts);
}
