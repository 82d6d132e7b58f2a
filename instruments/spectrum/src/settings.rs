//! How records are taken and averaged.

use qreadout_rtl::spectrum::Sizes;

use super::{Error, SpectralWindow};

/// What starts a record or a capture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Trigger {
    /// Nothing: each record follows the one before with no gap.
    #[default]
    Free,
    /// [`Driver::fire`](super::Driver::fire).
    Software,
    /// A rising edge of `trigger_i`.
    Rising,
    /// A falling edge of `trigger_i`.
    Falling,
    /// Either edge of `trigger_i`.
    Either,
    /// This word appearing on `trigger_word_i`.
    Word(u8),
}

/// What one average is made of.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Averaging {
    /// The records in it, from 1 to 2²⁵.
    pub records: u32,
    /// Every second record is taken with the source off, and subtracted.
    pub difference: bool,
    /// The clocks from each switch of the source to the next record.
    pub settle_clocks: u32,
    /// A record is half as many samples as there are bins, followed by zeros.
    pub padded: bool,
    /// The window, over the samples and not over the padding.
    pub window: SpectralWindow,
    /// What starts a record.
    pub trigger: Trigger,
    /// Only the first record of an average waits for the trigger.
    pub one_trigger: bool,
}

impl Averaging {
    /// The plain mean of `records` that follow each other.
    pub fn new(records: u32) -> Self {
        Self {
            records,
            difference: false,
            settle_clocks: 0,
            padded: false,
            window: SpectralWindow::Rectangular,
            trigger: Trigger::Free,
            one_trigger: false,
        }
    }

    /// The samples of one channel in a record.
    pub fn record_samples(&self, sizes: &Sizes) -> usize {
        sizes.bins as usize >> usize::from(self.padded)
    }

    /// Refuses what a design of these sizes cannot do.
    pub fn check(&self, sizes: &Sizes) -> Result<(), Error> {
        let (records, most) = (self.records, Sizes::MOST_AVERAGES);
        let refusal = if !(1..=most).contains(&records) {
            format!("an average cannot have {records} records; give 'averages' from 1 to {most}")
        } else if self.difference && records % 2 == 1 {
            let even = (records - 1).max(2);
            format!(
                "difference mode needs an even number of records, half of them with the source \
                 off, and there are {records}; use 'averages={even}', or leave out 'diff'"
            )
        } else if self.settle_clocks > Sizes::LONGEST_SETTLING {
            format!(
                "a wait of {} clocks is more than the {} that the hardware counts; shorten 'wait'",
                self.settle_clocks,
                Sizes::LONGEST_SETTLING
            )
        } else if self.padded && sizes.record_clocks() == 1 {
            format!(
                "a record of one clock cannot be padded; use 'design.bins={}'",
                2 * sizes.bins
            )
        } else {
            return self.window.weights(self.record_samples(sizes)).map(drop);
        };
        Err(Error::BadInput(refusal))
    }
}
