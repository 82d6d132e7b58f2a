//! Results in memory, whole or as a stream of batches.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

use qreadout_formats::npy::{self, Element};
use qreadout_formats::{Input, stored};

use super::{ArrayInfo, Conclusion, Sink};
use crate::{Error, Result};

/// The most rows that an array has in one batch.
const BATCH_ROWS: u64 = 10_000;
/// How long rows wait for others to fill their batch.
const BATCH_INTERVAL: Duration = Duration::from_millis(50);

/// Keeps a run's results in memory.
#[derive(Default)]
pub struct Memory {
    arrays: BTreeMap<String, (ArrayInfo, Vec<u8>)>,
    files: BTreeMap<String, Vec<u8>>,
    conclusion: Option<Conclusion>,
    take_batch: Option<Box<dyn FnMut(Memory) + Send>>,
}

impl Memory {
    /// Keeps all the results.
    pub fn new() -> Self {
        Self::default()
    }

    /// Hands rows to `take_batch` as they arrive, at most 10,000 of each array at a time.
    ///
    /// The last batch stays here, with the summary and whatever is derived from the whole run.
    /// While `take_batch` works, a simulation waits and a board fills its queue.
    pub fn streaming(take_batch: impl FnMut(Memory) + Send + 'static) -> Self {
        Self {
            take_batch: Some(Box::new(take_batch)),
            ..Self::default()
        }
    }

    /// The labels and the shape of each array.
    pub fn arrays(&self) -> impl Iterator<Item = &ArrayInfo> {
        self.arrays.values().map(|(info, _)| info)
    }

    /// The values of an array in C order, converted to `T`. NaN is refused, as it is in a file.
    pub fn values<T: Element>(&self, name: &str) -> Result<Vec<T>> {
        Ok(npy::Reader::open(self.input(&format!("{name}.npy"))?)?.read_all()?)
    }

    /// One of the files that a folder would have got, as the input of another experiment.
    pub fn input(&self, file: &str) -> Result<Input> {
        let array = file
            .strip_suffix(".npy")
            .and_then(|name| self.arrays.get(name));
        let array = array.map(|(info, bytes)| [&info.npy_header(), &bytes[..]].concat());
        let bytes = array
            .or_else(|| self.files.get(file).cloned())
            .ok_or_else(|| {
                let names = Vec::from_iter(
                    self.arrays()
                        .map(ArrayInfo::file_name)
                        .chain(self.files.keys().cloned()),
                );
                let near = stored::nearest(file, names.iter().map(String::as_str));
                let near = near.map_or(String::new(), |near| format!("; did you mean `{near}`?"));
                Error::BadInput(format!("the results have no `{file}`{near}"))
            })?;
        Ok(Input::bytes(file, bytes))
    }

    /// Takes out each array with its little-endian bytes, and each other file by its name.
    #[doc(hidden)]
    #[allow(
        clippy::type_complexity,
        reason = "the two lists are taken apart at once"
    )]
    pub fn into_parts(self) -> (Vec<(ArrayInfo, Vec<u8>)>, BTreeMap<String, Vec<u8>>) {
        (self.arrays.into_values().collect(), self.files)
    }

    fn most_rows(&self) -> u64 {
        let growing = self.arrays().filter(|info| info.grows);
        growing.map(ArrayInfo::rows).max().unwrap_or(0)
    }

    /// Hands over batches until no array has more than `rows_left` rows.
    fn send_batches(&mut self, so_far: &Conclusion, rows_left: u64) {
        // An axis may have been renamed since its array began.
        for array in &so_far.arrays {
            if let Some((info, _)) = self.arrays.get_mut(&array.name) {
                info.dims.clone_from(&array.dims);
            }
        }
        while self.take_batch.is_some() && self.most_rows() > rows_left {
            let mut batch = Self {
                conclusion: Some(so_far.clone()),
                ..Self::default()
            };
            for (name, (info, bytes)) in self.arrays.iter_mut().filter(|(_, (info, _))| info.grows)
            {
                let mut part = info.clone();
                part.bytes = info.rows().min(BATCH_ROWS) * info.row_bytes;
                info.bytes -= part.bytes;
                let taken = bytes.drain(..part.bytes as usize).collect();
                batch.arrays.insert(name.clone(), (part, taken));
            }
            if let Some(take_batch) = &mut self.take_batch {
                take_batch(batch);
            }
        }
    }
}

impl Sink for Memory {
    fn conclusion(&self) -> Option<&Conclusion> {
        self.conclusion.as_ref()
    }

    fn begin(&mut self, _: &[&Path]) -> Result<()> {
        (self.arrays, self.files, self.conclusion) = Default::default();
        Ok(())
    }

    fn write(&mut self, array: &ArrayInfo, bytes: &[u8]) -> Result<()> {
        self.arrays
            .insert(array.name.clone(), (array.clone(), bytes.to_vec()));
        Ok(())
    }

    fn append(&mut self, array: &ArrayInfo, more: &[u8]) -> Result<()> {
        if let Some((info, bytes)) = self.arrays.get_mut(&array.name) {
            bytes.extend_from_slice(more);
            info.bytes = bytes.len() as u64;
        }
        Ok(())
    }

    fn write_file(&mut self, name: &str, contents: &[u8]) -> Result<()> {
        self.files.insert(name.to_owned(), contents.to_vec());
        Ok(())
    }

    fn checkpoint_interval(&self) -> Duration {
        match self.take_batch {
            Some(_) => BATCH_INTERVAL,
            // Nothing in memory outlasts a kill.
            None => Duration::from_secs(3600),
        }
    }

    fn wants_checkpoint(&self) -> bool {
        self.take_batch.is_some() && self.most_rows() >= BATCH_ROWS
    }

    fn checkpoint(&mut self, so_far: &Conclusion) -> Result<()> {
        self.send_batches(so_far, 0);
        Ok(())
    }

    fn finish(&mut self, conclusion: &Conclusion) -> Result<()> {
        self.send_batches(conclusion, BATCH_ROWS);
        for (name, text) in conclusion.files() {
            self.files.insert(name.to_owned(), text.into());
        }
        self.conclusion = Some(conclusion.clone());
        Ok(())
    }

    fn abandon(&mut self, error: Error, summary: Option<&Conclusion>) -> Error {
        (self.arrays, self.files) = Default::default();
        summary.map(|summary| self.finish(summary));
        error
    }
}
