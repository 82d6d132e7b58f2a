//! The driver of the ion instrument.

mod camera;
mod images;
mod tables;

use std::time::Duration;

use qreadout_experiment::{Connected, Error};
use qreadout_rtl::Parameters;
use qreadout_rtl::ion::{Flag, Kind, Reading, Registers, Sizes};

pub use camera::CameraPort;
pub(crate) use images::ImageLine;
pub use images::{ImageWindow, Pattern};
use tables::Tables;

use super::Mask;
use qreadout_device::{self as device, Connection, Device, Record};

/// One frame, as the hardware read it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shot {
    /// Its place in the run, from 0. A gap means that shots were dropped.
    pub number: u32,
    /// Data clocks from the start of the run to the end of its frame.
    pub time: u64,
    /// Each ion's count, or `None` if one of its pixels never arrived.
    pub counts: Vec<Option<i64>>,
    /// Whether each ion is bright, or `None` if one of its pixels never arrived.
    pub states: Vec<Option<bool>>,
    /// A pixel of the mask never arrived.
    pub missing_pixel: bool,
    /// The frame did not have the size that was expected.
    pub wrong_size: bool,
    /// A pixel of the mask was at full scale.
    pub clipped: bool,
}

/// Loads masks, starts runs, and reads shots and images.
///
/// ```
/// # mod qreadout { pub use {qreadout_device as device, qreadout_ion as ion, qreadout_rtl as rtl}; }
/// # use std::time::Duration;
/// use qreadout::device::{SimOptions, Simulated};
/// use qreadout::ion::{Driver, Feed, Frame, Mask, MaskEntry};
///
/// let design = qreadout::rtl::instrument("ion")?.defaults();
/// let frames = vec![Frame::new(2, 1, vec![900, 40])];
/// let device = Simulated::new(&design, Feed::frames(&design, frames), &SimOptions::default())?;
///
/// let mut ion = Driver::open(Box::new(device), &design)?;
/// let mask = Mask::new([MaskEntry::new(1, 1, 1, 1), MaskEntry::new(2, 1, 2, 1)])?;
/// ion.load(&mask, &[500, 500])?;
/// ion.start(1)?;
/// let shot = ion.next_shot(Duration::from_secs(1))?.expect("one shot");
/// assert_eq!(shot.states, [Some(true), Some(false)]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Driver {
    connection: Connection,
    registers: Registers,
    parameters: Parameters,
    sizes: Sizes,
    /// For each ion of the loaded mask, whether it has pixels.
    has_pixels: Vec<bool>,
    images: images::Assembly,
}

impl Connected for Driver {
    fn connection(&mut self) -> &mut Connection {
        &mut self.connection
    }
}

impl Driver {
    /// Opens a device that holds the design `parameters`.
    pub fn open(device: Box<dyn Device>, parameters: &Parameters) -> Result<Self, Error> {
        let (shell, registers) = Registers::declare(parameters);
        Ok(Self {
            connection: Connection::open(device, shell)?,
            registers,
            parameters: parameters.clone(),
            sizes: Sizes::new(parameters),
            has_pixels: Vec::new(),
            images: images::Assembly::default(),
        })
    }

    /// Refuses a mask or thresholds that [`load`](Self::load) would, without any device.
    pub fn check(parameters: &Parameters, mask: &Mask, thresholds: &[i64]) -> Result<(), Error> {
        let (_, registers) = Registers::declare(parameters);
        Tables::new(mask, thresholds, parameters, &registers).map(drop)
    }

    /// The shell: stopping, and the counts of shots and of dropped records.
    pub fn connection(&mut self) -> &mut Connection {
        &mut self.connection
    }

    /// Ends any run, and loads a mask with a threshold for each of its ions.
    ///
    /// If either is refused, the device keeps what it had.
    pub fn load(&mut self, mask: &Mask, thresholds: &[i64]) -> Result<(), Error> {
        let tables = Tables::new(mask, thresholds, &self.parameters, &self.registers)?;
        let (device, registers) = (&mut self.connection, &self.registers);
        device.stop()?;
        // A load that is cut off leaves no mask, rather than parts of two.
        self.has_pixels.clear();
        device.set(&registers.mask_rows, 0)?;
        let rows = tables.places.len() as u32;
        device.load(&registers.mask_places, tables.places)?;
        for (memory, slots) in registers.mask_slots.iter().zip(tables.slots) {
            device.load(memory, slots)?;
        }
        device.load(&registers.thresholds, tables.thresholds)?;
        device.set(&registers.mask_rows, rows)?;
        self.has_pixels = mask.has_pixels();
        Ok(())
    }

    /// Loads a mask, whose ions keep the thresholds that the device holds.
    #[doc(hidden)]
    pub fn load_mask(&mut self, mask: &Mask) -> Result<(), Error> {
        tables::check_fit(mask, &self.parameters)?;
        self.connection.stop()?;
        let thresholds = self.held_thresholds(mask.ions())?;
        self.load(mask, &thresholds)
    }

