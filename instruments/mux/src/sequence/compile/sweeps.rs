//! The values that a sweep gives its register or its waits.

use super::{ANY_TIME, Planner, Target};
use crate::origin::Origin;
use crate::program::SweptValues;
use crate::sequence::plan::Ramp;
use crate::sequence::tones::turns;
use crate::sequence::waveform::{fraction_of_turn, gain};
use crate::sequence::{Sweep, clocks};
use qreadout_formats::units::si;
use qreadout_formats::{Error, quoted};

impl Planner<'_> {
    /// The nearest sweep that `matches`, which now counts as used.
    pub(super) fn swept(&mut self, matches: impl Fn(&Target) -> bool) -> Option<(usize, &Target)> {
        let mut sweeps = self
            .loops
            .iter_mut()
            .enumerate()
            .rev()
            .filter_map(|(depth, sweep)| Some((depth, sweep.as_mut()?)));
        let (depth, (target, used)) = sweeps.find(|(_, (target, _))| matches(target))?;
        *used = true;
        Some((depth, target))
    }

    pub(super) fn ramp(
        &mut self,
        sweep: &Sweep,
        points: u32,
        origin: &Origin,
    ) -> Result<(Target, Ramp), Error> {
        let (sampling, gaps) = (self.sampling, f64::from(points.max(2) - 1));
        let (name, part, ends) = match sweep {
            Sweep::Amplitude(name, from, to) => (name, 0, [*from, *to]),
            Sweep::Frequency(name, from, to) => (name, 1, [*from, *to]),
            Sweep::Phase(name, from, to) => (name, 2, [*from, *to]),
            Sweep::Wait(from, to) => {
                let from = clocks(*from, ANY_TIME, sampling, origin)?;
                let to = clocks(*to, ANY_TIME, sampling, origin)?;
                return self.wait_ramp([from.into(), to.into()], points, origin);
            }
        };
        let placed = self.waveform(name, origin)?;
        if placed.style.carrier.is_none() {
            let found = format!(
                "{} plays in mode 0, which ignores this register",
                quoted(name)
            );
            return Err(origin.error(found, "sweep a [[waveform]] of mode 1, 2 or 3"));
        }
        let [from, to] = ends.map(|end| match part {
            0 => gain(end, placed.peak, origin).map(|gain| f64::from(gain) / 2f64.powi(32)),
            1 => self.sequence.baseband(end, sampling, origin),
            _ => turns(end, origin),
        });
        let (from, to) = (from?, to?);
        // Rounding the step towards zero keeps an amplitude from wrapping at either end.
        let step = (((to - from) / gaps).fract() * 2f64.powi(32)) as i64 as u32;
        let sweep = ["amplitude", "frequency", "phase"][part];
        self.sweeps.push(SweptValues {
            sweep,
            from: ends[0],
            step: (ends[1] - ends[0]) / gaps,
            points,
        });
        let ramp = Ramp {
            first: fraction_of_turn(from),
            step,
            mean_wait: None,
        };
        Ok((Target::Carrier(name.clone(), part), ramp))
    }

    /// The step is a whole number of clocks, so the last wait may fall short of `to`.
    fn wait_ramp(
        &mut self,
        [from, to]: [f64; 2],
        points: u32,
        origin: &Origin,
    ) -> Result<(Target, Ramp), Error> {
        let gaps = f64::from(points.saturating_sub(1));
        let step = if points > 1 {
            ((to - from) / gaps).trunc()
        } else {
            0.0
        };
        if step == 0.0 && points > 1 {
            let most = (to - from).abs() + 1.0;
            return Err(origin.error(
                "the waits of this sweep are less than a clock apart",
                format!("widen the sweep, or give at most {most} points"),
            ));
        }
        let (last, clock_hz) = (from + gaps * step, self.sampling.clock_hz());
        if points > 1 && last != to {
            let [step, last, to] = [step.abs(), last, to].map(|clocks| si(clocks / clock_hz, "s"));
            self.warnings.push(origin.error(
                format!(
                    "the waits are whole clocks, {step} apart, so the last is {last} and not {to}"
                ),
                "choose `to` or `points` for a step of whole clocks",
            ));
        }
        self.sweeps.push(SweptValues {
            sweep: "wait",
            from: from / clock_hz,
            step: step / clock_hz,
            points,
        });
        let ramp = Ramp {
            first: from as u32,
            step: step as i64 as u32,
            mean_wait: Some((from + last) / 2.0),
        };
        Ok((Target::Wait(from.min(last) as u32), ramp))
    }
}
