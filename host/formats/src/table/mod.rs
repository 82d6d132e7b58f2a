//! Tables of numbers, however they were saved, streamed by rows.
//!
//! ```
//! use qreadout_formats::table::Table;
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("shots.csv");
//! std::fs::write(&path, "Tuesday's run\nState;Q (mV);I (mV)\n1;0,25;-1,5\n")?;
//!
//! let mut table = Table::open(&path)?;
//! let [i, q, state] = table.columns(["i|re", "q|im", "state"])?;
//! for row in table {
//!     let row = row?;
//!     assert_eq!((row.number(i)?, row.number(q)?), (-1.5, 0.25));
//!     assert_eq!(row.whole::<u8>(state)?, 1);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#[doc(hidden)]
pub mod cells;
mod header;
mod layout;
mod row;

use std::ops::RangeInclusive;
use std::sync::Arc;

use header::Header;
use layout::Layout;
use row::Context;
pub use row::Row;

use super::text::{Line, Lines};
use super::{Error, Input, ToInput, npy, quoted};

/// The layout is worked out from this many lines, or from fewer if they are long.
const SAMPLE_LINES: usize = 1000;
const SAMPLE_BYTES: usize = 1 << 20;

/// Streams the rows of a table, of which there is at least one.
///
/// Names of columns match whatever their letter case, spaces, punctuation, plural or unit in
/// brackets. `"x|column"` gives two names for one column, the preferred one first.
pub struct Table {
    sample: std::vec::IntoIter<Line>,
    rest: Lines,
    layout: Layout,
    context: Arc<Context>,
    cells_allowed: RangeInclusive<usize>,
}

impl Table {
    /// Opens a text and works out its separator, decimal mark and header. An array of one or two
    /// dimensions is a table with no header.
    pub fn open(input: impl ToInput) -> Result<Self, Error> {
        let input = input.to_input();
        // A pipe can be read only once.
        let is_array = input.path().is_none_or(|path| path.is_file()) && npy::is_npy(&input);
        let text = if is_array {
            array_as_text(&input)?
        } else {
            input
        };
        Self::read(Lines::open(text)?)
    }

    /// As [`open`](Self::open), on what is left of a file's lines.
    pub fn read(mut rest: Lines) -> Result<Self, Error> {
        let path = &rest.path().to_owned();
        let (mut sample, comments) = read_sample(&mut rest)?;
        let Some(layout) = Layout::detect(&sample, &comments) else {
            let found = match sample.last() {
                Some(line) => format!(
                    "it holds no rows of numbers, only text such as {}",
                    quoted(&line.text)
                ),
                None => "it holds no rows".to_owned(),
            };
            let remedy = "give numbers separated by commas, semicolons, tabs or spaces";
            return Err(
                Error::new(path, found, remedy).at_line(sample.last().map(|line| line.number))
            );
        };
        let sure = layout.header.as_ref().filter(|header| !header.doubtful);
        let names = sure.map(|header| header.names.clone()).unwrap_or_default();
        Ok(Self {
            sample: sample.split_off(layout.first_row).into_iter(),
            rest,
            cells_allowed: layout.width..=layout.width.max(names.len()),
            context: Arc::new(Context {
                path: path.to_owned(),
                marks: layout.marks,
                names,
            }),
            layout,
        })
    }

    /// The number of cells in a row.
    pub fn width(&self) -> usize {
        self.layout.width
    }

    /// The names in the header, as written. A comment or a title counts as the header only after
    /// [`columns`](Self::columns) has found its names there.
    pub fn header(&self) -> Option<&[String]> {
        self.sure_header().map(|header| &header.names[..])
    }

    /// A column's unit, from the row of units or from brackets after its name.
    pub fn unit(&self, column: usize) -> Option<&str> {
        self.sure_header()?.unit(column)
    }

    /// Takes a comment or a title for the header if it has a cell for each column, and this name.
    pub fn know_header_by(&mut self, name: &str) {
        let named = |header: &&mut Header| header.fits && !header.find(name).is_empty();
        if let Some(header) = self.layout.header.as_mut().filter(named) {
            header.doubtful &= header.spaced;
            if !header.doubtful {
                Arc::make_mut(&mut self.context).names = header.names.clone();
            }
        }
    }

    /// The columns that must be there: by name if there is a header, and otherwise in this order.
    pub fn columns<const N: usize>(&mut self, names: [&str; N]) -> Result<[usize; N], Error> {
        self.settle_header(&names)?;
        let wanted = names.map(preferred).join(", ");
        let mut columns = std::array::from_fn(|position| position);
        if let Some(header) = self.sure_header() {
            for (column, name) in columns.iter_mut().zip(names) {
                *column = self.column(name)?.ok_or_else(|| {
                    let found = format!(
                        "the header {} has no column `{}`",
                        quoted(&header.names.join(", ")),
                        preferred(name)
                    );
                    let remedy = format!(
                        "name the columns {wanted}, or put # before a line that is no header"
                    );
                    self.error(found, remedy).at_line(header.line)
                })?;
            }
            return Ok(columns);
        }
        let first_row = self.sample.as_slice().first();
        let row = quoted(first_row.map_or("", |line| &line.text));
        let error = if self.width() < N {
            self.error(
                format!("{row} has {} of the {N} columns needed", self.width()),
                format!("give {wanted}"),
            )
        } else if N == 1 && self.layout.maybe_one_column && self.width() > 1 {
            self.error(
                format!("{row} may be two columns, or one number with a decimal comma"),
                "add a header, or use a decimal point",
            )
        } else {
            Arc::make_mut(&mut self.context).names =
                names.map(|name| preferred(name).to_owned()).into();
            return Ok(columns);
        };
        Err(error.at_line(first_row.map(|line| line.number)))
    }

