//! Takes averages in parts, and adds up their sums.

use std::time::Duration;

use qreadout_device as device;
use qreadout_experiment::{Acquisition, Ending, Result, Run};
use qreadout_rtl::spectrum::Sizes;

use super::parts::Parts;
use crate::{Average, Averaging, Counts, Driver, Spectra, Trigger};

const SHORTEST_TIMEOUT: Duration = Duration::from_millis(20);
/// The chip's counts are read once in this many parts, in case it cannot be asked at the end.
const COUNT_INTERVAL: u64 = 16;

/// What there is besides the whole averages.
pub(super) struct Progress {
    /// The number of records in the average under way, and their mean.
    pub unfinished: Option<(u32, Spectra)>,
    pub counts: Counts,
}

/// The sums and the counts so far.
#[derive(Default)]
struct Tally {
    /// The sums of the average under way, and the records in them.
    sums: Vec<i128>,
    records: u32,
    /// The counts of the chip's earlier runs, and of its latest.
    earlier: Counts,
    latest: Counts,
}

impl Tally {
    fn add(&mut self, sums: Vec<i128>, records: u32) {
        self.sums.resize(sums.len(), 0);
        for (total, sum) in self.sums.iter_mut().zip(sums) {
            *total += sum;
        }
        self.records += records;
    }

    fn counts(&self) -> Counts {
        Counts {
            skipped: self.earlier.skipped + self.latest.skipped,
            missed: self.earlier.missed + self.latest.missed,
            clipped: self.earlier.clipped + self.latest.clipped,
            ..Counts::default()
        }
    }

    /// `unit` is what a sum of 1 adds to the mean.
    fn progress(&self, bins: usize, unit: f64) -> Progress {
        let mean = || Average::new(self.sums.clone(), bins, unit).spectra;
        Progress {
            unfinished: (self.records > 0).then(|| (self.records, mean())),
            counts: self.counts(),
        }
    }
}

/// A number of averages, taken in one or more runs of the chip.
pub(super) struct Averager {
    driver: Driver,
    bins: usize,
    /// The records in a whole average.
    records: u32,
    /// The settings of the chip's latest run, whose averages are the parts.
    part: Averaging,
    /// The records in each part and the number of parts, for each run still to come.
    runs: Box<dyn Iterator<Item = (u32, u64)>>,
    /// The parts that the latest run is to send, and those that it has sent.
    due: u64,
    received: u64,
    tally: Tally,
}

impl Averager {
    /// Starts `shots` averages.
    pub fn start(
        run: &Run,
        mut driver: Driver,
        averaging: &Averaging,
        parts: Parts,
        shots: u32,
    ) -> Result<Self> {
        let mut part = Averaging {
            records: parts.records,
            ..averaging.clone()
        };
        // A software trigger for each part would leave gaps, so the start of a run stands in for it.
        let is_cut = parts.records < averaging.records;
        let starts_each_shot = is_cut && averaging.trigger == Trigger::Software;
        if starts_each_shot {
            part.trigger = Trigger::Free;
        }
        let count = u64::from(parts.count);
        let (due, repeats) = match starts_each_shot || parts.rest > 0 {
            true => (count, shots),
            false => (count * u64::from(shots), 1),
        };
        let runs = (0..repeats).flat_map(move |_| [(parts.records, due), (parts.rest, 1)]);

        // More parts than the chip can count would take decades, so that run is endless.
        driver.start(&part, u32::try_from(due).unwrap_or(0))?;
        Ok(Self {
            driver,
            bins: Sizes::new(run.design()).bins as usize,
            records: averaging.records,
            part,
            runs: Box::new(runs.filter(|(records, _)| *records > 0).skip(1)),
            due,
            received: 0,
            tally: Tally::default(),
        })
    }

