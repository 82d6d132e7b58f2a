//! Points in tables, which may hold several qubits.

use std::path::PathBuf;

use num_complex::Complex64;
use qreadout_formats::table::{Row, Table};
use qreadout_formats::{Error, Input};

use super::{Recorded, Shots, labels};

const I_COLUMN: [&str; 4] = ["i", "re", "real", "in phase"];
const Q_COLUMN: [&str; 5] = ["q", "im", "imag", "imaginary", "quadrature"];
const QUBIT_COLUMN: &str =
    "qubit|qubit id|qubit index|qubit idx|qubit name|qubit number|qubit no|qid";
/// Units and words that follow a name with no brackets, as in `I_uV`.
const UNITS: [&str; 13] = [
    "", "v", "mv", "uv", "µv", "μv", "nv", "volts", "au", "mean", "avg", "value", "data",
];
/// An error lists at most this many qubits.
const MOST_NAMED: usize = 24;

struct Points {
    path: PathBuf,
    table: Table,
    iq: [usize; 2],
    state: Option<usize>,
    qubit: Option<usize>,
    wanted: Option<String>,
    /// The qubits met so far, as written.
    met: Vec<String>,
    found: bool,
}

pub(super) fn shots(input: &Input, wanted: Option<String>) -> Result<Shots, Error> {
    let mut table = Table::open(input)?;
    table.know_header_by(labels::COLUMN);
    table.know_header_by(QUBIT_COLUMN);
    let mut points = Points {
        iq: table.columns([&with_units(I_COLUMN), &with_units(Q_COLUMN)])?,
        state: table.optional_column(labels::COLUMN, 2)?,
        qubit: table.column(QUBIT_COLUMN)?,
        path: input.name().to_owned(),
        table,
        wanted,
        met: Vec::new(),
        found: false,
    };
    if let (None, Some(wanted)) = (points.qubit, &points.wanted) {
        let found = format!("it has no `qubit` column to find qubit {wanted} in");
        return Err(Error::new(input.name(), found, "leave out 'qubit'"));
    }
    Ok(Box::new(std::iter::from_fn(move || {
        points.read().transpose()
    })))
}

fn with_units<const N: usize>(names: [&str; N]) -> String {
    let spellings = UNITS.map(|unit| names.map(|name| format!("{name}{unit}")));
    spellings.as_flattened().join("|")
}

/// `3`, `3.0` and `Q3` are one qubit.
fn number(qubit: &str) -> Option<f64> {
    let digits = qubit.trim_start_matches(['q', 'Q']).replace(',', ".");
    digits
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
}

/// What spreadsheets and pandas leave where a value is missing.
fn is_missing(cell: &str) -> bool {
    let words = ["", "nan", "n/a", "na", "null", "none", "-"];
    cell.starts_with('#') || words.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

fn same_qubit(one: &str, other: &str) -> bool {
    one.eq_ignore_ascii_case(other) || number(one).is_some_and(|n| Some(n) == number(other))
}

impl Points {
    fn read(&mut self) -> Result<Option<Recorded>, Error> {
        while let Some(row) = self.table.next().transpose()? {
            if !self.takes(&row)? {
                continue;
            }
            self.found = true;
            let point = Complex64::new(row.number(self.iq[0])?, row.number(self.iq[1])?);
            let state = self.state.filter(|&column| !row.text(column).is_empty());
            let label = state.map(|column| labels::parse(&row, column));
            return Ok(Some(Recorded {
                samples: vec![point],
                label: label.transpose()?,
            }));
        }

        let qubits = self.met.join(", ");
        let found = match &self.wanted {
            None if self.met.len() > 1 => format!("it holds several qubits: {qubits}"),
            Some(wanted) if !self.found => format!("it has no qubit {wanted}, only {qubits}"),
            _ => return Ok(None),
        };
        let first = self.met.first().map_or("N", String::as_str);
        let remedy = format!("choose one, as in 'qubit={first}'");
        Err(Error::new(&self.path, found, remedy))
    }

    fn takes(&mut self, row: &Row) -> Result<bool, Error> {
        let Some(name) = self.qubit.map(|column| row.text(column)) else {
            return Ok(true);
        };
        if is_missing(name) {
            return Err(row.error("this row names no qubit", "give the qubit in every row"));
        }
        if self.met.len() < MOST_NAMED && !self.met.iter().any(|met| same_qubit(met, name)) {
            self.met.push(name.to_owned());
        }
        Ok(match &self.wanted {
            Some(wanted) => same_qubit(wanted, name),
            None => self.met.len() == 1,
        })
    }
}
