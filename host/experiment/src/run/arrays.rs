//! The labelled arrays and the other files of a run.

use std::marker::PhantomData;

use qreadout_formats::npy::Element;

use super::Run;
use crate::sink::RecoveryArray;
use crate::{ArrayInfo, Result};

/// Rows go to the sink in pieces of this size, so that memory does not grow with the run.
const PENDING_BYTES: usize = 1 << 16;

/// The name, the axes and the unit of an array.
///
/// An array of one axis that is named after that axis gives the axis its values.
#[derive(Clone, Debug)]
#[must_use]
pub struct Array {
    name: String,
    dims: Vec<String>,
    unit: String,
    is_reusable: bool,
}

impl Array {
    /// An array with no unit, whose axes are called `dims`. Its file is `name.npy`.
    pub fn new(name: &str, dims: &[&str]) -> Self {
        Self {
            name: name.to_owned(),
            dims: dims.iter().map(|&dim| dim.to_owned()).collect(),
            unit: String::new(),
            is_reusable: false,
        }
    }

    /// Gives its values a unit.
    pub fn unit(mut self, unit: &str) -> Self {
        unit.clone_into(&mut self.unit);
        self
    }

    /// Marks it as a capture, which stays in its folder when other commands write there.
    pub fn capture(mut self) -> Self {
        self.is_reusable = true;
        self
    }
}

/// An array of a [`Run`] that grows along its first axis.
#[derive(Debug)]
pub struct Rows<T>(usize, PhantomData<T>);

impl Run<'_> {
    /// Starts an array that grows as the run goes on. `row_shape` is its shape after the first axis.
    pub fn rows<T: Element>(&mut self, array: Array, row_shape: &[usize]) -> Result<Rows<T>> {
        let info = self.describe::<T>(array, row_shape, true)?;
        let index = self.declare(info);
        self.sink.write(&self.conclusion.arrays[index], &[])?;
        Ok(Rows(index, PhantomData))
    }

    /// Appends values in C order. Each array must have whole rows by the next wait for the device.
    ///
    /// If they cannot be stored, that wait fails.
    #[inline]
    pub fn append<T: Element>(&mut self, rows: &Rows<T>, values: &[T]) {
        let pending = &mut self.pending[rows.0];
        values.iter().for_each(|value| value.pack(pending));
        if pending.len() >= PENDING_BYTES {
            self.flush(rows.0);
        }
    }

    /// Renames the first axis of an array that no longer keeps in step with the others on it.
    #[doc(hidden)]
    pub fn rename_first_axis<T>(&mut self, rows: &Rows<T>, dim: &str) {
        dim.clone_into(&mut self.conclusion.arrays[rows.0].dims[0]);
    }

    /// Saves a whole array, in place of any that this run has saved under the same name.
    pub fn save<T: Element>(
        &mut self,
        array: Array,
        row_shape: &[usize],
        values: &[T],
    ) -> Result<()> {
        let mut info = self.describe::<T>(array, row_shape, false)?;
        let mut bytes = Vec::with_capacity(size_of_val(values));
        values.iter().for_each(|value| value.pack(&mut bytes));
        info.bytes = bytes.len() as u64;
        if self.saves_for_recovery {
            let arrays = &mut self.conclusion.for_recovery;
            arrays.insert(info.name.clone(), RecoveryArray { info, bytes });
            return Ok(());
        }
        self.conclusion.for_recovery.remove(&info.name);
        let index = self.declare(info);
        self.sink.write(&self.conclusion.arrays[index], &bytes)
    }

    /// Saves a file that is not an array.
    pub fn save_file(&mut self, name: &str, contents: impl AsRef<[u8]>) -> Result<()> {
        self.sink.write_file(name, contents.as_ref())
    }

    /// Saves `calibration.toml`, which stays in its folder when other commands write there.
    #[doc(hidden)]
    pub fn save_calibration(&mut self, text: &str) -> Result<()> {
        const NAME: &str = "calibration.toml";
        self.conclusion.origin.reusable.insert(NAME.to_owned());
        self.save_file(NAME, text)
    }

    /// Fails now if the file `name`, to be saved at the end, would replace one of the run's inputs.
    #[doc(hidden)]
    pub fn reserve(&self, name: &str) -> Result<()> {
        self.sink.reserve(name)
    }

    fn describe<T: Element>(
        &mut self,
        array: Array,
        row_shape: &[usize],
        grows: bool,
    ) -> Result<ArrayInfo> {
        let name = &array.name;
        if array.dims.len() != row_shape.len() + 1 {
            let axes = row_shape.len() + 1;
            return Err(crate::Error::BadInput(format!(
                "the array `{name}` needs a name for each of its {axes} axes"
            )));
        }
        if array.is_reusable {
            self.conclusion
                .origin
                .reusable
                .insert(format!("{name}.npy"));
        }
        Ok(ArrayInfo {
            name: array.name,
            dims: array.dims,
            unit: array.unit,
            dtype: T::DESCR.to_owned(),
            row_shape: row_shape.to_vec(),
            row_bytes: (size_of::<T>() * row_shape.iter().product::<usize>()) as u64,
            bytes: 0,
            grows,
        })
    }

    fn declare(&mut self, info: ArrayInfo) -> usize {
        let arrays = &mut self.conclusion.arrays;
        let index = arrays
            .iter()
            .take_while(|other| other.name != info.name)
            .count();
        if index == arrays.len() {
            arrays.push(info);
            self.pending.push(Vec::new());
        } else {
            arrays[index] = info;
            self.pending[index].clear();
        }
        index
    }

    fn flush(&mut self, index: usize) {
        let (info, pending) = (&mut self.conclusion.arrays[index], &mut self.pending[index]);
        if self.storage_error.is_none() && !pending.is_empty() {
            info.bytes += pending.len() as u64;
            self.storage_error = self.sink.append(info, pending).err();
        }
        pending.clear();
    }

    /// Gives the sink every row so far.
    pub(super) fn flush_all(&mut self) -> Result<()> {
        (0..self.pending.len()).for_each(|index| self.flush(index));
        self.storage_error.take().map_or(Ok(()), Err)
    }
}
