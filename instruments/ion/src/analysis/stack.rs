//! Repeated passes over the caller's frames, each checked against the first.

use super::CalibrateError;
use crate::Frame;

type Visitor<'a> = &'a mut dyn FnMut(&Frame) -> Result<(), CalibrateError>;
type Pass<'a> = Box<dyn FnMut(Visitor) -> Result<(), CalibrateError> + 'a>;

pub struct Stack<'a> {
    pass: Pass<'a>,
    size: Option<[usize; 2]>,
    frames: Option<usize>,
}

impl<'a> Stack<'a> {
    pub fn new<I, E>(mut open: impl FnMut() -> Result<I, E> + 'a) -> Self
    where
        I: IntoIterator<Item = Result<Frame, E>>,
        E: std::error::Error + Send + Sync + 'static,
    {
        let unreadable = |error: E| CalibrateError::Frames(error.into());
        let pass = move |visit: Visitor| {
            let mut frames = open().map_err(unreadable)?.into_iter();
            frames.try_for_each(|frame| visit(&frame.map_err(unreadable)?))
        };
        Self {
            pass: Box::new(pass),
            size: None,
            frames: None,
        }
    }

    /// Width and height, once the stack has been read.
    pub fn size(&self) -> [usize; 2] {
        self.size.unwrap_or_default()
    }

    /// The number of frames, once the stack has been read.
    pub fn frames(&self) -> usize {
        self.frames.unwrap_or_default()
    }

    /// Visits every frame with its index. All have one size, and every pass has as many.
    pub fn read(&mut self, mut visit: impl FnMut(usize, &Frame)) -> Result<(), CalibrateError> {
        let mut index = 0;
        (self.pass)(&mut |frame| {
            let found = [frame.width, frame.height];
            let expected = *self.size.get_or_insert(found);
            if found != expected {
                return Err(CalibrateError::UnequalFrames {
                    frame: index + 1,
                    found,
                    expected,
                });
            }
            let addressable = found.iter().all(|side| (1..=65535).contains(side));
            if !addressable || frame.pixels.len() != found[0] * found[1] {
                return Err(CalibrateError::BadFrame {
                    frame: index + 1,
                    size: found,
                    pixels: frame.pixels.len(),
                });
            }
            if self.frames == Some(index) {
                return Err(CalibrateError::Changed);
            }
            visit(index, frame);
            index += 1;
            Ok(())
        })?;
        match *self.frames.get_or_insert(index) {
            0 => Err(CalibrateError::NoFrames),
            frames if frames != index => Err(CalibrateError::Changed),
            _ => Ok(()),
        }
    }
}
