//! Working out a table's layout from its first lines.

use std::collections::BTreeMap;

use super::cells::{self, Separator, filled, is_number};
use super::header::{Header, are_units};
use crate::number::{Marks, starts_as_number};
use crate::text::Line;

pub(super) struct Layout {
    pub separator: Separator,
    pub marks: Marks,
    pub header: Option<Header>,
    /// The place of the first row of data among the lines given.
    pub first_row: usize,
    /// Cells in the usual row, and in the longest.
    pub width: usize,
    pub widest: usize,
    /// Whether every row starts with a separator, as LabVIEW's do. That cell is not counted.
    pub indented: bool,
    /// Whether each row is like `12,5`, which may be two numbers or one.
    pub maybe_one_column: bool,
}

impl Layout {
    /// `lines` are neither blank nor comments. `None` means that none of them holds a number.
    pub fn detect(lines: &[Line], comments: &[Line]) -> Option<Self> {
        let texts: Vec<&str> = lines.iter().map(|line| line.text.as_str()).collect();
        let layout = Self::with_separator(lines, comments, Separator::detect(&texts))?;
        let one_column = match layout.separator {
            Separator::Spaces => layout.width == 1,
            Separator::Comma => has_decimal_commas(&texts, &layout),
            _ => false,
        };
        if one_column {
            Self::with_separator(lines, comments, Separator::Nothing)
        } else {
            Some(layout)
        }
    }

    fn with_separator(lines: &[Line], comments: &[Line], separator: Separator) -> Option<Self> {
        let rows: Vec<Vec<&str>> = lines
            .iter()
            .map(|line| separator.cells(&line.text))
            .collect();
        let usual = usual_pattern(&rows)?;
        let width = usual.len();
        let is_numeric =
            |row: &[&str]| row.len() > 1 && row[..2].iter().all(|cell| is_number(cell));
        let mut first_usual = rows
            .iter()
            .position(|row| pattern(row) == usual || is_numeric(row))?;
        let widest = rows[first_usual..].iter().map(|row| filled(row)).max()?;
        let parse =
            |at: usize| Header::parse(lines[at].number, &lines[at].text, separator, width..=widest);
        let is_words = |at: &usize| {
            !may_be_data(&lines[*at].text, &rows[*at], width) || is_pandas_header(&rows[*at..])
        };
        first_usual += usize::from(is_pandas_header(&rows[first_usual..]));

        // Whatever follows a sure header is data, so a damaged first row cannot pass as a title.
        let worded: Vec<usize> = (0..first_usual).filter(is_words).collect();
        let heads = |at: usize| !parse(at).doubtful && !is_rule(&lines[at].text);
        let under_header = |at: usize| {
            are_units(&rows[at]) && at > 0 && worded.contains(&(at - 1)) && heads(at - 1)
        };
        let sure = worded
            .iter()
            .copied()
            .rfind(|at| heads(*at) && !under_header(*at));
        let (mut header, first_row) = match sure {
            Some(at) => {
                let mut header = parse(at);
                let mut next = at + 1;
                if next < first_usual && are_units(&rows[next]) {
                    header.units = rows[next].iter().map(|&unit| unit.to_owned()).collect();
                    next += 1;
                }
                next += usize::from(next < first_usual && is_rule(&lines[next].text));
                (Some(header), next)
            }
            None => {
                let first_row = (0..first_usual)
                    .find(|at| !is_words(at))
                    .unwrap_or(first_usual);
                let comment = comments
                    .iter()
                    .rfind(|line| line.number < lines[first_row].number);
                let comment = comment
                    .map(|line| Header::parse(line.number, &line.text, separator, width..=widest));
                let candidates = comment
                    .into_iter()
                    .chain(first_row.checked_sub(1).map(parse));
                let mut nearest = candidates.max_by_key(|header| header.line);
                if let Some(header) = &mut nearest {
                    header.doubtful = true;
                }
                (nearest, first_row)
            }
        };

        let data = &rows[first_row..];
        let indented = width > 1 && data.iter().all(|row| row.first() == Some(&""));
        if let Some(header) = header.as_mut().filter(|header| indented && header.fits) {
            header.names.remove(0);
            header.units.drain(..header.units.len().min(1));
        }
        let mut marks = Marks::default();
        data.iter().flatten().for_each(|cell| marks.see(cell));
        Some(Self {
            separator,
            marks,
            header,
            first_row,
            width: width - usize::from(indented),
            widest: widest - usize::from(indented),
            indented,
            maybe_one_column: separator == Separator::Comma
                && lines[first_row..]
                    .iter()
                    .all(|line| is_number(line.text.trim())),
        })
    }
}

