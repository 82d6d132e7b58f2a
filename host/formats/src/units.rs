//! Frequencies, times, levels and counts as people type them.
//!
//! ```
//! use qreadout_formats::units;
//!
//! assert_eq!(units::frequency("10 mhz"), Ok(1e7));
//! assert_eq!(units::time("2.5 µs"), Ok(2.5e-6));
//! assert_eq!(units::si(62.5e6, "Hz"), "62.5 MHz");
//! ```

use crate::number::may_be_thousands;

/// Text that is not the quantity asked for.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("`{text}` {fault}; {remedy}")]
pub struct Error {
    text: String,
    fault: &'static str,
    remedy: &'static str,
}

impl Error {
    fn new(text: &str, fault: &'static str, remedy: &'static str) -> Self {
        let text = text.to_owned();
        Self {
            text,
            fault,
            remedy,
        }
    }

    /// The message without the text itself.
    pub fn reason(&self) -> String {
        format!("it {}; {}", self.fault, self.remedy)
    }
}

/// A frequency or sample rate in hertz, of either sign: `10MHz`, `10 mhz`, `-1e7`, `125 MS/s`.
///
/// Letter case is ignored, except that `mHz` and a bare `m` are refused: they may mean milli.
pub fn frequency(text: &str) -> Result<f64, Error> {
    let refuse = |fault, remedy| Error::new(text, fault, remedy);
    let (number, unit) = split(text);
    if matches!(unit, "mHz" | "m") {
        return Err(refuse(
            "may mean millihertz or megahertz",
            "write MHz, or a number of hertz",
        ));
    }
    let unit = unit.to_lowercase();
    let names = ["hz", "hertz", "sps", "s/s", "sa/s"];
    let prefix = names.iter().find_map(|name| unit.strip_suffix(name));
    let exponent = match prefix.unwrap_or(&unit).trim() {
        "" => Some(0),
        "k" | "kilo" => Some(3),
        "m" | "mega" => Some(6),
        "g" | "giga" => Some(9),
        "t" | "tera" => Some(12),
        _ => None,
    };
    exponent
        .and_then(|exponent| scaled(number, exponent))
        .ok_or_else(|| refuse("is not a frequency", "write it like 10MHz, 2.5 kHz or 1e7"))
}

/// A time in seconds, not negative: `2.5us`, `2.5 µs`, `40 NS`, `1e-3`.
pub fn time(text: &str) -> Result<f64, Error> {
    let refuse = |fault, remedy| Error::new(text, fault, remedy);
    let (number, unit) = split(text);
    let unit = unit.to_lowercase();
    let names = ["seconds", "second", "secs", "sec", "s"];
    let prefix = names.iter().find_map(|name| unit.strip_suffix(name));
    let seconds = match (prefix, unit.as_str()) {
        (Some(""), _) | (None, "") => scaled(number, 0),
        (Some("m" | "milli"), _) => scaled(number, -3),
        // The micro sign and the Greek letter look alike, and keyboards differ in which they give.
        (Some("u" | "\u{b5}" | "\u{3bc}" | "micro"), _) => scaled(number, -6),
        (Some("n" | "nano"), _) => scaled(number, -9),
        (Some("p" | "pico"), _) => scaled(number, -12),
        (None, "min") => scaled(number, 0).map(|minutes| 60.0 * minutes),
        _ => None,
    };
    match seconds.filter(|seconds| seconds.is_finite()) {
        Some(seconds) if seconds < 0.0 => Err(refuse("is negative", "give a time of 0 or more")),
        Some(seconds) => Ok(seconds),
        None => Err(refuse(
            "is not a time",
            "write it like 2.5us, 40 ns or 1e-3",
        )),
    }
}

/// A [`time`] to wait for. One too long to hold becomes the longest that can be.
pub fn duration(text: &str) -> Result<std::time::Duration, Error> {
    let seconds = time(text)?;
    Ok(std::time::Duration::try_from_secs_f64(seconds).unwrap_or(std::time::Duration::MAX))
}

