//! One row of a table.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use crate::binary::{Element, Value};
use crate::number::{self, Marks};
use crate::text::Line;
use crate::{Error, quoted};

/// What a table's rows need in order to read and name their cells.
#[derive(Debug, Clone)]
pub(super) struct Context {
    pub path: PathBuf,
    pub marks: Marks,
    pub names: Vec<String>,
}

/// A row of data. Columns count from 0, and errors name the line, the column and the value.
#[derive(Debug, Clone)]
pub struct Row {
    pub(super) context: Arc<Context>,
    pub(super) line: Line,
    pub(super) cells: Vec<Range<usize>>,
}

impl Row {
    /// The row's line in the file, counted from 1.
    pub fn line(&self) -> u64 {
        self.line.number
    }

    /// A cell without its quotes and outer spaces. It is empty if the row ends before it.
    pub fn text(&self, column: usize) -> &str {
        self.cells
            .get(column)
            .map_or("", |cell| &self.line.text[cell.clone()])
    }

    /// A finite number.
    pub fn number(&self, column: usize) -> Result<f64, Error> {
        self.convert(column, self.real(column)?)
    }

    /// A whole number that fits the integer type `T`. It may be written as `3`, `3.0` or `1e3`.
    pub fn whole<T: Element + Ord>(&self, column: usize) -> Result<T, Error> {
        let text = self.text(column);
        let exact = text
            .parse()
            .map(Value::Signed)
            .or_else(|_| text.parse().map(Value::Unsigned));
        self.convert(column, exact.or_else(|_| self.real(column))?)
    }

    /// A fault in this row that the caller has found.
    pub fn error(&self, found: impl Into<String>, remedy: impl Into<String>) -> Error {
        Error::new(&self.context.path, found, remedy).at_line(self.line())
    }

    /// Text that is not a number gives NaN, which no type accepts.
    fn real(&self, column: usize) -> Result<Value, Error> {
        let text = self.text(column);
        if self.context.marks.doubt(text) {
            let found = format!(
                "{}, whose mark may group thousands or start decimals",
                self.describe(column)
            );
            return Err(self.error(found, "save numbers with a decimal point and no grouping"));
        }
        Ok(Value::Real(number::parse(text).unwrap_or(f64::NAN)))
    }

    fn convert<T: Element>(&self, column: usize, value: Value) -> Result<T, Error> {
        T::exactly(value).ok_or_else(|| {
            let remedy = format!(
                "write {}, or put # before a line that is not data",
                T::expected()
            );
            self.error(self.describe(column), remedy)
        })
    }

    fn describe(&self, column: usize) -> String {
        let name = match self.context.names.get(column) {
            Some(name) if !name.is_empty() => format!(" ({name})"),
            _ => String::new(),
        };
        match self.text(column) {
            "" => format!("column {}{name} is empty", column + 1),
            text => format!("column {}{name} holds {}", column + 1, quoted(text)),
        }
    }
}
