//! The runs that SCPI and the page start, with the settings and the results that they share.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Condvar, Mutex, PoisonError, Weak};
use std::time::{Duration, Instant};

use qreadout_device::Cancel;
use qreadout_experiment::{Error, Experiments, Folder, Result, Sink, Station, Values};
use tempfile::TempDir;

use super::{Front, Lease, OfferedSettings, lock};

/// The least time from one picture of the live page to the next.
const PERIOD: Duration = Duration::from_millis(250);
/// Repeating ends when no page has looked for this long.
const UNWATCHED: Duration = Duration::from_secs(20);
/// How often the live page looks for a board that has gone.
const RETRY: Duration = Duration::from_secs(1);

/// The files of one run, which last as long as this does.
pub(crate) struct Results {
    folder: Arc<TempDir>,
    pub summary: serde_json::Value,
    /// What is missing from them.
    pub failures: Vec<String>,
    /// The number of their run.
    pub run: u64,
    /// The state's `edits` when that began.
    pub edits: u64,
}

#[derive(Clone, Default)]
pub(crate) struct State {
    /// Counts every change, for those who wait for one.
    pub version: u64,
    pub values: Values,
    /// Counts the changes of `values`.
    pub edits: u64,
    pub latest: Option<Arc<Results>>,
    /// Why the last run gave none.
    pub error: Option<String>,
    /// The last loss since the start, which a later, whole run does not hide.
    pub loss: Option<String>,
    activity: Option<Activity>,
    runs: u64,
    watched: Option<Instant>,
    is_closed: bool,
    /// The folders of results. A download may keep an old one alive.
    folders: Vec<Weak<TempDir>>,
}

/// SCPI's one run, or the page's run after run.
#[derive(Clone)]
struct Activity {
    front: Front,
    /// Ends the activity.
    whole: Cancel,
    /// Ends only the run under way.
    run: Cancel,
}

pub(crate) struct RunController {
    pub settings: Arc<OfferedSettings>,
    experiments: Experiments,
    device_name: String,
    state: Mutex<State>,
    changed: Condvar,
}

impl Activity {
    fn repeats(&self) -> bool {
        self.front == Front::Page
    }
}

impl Results {
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// Its files, by name.
    pub fn files(&self) -> Vec<PathBuf> {
        let entries = self.folder().read_dir().into_iter().flatten().flatten();
        let shown = entries.filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
        let mut files: Vec<PathBuf> = shown.map(|entry| entry.path()).collect();
        files.sort();
        files
    }
}

impl State {
    pub fn is_running(&self) -> bool {
        self.activity.is_some()
    }

    pub fn is_repeating(&self) -> bool {
        self.activity.as_ref().is_some_and(Activity::repeats)
    }
}

impl RunController {
    pub fn new(experiments: Experiments, device_name: String, settings: OfferedSettings) -> Self {
        Self {
            state: Mutex::new(State {
                values: settings.initial.clone(),
                ..State::default()
            }),
            changed: Condvar::new(),
            settings: Arc::new(settings),
            experiments,
            device_name,
        }
    }

    pub fn state(&self) -> State {
        lock(&self.state).clone()
    }

    /// The state, once `is_ready` or after `limit`.
    pub fn wait(&self, limit: Duration, is_ready: impl Fn(&State) -> bool) -> State {
        let waited = self
            .changed
            .wait_timeout_while(lock(&self.state), limit, |state| !is_ready(state));
        waited.unwrap_or_else(PoisonError::into_inner).0.clone()
    }

    /// Notes that a page is open.
    pub fn watch(&self) {
        lock(&self.state).watched = Some(Instant::now());
    }

    /// Changes settings together or not at all. An error is in the words of `front`.
    pub fn set(&self, front: Front, changes: &[(&str, &str)]) -> Result<(), String> {
        let values = self.settings.changed(self.state().values, changes);
        self.replace(values.map_err(|error| self.settings.spell(front, &error.to_string()))?);
        Ok(())
    }

    /// Gives every setting its first value.
    pub fn reset(&self) {
        self.replace(self.settings.initial.clone());
    }

    /// Starts one run for SCPI, or run after run for the page. `whole` ends that, as
    /// [`stop`](Self::stop) does.
    pub fn start(self: &Arc<Self>, front: Front, lease: Lease, whole: Cancel) {
        self.stop();
        self.watch();
        let run = whole.child();
        let activity = Activity { front, whole, run };
        self.change(|state| {
            (state.activity, state.error, state.loss) = (Some(activity.clone()), None, None);
            state.latest.take_if(|_| !activity.repeats());
            if state.is_closed {
                activity.whole.cancel();
            }
        });
        let controller = self.clone();
        std::thread::spawn(move || {
            controller.work(&lease, &activity);
            // Mark it idle before releasing the device, and then tell pages that the device is free.
            controller.change(|state| state.activity = None);
            drop(lease);
            controller.change(|_| ());
        });
    }

