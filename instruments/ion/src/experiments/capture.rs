//! `ion capture`.

use qreadout_device as device;
use qreadout_experiment::{
    Array, Error, Experiment, Kind, Result, Run, Setting, SettingType, Settings, Value,
};
use serde::Serialize;

use super::FrameSource;
use crate::driver::ImageLine;
use crate::scene::Series;
use crate::{Driver, ImageWindow, report};

/// Saves frames from the device.
///
/// Its array is `frames`, as (frame, row, column).
#[derive(Clone, Debug, Settings)]
#[non_exhaustive]
pub struct Capture {
    /// The frames to save.
    #[setting(default = 1, min = 1)]
    pub shots: u32,

    /// The part of each frame to save, with x and y counted from 1 [default: all of it].
    #[setting(placeholder = "X,Y,WIDTH,HEIGHT")]
    pub window: Option<ImageWindow>,

    /// Which of the device's frames are taken.
    #[setting(flatten)]
    pub source: FrameSource,
}

/// What a [`Capture`] saved.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CaptureSummary {
    /// The frames that were saved.
    pub shots: u64,
    /// The width and height of the camera's frames.
    pub frame_size: (usize, usize),
    /// The width and height of the part that was saved.
    pub image_size: (usize, usize),
}

impl Experiment for Capture {
    const NAME: &str = "capture";
    const INSTRUMENT: Option<&str> = super::INSTRUMENT_NAME;
    type Summary = CaptureSummary;

    fn run(&self, run: &mut Run) -> Result<CaptureSummary> {
        run.title("Captured frames", run.sees_physics());
        let mut driver = self.source.open(run, None, Series::Calibration)?;
        driver.expect_size(None)?;
        let window = self.window.unwrap_or_default();
        driver.start_capture(self.shots, window)?;

        // Only the first image tells the shape of the array.
        let mut acquisition = self.source.acquisition(self.shots);
        let first = loop {
            match run.next(&mut acquisition, &mut driver, Driver::next_line)? {
                Some(ImageLine::Completes(image)) => break image,
                Some(ImageLine::Partial) => (),
                None => return Err(Error::BadInput(ALL_LOST.into())),
            }
        };
        let mut summary = CaptureSummary {
            shots: 0,
            frame_size: driver.captured_frame_size().unwrap_or(first.size()),
            image_size: first.size(),
        };
        let ((x, y), (width, height)) = (window.corner(), first.size());
        if self.window.is_some() && window.size() != first.size() {
            let (columns, rows) = summary.frame_size;
            run.warn(format!(
                "the window reaches beyond the frame of {columns} x {rows}, and was cut to {width} x {height}"
            ));
        }
        run.used("window", [x, y, width, height])
            .section(report::frame("The first frame", &first, None));

        let array = Array::new("frames", &["frame", "row", "column"]).unit("counts");
        let frames = run.rows(array.capture(), &[height, width])?;

        // A frame of another size is now the camera's fault, and ends the run like any other loss.
        let read = |driver: &mut Driver, timeout| match driver.next_line(timeout) {
            Err(Error::BadInput(fault)) => Err(device::Error::BadRecord(fault).into()),
            line => line,
        };
        let mut next = Some(ImageLine::Completes(first));
        while let Some(line) = next {
            if let ImageLine::Completes(image) = line {
                run.append(&frames, &image.pixels);
                acquisition.advance(1);
                summary.shots += 1;
            }
            next = run.next_saving(&mut acquisition, &mut driver, read, |run| {
                run.summary_so_far(&summary);
                Ok(())
            })?;
        }

        run.count_dropped(&mut driver)?
            .headline("Frames", summary.shots)
            .headline("Image", format!("{width} x {height}"));
        Ok(summary)
    }
}

const ALL_LOST: &str =
    "every frame lost lines because the host did not keep up; capture a smaller 'window'";

impl SettingType for ImageWindow {
    const KIND: Kind = Kind::Numbers;

    fn parse(value: &Value, _: &Setting) -> Result<Self, String> {
        let text = value.to_string();
        let numbers = text.split(',').map(|number| number.trim().parse());
        match numbers.collect::<Result<Vec<usize>, _>>().as_deref() {
            Ok(&[x, y, width, height]) => {
                Self::new(x, y, width, height).map_err(|error| error.to_string())
            }
            _ => Err("write four whole numbers, like 10,1,64,8".into()),
        }
    }

    fn value(&self) -> Option<Value> {
        let ((x, y), (width, height)) = (self.corner(), self.size());
        let numbers = [x, y, width, height].map(|number| Value::Whole(number as i128));
        Some(Value::List(numbers.into()))
    }
}
