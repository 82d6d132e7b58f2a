//! `qreadout::ion`.

use std::fmt::Debug;
use std::path::Path;
use std::time::Duration;

use qreadout::device::{Connection, Device, Stimulus};
use qreadout::ion::{
    Calibration, CameraPort, Driver, Feed, Frame, Frames, Mask, MaskEntry, MaskError, Pattern,
    Shot, Window, model, read_thresholds,
};
use qreadout::rtl::Parameters;
use qreadout::{Error, FileError};

implements!(model::OutsideFrame: Send, Sync, Eq, std::error::Error);
fields!(model::OutsideFrame {
    x: u16,
    y: u16,
    ion: u16,
    width: usize,
    height: usize
});

implements!(Calibration: Send, Sync, Clone, Debug, PartialEq);
fields!(Calibration {
    width: usize,
    height: usize,
    positions: Vec<[f64; 2]>,
    mask: Mask,
    thresholds: Option<Vec<i64>>,
});
members!(Calibration {
    FILE_NAME: &str,
    save: fn(&Calibration, &_) -> Result<(), FileError>,
});

implements!(CameraPort: Send, Sync, Clone, Debug, Default);
fields!(CameraPort {
    baud: f64,
    line_end: String,
    last_line: String,
    timeout: Duration
});

implements!(Driver: Send);
members!(Driver {
    ask_camera: fn(&mut Driver, &str, &CameraPort) -> Result<String, Error>,
    set_pattern: fn(&mut Driver, Option<Pattern>) -> Result<(), Error>,
    start_capture: fn(&mut Driver, u32, Window) -> Result<(), Error>,
    next_image: fn(&mut Driver, Duration) -> Result<Option<Frame>, Error>,
    open: fn(Box<dyn Device>, &Parameters) -> Result<Driver, Error>,
    check: fn(&Parameters, &Mask, &[i64]) -> Result<(), Error>,
    connection: fn(&mut Driver) -> &mut Connection,
    load: fn(&mut Driver, &Mask, &[i64]) -> Result<(), Error>,
    held: fn(&mut Driver) -> Result<(Mask, Vec<i64>), Error>,
    expect_size: fn(&mut Driver, Option<(usize, usize)>) -> Result<(), Error>,
    set_gated: fn(&mut Driver, bool) -> Result<(), Error>,
    set_link_bit_time: fn(&mut Driver, u16) -> Result<(), Error>,
    link_skipped: fn(&mut Driver) -> Result<u64, Error>,
    measured_size: fn(&mut Driver) -> Result<(usize, usize), Error>,
    start: fn(&mut Driver, u32) -> Result<(), Error>,
    next_shot: fn(&mut Driver, Duration) -> Result<Option<Shot>, Error>,
});

implements!(Pattern: Send, Sync, Copy, Debug, Eq);
fields!(Pattern {
    width: usize,
    height: usize,
    line_gap: u32,
    frame_gap: u32
});
members!(Pattern { new: fn(usize, usize) -> Pattern });

implements!(Shot: Send, Sync, Clone, Debug, Eq);
fields!(Shot {
    number: u32,
    time: u64,
    counts: Vec<Option<i64>>,
    states: Vec<Option<bool>>,
    missing_pixel: bool,
    wrong_size: bool,
    clipped: bool,
});

implements!(Window: Send, Sync, Copy, Debug, Eq, Default);
members!(Window { new: fn(usize, usize, usize, usize) -> Result<Window, Error> });

implements!(Feed: Send, Stimulus);
members!(Feed {
    frames: fn(&Parameters, Vec<Frame>) -> Feed,
    unplugged: fn(&Parameters) -> Feed,
    files: fn(&Parameters, &Frames) -> Feed,
    physics: fn(&Parameters, _) -> Feed,
});

implements!(Frame: Send, Sync, Debug, Clone, Eq);
fields!(Frame { width: usize, height: usize, pixels: Vec<u16> });
members!(Frame {
    LONGEST_SIDE: usize,
    new: fn(usize, usize, Vec<u16>) -> Frame,
    size: fn(&Frame) -> (usize, usize),
    pixel: fn(&Frame, usize, usize) -> Option<u16>,
});

implements!(Frames: Send, Iterator<Item = Result<Frame, FileError>>);
members!(Frames {
    reopen: fn(&Frames) -> Frames,
    size: fn(&Frames) -> (usize, usize),
    frame_count: fn(&Frames) -> usize,
    origin: fn(&Frames, usize) -> Option<(&Path, usize)>,
});

implements!(Mask: Send, Sync, Clone, Debug, Eq);
members!(Mask {
    entries: fn(&Mask) -> &[MaskEntry],
    ions: fn(&Mask) -> usize,
    overlap: fn(&Mask) -> usize,
    extent: fn(&Mask) -> (usize, usize),
    weight_bits: fn(&Mask) -> u32,
});

implements!(MaskEntry: Send, Sync, Copy, Debug, Ord);
fields!(MaskEntry {
    y: u16,
    x: u16,
    ion: u16,
    weight: i16
});
members!(MaskEntry { new: fn(u16, u16, u16, i16) -> MaskEntry });

implements!(MaskError: Send, Sync, Eq, std::error::Error);
variants!(MaskError {
    Empty,
    Zero { entry: MaskEntry, index: usize },
    Twice { entry: MaskEntry, index: usize, first: usize },
});

const _: fn(&Mask, &Frame) -> Result<Vec<i64>, model::OutsideFrame> = model::counts;
const _: fn(&[i64], &[i64]) -> Vec<bool> = model::states;

takes_any_path!(path => Calibration::read(path), Result<Calibration, FileError>);
takes_any_path!(path => Frames::open(path), Result<Frames, FileError>);
takes_any_path!(path => Mask::read(path), Result<Mask, FileError>);
takes_any_path!(path => read_thresholds(path), Result<Vec<i64>, FileError>);

fn frame(pixel: impl FnMut(usize, usize) -> u16) -> Frame {
    Frame::from_fn(1, 1, pixel)
}

fn rows(frame: &Frame) -> impl ExactSizeIterator<Item = &[u16]> {
    frame.rows()
}

fn mask(entries: impl IntoIterator<Item = MaskEntry>) -> Result<Mask, MaskError> {
    Mask::new(entries)
}

fn pixels(mask: &Mask) -> impl Iterator<Item = &[MaskEntry]> {
    mask.pixels()
}
