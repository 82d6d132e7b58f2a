//! What a report needs of a run, in memory that does not grow with it.

use super::Histogram;
use crate::Shot;

/// The shots that are kept whole. They also fix the bins of the histograms.
const KEPT_SHOTS: usize = 256;
const BINS: i64 = 40;

/// The running totals of one ion.
#[derive(Clone, Default)]
pub(crate) struct IonTotals {
    pub read: u64,
    pub bright: u64,
    sum: f64,
    /// The first counts, until there are enough to place the bins.
    early: Vec<i64>,
    bins: Option<Histogram>,
}

#[derive(Default)]
pub(crate) struct Statistics {
    pub shots: u64,
    pub faulty: u64,
    pub ions: Vec<IonTotals>,
    pub first_shots: Vec<Vec<Option<bool>>>,
}

impl Statistics {
    pub fn add(&mut self, shot: &Shot) {
        self.shots += 1;
        if self.first_shots.len() < KEPT_SHOTS {
            self.first_shots.push(shot.states.clone());
        }
        self.ions.resize_with(shot.counts.len(), IonTotals::default);
        if shot.missing_pixel || shot.wrong_size {
            self.faulty += 1;
            return;
        }
        let readings = shot.counts.iter().zip(&shot.states);
        for (ion, reading) in self.ions.iter_mut().zip(readings) {
            if let (&Some(count), &Some(bright)) = reading {
                ion.add(count, bright);
            }
        }
    }
}

impl IonTotals {
    pub fn bright_fraction(&self) -> f64 {
        self.bright as f64 / self.read as f64
    }

    pub fn mean_count(&self) -> f64 {
        self.sum / self.read as f64
    }

    /// The outermost bins also hold the counts beyond them.
    pub fn histogram(&self) -> Histogram {
        self.bins.clone().unwrap_or_else(|| binned(&self.early))
    }

    fn add(&mut self, count: i64, bright: bool) {
        self.read += 1;
        self.bright += u64::from(bright);
        self.sum += count as f64;
        match &mut self.bins {
            Some(bins) => bins.add(count),
            None => self.early.push(count),
        }
        if self.early.len() == KEPT_SHOTS {
            self.bins = Some(binned(&std::mem::take(&mut self.early)));
        }
    }
}

fn binned(counts: &[i64]) -> Histogram {
    let low = counts.iter().copied().min().unwrap_or(0);
    let span = counts.iter().copied().max().unwrap_or(0) - low;
    let mut histogram = Histogram {
        start: low - span / 8,
        bin_width: (span + span / 4) / BINS + 1,
        frames: vec![0; BINS as usize],
    };
    for &count in counts {
        histogram.add(count);
    }
    histogram
}