    /// The longest wait for a record, given that for its trigger.
    pub fn record_timeout(&mut self, timeout: Duration) -> Duration {
        let data_hz = self.driver.connection().device().clocks().data_hz;
        let settling = Duration::from_secs_f64(f64::from(self.part.settle_clocks) / data_hz);
        timeout.saturating_add(settling).max(SHORTEST_TIMEOUT)
    }

    /// The next whole average, or `None` once the run has ended. `save` is called at checkpoints.
    pub fn next(
        &mut self,
        run: &mut Run,
        acquisition: &mut Acquisition,
        mut save: impl FnMut(&mut Run, Progress) -> Result<()>,
    ) -> Result<Option<Spectra>> {
        while self.tally.records < self.records {
            match self.next_part(run, acquisition, &mut save)? {
                Some(sums) => {
                    self.tally.add(sums, self.part.records);
                    self.received += 1;
                    acquisition.advance(self.part.records.into());
                    // Records can first be skipped in the second part.
                    if self.received % COUNT_INTERVAL == 2 {
                        self.tally.latest = self.driver.counts().unwrap_or(self.tally.latest);
                    }
                }
                None if self.start_next_run(run)? => (),
                None => return Ok(None),
            }
        }
        let unit = self.driver.unit(std::mem::take(&mut self.tally.records));
        let sums = std::mem::take(&mut self.tally.sums);
        Ok(Some(Average::new(sums, self.bins, unit).spectra))
    }

    /// Reports what the chip has counted. A file waits, so only `live` samples can be lost.
    pub fn finish(self, run: &mut Run, live: bool) -> Result<Progress> {
        let counts = self.tally.counts();
        run.clipped(counts.clipped);
        if let missed @ 1.. = counts.missed {
            run.warn(format!(
                "{missed} triggers came during a record or a wait, and started nothing"
            ));
        }
        if let skipped @ 1.. = counts.skipped {
            let fewest = run.design().build()?.limits["fewest_averages"];
            match live {
                true => run.dropped(skipped).fail(format!(
                    "an average ended before the last had been read; reading keeps up from \
                     'averages={fewest}', or more over a slow link"
                )),
                false => run.warn(format!(
                    "the file waited while averages were read, where a converter would have lost \
                     {skipped} records; reading keeps up from 'averages={fewest}'"
                )),
            };
        }
        let unit = self.driver.unit(self.tally.records);
        Ok(self.tally.progress(self.bins, unit))
    }

    /// The sums of the next part of the chip's latest run.
    fn next_part(
        &mut self,
        run: &mut Run,
        acquisition: &mut Acquisition,
        save: &mut impl FnMut(&mut Run, Progress) -> Result<()>,
    ) -> Result<Option<Vec<i128>>> {
        let read = |driver: &mut Driver, timeout| -> Result<_> {
            if self.received == self.due {
                return Ok(None);
            }
            if self.part.trigger == Trigger::Software {
                driver.fire_next(self.received)?;
            }
            // If the acquisition itself has stopped the run, its own cause is the one reported.
            let sums = driver.next_sums(timeout)?;
            Ok(Some(sums.ok_or(device::Error::RunLost)?))
        };
        let unit = self.driver.unit(self.tally.records);
        run.next_saving(acquisition, &mut self.driver, read, |run| {
            save(run, self.tally.progress(self.bins, unit))
        })
    }

    /// Takes the counts of the run that has ended, and says whether another has started.
    fn start_next_run(&mut self, run: &mut Run) -> Result<bool> {
        let tally = &mut self.tally;
        tally.latest = run
            .ask_device(|| self.driver.counts())?
            .unwrap_or(tally.latest);
        let Some((records, due)) = self.runs.next().filter(|_| run.ended() == Ending::Done) else {
            return Ok(false);
        };
        (tally.earlier, tally.latest) = (tally.counts(), Counts::default());
        (self.part.records, self.due, self.received) = (records, due, 0);
        let started = self.driver.restart(&self.part, due as u32);
        Ok(run.unless_lost(started)?.is_some())
    }
}
