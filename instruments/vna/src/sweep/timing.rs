//! How a point's time divides into dead time and sum.

use qreadout_formats::units::si;

use super::Settings;
use crate::tuning::SumWindow;
use crate::{Error, Rates, Sequence, Step};

const DEFAULT_SUM_SECONDS: f64 = 1e-3;

/// The times that were asked for, in clocks.
pub(super) struct Timing {
    dead: u64,
    pub sum: u64,
    point: Option<u64>,
}

impl Timing {
    /// `settling` is the dead time in seconds, unless the settings give one.
    pub fn new(settings: &Settings, rates: Rates, settling: f64) -> Result<Self, Error> {
        let dead = rates.clocks(settings.dead_time.unwrap_or(settling));
        let point = settings.point_time.map(|seconds| rates.clocks(seconds));
        let sum = match (settings.bandwidth_hz, point) {
            (Some(hz), _) => rates.clocks(hz.recip()).max(1),
            (None, Some(point)) => point.saturating_sub(dead),
            (None, None) => rates.clocks(DEFAULT_SUM_SECONDS),
        };
        let step = Step::new(0, point.unwrap_or(dead.saturating_add(sum)), 0);
        Sequence::new(dead, Vec::new()).check_step(&step, rates)?;
        let timing = Self { dead, sum, point };
        timing.dead_before(sum, rates).map(|_| timing)
    }

    /// The best window for `hz` whose length is within the part `slack` of the sum.
    pub fn window(&self, rates: Rates, hz: f64, slack: f64) -> Option<SumWindow> {
        let spare = (self.sum as f64 * slack) as u64;
        let room = self.point.map_or(u64::MAX, |point| point - self.dead);
        rates.nearest_window(hz, self.sum, self.sum - spare..=room.min(self.sum + spare))
    }

    /// The whole periods of `hz` that fill the sum, or those that fit in it if the point time is fixed.
    pub fn whole_periods(&self, rates: Rates, hz: f64) -> SumWindow {
        let periods = hz * rates.seconds(self.sum);
        let periods = if self.point.is_some() {
            periods.floor()
        } else {
            periods.ceil()
        };
        rates.keeping_frequency(hz, periods as u64)
    }

    /// A fixed point time is kept exactly, by lengthening the dead time.
    fn dead_before(&self, sum: u64, rates: Rates) -> Result<u64, Error> {
        let time = |clocks| si(rates.seconds(clocks), "s");
        match self.point {
            None => Ok(self.dead),
            Some(point) if sum <= point - self.dead => Ok(point - sum),
            Some(point) => Err(Error::BadInput(format!(
                "the dead time of {} and the sum of {} exceed the point time of {}; raise 'ifbw' or 'point_time'",
                time(self.dead),
                time(sum),
                time(point)
            ))),
        }
    }

    /// A step for each window and amplitude.
    pub fn sequence(&self, rates: Rates, windows: &[(SumWindow, u32)]) -> Result<Sequence, Error> {
        let longest = windows.iter().map(|(window, _)| window.clocks).max();
        let dead = self.dead_before(longest.unwrap_or(0), rates)?;
        let step = |&(window, amplitude): &(SumWindow, u32)| {
            let frequency = rates.frequency(rates.window_hz(window))?;
            Ok(Step::new(frequency, dead + window.clocks, amplitude))
        };
        let steps = windows.iter().map(step).collect::<Result<_, Error>>()?;
        Ok(Sequence::new(dead, steps))
    }
}
