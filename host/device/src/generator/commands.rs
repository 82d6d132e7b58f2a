//! The file that says where a generator is and what it understands.

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::Deserialize;

use super::{Stepping, Tone};
use crate::address::has_port;
use qreadout_formats::{Error, quoted, stored, units};

const FORMAT: u32 = 1;
const FREQUENCIES: [&str; 3] = ["{hz}", "{mhz}", "{ghz}"];
const OTHER_FIELDS: [&str; 3] = ["{dbm}", "{first_dbm}", "{points}"];

/// The file as it is written. Keys left out take the commands of the SCPI standard.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Written {
    address: String,
    timeout: Option<Time>,
    pub identify: String,
    /// The query for the oldest error; empty if the generator keeps none.
    pub errors: String,
    pub setup: Vec<String>,
    tone: Vec<String>,
    list: Vec<String>,
    pub off: Vec<String>,
    settling: Option<Time>,
    trigger_length: Option<Time>,
    trigger_inverted: bool,
    trigger_first_point: bool,
    longest_list: usize,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a time such as \"2ms\"")]
enum Time {
    Seconds(f64),
    Text(String),
}

impl Default for Written {
    fn default() -> Self {
        let lines = |lines: &[&str]| lines.iter().map(|&line| line.to_owned()).collect();
        Self {
            address: String::new(),
            timeout: None,
            identify: "*IDN?".into(),
            errors: "SYST:ERR?".into(),
            setup: lines(&["*CLS"]),
            tone: lines(&["FREQ:MODE CW", "FREQ {hz}", "POW {dbm}", "OUTP ON"]),
            list: lines(&[
                "LIST:FREQ {hz}",
                "LIST:POW {dbm}",
                "TRIG:SOUR EXT",
                "FREQ:MODE LIST",
                "POW:MODE LIST",
                "OUTP ON",
                "INIT",
            ]),
            off: lines(&["OUTP OFF"]),
            settling: None,
            trigger_length: None,
            trigger_inverted: false,
            trigger_first_point: false,
            longest_list: Stepping::default().longest_list,
        }
    }
}

/// A checked file.
pub(super) struct Commands {
    path: PathBuf,
    pub address: String,
    pub timeout: Duration,
    pub stepping: Stepping,
    pub written: Written,
}

impl Commands {
    pub fn read(path: &Path) -> Result<Self, Error> {
        let written: Written = stored::read(path, FORMAT)?;
        written.check(path)?;
        let seconds = |key: &str, time: &Option<Time>, default: f64| {
            let text = match time {
                None => return Ok(default),
                Some(Time::Seconds(seconds)) => seconds.to_string(),
                Some(Time::Text(text)) => text.clone(),
            };
            match units::time(&text) {
                Ok(seconds) if (1e-9..=3600.0).contains(&seconds) => Ok(seconds),
                _ => {
                    let found = format!("`{key}` is {}", quoted(&text));
                    let remedy = "give a time from 1 ns to an hour, like \"2ms\"";
                    Err(fault(path, key, found, remedy))
                }
            }
        };
        let usual = Stepping::default();
        Ok(Self {
            timeout: Duration::from_secs_f64(seconds("timeout", &written.timeout, 5.0)?),
            stepping: Stepping {
                settling: seconds("settling", &written.settling, usual.settling)?,
                pulse: seconds("trigger_length", &written.trigger_length, usual.pulse)?,
                inverted: written.trigger_inverted,
                first_point: written.trigger_first_point,
                longest_list: written.longest_list,
            },
            path: path.to_owned(),
            address: written.address.trim().to_owned(),
            written,
        })
    }

    pub fn for_tone(&self, tone: Tone) -> Vec<String> {
        let lines = &self.written.tone;
        lines.iter().map(|line| fill(line, &[tone])).collect()
    }

    /// `tones` is not empty.
    pub fn for_list(&self, tones: &[Tone]) -> Result<Vec<String>, Error> {
        let lines = &self.written.list;
        let one_power = tones.iter().all(|tone| tone.dbm == tones[0].dbm);
        if !one_power && !mentions(lines, &["{dbm}"]) {
            let found = "the power changes along the list, and no command of `list` has {dbm}";
            return Err(fault(
                &self.path,
                "list",
                found,
                "add one, like \"LIST:POW {dbm}\"",
            ));
        }
        Ok(lines.iter().map(|line| fill(line, tones)).collect())
    }
}

impl Written {
    fn check(&self, path: &Path) -> Result<(), Error> {
        if !has_port(self.address.trim()) {
            let found = match self.address.as_str() {
                "" => "there is no `address`".to_owned(),
                address => format!("the address is {}", quoted(address)),
            };
            let remedy = "write `address = \"HOST:PORT\"`; the port is often 5025";
            return Err(fault(path, "address", found, remedy));
        }
        if self.longest_list == 0 {
            return Err(fault(
                path,
                "longest_list",
                "`longest_list` is 0",
                "give 1 or more",
            ));
        }
        let groups = [
            ("setup", &self.setup, false),
            ("tone", &self.tone, true),
            ("list", &self.list, true),
            ("off", &self.off, false),
        ];
        for (key, lines, has_tones) in groups {
            let filled = |line: &str| match has_tones {
                true => fill(line, &[Tone::new(1.0, 0.0)]),
                false => line.to_owned(),
            };
            if let Some(line) = lines.iter().find(|line| filled(line).contains(['{', '}'])) {
                let found = format!("{} has a field that `{key}` cannot fill", quoted(line));
                let fields = [FREQUENCIES, OTHER_FIELDS].concat().join(", ");
                return Err(fault(
                    path,
                    key,
                    found,
                    format!("`tone` and `list` may use {fields}"),
                ));
            }
            if has_tones && !mentions(lines, &FREQUENCIES) {
                let found = format!("no command of `{key}` sets the frequency");
                return Err(fault(path, key, found, "put {hz}, {mhz} or {ghz} in one"));
            }
        }
        Ok(())
    }
}

fn fault(path: &Path, key: &str, found: impl Into<String>, remedy: impl Into<String>) -> Error {
    Error::new(path, found, remedy).at_line(stored::line_of(path, &[key]))
}

fn mentions(lines: &[String], fields: &[&str]) -> bool {
    let has_field = |line: &String| fields.iter().any(|field| line.contains(field));
    lines.iter().any(has_field)
}

/// A command with each field replaced by its value for every tone, separated by commas.
fn fill(line: &str, tones: &[Tone]) -> String {
    let each = |value: fn(&Tone) -> f64| {
        let values: Vec<String> = tones.iter().map(|tone| value(tone).to_string()).collect();
        values.join(",")
    };
    line.replace("{hz}", &each(|tone| tone.hz))
        .replace("{mhz}", &each(|tone| tone.hz / 1e6))
        .replace("{ghz}", &each(|tone| tone.hz / 1e9))
        .replace("{dbm}", &each(|tone| tone.dbm))
        .replace("{first_dbm}", &tones[0].dbm.to_string())
        .replace("{points}", &tones.len().to_string())
}
