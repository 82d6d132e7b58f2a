//! Work on a thread of its own, and the way of its results into Python.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, sync_channel};
use std::sync::{Mutex, OnceLock};
use std::time::Duration;

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyTuple};
use qreadout::device::Cancel;
use qreadout::experiment::{ArrayInfo, Ending, Error, Memory, Progress, Sink};

use crate::schema::spell;
use crate::station::lock;

/// The batches that may wait for Python. With more, the run waits.
const WAITING_BATCHES: usize = 8;

/// The kind of exception, as `_errors.py` names it, and its message.
type Failure = (&'static str, String);

enum Event {
    Batch(Memory),
    End(Memory, Option<Failure>),
}

/// Work that is under way. Dropping this cancels it.
///
/// What is received is stored here, and not returned. Python raises `KeyboardInterrupt` just after
/// a call returns, and a returned value would be lost.
#[pyclass(frozen)]
pub struct Job {
    events: Mutex<Receiver<Event>>,
    cancel: Cancel,
    progress: Progress,
    streams: bool,
    /// The batches that have been received. Only the last of a run can be empty.
    #[pyo3(get)]
    batches: Py<PyList>,
    end: OnceLock<(Option<Py<PyDict>>, Option<Failure>)>,
}

impl Job {
    /// Starts `work`. It is dropped, with any device that it holds, before its end is reported.
    pub fn start(
        py: Python<'_>,
        instrument: &'static str,
        streams: bool,
        work: impl FnOnce(&mut Memory, Cancel, Progress) -> Result<(), Error> + Send + 'static,
    ) -> PyResult<Self> {
        let (report, events) = sync_channel(WAITING_BATCHES);
        let report_batch = report.clone();
        let mut sink = match streams {
            true => Memory::streaming(move |batch| {
                report_batch.send(Event::Batch(batch)).ok();
            }),
            false => Memory::new(),
        };
        let job = Self {
            events: Mutex::new(events),
            cancel: Cancel::default(),
            progress: Progress::default(),
            streams,
            batches: PyList::empty(py).unbind(),
            end: OnceLock::new(),
        };

        let (cancel, progress) = (job.cancel.clone(), job.progress.clone());
        std::thread::Builder::new().spawn(move || {
            let ended = catch_unwind(AssertUnwindSafe(|| work(&mut sink, cancel, progress)));
            let failure = match ended {
                Ok(Ok(())) => None,
                Ok(Err(error)) => Some((kind(&error), spell(instrument, &error.to_string()))),
                Err(_) => Some(("other", "qreadout panicked; see standard error".into())),
            };
            report.send(Event::End(sink, failure)).ok();
        })?;
        Ok(job)
    }
}

#[pymethods]
impl Job {
    /// Waits up to `seconds` for a batch or the end, and says whether one came.
    fn receive(&self, py: Python<'_>, seconds: f64) -> PyResult<bool> {
        let timeout = Duration::from_secs_f64(seconds);
        match py.detach(|| lock(&self.events).recv_timeout(timeout)) {
            Err(_) => return Ok(false),
            Ok(Event::Batch(batch)) => self.batches.bind(py).append(contents(py, batch)?)?,
            Ok(Event::End(sink, failure)) => {
                let contents = contents(py, sink)?;
                if let Some(contents) = contents.as_ref().filter(|_| self.streams) {
                    self.batches.bind(py).append(contents)?;
                }
                self.end.set((contents.map(Bound::unbind), failure)).ok();
            }
        }
        Ok(true)
    }

    /// Asks it to stop. Its results must still be received.
    fn cancel(&self) {
        self.cancel.cancel();
    }

    /// Whether it has begun to use hardware.
    #[getter]
    fn is_measuring(&self) -> bool {
        self.progress.get().is_some()
    }

    /// Whether its end has been received.
    #[getter]
    fn has_ended(&self) -> bool {
        self.end.get().is_some()
    }

    /// What it left at its end. For a stream, that is also the last of `batches`.
    #[getter]
    fn contents(&self) -> Option<&Py<PyDict>> {
        self.end.get()?.0.as_ref()
    }

    /// Why it failed.
    #[getter]
    fn failure(&self) -> Option<Failure> {
        self.end.get()?.1.clone()
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

fn kind(error: &Error) -> &'static str {
    match (error, error.ending()) {
        (Error::Incomplete { .. }, Ending::Timeout) => "incomplete timeout",
        (Error::Incomplete { .. }, Ending::Lost) => "incomplete connection",
        (Error::Incomplete { .. }, _) => "incomplete",
        (Error::Storage(_), _) => "storage",
        (_, Ending::Timeout) => "timeout",
        _ if error.is_connection() => "connection",
        _ if error.is_input() => "input",
        _ => "other",
    }
}

/// What `sink` holds, unless its run left nothing.
fn contents(py: Python<'_>, sink: Memory) -> PyResult<Option<Bound<'_, PyDict>>> {
    let Some(conclusion) = sink.conclusion() else {
        return Ok(None);
    };
    let contents = PyDict::new(py);
    contents.set_item("summary", format!("{:#}\n", conclusion.summary()))?;
    contents.set_item("origin", serde_json::json!(conclusion.origin).to_string())?;
    let (arrays, files) = sink.into_parts();
    contents.set_item("arrays", Vec::from_iter(arrays.into_iter().map(Array::new)))?;
    contents.set_item("files", files)?;
    Ok(Some(contents))
}

/// The memory of an array, which numpy uses in place. Rust never reads or moves it again.
#[pyclass(frozen)]
struct Array {
    info: ArrayInfo,
    address: usize,
    _bytes: Vec<u8>,
}

impl Array {
    fn new((info, mut bytes): (ArrayInfo, Vec<u8>)) -> Self {
        bytes.shrink_to_fit();
        Self {
            info,
            address: bytes.as_mut_ptr().expose_provenance(),
            _bytes: bytes,
        }
    }
}

#[pymethods]
impl Array {
    #[getter]
    fn name(&self) -> &str {
        &self.info.name
    }

    /// Whether it has rows that a stream hands out, and is not derived from the whole run.
    #[getter]
    fn grows(&self) -> bool {
        self.info.grows
    }

    #[getter]
    fn __array_interface__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (interface, is_read_only) = (PyDict::new(py), false);
        interface.set_item("version", 3)?;
        interface.set_item("typestr", &self.info.dtype)?;
        interface.set_item("shape", PyTuple::new(py, self.info.shape())?)?;
        interface.set_item("data", (self.address, is_read_only))?;
        Ok(interface)
    }
}
