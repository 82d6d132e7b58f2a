//! Commands to the camera, over its serial line.

use std::time::Duration;

use qreadout_rtl::ion::CameraRegisters;

use super::{Driver, Error};
use qreadout_device::{self as device, Connection};

/// The settings of the camera's serial line.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CameraPort {
    /// Bits a second.
    pub baud: f64,
    /// What follows each command.
    pub line_end: String,
    /// A reply is complete when a line holds just this. Any other reply ends when the camera falls
    /// silent.
    pub last_line: String,
    /// How long the camera may be silent.
    pub timeout: Duration,
}

impl Default for CameraPort {
    /// 115,200 baud, commands that end in a carriage return, and replies that end in `OK`.
    fn default() -> Self {
        Self {
            baud: 115_200.0,
            line_end: "\r".into(),
            last_line: "OK".into(),
            timeout: Duration::from_secs(2),
        }
    }
}

/// A receiver samples each bit in its middle, and tolerates about twice this error in the rate.
const BAUD_TOLERANCE: f64 = 0.02;
/// A silence of this many bits after the last line ends a reply.
const PAUSE_BITS: f64 = 50.0;
const LONGEST_REPLY: usize = 1 << 20;

impl Driver {
    /// Sends one line to the camera, and gives its reply.
    pub fn ask_camera(&mut self, command: &str, port: &CameraPort) -> Result<String, Error> {
        self.exchange(command, port).map_err(|error| match error {
            Error::Timeout(silence) => Error::Camera(silence),
            other => other,
        })
    }

    /// As [`ask_camera`](Self::ask_camera), but a silent camera is an [`Error::Timeout`].
    pub(crate) fn exchange(&mut self, command: &str, port: &CameraPort) -> Result<String, Error> {
        let (device, registers) = (&mut self.connection, &self.registers.camera);
        let exact = device.device().clocks().bus_hz / port.baud;
        let clocks = exact.round();
        if !(4.0..=f64::from(u16::MAX)).contains(&clocks)
            || (clocks / exact - 1.0).abs() > BAUD_TOLERANCE
        {
            return Err(Error::BadInput(format!(
                "{} baud cannot be made from the bus clock: a bit would last {exact:.1} clocks",
                port.baud
            )));
        }
        device.set(&registers.bit_time, clocks as u16)?;

        let mut reply = Reply {
            registers,
            taken: device.get_fields(&registers.state, ["received"])?[0] as u16,
            bytes: Vec::new(),
        };
        for byte in command.bytes().chain(port.line_end.bytes()) {
            device.wait_until(
                "the serial port did not come free",
                port.timeout,
                |device| Ok(device.get_fields(&registers.state, ["ready"])? == [1]),
            )?;
            device.set(&registers.send, byte)?;
            reply.take_new(device)?;
        }

        // The last line may still have its line end to come, which must not open the next reply.
        let pause = Duration::from_secs_f64(PAUSE_BITS / port.baud);
        loop {
            let complete = reply.ends_with(&port.last_line);
            let timeout = if complete { pause } else { port.timeout };
            let arrival = device.wait_until("the camera did not reply", timeout, |device| {
                Ok(device.get_fields(&registers.state, ["received"])? != [reply.taken.into()])
            });
            match arrival {
                Err(device::Error::Timeout { .. }) if !reply.bytes.is_empty() => break,
                Err(silence @ device::Error::Timeout { .. }) => {
                    return Err(Error::Timeout(format!(
                        "{silence}; check its power, its cable and 'baud'"
                    )));
                }
                other => other?,
            }
            reply.take_new(device)?;
        }
        Ok(String::from_utf8_lossy(&reply.bytes).into_owned())
    }
}

struct Reply<'a> {
    registers: &'a CameraRegisters,
    /// The hardware's count of bytes, as of the last that was read.
    taken: u16,
    bytes: Vec<u8>,
}

impl Reply<'_> {
    fn take_new(&mut self, device: &mut Connection) -> Result<(), Error> {
        let ring = &self.registers.reply;
        let [received, garbled] =
            device.get_fields(&self.registers.state, ["received", "garbled"])?;
        if garbled > 0 {
            return Err(Error::Camera(
                "the camera's reply is garbled; check 'baud'".into(),
            ));
        }
        let first = self.taken;
        while self.taken != received as u16 {
            let at = u32::from(self.taken) % ring.entries();
            let count =
                u32::from((received as u16).wrapping_sub(self.taken)).min(ring.entries() - at);
            let words = device.fetch(ring, at, count)?;
            self.bytes.extend(words.iter().map(|&byte| byte as u8));
            self.taken = self.taken.wrapping_add(count as u16);
        }
        let [since] = device.get_fields(&self.registers.state, ["received"])?;
        if u32::from((since as u16).wrapping_sub(first)) > ring.entries() {
            return Err(Error::Camera(
                "the camera's reply came faster than it could be read; lower the baud rate".into(),
            ));
        }
        if self.bytes.len() > LONGEST_REPLY {
            return Err(Error::Camera(format!(
                "the camera's reply had not ended after {LONGEST_REPLY} bytes"
            )));
        }
        Ok(())
    }

    fn ends_with(&self, last_line: &str) -> bool {
        let mut lines = self
            .bytes
            .trim_ascii_end()
            .rsplit(|byte| b"\r\n".contains(byte));
        !self.bytes.is_empty() && lines.next() == Some(last_line.as_bytes())
    }
}
