//! Writing an NPY file.

use std::marker::PhantomData;

use super::header::{MAGIC, tuple};
use crate::binary::Element;
use crate::{Error, Output, OutputFile};

/// Adds a whole array to `out`. `row_shape` is its shape without the first axis.
pub fn write<T: Element>(
    out: &Output,
    name: &str,
    row_shape: &[usize],
    values: &[T],
) -> Result<(), Error> {
    let mut writer = Writer::create(out, name, row_shape)?;
    writer.write(values)?;
    writer.finish()
}

/// Streams an array whose first axis is known only at the end.
pub struct Writer<T> {
    file: OutputFile,
    shape: Vec<usize>,
    written: usize,
    bytes: Vec<u8>,
    element: PhantomData<T>,
}

impl<T: Element> Writer<T> {
    /// Starts the file `name` in `out`. `row_shape` is the shape without the first axis.
    pub fn create(out: &Output, name: &str, row_shape: &[usize]) -> Result<Self, Error> {
        let shape = [&[0], row_shape].concat();
        let mut file = out.file(name)?;
        file.write(header(T::DESCR, &shape))?;
        Ok(Self {
            file,
            shape,
            written: 0,
            bytes: Vec::new(),
            element: PhantomData,
        })
    }

    /// Appends values in C order: a row, several rows or part of one.
    pub fn write(&mut self, values: &[T]) -> Result<(), Error> {
        for chunk in values.chunks(1 << 13) {
            self.bytes.clear();
            chunk.iter().for_each(|value| value.pack(&mut self.bytes));
            self.file.write(&self.bytes)?;
        }
        self.written += values.len();
        Ok(())
    }

    /// Fills in the first axis. The output cannot be committed without this.
    pub fn finish(mut self) -> Result<(), Error> {
        let row_len: usize = self.shape[1..].iter().product();
        self.shape[0] = self.written.checked_div(row_len).unwrap_or(0);
        if self.shape[0] * row_len != self.written {
            let found = format!(
                "{} values do not make whole rows of {row_len}",
                self.written
            );
            return Err(Error::new(self.file.path(), found, "report this as a bug"));
        }
        self.file.rewind()?;
        self.file.write(header(T::DESCR, &self.shape))?;
        self.file.finish()
    }
}

/// A version 1 header, padded to the same multiple of 64 bytes whatever the first axis.
pub fn header(descr: &str, shape: &[usize]) -> Vec<u8> {
    const PREFIX_BYTES: usize = 10;
    const MOST_DIGITS: usize = 20;
    let text = format!(
        "{{'descr': '{descr}', 'fortran_order': False, 'shape': {}, }}",
        tuple(shape)
    );
    let longest = text.len() - shape.first().map_or(0, |rows| rows.to_string().len()) + MOST_DIGITS;
    let width = (PREFIX_BYTES + longest + 1).next_multiple_of(64) - PREFIX_BYTES - 1;
    let text = format!("{text:width$}\n");
    [
        MAGIC,
        &[1, 0],
        &(text.len() as u16).to_le_bytes(),
        text.as_bytes(),
    ]
    .concat()
}
