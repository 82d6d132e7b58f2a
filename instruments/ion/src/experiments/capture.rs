//! `ion capture`.

use anyhow::{Result, bail};
use clap::Args;

use super::Acquisition;
use qreadout_experiment::{Job, Outcome, progress};
use qreadout_formats::npy::Writer;
use crate::scene::Stack;
use crate::{Window, report};

#[derive(Args)]
pub(crate) struct Capture {
    /// The frames to save
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    shots: u32,

    /// The part of each frame to save, with x and y counted from 1 [default: all of it]
    #[arg(long, value_name = "X,Y,WIDTH,HEIGHT", value_parser = parse_window)]
    window: Option<Window>,

    #[command(flatten)]
    acquisition: Acquisition,
}

impl Capture {
    pub fn work(self, job: &mut Job) -> Result<Outcome> {
        let mut driver = self.acquisition.open(job, None, Stack::Calibration)?;
        driver.expect_size(None)?;
        driver.start_capture(self.shots, self.window.unwrap_or_default())?;

        let timeout = self.acquisition.timeout;
        let Some(first) = driver.next_image(timeout)? else {
            bail!(
                "every frame lost lines because the host did not keep up; capture a smaller --window"
            );
        };
        let mut outcome = Outcome::new("Captured frames", job.sees_physics());
        let mut file = Writer::create(&job.out, "frames.npy", &[first.height, first.width])?;
        file.write(&first.pixels)?;
        let (bar, mut saved) = (progress(self.shots.into(), "frames"), 1);
        while let Some(next) = driver.next_image(timeout).transpose() {
            match next {
                Ok(frame) => file.write(&frame.pixels)?,
                Err(error) => {
                    driver.connection().stop()?;
                    outcome.fail(format!("after {saved} of {} frames, {error}", self.shots));
                    break;
                }
            }
            saved += 1;
            bar.set_position(saved);
        }
        file.finish()?;

        let (width, height) = driver.measured_size()?;
        if self
            .window
            .is_some_and(|window| window.size() != (first.width, first.height))
        {
            outcome.warn(format!(
                "the window reaches beyond the frame of {width} x {height}, and was cut to {} x {}",
                first.width, first.height
            ));
        }
        outcome
            .value("shots", saved)
            .value("frame_size", [width, height])
            .value("image_size", [first.width, first.height])
            .headline("Frames", saved)
            .headline("Image", format!("{} x {}", first.width, first.height))
            .section(report::frame("The first frame", &first, None))
            .dropped(driver.connection().dropped()?)
            .used(driver.connection());
        Ok(outcome)
    }
}

fn parse_window(text: &str) -> Result<Window, String> {
    let numbers: Result<Vec<usize>, _> = text
        .split(',')
        .map(|number| number.trim().parse())
        .collect();
    match numbers.as_deref() {
        Ok(&[x, y, width, height]) => {
            Window::new(x, y, width, height).map_err(|error| error.to_string())
        }
        _ => Err("write four whole numbers, like 10,1,64,8".into()),
    }
}
