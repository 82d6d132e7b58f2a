//! The SCPI port of a simulated generator.

use std::io::{self, BufRead, BufReader, ErrorKind, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::{Generator, Simulated, Tone};

/// How often the thread looks whether it should end.
const POLL: Duration = Duration::from_millis(10);
const HIGHEST_HZ: f64 = 40e9;

const UNDEFINED: &str = "-113,\"Undefined header\"";
const OUT_OF_RANGE: &str = "-222,\"Data out of range\"";
const UNEQUAL_LISTS: &str = "-226,\"Lists not same length\"";

/// Serves a [`Simulated`] generator on a free port of 127.0.0.1, to one client at a time, until
/// it is dropped. It understands the commands that a generator's file has by default.
pub struct Listener {
    address: SocketAddr,
    closing: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Listener {
    /// Starts listening.
    pub fn start(generator: &Simulated) -> io::Result<Self> {
        let socket = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        socket.set_nonblocking(true)?;
        let (address, closing) = (socket.local_addr()?, Arc::new(AtomicBool::new(false)));
        let mut panel = Panel {
            generator: generator.clone(),
            closing: closing.clone(),
            ..Panel::default()
        };
        let thread = thread::Builder::new().spawn(move || {
            while !panel.closing.load(Ordering::Relaxed) {
                let served = socket.accept().and_then(|(client, _)| panel.serve(&client));
                if served.is_err() {
                    thread::sleep(POLL);
                }
            }
        })?;
        Ok(Self {
            address,
            closing,
            thread: Some(thread),
        })
    }

    /// The `address` for the generator's file.
    pub fn address(&self) -> SocketAddr {
        self.address
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        self.closing.store(true, Ordering::Relaxed);
        if let Some(thread) = self.thread.take() {
            thread.join().ok();
        }
    }
}

/// The settings that the commands change.
#[derive(Default)]
struct Panel {
    generator: Simulated,
    closing: Arc<AtomicBool>,
    frequencies: Vec<f64>,
    powers: Vec<f64>,
    on: bool,
    error: Option<&'static str>,
}

impl Panel {
    fn serve(&mut self, mut client: &TcpStream) -> io::Result<()> {
        client.set_nonblocking(false)?;
        client.set_read_timeout(Some(POLL))?;
        let (mut reader, mut line) = (BufReader::new(client), Vec::new());
        while !self.closing.load(Ordering::Relaxed) {
            match reader.read_until(b'\n', &mut line) {
                Ok(0) => break,
                Ok(_) => {
                    let command = String::from_utf8_lossy(&line).trim().to_uppercase();
                    line.clear();
                    match self.obey(&command) {
                        Ok(Some(reply)) => client.write_all(format!("{reply}\n").as_bytes())?,
                        Ok(None) => {}
                        Err(error) => self.error = Some(error),
                    }
                }
                Err(e) if matches!(e.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    fn obey(&mut self, command: &str) -> Result<Option<String>, &'static str> {
        let (header, values) = command.split_once(' ').unwrap_or((command, ""));
        match header {
            "*IDN?" => return Ok(Some(self.generator.identity())),
            "*OPC?" => return Ok(Some("1".into())),
            "SYST:ERR?" => return Ok(Some(self.error.take().unwrap_or("+0,\"No error\"").into())),
            "*CLS" => self.error = None,
            "FREQ:MODE" | "POW:MODE" | "TRIG:SOUR" => {}
            "FREQ" | "LIST:FREQ" => self.frequencies = numbers(values, 1.0, HIGHEST_HZ)?,
            "POW" | "LIST:POW" => self.powers = numbers(values, -150.0, 25.0)?,
            "OUTP" => {
                self.on = matches!(values, "ON" | "1");
                self.restart()?;
            }
            "INIT" => self.restart()?,
            _ => return Err(UNDEFINED),
        }
        Ok(None)
    }

    fn restart(&self) -> Result<(), &'static str> {
        if self.on && ![1, self.frequencies.len()].contains(&self.powers.len()) {
            return Err(UNEQUAL_LISTS);
        }
        let pairs = self.frequencies.iter().zip(self.powers.iter().cycle());
        let tones = pairs.map(|(&hz, &dbm)| Tone::new(hz, dbm));
        self.generator.restart(tones.collect(), self.on);
        Ok(())
    }
}

fn numbers(text: &str, least: f64, most: f64) -> Result<Vec<f64>, &'static str> {
    let number = |word: &str| match word.trim().parse() {
        Ok(number) if (least..=most).contains(&number) => Ok(number),
        _ => Err(OUT_OF_RANGE),
    };
    text.split(',').map(number).collect()
}
