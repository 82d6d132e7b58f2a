//! Rows of an array in Fortran order.
//!
//! There the first axis varies fastest, so each row is spread over the whole file. One pass through
//! the file gathers a block of rows, which bounds both the memory and the number of passes.

use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;

use super::header::Header;
use crate::InputReader;

const BLOCK_BYTES: usize = 16 << 20;

/// Skipping fewer bytes than this costs more in system calls than reading through them.
const SHORTEST_SKIP: usize = 4096;

/// Consecutive rows of an array that is not empty.
#[derive(Default)]
pub(super) struct Block {
    rows: Range<usize>,
    /// For each place of a row in C order, its value in each of the rows.
    runs: Vec<u8>,
    row: Vec<u8>,
}

impl Block {
    /// The bytes of one row, in C order.
    pub fn row(
        &mut self,
        file: &mut InputReader,
        header: &Header,
        row: usize,
    ) -> io::Result<&[u8]> {
        if !self.rows.contains(&row) {
            self.load(file, header, row)?;
        }
        match header.packing.bytes() {
            1 => self.pick::<1>(row),
            2 => self.pick::<2>(row),
            4 => self.pick::<4>(row),
            8 => self.pick::<8>(row),
            _ => self.pick::<16>(row),
        }
        Ok(&self.row)
    }

    fn load(&mut self, file: &mut InputReader, header: &Header, first: usize) -> io::Result<()> {
        let (all_rows, row_shape) = (header.shape[0], &header.shape[1..]);
        let row_len: usize = row_shape.iter().product();
        let bytes = header.packing.bytes();
        // An odd count keeps the values of one row off the same cache lines.
        let rows = ((BLOCK_BYTES / (row_len * bytes)) | 1).min(all_rows - first);
        let (run, skip) = (rows * bytes, (all_rows - rows) * bytes);
        self.row.resize(row_len * bytes, 0);
        self.runs.resize(row_len * run, 0);

        let buffer = if skip < SHORTEST_SKIP { 1 << 16 } else { 0 };
        let mut file = BufReader::with_capacity(buffer, file);
        file.seek(SeekFrom::Start(header.data_start + (first * bytes) as u64))?;
        for stored in 0..row_len {
            file.read_exact(&mut self.runs[c_order(stored, row_shape) * run..][..run])?;
            file.seek_relative(skip as i64)?;
        }
        self.rows = first..first + rows;
        Ok(())
    }

    fn pick<const BYTES: usize>(&mut self, row: usize) {
        let (runs, _) = self.runs.as_chunks::<BYTES>();
        let (first, stride) = (row - self.rows.start, self.rows.len());
        for (place, value) in self.row.as_chunks_mut().0.iter_mut().enumerate() {
            *value = runs[first + place * stride];
        }
    }
}

/// The place in C order of the value at `stored` in Fortran order.
fn c_order(mut stored: usize, shape: &[usize]) -> usize {
    let mut place = 0;
    for size in shape {
        place = place * size + stored % size;
        stored /= size;
    }
    place
}
