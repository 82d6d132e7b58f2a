//! Traces in tables, and what their columns mean.

mod infer;

use std::fmt;
use std::iter::zip;
use std::path::Path;
use std::str::FromStr;

use num_complex::Complex64;
use qreadout_formats::table::Table;
use qreadout_formats::{Error, Input, number};

use super::Trace;
use super::physics::amplitude;

const UNITS: [(&str, i32); 4] = [("Hz", 0), ("kHz", 3), ("MHz", 6), ("GHz", 9)];

/// Which columns of a table hold a trace, and how: `GHz,dB,deg`, `Hz,linear,rad` or `MHz,re,im`,
/// in any order, with `skip` for any other column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Columns {
    /// Of the frequency, and of the first and the second number of a value.
    places: [usize; 3],
    /// The power of ten of the frequency unit.
    exponent: i32,
    form: Form,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Form {
    Cartesian,
    Polar { decibels: bool, degrees: bool },
}

/// What one column holds, with its unit if that is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    Frequency(Option<i32>),
    Real,
    Imaginary,
    Magnitude { decibels: Option<bool> },
    Phase { degrees: Option<bool> },
}

impl Role {
    /// The role that a column's name and unit show, such as `S21 phase (deg)`.
    fn of(name: &str) -> Option<Self> {
        let name = name
            .to_lowercase()
            .replace('°', " deg ")
            .replace("s21", " ");
        let words: Vec<&str> = name.split(|c: char| !c.is_alphabetic()).collect();
        let has = |known: &str| known.split(' ').any(|known| words.contains(&known));
        let either = |yes: &str, no: &str| (has(yes) != has(no)).then(|| has(yes));
        let unit = UNITS.iter().find(|unit| has(&unit.0.to_lowercase()));
        let decibels = either("db dbm logmag", "lin linear linmag");
        let degrees = either("deg degree degrees", "rad radian radians");
        if unit.is_some() || has("f freq freqs frequency frequencies") {
            Some(Self::Frequency(unit.map(|unit| unit.1)))
        } else if degrees.is_some() || has("phase angle ang arg") {
            Some(Self::Phase { degrees })
        } else if decibels.is_some() || has("mag magnitude amp amplitude abs") {
            Some(Self::Magnitude { decibels })
        } else if has("re real i") {
            Some(Self::Real)
        } else {
            has("im imag imaginary q").then_some(Self::Imaginary)
        }
    }

    /// Its place among the frequency, the first number and the second.
    fn slot(self) -> usize {
        match self {
            Self::Frequency(_) => 0,
            Self::Real | Self::Magnitude { .. } => 1,
            Self::Imaginary | Self::Phase { .. } => 2,
        }
    }
}

/// What is still possible for a table's columns.
struct Choices {
    places: [usize; 3],
    exponent: Option<i32>,
    forms: Vec<Form>,
}

impl Choices {
    /// Three columns, of which only the order is known.
    fn open() -> Self {
        let polar = |n: u8| Form::Polar {
            decibels: n & 1 == 0,
            degrees: n & 2 == 0,
        };
        Self {
            places: [0, 1, 2],
            exponent: None,
            forms: (0..4).map(polar).chain([Form::Cartesian]).collect(),
        }
    }

    /// `None` unless exactly one column has each of the three roles.
    fn named(roles: &[Option<Role>]) -> Option<Self> {
        let only = |slot: usize| {
            let placed = roles.iter().enumerate();
            let mut found =
                placed.filter_map(|(n, role)| Some((n, role.filter(|r| r.slot() == slot)?)));
            found.next().filter(|_| found.next().is_none())
        };
        let (frequency, first, second) = (only(0)?, only(1)?, only(2)?);
        let mut choices = Self::open();
        choices.places = [frequency.0, first.0, second.0];
        if let Role::Frequency(exponent) = frequency.1 {
            choices.exponent = exponent;
        }
        choices
            .forms
            .retain(|form| match (*form, first.1, second.1) {
                (Form::Cartesian, Role::Real, Role::Imaginary) => true,
                (
                    Form::Polar { decibels, degrees },
                    Role::Magnitude { decibels: a },
                    Role::Phase { degrees: b },
                ) => a != Some(!decibels) && b != Some(!degrees),
                _ => false,
            });
        Some(choices).filter(|choices| !choices.forms.is_empty())
    }

    fn certain(&self) -> Option<Columns> {
        let &[form] = self.forms.as_slice() else {
            return None;
        };
        Some(Columns {
            places: self.places,
            exponent: self.exponent?,
            form,
        })
    }
}

impl Form {
    fn value(self, first: f64, second: f64) -> Complex64 {
        let Self::Polar { decibels, degrees } = self else {
            return Complex64::new(first, second);
        };
        let magnitude = if decibels { amplitude(first) } else { first };
        let phase = if degrees { second.to_radians() } else { second };
        Complex64::from_polar(magnitude, phase)
    }