    /// Ends what is running, and waits for that.
    pub fn stop(&self) {
        self.change(|state| {
            if let Some(activity) = &state.activity {
                activity.whole.cancel();
            }
        });
        let has_ended = |state: &State| {
            let activity = state.activity.as_ref();
            activity.is_none_or(|activity| !activity.whole.is_cancelled())
        };
        while !has_ended(&self.wait(PERIOD, has_ended)) {}
    }

    /// Ends what is running, lets nothing else start, and removes all results.
    pub fn close(&self) {
        lock(&self.state).is_closed = true;
        self.stop();
        for folder in self.state().folders.iter().filter_map(Weak::upgrade) {
            std::fs::remove_dir_all(folder.path()).ok();
        }
    }

    fn work(&self, lease: &Lease, activity: &Activity) {
        while !activity.whole.is_cancelled() {
            let (began, run) = (Instant::now(), activity.whole.child());
            let activity = Activity {
                run: run.clone(),
                ..activity.clone()
            };
            let before = self.change(|state| {
                state.runs += 1;
                state.activity = Some(activity.clone());
            });
            let measure = AssertUnwindSafe(|| self.measure(lease, &before, &activity));
            let results = catch_unwind(measure)
                .unwrap_or_else(|_| Err(Error::BadInput("the run broke down".into())));
            // A run that failed would fail again, until a setting changes or the board is back.
            let pause = match &results {
                Ok(_) => PERIOD.saturating_sub(began.elapsed()),
                Err(error) if error.is_connection() => RETRY,
                Err(_) => Duration::MAX,
            };
            self.change(|state| match results {
                _ if run.is_cancelled() => (),
                Ok(results) => {
                    state.loss = results.failures.first().cloned().or(state.loss.take());
                    (state.latest, state.error) = (Some(Arc::new(results)), None);
                }
                Err(error) => {
                    state.error = Some(self.settings.spell(activity.front, &error.to_string()));
                }
            });
            if !activity.repeats() || !self.pause(pause, &run) {
                return;
            }
        }
    }

    /// Waits for `length` or until `cancel`, and says whether a page is still open.
    fn pause(&self, length: Duration, cancel: &Cancel) -> bool {
        let began = Instant::now();
        loop {
            let left = length.saturating_sub(began.elapsed());
            let state = self.wait(left.min(PERIOD), |_| cancel.is_cancelled());
            let is_watched = state.watched.is_some_and(|at| at.elapsed() <= UNWATCHED);
            if !is_watched || left <= PERIOD || cancel.is_cancelled() {
                return is_watched;
            }
        }
    }

    fn measure(&self, lease: &Lease, state: &State, activity: &Activity) -> Result<Results> {
        lease.reconnect()?;
        let (experiments, device) = (self.experiments.clone(), Box::new(lease.clone()));
        let mut station = Station::attach(experiments, &self.device_name, device)?;
        let (settings, front) = (self.settings.clone(), activity.front);
        station.spelling = Some(Arc::new(move |text| settings.spell(front, text)));
        station.unasked = self.settings.unasked(&state.values);
        station.cancel = activity.run.clone();
        // A live view shows other noise each time. A single run is the same as the command's.
        if activity.repeats() {
            station.seed = state.runs;
        }

        let folder = self.new_folder()?;
        let mut sink = Folder::new(folder.path());
        let experiment = &self.settings.entry;
        match experiment.run(&state.values, &mut station, &mut sink) {
            Ok(()) | Err(Error::Incomplete { .. }) => (),
            Err(error) => return Err(error),
        }
        let conclusion = sink.conclusion().cloned().unwrap_or_default();
        Ok(Results {
            folder,
            summary: conclusion.summary(),
            failures: conclusion.failures,
            run: state.runs,
            edits: state.edits,
        })
    }

    fn new_folder(&self) -> Result<Arc<TempDir>> {
        let folder = tempfile::Builder::new().prefix("qreadout-").tempdir();
        let unwritable = |cause| qreadout_formats::Error::writing(std::env::temp_dir(), cause);
        let folder = Arc::new(folder.map_err(unwritable).map_err(Error::Storage)?);
        let folders = &mut lock(&self.state).folders;
        folders.retain(|folder| folder.strong_count() > 0);
        folders.push(Arc::downgrade(&folder));
        Ok(folder)
    }

    fn replace(&self, values: Values) {
        self.change(|state| {
            state.edits += u64::from(state.values != values);
            state.values = values;
            let live = state.activity.iter().filter(|activity| activity.repeats());
            live.for_each(|activity| activity.run.cancel());
        });
    }

    fn change(&self, edit: impl FnOnce(&mut State)) -> State {
        let mut state = lock(&self.state);
        edit(&mut state);
        state.version += 1;
        self.changed.notify_all();
        state.clone()
    }
}
