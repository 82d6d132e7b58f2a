//! Plays frames into the camera pins of a simulation.

use qreadout_cosim::{Pin, Simulation};

use super::Frame;
use super::feed::{Feed, FrameStream};
use super::serial_camera::SerialCamera;
use qreadout_device::{Activity, Bench, BenchError, Progress, Stimulus};

/// The camera waits once records have been leaving for this many clocks without a break. The
/// shortest frames take 2 clocks, so fewer records than the queue's 512 can gather meanwhile.
const LONGEST_BACKLOG: u32 = 900;

pub(super) struct CameraBench {
    feed: Feed,
    frames: Option<FrameStream>,
    frame: Frame,
    /// The next pixel to send, and the end of the line that is being sent.
    next: usize,
    line_end: usize,
    /// The previous clock was an idle one.
    was_idle: bool,
    backlog_clocks: u32,
    fval: Pin,
    lval: Pin,
    data: Pin,
    serial: SerialCamera,
}

impl CameraBench {
    pub fn new(feed: Feed, sim: &mut Simulation) -> qreadout_cosim::Result<Self> {
        for always_high in ["cam_dval_i", "gate_i"] {
            sim.set(sim.pin(always_high)?, 1);
        }
        Ok(Self {
            serial: SerialCamera::new(sim, feed.clocks().bus_hz / feed.baud)?,
            feed,
            frames: None,
            frame: Frame::new(0, 0, Vec::new()),
            next: 0,
            line_end: 0,
            was_idle: false,
            backlog_clocks: 0,
            fval: sim.pin("cam_fval_i")?,
            lval: sim.pin("cam_lval_i")?,
            data: sim.pin("cam_data_i")?,
        })
    }

    fn send_pixels(&mut self, sim: &mut Simulation) {
        let sizes = &self.feed.sizes;
        let end = (self.next + sizes.pixels_per_clock as usize).min(self.line_end);
        let pixels = self.frame.pixels[self.next..end].iter().rev();
        sim.set(
            self.data,
            pixels.fold(0, |bits, &pixel| {
                bits << sizes.pixel_bits | u64::from(pixel)
            }),
        );
        self.next = end;
    }

    /// Whether there is a line to send.
    fn find_line(&mut self) -> Result<bool, BenchError> {
        if self.next == self.frame.pixels.len() {
            let Some(frame) = self.frames.as_mut().and_then(Iterator::next) else {
                self.frames = None;
                return Ok(false);
            };
            (self.frame, self.next) = (frame?, 0);
        }
        self.line_end = self.next + self.frame.width;
        Ok(!self.frame.pixels.is_empty())
    }
}

impl Bench for CameraBench {
    fn start(&mut self) -> Result<(), BenchError> {
        self.frames = Some((self.feed.open)());
        self.next = self.frame.pixels.len();
        self.line_end = self.next;
        self.was_idle = false;
        Ok(())
    }

    fn data_clock(
        &mut self,
        sim: &mut Simulation,
        progress: Progress,
    ) -> Result<Activity, BenchError> {
        self.backlog_clocks = if progress.backlog {
            self.backlog_clocks.saturating_add(1)
        } else {
            0
        };
        if self.next < self.line_end {
            self.send_pixels(sim);
        } else if !self.was_idle {
            sim.set(self.lval, 0);
            sim.set(self.fval, u64::from(self.next < self.frame.pixels.len()));
            self.was_idle = true;
        } else if self.backlog_clocks < LONGEST_BACKLOG && self.find_line()? {
            sim.set(self.fval, 1);
            sim.set(self.lval, 1);
            self.was_idle = false;
            self.send_pixels(sim);
        } else if self.frames.is_none() && !self.feed.endless && !self.serial.is_busy() {
            return Ok(Activity::Idle);
        }
        Ok(Activity::Busy)
    }

    fn bus_clock(&mut self, sim: &mut Simulation) {
        self.serial.clock(sim);
    }
}