/// A level in decibels, with or without its unit: `-20`, `-20 dBm`, `3dB`.
pub fn level(text: &str) -> Result<f64, Error> {
    let (number, unit) = split(text);
    let has_unit = ["", "db", "dbm", "dbfs"].contains(&unit.to_lowercase().as_str());
    let level = scaled(number, 0).filter(|level| has_unit && level.abs() <= 200.0);
    let remedy = "write one from -200 to 200, like -20 or -20dBm";
    level.ok_or_else(|| Error::new(text, "is not a level", remedy))
}

/// A finite number with no unit.
pub fn number(text: &str) -> Result<f64, Error> {
    let remedy = "write it like 2048, 0.5 or 8.192e3";
    scaled(text.trim(), 0).ok_or_else(|| Error::new(text, "is not a finite number", remedy))
}

/// A whole number of either sign: `1000`, `1e3`, `10k`, `2.5M`, `0x1000`.
pub fn count(text: &str) -> Result<i128, Error> {
    /// Up to here, a float holds every whole number.
    const EXACT: f64 = (1_u64 << 53) as f64;
    let written_out = text.trim().replace('_', "").parse().ok();
    let rounded = || {
        let (number, unit) = split(text);
        let exponent = match unit {
            // `1.000` is a thousand in much of the world.
            "" if !may_be_thousands(number, '.') => 0,
            "k" | "K" => 3,
            "M" => 6,
            "G" => 9,
            _ => return None,
        };
        let value = scaled(number, exponent)?;
        (value.fract() == 0.0 && value.abs() <= EXACT).then_some(value as i128)
    };
    let count = written_out
        .or_else(|| crate::number::whole(text))
        .or_else(rounded);
    count.ok_or_else(|| {
        Error::new(
            text,
            "is not a whole number",
            "write it like 1000, 1e3 or 10k",
        )
    })
}

/// A value with an SI prefix and up to six significant digits, such as `62.5 MHz`.
pub fn si(value: f64, unit: &str) -> String {
    si_digits(value, unit, 6)
}

/// As [`si`], with up to `digits` significant digits.
pub fn si_digits(value: f64, unit: &str, digits: usize) -> String {
    const PREFIXES: [&str; 10] = ["f", "p", "n", "µ", "m", "", "k", "M", "G", "T"];
    if value == 0.0 {
        return format!("0 {unit}");
    }
    // Rounding comes first, so that 999.9999 kHz becomes 1 MHz.
    let rounded = format!("{value:.*e}", digits.clamp(1, 17) - 1);
    let exponent = rounded
        .split_once('e')
        .and_then(|(_, exponent)| exponent.parse::<i32>().ok());
    // `frequency` does not read millihertz back.
    let smallest = if unit == "Hz" { 0 } else { -5 };
    let step = exponent.unwrap_or(0).div_euclid(3).clamp(smallest, 4);
    let shown = scaled(&rounded, -3 * step).unwrap_or(value);
    format!("{shown} {}{unit}", PREFIXES[(step + 5) as usize])
}

/// The number and the unit. No unit starts with `e`, so that letter is the exponent's.
fn split(text: &str) -> (&str, &str) {
    let unit = text.find(|c: char| c.is_alphabetic() && !matches!(c, 'e' | 'E'));
    let (number, unit) = text.split_at(unit.unwrap_or(text.len()));
    (number.trim(), unit.trim())
}

/// `number` × 10^`exponent`, rounded once, so that `2.5us` equals `2.5e-6`.
fn scaled(number: &str, exponent: i32) -> Option<f64> {
    let number = number.replace('−', "-").replace('_', "");
    let (digits, written) = number.split_once(['e', 'E']).unwrap_or((&number, "0"));
    if may_be_thousands(digits, ',') {
        return None;
    }
    let exponent = written.parse::<i32>().ok()?.checked_add(exponent)?;
    let value: f64 = format!("{}e{exponent}", digits.replace(',', "."))
        .parse()
        .ok()?;
    value.is_finite().then_some(value)
}
