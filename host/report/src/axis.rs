//! The range of an axis, its ticks and their labels.
//!
//! Plotters' own axes have no SI prefixes or offsets, and a 1 MHz span at 6 GHz needs them.

/// Beyond this magnitude a span could overflow.
const LARGEST: f64 = 1e150;

/// Ticks with more significant digits than this are labelled from an offset.
const MOST_DIGITS: i32 = 5;

/// What the caller asked of an axis.
#[derive(Clone, Debug, Default)]
pub(super) struct AxisChoice {
    pub name: String,
    pub unit: String,
    pub log: bool,
    pub range: Option<(f64, f64)>,
    pub names: Vec<String>,
}

/// A finite range that is not empty. On a logarithmic axis its ends are exponents of ten.
#[derive(Clone, Copy, Debug)]
pub(super) struct Axis {
    low: f64,
    high: f64,
    log: bool,
    /// Whether ticks fall on whole numbers only.
    whole: bool,
}

/// The title of an axis, and its labels with their places from 0 to 1.
#[derive(Debug)]
pub(super) struct Ticks {
    pub title: String,
    pub marks: Vec<(f64, String)>,
}

/// Where a value lies along an axis, if it can be drawn.
fn position(value: f64, log: bool) -> Option<f64> {
    let lowest = if log { 1.0 / LARGEST } else { -LARGEST };
    let drawable = (lowest..LARGEST).contains(&value);
    drawable.then(|| if log { value.log10() } else { value })
}

impl Axis {
    /// The chosen range, or else that of the values with `margin` of it added at each end.
    pub fn spanning(choice: &AxisChoice, values: &[f64], margin: f64) -> Self {
        let log = choice.log;
        let ends = |values: &[f64]| {
            let positions = values.iter().filter_map(|&value| position(value, log));
            let each = positions.map(|position| (position, position));
            each.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        };
        let chosen = choice.range.and_then(|(low, high)| ends(&[low, high]));
        let chosen = chosen.filter(|(low, high)| low < high);
        let (low, high) = chosen.or_else(|| ends(values)).unwrap_or((0.0, 1.0));

        let size = low.abs().max(high.abs());
        let constant = high - low <= (size * 1e-13).max(1.0 / LARGEST);
        let margin = if constant && (log || size <= 1.0 / LARGEST) {
            1.0
        } else if constant {
            size / 10.0
        } else if chosen.is_some() {
            0.0
        } else {
            margin * (high - low)
        };
        let whole = !constant && chosen.is_none() && values.iter().all(|v| v.fract() == 0.0);
        Self {
            low: low - margin,
            high: high + margin,
            log,
            whole: whole && high - low > 1.0,
        }
    }

    /// The same axis with ticks on whole numbers only.
    pub fn of_pixels(self) -> Self {
        Self {
            whole: self.span() >= 1.0,
            ..self
        }
    }

    /// The same axis from zero, if it is linear and none of the values is negative.
    pub fn grounded(self, values: &[f64]) -> Self {
        if self.log || values.iter().any(|&value| value < 0.0) || self.high <= 0.0 {
            return self;
        }
        Self { low: 0.0, ..self }
    }

    pub fn span(&self) -> f64 {
        self.high - self.low
    }

    /// The axis with the same centre and at least this span.
    pub fn widened_to(self, span: f64) -> Self {
        let extra = (span - self.span()).max(0.0) / 2.0;
        Self {
            low: self.low - extra,
            high: self.high + extra,
            ..self
        }
    }

    /// Where a value lies: 0 at the low end and 1 at the high end.
    pub fn fraction(&self, value: f64) -> Option<f64> {
        position(value, self.log).map(|position| (position - self.low) / self.span())
    }

    /// Round values, as many as fit in `room` labels of four characters.
    pub fn ticks(&self, choice: &AxisChoice, room: f64) -> Ticks {
        let room = room.max(2.0);
        let plain = titled(&choice.name, &choice.unit);
        let (title, labels) = if !choice.names.is_empty() {
            let every = (choice.names.len() as f64 / (2.0 * room)).ceil() as usize;
            let places = (0..).map(f64::from);
            let names = places.zip(choice.names.iter().cloned());
            (plain, names.step_by(every.max(1)).collect())
        } else if self.log && self.span() >= 1.0 {
            (plain, self.decades(room))
        } else {
            self.round_values(choice, room)
        };

        let place = |(value, label)| Some((self.fraction(value)?, label));
        let marks = labels.into_iter().filter_map(place);
        let marks = marks.filter(|(at, _)| (-1e-6..=1.000_001).contains(at));
        Ticks {
            title,
            marks: marks.collect(),
        }
    }

