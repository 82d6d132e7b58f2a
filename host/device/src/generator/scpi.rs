//! A generator that speaks SCPI on a raw TCP socket.

use std::io::{self, ErrorKind, Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::time::Instant;

use super::commands::Commands;
use super::{Error, Generator, Stepping, Tone, check_tones};
use crate::network::dial;
use qreadout_formats::quoted;

const LONGEST_REPLY: usize = 4096;

/// A generator whose address and commands come from a file, as `docs/generators.md` describes.
pub struct Scpi {
    commands: Commands,
    /// Closed after a fault of the link, since a late reply would answer the wrong query.
    stream: Option<TcpStream>,
    identity: String,
}

impl Scpi {
    /// Reads the file, connects to its address and sends its `setup`.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let mut generator = Self {
            commands: Commands::read(path.as_ref())?,
            stream: None,
            identity: String::new(),
        };
        generator.identity = generator.ask(&generator.commands.written.identify.clone())?;
        generator.carry_out(&generator.commands.written.setup.clone())?;
        Ok(generator)
    }

    /// Frees the generator's port for another client. The next command connects again.
    #[doc(hidden)]
    pub fn disconnect(&mut self) {
        self.stream = None;
    }

    fn carry_out(&mut self, commands: &[String]) -> Result<(), Error> {
        let errors = self.commands.written.errors.clone();
        for command in commands {
            // The reply to a query among the commands, such as `*OPC?`, is only waited for.
            if command.contains('?') {
                self.ask(command)?;
            } else {
                self.on_link(command, |stream| send(stream, command))?;
            }
            if errors.is_empty() {
                continue;
            }
            let reply = self.ask(&errors)?;
            let code = reply.split([',', ' ']).next().map(str::parse::<i32>);
            if code != Some(Ok(0)) && !reply.to_lowercase().contains("no error") {
                return Err(Error::Refused {
                    address: self.commands.address.clone(),
                    command: quoted(command),
                    reply: quoted(&reply),
                });
            }
        }
        // Without a queue of errors, only an answer shows that the commands have been read.
        if errors.is_empty() {
            self.ask(&self.commands.written.identify.clone())?;
        }
        Ok(())
    }

    fn ask(&mut self, query: &str) -> Result<String, Error> {
        let timeout = self.commands.timeout;
        self.on_link(query, |stream| {
            send(stream, query)?;
            receive(stream, Instant::now() + timeout)
        })
    }

    fn on_link<T>(
        &mut self,
        command: &str,
        exchange: impl FnOnce(&mut TcpStream) -> io::Result<T>,
    ) -> Result<T, Error> {
        let connect = || dial(&self.commands.address, self.commands.timeout);
        let stream = self.stream.take().map_or_else(connect, Ok);
        let mut stream = stream.map_err(|cause| self.unreachable(&cause))?;
        let result = exchange(&mut stream).map_err(|cause| match cause.kind() {
            ErrorKind::TimedOut | ErrorKind::WouldBlock => Error::Silent {
                address: self.commands.address.clone(),
                query: command.chars().take(40).collect(),
                seconds: self.commands.timeout.as_secs_f64(),
            },
            _ => self.unreachable(&cause),
        })?;
        self.stream = Some(stream);
        Ok(result)
    }

    fn unreachable(&self, cause: &io::Error) -> Error {
        Error::Unreachable {
            address: self.commands.address.clone(),
            reason: cause.to_string(),
        }
    }
}

impl Generator for Scpi {
    fn identity(&self) -> String {
        self.identity.clone()
    }

    fn set_tone(&mut self, tone: Tone) -> Result<(), Error> {
        check_tones(&[tone], 1)?;
        self.carry_out(&self.commands.for_tone(tone))
    }

    fn load_list(&mut self, tones: &[Tone]) -> Result<(), Error> {
        check_tones(tones, self.commands.stepping.longest_list)?;
        self.carry_out(&self.commands.for_list(tones)?)
    }

    fn switch_off(&mut self) -> Result<(), Error> {
        // A generator may drop its connection while that is idle, as it is during a sweep.
        let off = self.commands.written.off.clone();
        match self.carry_out(&off) {
            Err(Error::Unreachable { .. }) => self.carry_out(&off),
            result => result,
        }
    }

    fn stepping(&self) -> Stepping {
        self.commands.stepping
    }
}

fn send(stream: &mut TcpStream, line: &str) -> io::Result<()> {
    stream.write_all(format!("{line}\n").as_bytes())
}

fn receive(stream: &mut TcpStream, deadline: Instant) -> io::Result<String> {
    let mut reply = Vec::new();
    while reply.len() < LONGEST_REPLY {
        let left = deadline.saturating_duration_since(Instant::now());
        if left.is_zero() {
            return Err(ErrorKind::TimedOut.into());
        }
        stream.set_read_timeout(Some(left))?;
        let mut byte = [0];
        match stream.read(&mut byte) {
            Ok(0) => return Err(io::Error::other("it closed the connection")),
            Ok(_) if byte == *b"\n" => return Ok(String::from_utf8_lossy(&reply).trim().into()),
            Ok(_) => reply.extend(byte),
            Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
            Err(cause) => return Err(cause),
        }
    }
    Err(io::Error::other("its reply does not end"))
}
