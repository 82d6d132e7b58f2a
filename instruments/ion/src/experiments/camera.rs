//! `ion camera`.

use std::time::Duration;

use qreadout_experiment::{Choice, Experiment, Result, Run, Settings};
use qreadout_report::{Section, Table};
use serde::Serialize;

use crate::scene::CameraScene;
use crate::{CameraPort, Driver};

/// Sends a line to the camera and prints its reply.
#[derive(Clone, Debug, Settings)]
#[non_exhaustive]
pub struct Camera {
    /// The line to send.
    ///
    /// Several words are joined with spaces.
    #[setting(positional, required, placeholder = "COMMAND")]
    pub line: Vec<String>,

    /// The speed of the serial line.
    #[setting(default = 115_200, placeholder = "BAUD")]
    pub baud: u32,

    /// What follows the line.
    pub line_end: LineEnd,

    /// The line that ends a reply.
    #[setting(default = "OK".into(), placeholder = "TEXT")]
    pub until: String,

    /// How long the camera may be silent.
    #[setting(default = Duration::from_secs(2))]
    pub timeout: Duration,
}

/// What follows a line that is sent to the camera.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Choice)]
#[non_exhaustive]
pub enum LineEnd {
    /// A carriage return.
    #[default]
    Cr,
    /// A line feed.
    Lf,
    /// Both.
    Crlf,
}

/// What [`Camera`] sent and received.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CameraSummary {
    /// The line that was sent.
    pub command: String,
    /// The reply, with a line feed for each of the camera's line ends.
    pub reply: String,
}

impl Experiment for Camera {
    const NAME: &str = "camera";
    const INSTRUMENT: Option<&str> = super::INSTRUMENT_NAME;
    type Summary = CameraSummary;

    fn run(&self, run: &mut Run) -> Result<CameraSummary> {
        run.title("Camera reply", run.is_simulated());
        let port = CameraPort {
            baud: self.baud.into(),
            line_end: match self.line_end {
                LineEnd::Cr => "\r",
                LineEnd::Lf => "\n",
                LineEnd::Crlf => "\r\n",
            }
            .into(),
            last_line: self.until.clone(),
            timeout: self.timeout,
        };
        let command = self.line.join(" ");
        let device = run.open_inputs(CameraScene::Commands { baud: port.baud })?;
        // A bit lasts a whole number of bus clocks.
        let bus_hz = device.clocks().bus_hz;
        let bit_clocks = (bus_hz / port.baud).round();
        run.used("baud", (bus_hz / bit_clocks).round() as u32);
        let reply = Driver::open(device, run.design())?
            .exchange(&command, &port)?
            .replace("\r\n", "\n")
            .replace('\r', "\n");

        if reply.lines().last() != Some(&port.last_line) {
            run.warn(format!("the reply did not end in `{}`", port.last_line));
        }
        let lines = reply
            .lines()
            .fold(Table::default(), |table, line| table.row([line]));
        run.section(Section::new(&command).table(lines))
            .print_text(reply.clone());
        Ok(CameraSummary { command, reply })
    }
}
