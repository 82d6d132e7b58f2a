//! Where a board is, as users write it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

use super::mapped::{Layout, Mapped, Span};
use super::{Device, Error, Network, Serial};
use qreadout_formats::number::whole;

const DEFAULT_BAUD: u32 = 1_000_000;
/// What a USB adapter and a busy host may add to a reply.
const SERIAL_DELAY: Duration = Duration::from_millis(500);
/// The longest request, on the line.
const REQUEST_BITS: f64 = 21_000.0;

/// The way to a board: `tcp://HOST:PORT`, `serial:PATH[,baud=N]`, or
/// `mem:PATH[,registers=ADDRESS,ring=ADDRESS+BYTES,capture=ADDRESS+BYTES]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Address(Link);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Link {
    Network(String),
    Serial(PathBuf, u32),
    /// A UIO device states its own layout.
    Memory(PathBuf, Option<Layout>),
}

impl Address {
    /// Opens the board, which no other program can do until the device is dropped.
    ///
    /// A server's token is taken from the variable `QREADOUT_TOKEN`.
    pub fn open(&self) -> Result<Box<dyn Device>, Error> {
        match &self.0 {
            Link::Network(address) => Ok(Box::new(Network::connect(address, token().as_deref())?)),
            Link::Serial(path, baud) => open_serial(path, *baud),
            Link::Memory(path, layout) => Ok(Box::new(Mapped::open(path, *layout)?)),
        }
    }
}

/// The token in the environment, where no list of processes or summary shows it.
pub fn token() -> Option<String> {
    let token = std::env::var("QREADOUT_TOKEN").ok()?;
    Some(token.trim().to_owned()).filter(|token| !token.is_empty())
}

fn open_serial(path: &Path, baud: u32) -> Result<Box<dyn Device>, Error> {
    let timeout = SERIAL_DELAY + Duration::from_secs_f64(REQUEST_BITS / f64::from(baud));
    let port = serialport::new(path.to_string_lossy(), baud)
        .timeout(timeout)
        .open();
    let remedy = "check the path, that you may write to it, and that no other program has it open";
    let port = port.map_err(|cause| Error::unopened(path, format!("{cause}; {remedy}")))?;
    Ok(Box::new(Serial::open(port)?))
}

impl FromStr for Address {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (kind, rest) = text.split_once(':').unwrap_or((text, ""));
        let (path, options) = rest.split_once(',').unwrap_or((rest, ""));
        Ok(Self(match kind {
            "serial" | "mem" if path.is_empty() => {
                return Err(format!("`{kind}` needs a path, as in `{kind}:/dev/NAME`"));
            }
            "tcp" => match rest.strip_prefix("//") {
                Some(address) if has_port(address) => Link::Network(address.into()),
                _ => return Err("write tcp://HOST:PORT, like tcp://localhost:5757".into()),
            },
            "serial" => {
                let baud = match parse_options(options, &["baud"])?.get("baud") {
                    Some(text) => whole(text).filter(|&baud| baud > 0),
                    None => Some(DEFAULT_BAUD),
                };
                Link::Serial(path.into(), baud.ok_or("write a rate like baud=921600")?)
            }
            "mem" => Link::Memory(path.into(), parse_layout(options)?),
            _ => return Err("a board is tcp://HOST:PORT, serial:PATH or mem:PATH".into()),
        }))
    }
}

/// Whether `address` has the form `HOST:PORT`.
pub(super) fn has_port(address: &str) -> bool {
    let parts = address.rsplit_once(':');
    parts.is_some_and(|(host, port)| !host.is_empty() && port.parse::<u16>().is_ok())
}

fn parse_options<'a>(text: &'a str, known: &[&str]) -> Result<BTreeMap<&'a str, &'a str>, String> {
    let mut options = BTreeMap::new();
    for option in text.split(',').filter(|option| !option.is_empty()) {
        let pair = option
            .split_once('=')
            .filter(|pair| known.contains(&pair.0));
        let (name, value) =
            pair.ok_or_else(|| format!("`{option}` is not one of {}=", known.join("=, ")))?;
        if options.insert(name, value).is_some() {
            return Err(format!("`{name}` is given twice"));
        }
    }
    Ok(options)
}

fn parse_layout(text: &str) -> Result<Option<Layout>, String> {
    let options = parse_options(text, &["registers", "ring", "capture"])?;
    if options.is_empty() {
        return Ok(None);
    }
    let span = |name: &str| {
        let parse = |text: &&str| {
            let (address, bytes) = text.split_once('+')?;
            Some(Span::new(whole(address)?, whole(bytes)?))
        };
        let wrong = || format!("write `{name}` as ADDRESS+BYTES, like {name}=0x1e000000+0x100000");
        let given = options.get(name);
        given.map(|text| parse(text).ok_or_else(wrong)).transpose()
    };
    let registers = options.get("registers").and_then(|text| whole(text));
    let registers = registers.ok_or("give the registers' address, like registers=0x40000000")?;
    Layout::new(registers, span("ring")?, span("capture")?).map(Some)
}