/// Which cells of a row are numbers.
fn pattern(row: &[&str]) -> Vec<bool> {
    row[..filled(row)]
        .iter()
        .map(|cell| is_number(cell))
        .collect()
}

/// The commonest pattern. Rows with text count for half, since notes above the data look like them.
fn usual_pattern(rows: &[Vec<&str>]) -> Option<Vec<bool>> {
    let mut tally = BTreeMap::<Vec<bool>, (usize, usize)>::new();
    for (at, row) in rows.iter().enumerate() {
        let only_numbers = row.iter().all(|cell| cell.is_empty() || is_number(cell));
        let (votes, last) = tally.entry(pattern(row)).or_default();
        *votes += 1 + usize::from(only_numbers);
        *last = at;
    }
    tally.retain(|pattern, _| pattern.contains(&true));
    // However long the notes are, the data is what the sample ends with.
    let ends_sample = |last: usize| last + 3 >= rows.len();
    let usual = tally
        .into_iter()
        .max_by_key(|(pattern, (votes, last))| (ends_sample(*last), *votes, pattern.len()));
    usual.map(|(pattern, _)| pattern)
}

/// Whether a line above the first sound row could be a damaged row, and so must not be skipped.
fn may_be_data(line: &str, row: &[&str], width: usize) -> bool {
    let value = |cell: &&str| is_number(cell) || cells::is_failed_formula(cell);
    if width == 1 {
        let is_word = |word: &str| word.chars().all(char::is_alphabetic);
        let sentence = cells::words(line).filter(|word| is_word(word)).count() >= 2;
        return row.first().is_some_and(|cell| {
            cell.is_empty() || value(cell) || (starts_as_number(cell) && !sentence)
        });
    }
    row.first().is_some_and(value)
        || (filled(row) == width && row.iter().any(value))
        || cells::is_mostly_numbers(line)
}

/// pandas heads unnamed columns `,0,1,2`, above rows that start with their index.
fn is_pandas_header(rows: &[Vec<&str>]) -> bool {
    let [header, next, ..] = rows else {
        return false;
    };
    let counts_up = header
        .iter()
        .skip(1)
        .enumerate()
        .all(|(at, cell)| cell.parse() == Ok(at));
    header.len() > 1 && header[0].is_empty() && counts_up && next.first() == Some(&"0")
}

/// A line such as `-----`.
fn is_rule(line: &str) -> bool {
    line.contains(['-', '=']) && !line.contains(char::is_alphanumeric)
}

/// Whether rows like `12,5` are one column: under one name, beside a plain `12`, or with a leading
/// zero after the comma.
fn has_decimal_commas(texts: &[&str], layout: &Layout) -> bool {
    let (above, data) = texts.split_at(layout.first_row);
    let one_name = above.last().is_some_and(|line| {
        cells::words(line.split(['(', '[']).next().unwrap_or(line)).count() == 1
    });
    let named_pair = layout
        .header
        .as_ref()
        .is_some_and(|header| !header.doubtful);
    let plain = data.iter().any(|line| !line.contains(','));
    let padded = |line: &&str| {
        line.trim()
            .split_once(",0")
            .is_some_and(|(_, rest)| !rest.is_empty())
    };
    layout.maybe_one_column && !named_pair && (one_name || plain || data.iter().any(padded))
}
