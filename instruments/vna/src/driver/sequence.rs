//! What the sequencer is told to do, in the hardware's units.

use qreadout_formats::units::si;
use qreadout_rtl::vna::Sizes;

use crate::{Error, Rates};

/// The timing of a run's points.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sequence {
    /// The clocks from a point's start to its first sample.
    pub dead_clocks: u64,
    /// One for each point, taken in turn and then again from the first. The carrier starts at
    /// phase 0 with the run and, if there are several steps, with each point.
    pub steps: Vec<Step>,
    /// The two trigger outputs.
    pub triggers: [Trigger; 2],
}

/// One point of a [`Sequence`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The IF and the stimulus, as [`Rates::frequency`] gives it.
    pub frequency: u32,
    /// The clocks in the point, dead time included.
    pub point_clocks: u64,
    /// The amplitude of the stimulus, in codes.
    pub amplitude: u32,
}

/// A pulse at the start of points. The default never fires.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trigger {
    /// Its length.
    pub clocks: u64,
    /// The pin rests high.
    pub inverted: bool,
    /// It fires on a run's first point.
    pub first_point: bool,
    /// It fires on every other point.
    pub later_points: bool,
}

impl Step {
    /// A step from its three fields.
    pub fn new(frequency: u32, point_clocks: u64, amplitude: u32) -> Self {
        Self {
            frequency,
            point_clocks,
            amplitude,
        }
    }
}

impl Trigger {
    /// A high pulse of `clocks` on every point.
    pub fn every_point(clocks: u64) -> Self {
        Self {
            clocks,
            inverted: false,
            first_point: true,
            later_points: true,
        }
    }
}

impl Sequence {
    /// A sequence with no triggers.
    pub fn new(dead_clocks: u64, steps: Vec<Step>) -> Self {
        Self {
            dead_clocks,
            steps,
            ..Self::default()
        }
    }

    /// Refuses what the hardware cannot do, without any device.
    pub fn check(&self, rates: Rates) -> Result<(), Error> {
        if !(1..=Sizes::STEPS as usize).contains(&self.steps.len()) {
            let (steps, most) = (self.steps.len(), Sizes::STEPS);
            return Err(Error::BadInput(format!(
                "a sequence has 1 to {most} steps, not {steps}"
            )));
        }
        self.steps
            .iter()
            .try_for_each(|step| self.check_step(step, rates))
    }

    pub(crate) fn check_step(&self, step: &Step, rates: Rates) -> Result<(), Error> {
        let time = |clocks| si(rates.seconds(clocks), "s");
        let point = step.point_clocks;
        let shortest = u64::from(Sizes::SHORTEST_POINT);
        let longest = rates.sizes.time().most() as u64;
        let pulse = self.triggers[0].clocks.max(self.triggers[1].clocks);
        let longest_pulse = point.saturating_sub(1).min(Sizes::pulse().most() as u64);
        let fault = if self.dead_clocks >= point {
            format!(
                "the dead time of {} is not below the point time of {}; shorten 'dead_time' or lengthen 'point_time'",
                time(self.dead_clocks),
                time(point)
            )
        } else if !(shortest..=longest).contains(&point) {
            format!(
                "the point time is {}, and must be from {} to {}; change 'ifbw', 'dead_time' or 'point_time'",
                time(point),
                time(shortest),
                time(longest)
            )
        } else if pulse > longest_pulse {
            format!(
                "the trigger length is {}, and can be at most {} at this point time; shorten it or lengthen 'point_time'",
                time(pulse),
                time(longest_pulse)
            )
        } else if step.frequency > 0 {
            return rates.frequency(rates.hz(step.frequency)).map(drop);
        } else {
            return Ok(());
        };
        Err(Error::BadInput(fault))
    }
}
