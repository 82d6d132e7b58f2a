//! Frames in Andor's ASCII export.
//!
//! Each line is one column of the image: its number, then its counts from the first row to the
//! last. In a kinetic series the numbers start again with each frame. Notes on the acquisition may
//! come before, between or after the frames.

use std::path::Path;

use super::stack::{Place, Stack, Survey};
use qreadout_formats::binary::{Misfit, Packed, Value};
use qreadout_formats::number::{self, Marks};
use qreadout_formats::table::cells::{self, Separator};
use qreadout_formats::text::{Line, Lines};
use qreadout_formats::{Error, quoted};

pub(super) struct Andor {
    lines: Lines,
    separator: Option<Separator>,
    /// The first note since the column before the latest.
    note: Option<Line>,
}

impl Andor {
    pub fn open(path: &Path) -> Result<Self, Error> {
        Ok(Self {
            lines: Lines::open(path)?,
            separator: None,
            note: None,
        })
    }

    /// Whether the file's first two lines of data look like neighbouring columns of an image.
    pub fn starts_an_image(path: &Path) -> bool {
        let Ok(mut file) = Self::open(path) else {
            return false;
        };
        let mut next = || {
            let (line, separator) = file.next_column().ok()??;
            file.measure(&line, separator).ok()
        };
        next()
            .zip(next())
            .is_some_and(|(first, second)| first.0 < second.0 && first.1 == second.1 && first.1 > 0)
    }

    /// The next line of data, and how to cut it.
    fn next_column(&mut self) -> Result<Option<(Line, Separator)>, Error> {
        self.note = None;
        while let Some(line) = self.lines.next().transpose()? {
            if is_data(&line.text) {
                let separator = *self
                    .separator
                    .get_or_insert_with(|| Separator::detect(&[&line.text]));
                return Ok(Some((line, separator)));
            }
            if !cells::is_blank(&line.text) {
                self.note.get_or_insert(line);
            }
        }
        Ok(None)
    }

    fn error(&self, line: &Line, found: String, remedy: &str) -> Error {
        Error::new(self.lines.path(), found, remedy).at_line(line.number)
    }

    /// The number of a column and the number of counts in it.
    fn measure(&self, line: &Line, separator: Separator) -> Result<(u32, usize), Error> {
        let cells = separator.cells(&line.text);
        let first = cells.first().copied().unwrap_or_default();
        let column = number::parse(first).map(Value::Real).and_then(u32::exactly);
        let Some(column) = column else {
            let first = quoted(first);
            let found = format!("the line starts with {first}, not the number of a column");
            return Err(self.error(line, found, "export the image with its x axis in pixels"));
        };
        Ok((column, cells::filled(&cells) - 1))
    }
}

impl Stack for Andor {
    fn survey(&mut self, survey: &mut Survey) -> Result<(), Error> {
        const EXPORT: &str =
            "export the image again as Andor ASCII, or save it as NPY, TIFF or FITS";
        let Some((mut line, separator)) = self.next_column()? else {
            return Ok(());
        };
        let (first_column, mut height) = self.measure(&line, separator)?;
        let (mut last_column, mut width) = (first_column, 1);
        let closed = |line: &Line| line.text.trim_end().ends_with([',', ';']);
        let lines_are_closed = closed(&line);
        // Binning may number the columns in steps above 1.
        let mut step = None;
        while let Some((next, _)) = self.next_column()? {
            let (column, counts) = self.measure(&next, separator)?;
            let rise = column.checked_sub(last_column).filter(|rise| *rise > 0);
            let frame = survey.count + 1;
            if column == first_column && width > 1 {
                survey
                    .add((width, height), 1)
                    .map_err(|error| error.at_line(line.number))?;
                (width, height) = (0, counts);
            } else if let Some(note) = &self.note {
                let found = format!("{} lies in the middle of frame {frame}", quoted(&note.text));
                return Err(self.error(note, found, EXPORT));
            } else if rise.is_none() || rise != *step.get_or_insert(rise) {
                let found = format!(
                    "{column} follows {last_column}, but each line must start with the number of its column"
                );
                return Err(self.error(&next, found, EXPORT));
            } else if counts != height {
                let found = format!(
                    "column {column} of frame {frame} has {counts} counts, but those before it have {height}"
                );
                let remedy = "the file may be truncated: copy or export it again";
                return Err(self.error(&next, found, remedy));
            }
            last_column = column;
            width += 1;
            line = next;
        }
        if let Some((full_width, _)) = survey.size
            && survey.count > 0
            && width < full_width
        {
            let frame = survey.count + 1;
            let evidence = format!("frame {frame} has {width} of its {full_width} columns");
            return Err(Error::truncated(survey.path, evidence).at_line(line.number));
        }
        if lines_are_closed && !closed(&line) {
            let evidence = "the last line lacks the separator that ends the first";
            return Err(Error::truncated(survey.path, evidence).at_line(line.number));
        }
        survey.add((width, height), 1)
    }

    fn read(&mut self, place: Place) -> Result<Vec<u16>, Error> {
        let (width, height) = place.size;
        let mut pixels = vec![0; place.pixels()];
        for x in 0..width {
            let (line, separator) = self.next_column()?.ok_or_else(|| place.changed())?;
            let cells = separator.cells(&line.text);
            let counts = cells.get(1..=height).ok_or_else(|| place.changed())?;
            for (y, text) in counts.iter().enumerate() {
                let index = y * width + x;
                let count = text.parse().or_else(|_| unusual_count(text, place, index));
                pixels[index] = count.map_err(|error| error.at_line(line.number))?;
            }
        }
        Ok(pixels)
    }
}

/// A note such as `Exposure Time (secs): 0.01` is mostly words, and a damaged line of data is not.
fn is_data(line: &str) -> bool {
    let mut words = cells::words(line);
    let starts_with_numbers = words.next().is_some_and(cells::is_number)
        && words.next().is_none_or(number::starts_as_number);
    starts_with_numbers
        || (cells::is_mostly_numbers(line)
            && !line.contains([':', '='])
            && cells::comment(line).is_none())
}

/// A count that is not written as plain digits.
fn unusual_count(text: &str, place: Place, index: usize) -> Result<u16, Error> {
    let refuse = |fault| {
        let found = format!("{}, which {fault}", quoted(text));
        place.pixel_error(index, &found, "export the image again as plain counts")
    };
    let value = number::parse(text).ok_or_else(|| refuse("is not a number"))?;
    if Marks::default().doubt(text) {
        return Err(refuse("has decimals or groups its thousands"));
    }
    let value = Value::Real(value);
    u16::exactly(value).ok_or_else(|| place.misfit(Misfit { index, value }))
}
