//! Masks and thresholds as people write them: small tables.

use super::{Mask, MaskEntry, MaskError};
use qreadout_formats::table::{Row, Table};
use qreadout_formats::{Error, ToInput};

impl Mask {
    /// Reads rows `x,y,ion[,weight]` in any order. A header may name the columns in another
    /// order. A weight that is left out is 1.
    pub fn read(input: impl ToInput) -> Result<Self, Error> {
        let input = input.to_input();
        let path = input.name();
        let mut table = Table::open(&input)?;
        let [x, y, ion] = table.columns(["x|column|col", "y|row", "ion|site|atom"])?;
        let weight = table.optional_column("weight|w", 3)?;
        let columns = table.width();
        if weight.is_none() && columns > 3 {
            // A fourth column under another name may well be the weights.
            let found = format!("there are {columns} columns, but none is named `weight`");
            let remedy = "keep only x, y, ion and, if need be, weight";
            return Err(Error::new(path, found, remedy));
        }
        let surplus = table.header().is_none() && columns > 4;

        let (mut entries, mut lines) = (Vec::new(), Vec::new());
        for row in table {
            let row = row?;
            if surplus {
                return Err(row.error(
                    "the row has more than 4 cells",
                    "give x, y, ion and, if need be, weight",
                ));
            }
            let weight = weight.filter(|&column| !row.text(column).is_empty());
            let weight = weight.map_or(Ok(1), |column| row.whole(column))?;
            let entry = MaskEntry::new(row.whole(x)?, row.whole(y)?, row.whole(ion)?, weight);
            entries.push(entry);
            lines.push(row.line());
        }
        Self::new(entries).map_err(|error| {
            let (index, remedy) = match error {
                MaskError::Empty => (0, "give rows of x, y and ion".to_owned()),
                MaskError::Zero { index, .. } => {
                    (index, "add 1 to numbers that count from 0".to_owned())
                }
                MaskError::Twice { index, first, .. } => {
                    (index, format!("remove this row or line {}", lines[first]))
                }
            };
            Error::new(path, error.to_string(), remedy).at_line(lines.get(index).copied())
        })
    }
}

/// Reads one threshold a line, from ion 1. A fraction rounds down: counts are whole, so the same
/// counts are greater than it.
pub fn read_thresholds(input: impl ToInput) -> Result<Vec<i64>, Error> {
    let mut table = Table::open(input)?;
    let [threshold] = table.columns(["threshold"])?;
    let ion = table.column("ion|site|atom")?;
    let unnamed_columns = table.header().is_none() && table.width() > 1;
    let read = |(expected, row): (u64, Result<Row, Error>)| {
        let row = row?;
        if unnamed_columns {
            return Err(row.error(
                "the line has more than one number",
                "give one threshold a line, or name a column `threshold`",
            ));
        }
        match ion.map(|column| row.whole::<u64>(column)).transpose()? {
            Some(ion) if ion != expected => {
                let found = format!("ion {ion} stands where ion {expected} should");
                Err(row.error(found, "list every ion in order, from 1"))
            }
            _ => rounded_down(&row, threshold),
        }
    };
    (1..).zip(table).map(read).collect()
}

fn rounded_down(row: &Row, column: usize) -> Result<i64, Error> {
    match row.number(column)? {
        number if number.fract() != 0.0 => Ok(number.floor() as i64),
        _ => row.whole(column),
    }
}
