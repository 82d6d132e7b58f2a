//! The names and units of a table's columns.

use std::ops::RangeInclusive;

use super::cells::{Separator, filled};

/// A line above the data that may name the columns.
#[derive(Debug, Clone)]
pub(super) struct Header {
    pub line: u64,
    pub names: Vec<String>,
    pub units: Vec<String>,
    /// Whether it has a name for each column.
    pub fits: bool,
    /// Whether it may as well be a title or a comment, so that only its names can tell.
    pub doubtful: bool,
    /// Whether it is cut at spaces alone, as any sentence can be.
    pub spaced: bool,
}

impl Header {
    /// Cuts a line into names for rows of `widths` cells, with another separator if theirs fails.
    pub fn parse(
        line: u64,
        text: &str,
        separator: Separator,
        widths: RangeInclusive<usize>,
    ) -> Self {
        let width = *widths.start();
        let own = names(text, separator);
        let aligned = || {
            text.split("  ")
                .map(str::trim)
                .filter(|name| !name.is_empty())
                .collect()
        };
        // Rows may leave out empty cells at their end, but not where spaces separate them.
        let own_fits = match separator {
            Separator::Spaces => widths.contains(&own.len()),
            _ => own.len() >= width && filled(&own) >= width.min(2),
        };
        let others = Separator::ALL.map(|other| (names(text, other), other));
        let mut others = others.into_iter().chain([(aligned(), Separator::Spaces)]);
        let other = others.find(|(names, _)| filled(names) == width && !own_fits);
        let (fits, doubtful) = (own_fits || other.is_some(), !own_fits);
        let (names, separator) = other.unwrap_or((own, separator));
        let sentence = width == 1 && names.first().is_some_and(|name| bare(name).contains(' '));
        Self {
            line,
            names: names.into_iter().map(str::to_owned).collect(),
            units: Vec::new(),
            fits,
            doubtful: doubtful || sentence,
            spaced: separator == Separator::Spaces,
        }
    }

    /// The columns that go by one of the `|`-separated `names`. Earlier names are preferred.
    pub fn find(&self, names: &str) -> Vec<usize> {
        let columns = |wanted: &str| -> Vec<usize> {
            let wanted = key(wanted);
            let matches = |name: &str| {
                let name = key(name);
                name == wanted || (wanted.len() > 2 && name.strip_suffix('s') == Some(&wanted))
            };
            (0..self.names.len())
                .filter(|column| matches(&self.names[*column]))
                .collect()
        };
        names
            .split('|')
            .map(columns)
            .find(|found| !found.is_empty())
            .unwrap_or_default()
    }

    pub fn unit(&self, column: usize) -> Option<&str> {
        let below = self
            .units
            .get(column)
            .map(|unit| unit.trim_matches(BRACKETS));
        let beside = self
            .names
            .get(column)
            .and_then(|name| name.split(BRACKETS).nth(1));
        below
            .into_iter()
            .chain(beside)
            .map(str::trim)
            .find(|unit| !unit.is_empty())
    }
}

const BRACKETS: [char; 4] = ['(', ')', '[', ']'];

/// Where spaces separate the names, a unit in brackets belongs to the name before it.
fn names(text: &str, separator: Separator) -> Vec<&str> {
    let mut spans = separator.spans(text);
    if separator == Separator::Spaces {
        spans.dedup_by(|unit, name| {
            let is_unit = text[unit.clone()].starts_with(BRACKETS);
            name.end = if is_unit { unit.end } else { name.end };
            is_unit
        });
    }
    spans.into_iter().map(|span| &text[span]).collect()
}

/// A name without its unit.
fn bare(name: &str) -> &str {
    name.split(BRACKETS).next().unwrap_or_default().trim()
}

/// What is left of a name without its unit, letter case, spaces and punctuation.
fn key(name: &str) -> String {
    bare(name)
        .chars()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

/// Whether more than half of the cells that hold something are units.
pub(super) fn are_units(cells: &[&str]) -> bool {
    let written = cells.iter().filter(|cell| !cell.is_empty());
    2 * written.clone().filter(|cell| is_unit(cell)).count() > written.count()
}

fn is_unit(cell: &str) -> bool {
    const SCALED: &str = "v volt s sec second hz hertz w watt m rad";
    const PLAIN: &str = "unit none db dbm dbc deg degree radian px pix pixel count adu code lsb au arb \
                         arbunit lin linear photon";
    if cell.starts_with(BRACKETS) || matches!(cell, "-" | "°" | "%" | "#") {
        return true;
    }
    let key = key(cell);
    let spellings = [key.as_str(), key.trim_end_matches('s')];
    spellings.iter().any(|&unit| {
        let unscaled = unit
            .strip_prefix(['p', 'n', 'u', 'µ', 'μ', 'm', 'k', 'g'])
            .unwrap_or(unit);
        PLAIN.split(' ').any(|known| known == unit)
            || SCALED
                .split(' ')
                .any(|known| known == unit || known == unscaled)
    })
}
