//! Numbers as they are written in text.

/// Reads a number with a decimal point or comma. `nan` and `inf` count as numbers here.
pub fn parse(text: &str) -> Option<f64> {
    text.parse().ok().or_else(|| {
        let plain = text
            .contains([',', '−'])
            .then(|| text.replace(',', ".").replace('−', "-"));
        plain?.parse().ok()
    })
}

/// `value` × 10^`exponent` in decimal, so that 5.922 GHz is the same number as 5922000000 Hz.
pub fn times_power_of_ten(value: f64, exponent: i32) -> f64 {
    format!("{value}e{exponent}").parse().unwrap_or(f64::NAN)
}

/// Whether `text` begins as a number does, whatever follows.
pub fn starts_as_number(text: &str) -> bool {
    text.trim_start_matches(['+', '-', '−', '.'])
        .starts_with(|c: char| c.is_ascii_digit())
}

/// Whether `mark` could be grouping thousands as well as marking decimals, as in `1,234`.
pub fn may_be_thousands(text: &str, mark: char) -> bool {
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = text.trim_start_matches(['+', '-', '−']);
    unsigned.split_once(mark).is_some_and(|(before, after)| {
        (1..=3).contains(&before.len())
            && after.len() == 3
            && !before.starts_with('0')
            && digits(before)
            && digits(after)
    })
}

/// The decimal marks that a file has shown beyond doubt.
#[derive(Debug, Clone, Copy, Default)]
pub struct Marks {
    pub point: bool,
    pub comma: bool,
}

impl Marks {
    /// Learns from one cell.
    pub fn see(&mut self, text: &str) {
        let decimal =
            |mark| text.contains(mark) && !may_be_thousands(text, mark) && parse(text).is_some();
        self.point |= decimal('.');
        self.comma |= decimal(',');
    }

    /// Whether `text` could mean a thousand times more than [`parse`] gives.
    pub fn doubt(self, text: &str) -> bool {
        match (self.point, self.comma) {
            (false, true) => may_be_thousands(text, '.'),
            _ => may_be_thousands(text, ','),
        }
    }
}

/// A whole number in decimal, or in hexadecimal after `0x`.
pub fn whole<T: TryFrom<u64>>(text: &str) -> Option<T> {
    let text = text.trim().to_lowercase().replace('_', "");
    let number = match text.strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits, 16),
        None => text.parse(),
    };
    number.ok()?.try_into().ok()
}