    fn decades(&self, room: f64) -> Vec<(f64, String)> {
        let every = (self.span() / room).ceil() as i32;
        let multiples: &[i32] = match self.span() {
            span if 3.0 * span <= room.max(6.0) => &[1, 2, 5],
            _ => &[1],
        };
        let plain = self.low > -4.0 && self.high < 5.0;
        let mut labels = Vec::new();
        for exponent in
            (self.low.floor() as i32..=self.high.ceil() as i32).filter(|e| e % every == 0)
        {
            for &multiple in multiples {
                let value = f64::from(multiple) * 10f64.powi(exponent);
                let label = match multiple {
                    _ if plain => decimal(value, -exponent),
                    1 => power_of_ten(exponent),
                    _ => format!("{multiple}×{}", power_of_ten(exponent)),
                };
                labels.push((value, label));
            }
        }
        labels
    }

    fn round_values(&self, choice: &AxisChoice, room: f64) -> (String, Vec<(f64, String)>) {
        let [low, high] = [self.low, self.high].map(|end| match self.log {
            true => 10f64.powf(end.clamp(-300.0, 300.0)),
            false => end,
        });
        let rough = ((high - low) / room).max(if self.whole { 1.0 } else { 1e-305 });
        let mut step = round_step(rough);
        if (high / step).floor() - (low / step).ceil() < 1.0 && !(self.whole && step <= 1.0) {
            step = round_step(step / 2.6);
        }

        let mut name = choice.name.clone();
        let mut offset = 0.0;
        if exponent(low.abs().max(high.abs())) - exponent(step) >= MOST_DIGITS {
            // The roundest number in the range.
            let coarse = exponent(high - low);
            let nearest = |place: i32| {
                let unit = 10f64.powi(place);
                (((low + high) / 2.0 / unit).round() * unit, place)
            };
            let (value, place) = Some(nearest(coarse + 1))
                .filter(|(value, _)| (low..=high).contains(value))
                .unwrap_or(nearest(coarse));
            offset = value;
            let (scale, unit) = scaled_unit(offset.abs(), &choice.unit);
            let number = decimal(offset.abs() / 10f64.powi(scale), scale - place);
            let sign = if offset < 0.0 { '+' } else { '−' };
            name = format!("{name} {sign} {number} {unit}").trim().into();
        }

        let (low, high) = (low - offset, high - offset);
        let (scale, unit) = scaled_unit(low.abs().max(high.abs()), &choice.unit);
        let first = (low / step - 1e-6).ceil();
        let values = (0..=2 * room as u32 + 2).map(|index| (first + f64::from(index)) * step);
        let label = |value: f64| decimal(value / 10f64.powi(scale), scale - exponent(step));
        let labels = values.map(|value| (value + offset, label(value)));
        (titled(&name, &unit), labels.collect())
    }
}

/// The least of 1, 2, 5, 10, ... that reaches `rough`.
fn round_step(rough: f64) -> f64 {
    let decade = 10f64.powi(exponent(rough));
    let steps = [1.0, 2.0, 5.0].map(|multiple| multiple * decade);
    let step = steps.into_iter().find(|&step| step >= rough * 0.999);
    step.unwrap_or(10.0 * decade)
}

fn exponent(value: f64) -> i32 {
    (value.log10() + 1e-9).floor().clamp(-306.0, 306.0) as i32
}

/// The power of ten to divide values of this size by, and the unit that they then have.
fn scaled_unit(size: f64, unit: &str) -> (i32, String) {
    const PREFIXES: [&str; 10] = ["f", "p", "n", "µ", "m", "", "k", "M", "G", "T"];
    let thousands = exponent(size).div_euclid(3);
    let prefix = usize::try_from(thousands + 5)
        .ok()
        .and_then(|index| PREFIXES.get(index));
    match prefix {
        Some(prefix) if ["Hz", "s", "V", "W"].contains(&unit) => {
            (3 * thousands, format!("{prefix}{unit}"))
        }
        _ if (1e-2..1e5).contains(&size) => (0, unit.into()),
        _ => {
            let unit = format!("×{} {unit}", power_of_ten(3 * thousands));
            (3 * thousands, unit.trim_end().into())
        }
    }
}

fn titled(name: &str, unit: &str) -> String {
    match (name, unit) {
        (only, "") | ("", only) => only.into(),
        _ => format!("{name} ({unit})"),
    }
}

fn decimal(value: f64, places: i32) -> String {
    let places = places.clamp(0, 15) as usize;
    // Adding zero turns −0 into 0.
    format!("{:.places$}", value + 0.0).replace('-', "−")
}

fn power_of_ten(exponent: i32) -> String {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |digit: char| digit.to_digit(10).map_or('⁻', |d| DIGITS[d as usize]);
    let raised: String = exponent.to_string().chars().map(raise).collect();
    format!("10{raised}")
}
