//! A table for both the terminal and the page.

use std::fmt;

/// Rows of text under a header. `Display` aligns it for a terminal.
///
/// Columns of numbers are aligned to the right, and short rows are padded with empty cells.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Table {
    pub(super) header: Vec<String>,
    pub(super) rows: Vec<Vec<String>>,
}

impl Table {
    /// A table with these column names. `Table::default()` has no header.
    pub fn new(header: impl IntoIterator<Item = impl ToString>) -> Self {
        Self {
            header: header.into_iter().map(|name| name.to_string()).collect(),
            rows: Vec::new(),
        }
    }

    /// The table with one more row.
    pub fn row(mut self, cells: impl IntoIterator<Item = impl ToString>) -> Self {
        self.push(cells);
        self
    }

    /// Adds a row.
    pub fn push(&mut self, cells: impl IntoIterator<Item = impl ToString>) {
        self.rows
            .push(cells.into_iter().map(|cell| cell.to_string()).collect());
    }

    fn columns(&self) -> usize {
        self.rows
            .iter()
            .map(Vec::len)
            .fold(self.header.len(), usize::max)
    }

    fn column(&self, index: usize) -> impl Iterator<Item = &String> {
        self.rows.iter().filter_map(move |row| row.get(index))
    }

    /// For each column, whether most of its filled cells start with a number.
    pub(super) fn numeric_columns(&self) -> Vec<bool> {
        let is_number = |cell: &&String| {
            cell.trim_start_matches(['-', '−', '+', '<', '>', '±', ' '])
                .starts_with(|first: char| first.is_ascii_digit())
        };
        (0..self.columns())
            .map(|index| {
                let filled = self.column(index).filter(|cell| !cell.is_empty());
                2 * self.column(index).filter(is_number).count() > filled.count()
            })
            .collect()
    }
}

impl fmt::Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let numeric = self.numeric_columns();
        let widths: Vec<usize> = (0..self.columns())
            .map(|index| {
                let cells = self.column(index).chain(self.header.get(index));
                cells.map(|cell| cell.chars().count()).max().unwrap_or(0)
            })
            .collect();
        let rule: Vec<String> = widths.iter().map(|&width| "-".repeat(width)).collect();
        let head = [&self.header, &rule]
            .into_iter()
            .filter(|_| !self.header.is_empty());

        for row in head.chain(&self.rows) {
            let mut line = String::new();
            for ((cell, &width), &right) in row.iter().zip(&widths).zip(&numeric) {
                // A name from a file must not move the terminal's cursor.
                let cell = cell.replace(char::is_control, " ");
                let padding = " ".repeat(width - cell.chars().count());
                line.extend(if right {
                    [&padding, &cell, "  "]
                } else {
                    [&cell, &padding, "  "]
                });
            }
            writeln!(out, "{}", line.trim_end())?;
        }
        Ok(())
    }
}