    fn words(self) -> [&'static str; 2] {
        match self {
            Self::Cartesian => ["re", "im"],
            Self::Polar { decibels, degrees } => [
                if decibels { "dB" } else { "linear" },
                if degrees { "deg" } else { "rad" },
            ],
        }
    }
}

impl FromStr for Columns {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let roles: Vec<_> = text.split(',').map(Role::of).collect();
        Choices::named(&roles)
            .and_then(|choices| choices.certain())
            .ok_or(
                "give a frequency unit with `re,im`, or with `dB` or `linear` and `deg` or `rad`, \
             in the file's order and with `skip` for other columns; for example GHz,dB,deg",
            )
    }
}

impl fmt::Display for Columns {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unit = UNITS.iter().find(|unit| unit.1 == self.exponent);
        let [first, second] = self.form.words();
        let mut words = vec!["skip"; self.width()];
        let own = [unit.map_or("Hz", |unit| unit.0), first, second];
        for (place, word) in self.places.into_iter().zip(own) {
            words[place] = word;
        }
        f.write_str(&words.join(","))
    }
}

impl Columns {
    fn width(&self) -> usize {
        1 + self.places.into_iter().max().unwrap_or(0)
    }
}

/// Reads a table. It also gives the columns, if their values had to show what they are.
pub(super) fn read(
    input: &Input,
    given: Option<&Columns>,
) -> Result<(Trace, Option<Columns>), Error> {
    let (path, mut table) = (input.name(), Table::open(input)?);
    let (width, needed) = (table.width(), given.map_or(3, Columns::width));
    if width < needed {
        let found = format!("the table has {width} of the {needed} columns needed");
        let remedy = "give the frequency and two numbers for S21";
        return Err(Error::new(path, found, remedy));
    }
    let choices = match given {
        Some(columns) => Choices {
            places: columns.places,
            exponent: Some(columns.exponent),
            forms: vec![columns.form],
        },
        None => from_header(&mut table).ok_or_else(|| {
            let found = format!("no header shows which of the {width} columns hold the trace");
            ask(path, found)
        })?,
    };

    let (mut rows, mut lines) = (Vec::new(), Vec::new());
    for row in table {
        let (row, [hz, first, second]) = (row?, choices.places);
        rows.push([row.number(hz)?, row.number(first)?, row.number(second)?]);
        lines.push(row.line());
    }
    let columns = infer::columns(&choices, &rows).map_err(|doubt| ask(path, doubt))?;

    let point = |([frequency, first, second], line): ([f64; 3], u64)| {
        let hz = number::times_power_of_ten(frequency, columns.exponent);
        let value = columns.form.value(first, second);
        let negative = columns.form.words()[0] == "linear" && first < 0.0;
        if hz >= 0.0 && hz.is_finite() && value.is_finite() && !negative {
            return Ok((hz, value));
        }
        let found = format!("{frequency}, {first}, {second} cannot be {columns}");
        Err(ask(path, found).at_line(line))
    };
    let trace = zip(rows, lines).map(point).collect::<Result<_, _>>()?;
    Ok((trace, choices.certain().is_none().then_some(columns)))
}

fn from_header(table: &mut Table) -> Option<Choices> {
    // A comment becomes the header if it has these names. Without them there is just no header.
    let usual = [
        "frequency|freq|f|freqhz|freqghz|frequencyhz|hz|khz|mhz|ghz",
        "re|real|i|mag|magnitude|magdb|amplitude|db|linear|s21",
        "im|imag|imaginary|q|phase|phasedeg|phaserad|angle|deg|rad",
    ];
    table.columns(usual).ok();
    let role = |(column, name): (usize, &String)| {
        let unit = table.unit(column).unwrap_or_default();
        Role::of(&format!("{name} {unit}"))
    };
    let names = table.header().unwrap_or_default();
    let roles: Vec<_> = names.iter().enumerate().map(role).collect();
    // Names that make no whole set still forbid another order.
    let in_order = (0..)
        .zip(&roles)
        .all(|(n, role)| role.is_none_or(|role| role.slot() == n));
    Choices::named(&roles).or_else(|| {
        let mut choices = Choices::open();
        if let Some(Some(Role::Frequency(exponent))) = roles.first() {
            choices.exponent = *exponent;
        }
        (table.width() == 3 && in_order).then_some(choices)
    })
}

fn ask(path: &Path, found: String) -> Error {
    let remedy =
        "say what the columns are, as in 'columns=GHz,dB,deg' or Hz,linear,rad or MHz,re,im";
    Error::new(path, found, remedy)
}
