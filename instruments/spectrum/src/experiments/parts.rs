//! How a long average is cut into parts.
//!
//! The chip sends an average only at its end, so a run that ended early would lose all of it. Each
//! part is an average of the chip's, and the host adds their exact sums. Within one run of the chip
//! the parts follow each other with no gap, but they must all have the same length.

use qreadout_experiment::{Result, Run};
use qreadout_formats::units;
use qreadout_rtl::spectrum::Sizes;

use crate::{Averaging, Driver, Trigger};

/// A part lasts at least this long on a board, so that a busy host skips no record.
const BOARD_SECONDS: f64 = 0.5;
/// A part also lasts this many times as long as the link takes to carry it.
const LINK_MARGIN: f64 = 2.0;
/// A simulation takes about 0.2 s for the clocks of this many samples.
const SIMULATED_SAMPLES: f64 = (1 << 20) as f64;
/// A part that is this many times longer than it need be gets a warning.
const TOO_LONG: u32 = 4;

/// An average of `count` parts of `records` each, and then one of `rest` unless that is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Parts {
    pub records: u32,
    pub count: u32,
    pub rest: u32,
}

impl Parts {
    /// An average that is not cut.
    pub fn whole(records: u32) -> Self {
        Self {
            records,
            count: 1,
            rest: 0,
        }
    }

    /// The shortest parts that the device can send without skipping a record.
    pub fn choose(run: &mut Run, driver: &mut Driver, averaging: &Averaging) -> Result<Self> {
        let (total, sizes) = (averaging.records, Sizes::new(run.design()));
        let record_clocks = f64::from(sizes.record_clocks());
        let period = record_clocks + f64::from(averaging.settle_clocks);
        let data_hz = driver.connection().device().clocks().data_hz;
        let mut clocks = match run.is_simulated() {
            true => SIMULATED_SAMPLES / f64::from(sizes.samples_per_clock * sizes.channels),
            false => BOARD_SECONDS * data_hz,
        };
        // With one trigger from a pin, each part would wait for a trigger of its own.
        let is_from_pin = ![Trigger::Free, Trigger::Software].contains(&averaging.trigger);
        if f64::from(total) * period < 2.0 * clocks || (averaging.one_trigger && is_from_pin) {
            return Ok(Self::whole(total));
        }

        let fewest = run.design().build()?.limits["fewest_averages"];
        clocks = clocks.max(fewest as f64 * record_clocks);
        if !run.is_simulated() {
            clocks = clocks.max(LINK_MARGIN * driver.transfer_seconds()? * data_hz);
        }
        // Each part of a difference has as many records with the source off as with it on.
        let step = 1 + u32::from(averaging.difference);
        let shortest = ((clocks / period).ceil() as u32).min(total);
        let shortest = shortest.next_multiple_of(step);
        let parts = Self::cut(total, shortest, step, run.is_simulated());
        if parts.records > TOO_LONG * shortest {
            let seconds = f64::from(parts.records) * period / data_hz;
            run.warn(format!(
                "{total} records do not divide into short parts, so an early ending loses up to \
                 {}; 'averages={}' would divide",
                units::si_digits(seconds, "s", 2),
                round_count(total, shortest)
            ));
        }
        Ok(parts)
    }

    /// Parts of `shortest` records or more, in multiples of `step`.
    ///
    /// A rest needs a new run of the chip. Only an input that waits loses nothing meanwhile.
    fn cut(total: u32, shortest: u32, step: u32, input_waits: bool) -> Self {
        let divides = |count: &u32| total.is_multiple_of(count * step);
        let count = (1..=total / shortest).rfind(divides).unwrap_or(1);
        let records = match total / count {
            records if input_waits && records > 2 * shortest => shortest,
            records => records,
        };
        Self {
            records,
            count: total / records,
            rest: total % records,
        }
    }
}

/// The largest count up to `total` that is made of round parts of about `shortest` records.
fn round_count(total: u32, shortest: u32) -> u32 {
    let part = (2 * shortest).next_multiple_of(10_u32.pow(shortest.ilog10()));
    total - total % part
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_add_up_and_only_an_input_that_waits_has_a_rest() {
        for (step, input_waits) in [(1, false), (1, true), (2, false), (2, true)] {
            for total in (20..2000).step_by(step as usize) {
                let parts = Parts::cut(total, 20, step, input_waits);
                assert_eq!(parts.records * parts.count + parts.rest, total);
                assert!(parts.records >= 20 && parts.records.is_multiple_of(step));
                assert!(match input_waits {
                    true => parts.records <= 40,
                    false => parts.rest == 0,
                });
            }
        }
    }
}
