//! `ion camera`.

use std::time::Duration;

use anyhow::Result;
use clap::{Args, ValueEnum};

use qreadout_experiment::{Job, Outcome};
use crate::scene::Scene;
use crate::{CameraPort, Driver};
use qreadout_report::{Section, Table};
use qreadout_formats::units;

#[derive(Args)]
pub(crate) struct Camera {
    /// The line to send
    #[arg(required = true)]
    command: Vec<String>,

    /// The speed of the serial line
    #[arg(long, default_value_t = 115_200)]
    baud: u32,

    /// What follows the line
    #[arg(long, value_enum, default_value_t = LineEnd::Cr)]
    line_end: LineEnd,

    /// The line that ends a reply
    #[arg(long, value_name = "TEXT", default_value = "OK")]
    until: String,

    /// How long the camera may be silent
    #[arg(long, value_name = "TIME", default_value = "2s", value_parser = units::duration)]
    timeout: Duration,
}

#[derive(Clone, Copy, ValueEnum)]
enum LineEnd {
    Cr,
    Lf,
    Crlf,
}

impl Camera {
    pub fn work(self, job: &mut Job) -> Result<Outcome> {
        let port = CameraPort {
            baud: self.baud.into(),
            line_end: match self.line_end {
                LineEnd::Cr => "\r",
                LineEnd::Lf => "\n",
                LineEnd::Crlf => "\r\n",
            }
            .into(),
            last_line: self.until,
            timeout: self.timeout,
        };
        let command = self.command.join(" ");
        let device = job.acquire(Scene::Commands { baud: port.baud })?;
        let mut driver = Driver::open(device, &job.parameters)?;
        let reply = driver
            .ask_camera(&command, &port)?
            .replace("\r\n", "\n")
            .replace('\r', "\n");

        let mut outcome = Outcome::new("Camera reply", job.is_simulated());
        if reply.lines().last() != Some(&port.last_line) {
            outcome.warn(format!("the reply did not end in `{}`", port.last_line));
        }
        let lines = reply
            .lines()
            .fold(Table::default(), |table, line| table.row([line]));
        outcome
            .value("command", &command)
            .value("reply", &reply)
            .section(Section::new(command).table(lines))
            .print_text(reply)
            .used(driver.connection());
        Ok(outcome)
    }
}
