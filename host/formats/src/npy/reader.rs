//! Reading an NPY file.

use std::io::{BufReader, Read};
use std::path::PathBuf;

use super::fortran::Block;
use super::header::{Header, tuple};
use crate::binary::{Element, Misfit, Scalar};
use crate::{Error, InputReader, ToInput};

const CHUNK_BYTES: usize = 1 << 16;

/// Streams an array of any numeric type, byte order and memory order.
///
/// A row is one step of the first axis, and its values come in C order. They are converted to the
/// type asked for. NaN, infinity, and a fraction or a value out of range for an integer type are
/// refused with their index.
pub struct Reader {
    path: PathBuf,
    file: BufReader<InputReader>,
    header: Header,
    /// The leading axes that count rows.
    row_axes: usize,
    next_row: usize,
    chunk: Vec<u8>,
    block: Block,
}

impl Reader {
    /// Reads the header, and refuses a file that holds less than the header claims.
    pub fn open(input: impl ToInput) -> Result<Self, Error> {
        let input = input.to_input();
        let (path, mut file) = (input.name(), input.open()?);
        Ok(Self {
            header: Header::read(path, &mut file)?,
            path: path.to_owned(),
            file: BufReader::with_capacity(CHUNK_BYTES, file),
            row_axes: 1,
            next_row: 0,
            chunk: Vec::new(),
            block: Block::default(),
        })
    }

    /// The size of each axis.
    pub fn shape(&self) -> &[usize] {
        &self.header.shape
    }

    /// The size of the first axis. A lone number is one row.
    pub fn rows(&self) -> usize {
        self.shape().iter().take(self.row_axes).product()
    }

    /// The number of values in a row.
    pub fn row_len(&self) -> usize {
        self.shape().iter().skip(self.row_axes).product()
    }

    /// Makes a row one step of the second axis, so that an array with a short first axis streams
    /// too. Call it before reading. An array in Fortran order keeps its rows.
    pub fn split_rows(&mut self) {
        if !self.header.fortran {
            self.row_axes = 2;
        }
    }

    /// Whether the file holds complex numbers, which can be read only as `Complex64`.
    pub fn is_complex(&self) -> bool {
        matches!(self.scalar(), Scalar::ComplexF32 | Scalar::ComplexF64)
    }

    /// Whether the file holds signed 16-bit integers.
    pub fn is_i16(&self) -> bool {
        self.scalar() == Scalar::I16
    }

    /// Whether the file holds real floats, which may still all be whole.
    pub fn is_float(&self) -> bool {
        matches!(self.scalar(), Scalar::F16 | Scalar::F32 | Scalar::F64)
    }

    /// The error for a shape that the caller cannot use. `expected` is like `"(shot, sample, 2)"`.
    pub fn wrong_shape(&self, expected: &str) -> Error {
        let found = format!("the array has shape {}", tuple(self.shape()));
        Error::new(&self.path, found, format!("give one of shape {expected}"))
    }

    /// The next `rows` rows end to end, or as many as are left. `None` follows the last.
    pub fn read<T: Element>(&mut self, rows: usize) -> Result<Option<Vec<T>>, Error> {
        let rows = rows.min(self.rows() - self.next_row);
        let first = self.next_row * self.row_len();
        let mut values = Vec::with_capacity(rows * self.row_len());
        if let Some(misfit) = self.read_fitting(rows, &mut values)? {
            let index = self.index(first + misfit.index);
            let found = format!("the value at index {index:?} is {}", misfit.value);
            return Err(Error::new(
                &self.path,
                found,
                format!("each must be {}", T::expected()),
            ));
        }
        Ok((!values.is_empty()).then_some(values))
    }

    /// All the rows that are left, end to end.
    pub fn read_all<T: Element>(&mut self) -> Result<Vec<T>, Error> {
        Ok(self.read(usize::MAX)?.unwrap_or_default())
    }

    /// Reads `rows` rows, which must be there, into the empty `values`. A misfit ends the array.
    pub fn read_fitting<T: Element>(
        &mut self,
        rows: usize,
        values: &mut Vec<T>,
    ) -> Result<Option<Misfit>, Error> {
        let packing = self.header.packing;
        let wanted = rows * self.row_len();
        let spread_out = self.header.fortran && self.row_len() > 1 && self.rows() > 0;
        let first = self.next_row;
        self.next_row = self.rows();
        let mut row = first;
        while values.len() < wanted {
            let bytes = if spread_out {
                row += 1;
                self.block.row(self.file.get_mut(), &self.header, row - 1)
            } else {
                let left = (wanted - values.len()) * packing.bytes();
                self.chunk.resize(left.min(CHUNK_BYTES), 0);
                self.file
                    .read_exact(&mut self.chunk)
                    .map(|()| &self.chunk[..])
            };
            let bytes = bytes.map_err(|cause| Error::reading(&self.path, cause))?;
            if let Err(misfit) = packing.decode(bytes, values) {
                let index = values.len();
                return Ok(Some(Misfit { index, ..misfit }));
            }
        }
        self.next_row = first + rows;
        Ok(None)
    }

    fn scalar(&self) -> Scalar {
        self.header.packing.scalar
    }

    /// numpy's index for a place in C order.
    fn index(&self, mut place: usize) -> Vec<usize> {
        let mut index = self.shape().to_vec();
        for axis in index.iter_mut().rev() {
            (*axis, place) = (place % *axis, place / *axis);
        }
        index
    }
}
