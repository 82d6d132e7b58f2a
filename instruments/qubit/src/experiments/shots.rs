//! Runs the gateware, and keeps its shots however the run ends.

use std::cell::Cell;
use std::time::Duration;

use qreadout_device::Connection;
use qreadout_experiment::{Acquisition, Connected, Ending, Result, Run};
use qreadout_formats as files;

use super::histogram::Binned;
use super::rows::ShotRows;
use super::summary::{ReadoutSummary, Tally};
use super::window::WindowSummary;
use crate::calibration::{Boundary, Calibration};
use crate::plan::Plan;
use crate::{Counts, Driver, Setup, Shot};

/// The state that each shot was prepared in.
pub(super) type Labels = Box<dyn Iterator<Item = Result<Option<u8>, files::Error>>>;

/// Visits the shots of a run that only prepares for another. They are not results, so the
/// acquisition never advances, and an early ending is an error.
pub(super) fn preliminary_run(
    run: &mut Run,
    driver: &mut Driver,
    setup: &Setup,
    shots: u32,
    timeout: Duration,
    mut visit: impl FnMut(Shot),
) -> Result<()> {
    let mut acquisition = Acquisition::new(0, "", timeout);
    driver.start(setup, shots)?;
    while let Some(shot) = run.next(&mut acquisition, driver, Driver::next_shot)? {
        visit(shot);
    }
    Ok(())
}

/// One run of shots, and what its results are compared with.
pub(super) struct Measurement<'a> {
    pub plan: &'a Plan,
    pub lines: &'a [Boundary],
    pub calibration: Option<&'a Calibration>,
    pub window: Option<WindowSummary>,
    /// The unit of a point.
    pub unit: &'static str,
    pub shots: u32,
    pub timeout: Duration,
}

impl Measurement<'_> {
    /// Takes the shots and saves them. With `labels` of every state, it also finds the fidelity.
    pub fn take(
        &self,
        run: &mut Run,
        driver: &mut Driver,
        labels: Option<Labels>,
    ) -> Result<ReadoutSummary> {
        if self.plan.setup.histogram.is_some() {
            run.reserve("histogram.npy")?;
        }
        let mut tally = Tally::new(self);
        match self.plan.setup.states {
            true => self.take_rows(run, driver, &mut tally, labels)?,
            false => self.take_counts(run, driver, &mut tally)?,
        }
        self.read_histogram(run, driver, &mut tally)?;
        tally.finish(run)
    }

    fn take_rows(
        &self,
        run: &mut Run,
        driver: &mut Driver,
        tally: &mut Tally,
        mut labels: Option<Labels>,
    ) -> Result<()> {
        let mut rows = ShotRows::new(run, self.plan.setup.points, self.unit)?;
        let mut acquisition = Acquisition::new(self.shots.into(), "shots", self.timeout);
        driver.start(&self.plan.setup, self.shots)?;
        while let Some(shot) =
            run.next_saving(&mut acquisition, driver, Driver::next_shot, |run| {
                tally.save(run).map(drop)
            })?
        {
            let dropped = u64::from(shot.number).saturating_sub(rows.count);
            let label = labels.as_mut().and_then(|all| all.nth(dropped as usize));
            let point = shot.point.map(|sums| self.plan.point(sums));
            tally.add(run, &shot, point, label.transpose()?.flatten());
            rows.add(run, &shot, point);
            acquisition.advance(dropped + 1);
        }

        let totals = || -> Result<_> {
            let (counts, connection) = (driver.counts()?, driver.connection());
            Ok((counts, connection.shots_begun()?, connection.dropped()?))
        };
        if let Some((counts, begun, dropped)) = run.ask_device(totals)? {
            tally.missed = Some(counts.missed);
            // After a stop, the chip may have counted a shot whose record it did not send.
            if run.ended() == Ending::Done {
                rows.mark_dropped_until(run, begun);
                tally.use_counts(run, &counts);
            }
            run.dropped(dropped.saturating_sub(rows.dropped));
        }
        Ok(())
    }

    fn take_counts(&self, run: &mut Run, driver: &mut Driver, tally: &mut Tally) -> Result<()> {
        let mut acquisition =
            Acquisition::new(self.shots.into(), "shots", self.timeout).without_records();
        driver.start(&self.plan.setup, self.shots)?;
        let latest = Cell::new(None);
        let mut counter = Counter {
            driver,
            latest: &latest,
            shots: 0,
        };
        let mut save = |run: &mut Run| {
            if let Some(counts) = latest.take() {
                tally.use_counts(run, &counts);
            }
            tally.save(run).map(drop)
        };
        let read = |counter: &mut Counter, timeout| counter.driver.next_shot(timeout);
        run.next_saving(&mut acquisition, &mut counter, read, &mut save)?;
        if let Some(counts) = run.ask_device(|| driver.counts())? {
            latest.set(Some(counts));
        }
        save(run)
    }

    /// After a stop the chip's histogram lacks the last shots, and on a lost device it is gone.
    /// So a run that ends early keeps the host's histogram of its points, if points were sent.
    fn read_histogram(&self, run: &mut Run, driver: &mut Driver, tally: &mut Tally) -> Result<()> {
        let Some(axes) = self.plan.setup.histogram else {
            return Ok(());
        };
        let is_early = run.ended() != Ending::Done;
        if is_early && tally.histogram.is_some() {
            return Ok(());
        }
        let Some(histogram) = run.ask_device(|| driver.histogram())? else {
            if tally.histogram.is_none() {
                run.warn("there is no histogram, since it was kept only on the lost device");
            }
            return Ok(());
        };
        let mut binned = Binned::empty(axes, self.plan.sizes.bins);
        binned.histogram = histogram;
        let (held, counted) = (binned.shots(), tally.shots());
        if is_early && held != counted {
            run.warn(format!(
                "the histogram holds {held} shots and the counts {counted}, since the run was \
                 stopped while a shot was being binned"
            ));
        }
        tally.histogram = Some(binned);
        Ok(())
    }
}

/// Follows a run that sends no records by its counts, and keeps the latest.
struct Counter<'a> {
    driver: &'a mut Driver,
    latest: &'a Cell<Option<Counts>>,
    shots: u64,
}

impl Connected for Counter<'_> {
    fn connection(&mut self) -> &mut Connection {
        self.driver.connection()
    }

    fn activity(&mut self) -> Result<u64> {
        let counts = self.driver.counts()?;
        let shots = counts.states.iter().sum();
        // The counts fall only when the chip is reset, which must not wipe out those so far.
        if shots >= self.shots {
            self.shots = shots;
            self.latest.set(Some(counts));
        }
        Ok(self.shots)
    }
}
