//! A device that Python holds, and the experiments that it is asked to run.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use qreadout::experiment::{self, Entry, Error, Experiments, Input, StationOptions, Value, Values};

use crate::job::Job;
use crate::schema::{experiments, keyword, spell};

#[derive(FromPyObject)]
enum Text {
    One(String),
    Several(Vec<String>),
}

#[derive(FromPyObject)]
enum Data {
    Content(PyBackedBytes),
    File(PathBuf),
}

/// An experiment, with settings that have passed every check that needs no device.
#[pyclass(frozen)]
pub struct Request {
    entry: Entry,
    values: Values,
}

#[pymethods]
impl Request {
    #[new]
    fn new(
        instrument: &str,
        experiment: &str,
        texts: BTreeMap<String, Text>,
        data: BTreeMap<String, Data>,
    ) -> PyResult<Self> {
        let mut values = Values::new();
        for (name, text) in texts {
            let value = match text {
                Text::One(text) => Value::Text(text),
                Text::Several(texts) => Value::List(texts.into_iter().map(Value::Text).collect()),
            };
            values.insert(name, value);
        }
        for (name, data) in data {
            let input = match data {
                Data::Content(bytes) => Input::bytes(&keyword(&name), bytes),
                Data::File(path) => path.into(),
            };
            values.insert(name, Value::Input(input));
        }

        let refuse = |error: Error| PyValueError::new_err(spell(instrument, &error.to_string()));
        let entry = experiments(instrument)?.entry(experiment).map_err(refuse)?;
        entry.check(&values).map_err(refuse)?;
        Ok(Self { entry, values })
    }
}

/// A device that its first job opens. It closes after `close`, once its last job has ended.
#[pyclass(frozen)]
pub struct Station(Mutex<Option<Arc<LazyStation>>>);

#[pymethods]
impl Station {
    #[new]
    fn new(
        instrument: &str,
        device: String,
        design: Option<PathBuf>,
        parameters: Vec<(String, String)>,
    ) -> PyResult<Self> {
        let mut options = StationOptions::default();
        (options.design, options.parameters) = (design.map(Input::from), parameters);
        let station = LazyStation {
            experiments: experiments(instrument)?,
            device,
            options,
            opened: Mutex::new(None),
        };
        Ok(Self(Mutex::new(Some(Arc::new(station)))))
    }

    /// Starts to open the device.
    fn open(&self, py: Python<'_>) -> PyResult<Job> {
        let station = self.share()?;
        Job::start(py, station.instrument(), false, move |_, _, _| {
            station.with(|_| Ok(()))
        })
    }

    /// Starts an experiment. `seed` applies if the request has none.
    fn run(&self, py: Python<'_>, request: &Request, streams: bool, seed: u64) -> PyResult<Job> {
        let (entry, values) = (request.entry, request.values.clone());
        let station = self.share()?;
        let instrument = station.instrument();
        Job::start(py, instrument, streams, move |sink, cancel, progress| {
            station.with(|station| {
                (station.seed, station.cancel, station.progress) = (seed, cancel, progress);
                station.spelling = Some(Arc::new(move |text| spell(instrument, text)));
                entry.run(&values, station, sink)
            })
        })
    }

    /// Lets go of the device.
    fn close(&self, py: Python<'_>) {
        let station = lock(&self.0).take();
        py.detach(|| drop(station));
    }
}

impl Station {
    fn share(&self) -> PyResult<Arc<LazyStation>> {
        let station = lock(&self.0).clone();
        station.ok_or_else(|| PyRuntimeError::new_err("the device has been closed"))
    }
}

struct LazyStation {
    experiments: Experiments,
    device: String,
    options: StationOptions,
    opened: Mutex<Option<experiment::Station>>,
}

impl LazyStation {
    fn instrument(&self) -> &'static str {
        self.experiments.instrument().name()
    }

    /// Waits for any cancelled job that has not ended yet, opens the device and does `work`.
    fn with(
        &self,
        work: impl FnOnce(&mut experiment::Station) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut opened = lock(&self.opened);
        let station = match opened.take() {
            Some(station) => station,
            None => {
                let experiments = self.experiments.clone();
                experiment::Station::open_with(experiments, &self.device, &self.options)?
            }
        };
        work(opened.insert(station))
    }
}

/// Locks `mutex`, even after a job has panicked.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
