//! The frames that a simulated instrument sees at its camera pins.

use qreadout_rtl::Parameters;
use qreadout_rtl::ion::Sizes;

use super::physics::Source;
use super::{CameraPort, Frame, Frames};
use qreadout_device::{BenchError, Clocks, Stimulus};
use qreadout_formats as files;

/// Near the top of Camera Link's range.
const PIXEL_CLOCK_HZ: f64 = 80e6;
/// Enough for the records, and slow so that few evaluations go to it.
const BUS_CLOCK_HZ: f64 = 12.3e6;
/// The test pattern cannot be paced, so the bus must carry its images as fast as they come.
const PATTERN_BUS_CLOCK_HZ: f64 = 53.1e6;

pub(super) type FrameStream = Box<dyn Iterator<Item = Result<Frame, BenchError>>>;

/// A camera for a simulated device. Its frames start afresh with each run.
///
/// It waits between lines when records pile up, so that none is dropped. With 2 pixels a
/// clock, a line of odd width is filled up with a 0.
pub struct Feed {
    pub(super) sizes: Sizes,
    /// The hardware makes its own frames, so an empty feed does not mean that nothing will happen.
    pub(super) endless: bool,
    /// The speed of the camera's serial port.
    pub(super) baud: f64,
    pub(super) open: Box<dyn FnMut() -> FrameStream + Send>,
}

impl Feed {
    /// Frames in memory.
    pub fn frames(design: &Parameters, frames: Vec<Frame>) -> Self {
        Self::checked(design, move || frames.clone().into_iter().map(Ok), None)
    }

    /// No frames, for a device that runs on its own test pattern.
    pub fn unplugged(design: &Parameters) -> Self {
        Self {
            endless: true,
            ..Self::frames(design, Vec::new())
        }
    }

    /// Frames streamed from files.
    pub fn files(design: &Parameters, frames: &Frames) -> Self {
        let source = frames.reopen();
        Self::checked(design, move || source.reopen(), Some(frames.reopen()))
    }

    /// The frames of a simulated camera.
    pub fn physics(design: &Parameters, source: Source) -> Self {
        let open = move || source.clone().map(|exposure| Ok(exposure.frame));
        Self::checked(design, open, None)
    }

    /// If the frames come from files, an error names the one among `origins`.
    fn checked<I: Iterator<Item = Result<Frame, files::Error>> + 'static>(
        design: &Parameters,
        mut open: impl FnMut() -> I + Send + 'static,
        origins: Option<Frames>,
    ) -> Self {
        let sizes = Sizes::new(design);
        let open = move || -> FrameStream {
            let origins = origins.as_ref().map(Frames::reopen);
            Box::new(open().enumerate().map(move |(index, frame)| {
                let frame = frame?;
                let Some((found, remedy)) = too_bright(&frame, sizes.pixel_bits) else {
                    return Ok(frame);
                };
                Err(match origins.as_ref().and_then(|all| all.origin(index)) {
                    Some((path, number)) => {
                        files::Error::new(path, format!("frame {number} has {found}"), remedy)
                            .into()
                    }
                    None => format!("frame {} has {found}; {remedy}", index + 1).into(),
                })
            }))
        };
        Self {
            sizes,
            endless: false,
            baud: CameraPort::default().baud,
            open: Box::new(open),
        }
    }
}

/// What is wrong and what to do, if a pixel does not fit `bits`.
fn too_bright(frame: &Frame, bits: u32) -> Option<(String, String)> {
    let largest = *frame.pixels.iter().max()?;
    if u32::from(largest) >> bits == 0 {
        return None;
    }
    let at = frame.pixels.iter().position(|&pixel| pixel == largest)?;
    let (x, y) = (at % frame.width + 1, at / frame.width + 1);
    let needed = largest.ilog2() + 1;
    let or_more = if needed < u16::BITS {
        ", or more if later frames are brighter"
    } else {
        ""
    };
    Some((
        format!("a pixel of {largest} at x = {x}, y = {y}, too large for {bits} bits"),
        format!("use 'design.pixel_bits={needed}'{or_more}"),
    ))
}

impl Stimulus for Feed {
    fn clocks(&self) -> Clocks {
        let bus_hz = if self.endless {
            PATTERN_BUS_CLOCK_HZ
        } else {
            BUS_CLOCK_HZ
        };
        Clocks::new(PIXEL_CLOCK_HZ, bus_hz)
    }

    #[cfg(feature = "sim")]
    fn attach(
        self: Box<Self>,
        sim: &mut qreadout_cosim::Simulation,
    ) -> Result<Box<dyn qreadout_device::Bench>, BenchError> {
        Ok(Box::new(super::bench::CameraBench::new(*self, sim)?))
    }
}
