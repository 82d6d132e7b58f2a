//! Raw samples, into the external memory and back.

use std::time::Duration;

use qreadout_experiment::Choice;
use qreadout_rtl::spectrum::{Kind, Sizes};

use super::{Counts, Driver, Error};
use crate::Trigger;

const ADDRESS_SPACE: u64 = 1 << 32;

/// What a capture writes instead of samples, to test the memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Choice)]
#[non_exhaustive]
pub enum Pattern {
    /// Every bit is 0.
    Zeros,
    /// Every 32 bits hold their own byte address.
    #[setting(alias = "address")]
    Addresses,
}

/// A stretch of the external memory, and how it is filled.
///
/// A sample takes 16 bits, and channels are interleaved. The memory is written in whole bursts, so
/// the rest of the last burst is overwritten too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Capture {
    /// The samples of each channel.
    pub samples: u64,
    /// The first byte, which is a multiple of the manifest's `burst_bytes`.
    pub address: u32,
    /// A test pattern that replaces the samples.
    pub pattern: Option<Pattern>,
    /// What starts it.
    pub trigger: Trigger,
}

impl Capture {
    /// `samples` of each channel, at once and from address 0.
    pub fn new(samples: u64) -> Self {
        Self {
            samples,
            address: 0,
            pattern: None,
            trigger: Trigger::Free,
        }
    }

    /// The first burst, and the number of bursts.
    fn bursts(&self, sizes: &Sizes) -> Result<(u64, u64), Error> {
        let (address, burst) = (u64::from(self.address), u64::from(sizes.burst().bytes()));
        let sample_bytes = 2 * u64::from(sizes.channels);
        let most = (ADDRESS_SPACE - address) / sample_bytes;
        if address % burst != 0 {
            return Err(Error::BadInput(format!(
                "a capture cannot start at {address:#x}; give an 'address' that is a multiple of \
                 {burst}, such as {:#x}",
                address - address % burst
            )));
        }
        if !(1..=most).contains(&self.samples) {
            return Err(Error::BadInput(format!(
                "{} samples cannot be stored from address {address:#x}; give 'samples' from 1 to {most}",
                self.samples
            )));
        }
        Ok((
            address / burst,
            (self.samples * sample_bytes).div_ceil(burst),
        ))
    }
}

impl Driver {
    /// Ends any run, and arms a capture into the external memory.
    pub fn start_capture(&mut self, capture: &Capture) -> Result<(), Error> {
        self.start_transfer("capture", capture)
    }

    /// Waits until the capture is in the memory. If it counts lost bursts, the samples have gaps.
    pub fn finish_capture(&mut self, timeout: Duration) -> Result<Counts, Error> {
        let done = |device: &mut qreadout_device::Connection| Ok(!device.is_running()?);
        self.connection
            .wait_until("the capture did not finish", timeout, done)?;
        self.check_memory()?;
        self.counts()
    }

    /// Ends any run, and starts to read the stretch of memory that `capture` names.
    pub fn start_fetch(&mut self, capture: &Capture) -> Result<(), Error> {
        self.start_transfer("fetch", capture)?;
        self.unfetched = capture.samples * u64::from(self.sizes.channels);
        Ok(())
    }

    /// The next samples of a fetch with their channels interleaved, or `None` after the last.
    pub fn next_samples(&mut self, timeout: Duration) -> Result<Option<Vec<i16>>, Error> {
        let Some(record) = self.next_record(Kind::Memory, timeout)? else {
            self.check_memory()?;
            return Ok(None);
        };
        let words = record.payload().iter();
        let samples = words.flat_map(|word| [0, 16, 32, 48].map(|lsb| (word >> lsb) as i16));
        let wanted = usize::try_from(self.unfetched).unwrap_or(usize::MAX);
        let samples: Vec<i16> = samples.take(wanted).collect();
        self.unfetched -= samples.len() as u64;
        Ok(Some(samples))
    }

    fn start_transfer(&mut self, task: &str, capture: &Capture) -> Result<(), Error> {
        let (first, bursts) = capture.bursts(&self.sizes)?;
        self.prepare(Some(task), capture.trigger)?;
        let (device, registers) = (&mut self.connection, &self.registers);
        device.set(&registers.first_burst, first)?;
        device.set(&registers.more_bursts, bursts - 1)?;
        let pattern = capture.pattern.map(|pattern| match pattern {
            Pattern::Zeros => ("zeros", 1),
            Pattern::Addresses => ("addresses", 1),
        });
        device.set_fields(&registers.pattern, pattern.as_slice())?;
        Ok(device.start(1)?)
    }

    fn check_memory(&mut self) -> Result<(), Error> {
        match self.connection.get(&self.registers.memory_errors)? {
            0 => Ok(()),
            errors => Err(Error::Memory(errors as u64)),
        }
    }
}