    /// A column that may be missing: by name if there is a header, and otherwise at `position`.
    /// If it is the last, rows may leave it out, and its [`text`](Row::text) is then empty.
    pub fn optional_column(&mut self, name: &str, position: usize) -> Result<Option<usize>, Error> {
        let column = match self.sure_header() {
            Some(_) => self.column(name)?,
            None => (position < self.layout.widest).then_some(position),
        };
        if let Some(last) = column.filter(|column| column + 1 >= self.width()) {
            self.cells_allowed = last.min(self.width())..=(last + 1).max(*self.cells_allowed.end());
        }
        Ok(column)
    }

    /// The column of this name in the header, if there is one. Two of one name are an error.
    pub fn column(&self, name: &str) -> Result<Option<usize>, Error> {
        let Some(header) = self.sure_header() else {
            return Ok(None);
        };
        match header.find(name)[..] {
            [first, second, ..] => {
                let found = format!(
                    "columns {} and {} are both named `{}`",
                    first + 1,
                    second + 1,
                    preferred(name)
                );
                Err(self
                    .error(found, "rename or remove one")
                    .at_line(header.line))
            }
            ref columns => Ok(columns.first().copied()),
        }
    }

    fn sure_header(&self) -> Option<&Header> {
        self.layout
            .header
            .as_ref()
            .filter(|header| !header.doubtful)
    }

    /// Decides by its names whether a comment or a title is the header.
    fn settle_header(&mut self, names: &[&str]) -> Result<(), Error> {
        let Some(mut header) = self.layout.header.take_if(|header| header.doubtful) else {
            return Ok(());
        };
        let found = names
            .iter()
            .filter(|name| !header.find(name).is_empty())
            .count();
        let most = 2 * found > names.len();
        // Read as a title, a sentence that names the columns in their usual order does no harm.
        let places = names.iter().flat_map(|name| header.find(name));
        let harmless = header.names.len() > self.width() && places.is_sorted();
        if header.fits && (most || (found > 0 && !header.spaced)) {
            Arc::make_mut(&mut self.context).names = header.names.clone();
            header.doubtful = false;
            self.layout.header = Some(header);
        } else if most && !harmless {
            let found = format!(
                "the header has {} names, but the rows have {} cells",
                header.names.len(),
                self.width()
            );
            let remedy = "name every column, and do not use commas both between and within numbers";
            return Err(self.error(found, remedy).at_line(header.line));
        }
        Ok(())
    }

    fn error(&self, found: impl Into<String>, remedy: impl Into<String>) -> Error {
        Error::new(&self.context.path, found, remedy)
    }

    fn row(&self, line: Line) -> Result<Row, Error> {
        let mut cells = self.layout.separator.spans(&line.text);
        if self.layout.indented && cells.first().is_some_and(|cell| cell.is_empty()) {
            cells.remove(0);
        }
        let filled = cells
            .iter()
            .rposition(|cell| !cell.is_empty())
            .map_or(0, |last| last + 1);
        if cells.len() < *self.cells_allowed.start() || filled > *self.cells_allowed.end() {
            let cells = if filled == 1 { "cell" } else { "cells" };
            let found = format!(
                "{} has {filled} {cells}, but other rows have {}",
                quoted(&line.text),
                self.width()
            );
            let remedy = "correct the row, or put # before a line that is not data";
            return Err(self.error(found, remedy).at_line(line.number));
        }
        Ok(Row {
            context: self.context.clone(),
            line,
            cells,
        })
    }
}

impl Iterator for Table {
    type Item = Result<Row, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let line = self
            .sample
            .next()
            .map(Ok)
            .or_else(|| next_content(&mut self.rest, |_, _| ()))?;
        Some(line.and_then(|line| self.row(line)))
    }
}

fn preferred(names: &str) -> &str {
    names.split('|').next().unwrap_or(names)
}

/// The first lines with content, and the comment nearest above each.
fn read_sample(lines: &mut Lines) -> Result<(Vec<Line>, Vec<Line>), Error> {
    let (mut sample, mut comments) = (Vec::new(), Vec::new());
    let mut bytes = 0;
    while sample.len() < SAMPLE_LINES && (bytes < SAMPLE_BYTES || sample.len() < 4) {
        let mut nearest = None;
        let keep = |number, text: &str| {
            nearest = Some(Line {
                number,
                text: text.to_owned(),
            })
        };
        let Some(line) = next_content(lines, keep).transpose()? else {
            break;
        };
        bytes += line.text.len();
        sample.push(line);
        comments.extend(nearest);
    }
    Ok((sample, comments))
}

/// The next line that is neither blank nor a comment.
fn next_content(
    lines: &mut Lines,
    mut on_comment: impl FnMut(u64, &str),
) -> Option<Result<Line, Error>> {
    for line in lines {
        let Ok(mut line) = line else {
            return Some(line);
        };
        match cells::comment(&line.text) {
            Some(text) if text.contains(char::is_alphabetic) => on_comment(line.number, text),
            // Keysight's instruments close a table with this word.
            None if line.text.trim() == "END" => {}
            None if !cells::is_blank(&line.text) => {
                cells::cut_remark(&mut line.text);
                return Some(Ok(line));
            }
            _ => {}
        }
    }
    None
}

fn array_as_text(array: &Input) -> Result<Input, Error> {
    let mut reader = npy::Reader::open(array)?;
    if reader.shape().len() > 2 {
        return Err(reader.wrong_shape("(row) or (row, column)"));
    }
    let mut text = String::new();
    while let Some(row) = reader.read::<f64>(1)? {
        text += &Vec::from_iter(row.iter().map(f64::to_string)).join("\t");
        text.push('\n');
    }
    Ok(Input::bytes(&array.to_string(), text))
}