    /// Loads thresholds from ion 1, before or after the mask that they are for.
    #[doc(hidden)]
    pub fn load_thresholds(&mut self, thresholds: &[i64]) -> Result<(), Error> {
        let (given, room) = (thresholds.len(), self.sizes.ions as usize);
        if given > room {
            return Err(Error::DoesNotFit(format!(
                "there are {given} thresholds, and the design holds {room} ions; add 'design.ions={given}'"
            )));
        }
        let clamped = tables::clamped(thresholds, self.sizes);
        self.connection.stop()?;
        Ok(self.connection.load(&self.registers.thresholds, clamped)?)
    }

    pub(super) fn held_thresholds(&mut self, ions: usize) -> Result<Vec<i64>, Error> {
        let thresholds = self
            .connection
            .fetch(&self.registers.thresholds, 0, ions as u32)?;
        Ok(thresholds.into_iter().map(|t| t as i64).collect())
    }

    /// Reads back the mask and the thresholds that the device holds.
    pub fn held(&mut self) -> Result<(Mask, Vec<i64>), Error> {
        let mask = tables::read_mask(&mut self.connection, self.sizes, &self.registers)?;
        let thresholds = self.held_thresholds(mask.ions())?;
        self.has_pixels = mask.has_pixels();
        Ok((mask, thresholds))
    }

    /// Flags every shot whose frame is not `(width, height)`. `None` accepts any size.
    pub fn expect_size(&mut self, size: Option<(usize, usize)>) -> Result<(), Error> {
        let (width, height) = size.unwrap_or_default();
        let columns = width.div_ceil(self.sizes.pixels_per_clock as usize);
        let fields = [("columns", columns as i128), ("lines", height as i128)];
        Ok(self
            .connection
            .set_fields(&self.registers.expected_size, &fields)?)
    }

    /// Counts a frame as a shot only if `gate_i` is high as it starts.
    pub fn set_gated(&mut self, gated: bool) -> Result<(), Error> {
        Ok(self.connection.set(&self.registers.gated, gated)?)
    }

    /// Sets the data clocks in a bit of the state link, outside a run.
    pub fn set_link_bit_time(&mut self, clocks: u16) -> Result<(), Error> {
        if clocks == 0 {
            return Err(Error::BadInput(
                "a bit of the state link must last at least 1 clock".into(),
            ));
        }
        Ok(self.connection.set(&self.registers.link_bit_time, clocks)?)
    }

    pub(crate) fn link_bit_time(&mut self) -> Result<u16, Error> {
        Ok(self.connection.get(&self.registers.link_bit_time)? as u16)
    }

    /// The decisions of this run that the state link was too slow to carry.
    pub fn link_skipped(&mut self) -> Result<u64, Error> {
        Ok(self.connection.get(&self.registers.link_skipped)? as u64)
    }

    /// The width and height of the last frame that the hardware saw.
    pub fn measured_size(&mut self) -> Result<(usize, usize), Error> {
        let [columns, lines] = self
            .connection
            .get_fields(&self.registers.measured_size, ["columns", "lines"])?;
        let width = columns as usize * self.sizes.pixels_per_clock as usize;
        Ok((width, lines as usize))
    }

    /// Starts a run of `shots` frames, or an endless one for 0.
    pub fn start(&mut self, shots: u32) -> Result<(), Error> {
        self.connection.stop()?;
        if self.has_pixels.is_empty() {
            self.held()?;
        }
        self.connection.set(&self.registers.send_images, false)?;
        Ok(self.connection.start(shots)?)
    }

    /// The run's next shot, or `None` after its last.
    pub fn next_shot(&mut self, timeout: Duration) -> Result<Option<Shot>, Error> {
        let record = self.connection.next_record(timeout)?;
        record.map(|record| self.parse(&record)).transpose()
    }

    fn parse(&self, record: &Record) -> Result<Shot, Error> {
        let header = record.header();
        let damaged =
            |what: &str| device::Error::BadRecord(format!("shot {} {what}", header.sequence));
        if header.kind != Kind::Shot.code() {
            return Err(damaged("holds no readings").into());
        }
        // An ion with no pixels has an empty sum, and the hardware holds its pin low.
        let has_pixels = || self.has_pixels.iter();
        let mut shot = Shot {
            number: header.sequence,
            time: header.time,
            counts: has_pixels().map(|&has| (!has).then_some(0)).collect(),
            states: has_pixels().map(|&has| (!has).then_some(false)).collect(),
            missing_pixel: Flag::MissingPixel.is_in(header.flags),
            wrong_size: Flag::WrongSize.is_in(header.flags),
            clipped: Flag::Clipped.is_in(header.flags),
        };
        for reading in record.payload().iter().map(|&word| Reading::parse(word)) {
            if shot.counts.get(reading.ion) != Some(&None) {
                return Err(damaged("reads an ion twice, or one that the mask lacks").into());
            }
            shot.counts[reading.ion] = Some(reading.count);
            shot.states[reading.ion] = Some(reading.bright);
        }
        if shot.counts.contains(&None) && !shot.missing_pixel {
            return Err(damaged("lacks an ion").into());
        }
        Ok(shot)
    }
}
