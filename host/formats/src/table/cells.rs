//! Cutting a line into cells, and telling which separator a file uses.

use std::ops::Range;

use crate::number;

/// What a spreadsheet saves for a formula that failed. These are cells, not comments.
const FAILED_FORMULAS: [&str; 6] = ["#N/A", "#VALUE!", "#DIV/0!", "#REF!", "#NUM!", "#NAME?"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Separator {
    Tab,
    Semicolon,
    Comma,
    /// Any run of white space.
    Spaces,
    /// The whole line is one cell.
    Nothing,
}

impl Separator {
    pub const ALL: [Self; 4] = [Self::Tab, Self::Semicolon, Self::Comma, Self::Spaces];

    /// The separator that turns most of `lines` into numbers.
    pub fn detect(lines: &[&str]) -> Self {
        let score = |separator: Self| lines.iter().map(|line| separator.score(line)).sum::<f64>();
        let mut best = (Self::Spaces, 0.0);
        for separator in [Self::Tab, Self::Semicolon, Self::Comma] {
            let score = score(separator);
            if score > best.1 {
                best = (separator, score);
            }
        }
        // Spaces also split at tabs and leave `1,5` whole, so they must win by a margin.
        if 0.75 * score(Self::Spaces) > best.1 {
            Self::Spaces
        } else {
            best.0
        }
    }

    /// The share of the line's cells that are numbers, lowered where a rival reading is likelier.
    fn score(self, line: &str) -> f64 {
        let mut cells = self.cells(line);
        if cells.len() < 2 && self != Self::Spaces {
            return 0.0;
        }
        cells.retain(|cell| !cell.is_empty());
        let numbers = cells.iter().filter(|cell| is_number(cell)).count();
        let share = numbers as f64 / cells.len().max(1) as f64;
        match self {
            Self::Comma if cells.iter().any(|cell| cell.contains([';', '\t'])) => share / 4.0,
            Self::Spaces if numbers < cells.len() => share / 2.0,
            _ => share,
        }
    }

    pub fn cells(self, line: &str) -> Vec<&str> {
        self.spans(line)
            .into_iter()
            .map(|span| &line[span])
            .collect()
    }

    /// Where each cell lies, without its quotes and the spaces around it.
    pub fn spans(self, line: &str) -> Vec<Range<usize>> {
        let mut spans = Vec::new();
        let mut start = 0;
        let mut in_quotes = false;
        for (at, c) in line.char_indices() {
            if c == '"' {
                // Within a cell that is not quoted, as in `2" lens`, a quote is only a character.
                let before = line[start..at].trim_start();
                in_quotes = !in_quotes && (before.is_empty() || before.starts_with('"'));
            } else if !in_quotes && self.matches(c) {
                spans.push(start..at);
                start = at + c.len_utf8();
            }
        }
        spans.push(start..line.len());
        if self == Self::Spaces {
            spans.retain(|span| !span.is_empty());
        }
        for span in &mut spans {
            *span = trimmed(line, span.clone());
            let cell = &line[span.clone()];
            if cell.len() >= 2 && cell.starts_with('"') && cell.ends_with('"') {
                *span = trimmed(line, span.start + 1..span.end - 1);
            }
        }
        spans
    }

    fn matches(self, c: char) -> bool {
        match self {
            Self::Tab => c == '\t',
            Self::Semicolon => c == ';',
            Self::Comma => c == ',',
            Self::Spaces => c.is_whitespace(),
            Self::Nothing => false,
        }
    }
}

fn trimmed(line: &str, span: Range<usize>) -> Range<usize> {
    let from_start = line[span.clone()].trim_start();
    let start = span.end - from_start.len();
    start..start + from_start.trim_end().len()
}

pub fn is_number(cell: &str) -> bool {
    number::parse(cell).is_some()
}

/// The number of cells up to the last that holds something.
pub fn filled(cells: &[&str]) -> usize {
    cells
        .iter()
        .rposition(|cell| !cell.is_empty())
        .map_or(0, |last| last + 1)
}

/// Spreadsheets save an empty row as separators alone, and some put empty quotes between them.
pub fn is_blank(line: &str) -> bool {
    let empty = line
        .chars()
        .all(|c| c.is_whitespace() || matches!(c, ',' | ';' | '"'));
    // pandas writes a missing value in a single column as `""`.
    empty && line.trim() != "\"\""
}

/// The text of a line that is a comment.
pub fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start();
    let text = line
        .strip_prefix(['#', '%', '!'])
        .or_else(|| line.strip_prefix("//"))?;
    let failed = FAILED_FORMULAS.iter().any(|cell| line.starts_with(cell));
    (!failed).then(|| text.trim_start_matches(['#', '%', '!', ' ']))
}

/// Cuts a comment such as ` # left ion` from the end of a line that has no text before it.
pub(super) fn cut_remark(line: &mut String) {
    let Some(at) = line.find(['#', '!']) else {
        return;
    };
    let (before, remark) = line.split_at(at);
    let numbers = words(before).all(is_number);
    if numbers && before.ends_with(char::is_whitespace) && comment(remark).is_some() {
        line.truncate(at);
    }
}

/// The pieces of a line under any separator.
pub fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(|c: char| c.is_whitespace() || matches!(c, ',' | ';' | '"'))
        .filter(|word| !word.is_empty())
}

/// Whether more than half of the line is numbers, under any separator.
pub fn is_mostly_numbers(line: &str) -> bool {
    2 * words(line).filter(|word| is_number(word)).count() > words(line).count()
}

pub(super) fn is_failed_formula(cell: &str) -> bool {
    FAILED_FORMULAS.contains(&cell)
}
