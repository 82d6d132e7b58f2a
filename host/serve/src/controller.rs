//! The settings that SCPI and the page share, and the runs that they start.
//!
//! A run is the instrument's own command, so its options, checks and results are the same.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use anyhow::Result;
use serde_json::Value;
use tempfile::TempDir;

use super::{Lease, Service};
use qreadout_experiment::{self, Context, Setting, WrongCall};
use qreadout_device::{Cancel, Shared};
use qreadout_experiment::simulation::Description;

/// The least time from one picture of the live page to the next.
const PERIOD: Duration = Duration::from_millis(250);
/// Repeating ends when no page has looked for this long.
const UNWATCHED: Duration = Duration::from_secs(20);
const LONGEST_VALUE: usize = 100;

/// Settings by name. A switch that is on is `true`, and one that is off is left out.
pub(crate) type Values = BTreeMap<String, String>;

/// The files of one run, which last as long as this does.
pub(crate) struct Results {
    folder: TempDir,
    pub summary: Value,
    /// What is missing from them.
    pub failures: Vec<String>,
}

#[derive(Clone, Default)]
pub(crate) struct State {
    /// Counts every change, for those who wait for one.
    pub version: u64,
    pub values: Values,
    /// Counts the changes of `values`.
    pub edits: u64,
    /// The latest results, the number of their run, and the `edits` that it began with.
    pub latest: Option<(Arc<Results>, u64, u64)>,
    /// Why the last run gave none.
    pub error: Option<String>,
    /// The last loss since the start, which a later, whole run does not hide.
    pub loss: Option<String>,
    activity: Option<Activity>,
    runs: u64,
    watched: Option<Instant>,
}

#[derive(Clone)]
struct Activity {
    repeats: bool,
    /// Ends it.
    whole: Cancel,
    /// Ends only the run under way.
    run: Cancel,
}

pub(crate) struct Desk {
    /// The settings that clients may change.
    pub settings: Vec<Setting>,
    device_name: String,
    command: Vec<OsString>,
    initial: Values,
    state: Mutex<State>,
    changed: Condvar,
}

impl Results {
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// Its files, by name.
    pub fn files(&self) -> Vec<PathBuf> {
        let entries = self.folder().read_dir().into_iter().flatten().flatten();
        let mut files: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
        files.sort();
        files
    }
}

impl State {
    pub fn is_running(&self) -> bool {
        self.activity.is_some()
    }

    pub fn is_repeating(&self) -> bool {
        self.activity
            .as_ref()
            .is_some_and(|activity| activity.repeats)
    }
}

impl Desk {
    pub(super) fn new(
        device_name: String,
        instrument: &str,
        service: &Service,
        arguments: Vec<OsString>,
        simulation: Option<&Description>,
    ) -> Result<Self> {
        let mut all = cli::settings(instrument, service.command[0]);
        for setting in &mut all {
            if let Some((_, choices)) = service.choices.iter().find(|own| own.0 == setting.name) {
                setting.choices = choices.iter().map(|&choice| choice.into()).collect();
            }
        }
        let offered = |name: &&str| all.iter().find(|setting| setting.name == *name).cloned();

        let words = [instrument]
            .into_iter()
            .chain(service.command.iter().copied());
        let command: Vec<OsString> = words.map(OsString::from).chain(arguments).collect();
        let given = cli::options(&command).map_err(WrongCall::from_error)?;
        let given: Values = given.into_iter().collect();
        let mut initial = Values::new();
        for (name, value) in (service.initial)(simulation, &given) {
            // One that conflicts with the server's own arguments is left out.
            let both = [command.clone(), vec![format!("--{name}={value}").into()]].concat();
            initial.extend(cli::options(&both).ok().map(|_| (name.to_owned(), value)));
        }
        initial.extend(
            given
                .into_iter()
                .filter(|(name, _)| service.settings.contains(&&**name)),
        );
        Ok(Self {
            settings: service.settings.iter().filter_map(offered).collect(),
            state: Mutex::new(State {
                values: initial.clone(),
                ..State::default()
            }),
            changed: Condvar::new(),
            device_name,
            command,
            initial,
        })
    }

    pub fn state(&self) -> State {
        self.lock().clone()
    }

    /// The state, once `is_ready` or after `limit`.
    pub fn wait(&self, limit: Duration, is_ready: impl Fn(&State) -> bool) -> State {
        let waited = self
            .changed
            .wait_timeout_while(self.lock(), limit, |state| !is_ready(state));
        waited.unwrap_or_else(PoisonError::into_inner).0.clone()
    }

    /// Notes that a page is open.
    pub fn watch(&self) {
        self.lock().watched = Some(Instant::now());
    }

    /// Changes settings together or not at all. An empty value gives a setting its first one back.
    pub fn set(&self, changes: &[(&str, &str)]) -> Result<(), String> {
        let mut values = self.state().values;
        for &(name, value) in changes {
            let setting = self.settings.iter().find(|setting| setting.name == name);
            let setting = setting.ok_or_else(|| format!("there is no setting `{name}`"))?;
            let value = match value.trim() {
                "" => self.initial.get(name).cloned(),
                value => checked(setting, value)?,
            };
            values.remove(name);
            values.extend(value.map(|value| (name.to_owned(), value)));
        }
        let given = cli::options(&self.arguments(&values)).map_err(|failure| failure.message)?;
        if let Some((name, _)) = given.iter().find(|(name, _)| {
            !values.contains_key(name) && self.settings.iter().any(|own| own.name == *name)
        }) {
            return Err(format!(
                "the server was started with --{name}, so it stays on"
            ));
        }
        self.replace(values);
        Ok(())
    }

    /// Gives every setting its first value.
    pub fn reset(&self) {
        self.replace(self.initial.clone());
    }

    /// Starts one run, or run after run. `whole` ends it, as [`stop`](Self::stop) does.
    pub fn start(self: &Arc<Self>, lease: Lease, repeats: bool, whole: Cancel) {
        self.stop();
        self.watch();
        let run = whole.child();
        let activity = Activity {
            repeats,
            whole,
            run,
        };
        self.change(|state| {
            (state.activity, state.error, state.loss) = (Some(activity.clone()), None, None);
            state.latest.take_if(|_| !repeats);
        });
        let desk = self.clone();
        std::thread::spawn(move || {
            desk.work(&lease, &activity);
            // The lease outlasts the activity, so that the next holder finds the desk at rest.
            desk.change(|state| state.activity = None);
            drop(lease);
            desk.change(|_| ());
        });
    }

    /// Ends what is running, and waits for that.
    pub fn stop(&self) {
        self.change(|state| {
            state
                .activity
                .iter()
                .for_each(|activity| activity.whole.cancel())
        });
        let has_ended = |state: &State| {
            state
                .activity
                .as_ref()
                .is_none_or(|activity| !activity.whole.is_cancelled())
        };
        while !has_ended(&self.wait(PERIOD, has_ended)) {}
    }

    pub(super) fn close(&self) {
        self.stop();
        self.lock().latest = None;
    }

    fn work(&self, lease: &Lease, activity: &Activity) {
        while !activity.whole.is_cancelled() {
            let (began, run) = (Instant::now(), activity.whole.child());
            let before = self.change(|state| {
                state.runs += 1;
                state
                    .activity
                    .iter_mut()
                    .for_each(|activity| activity.run = run.clone());
            });
            // A live view shows other noise each time. One run is the same as the command's.
            let seed = if activity.repeats { before.runs } else { 1 };
            let measure = AssertUnwindSafe(|| self.measure(lease, &before.values, seed, &run));
            let results =
                catch_unwind(measure).unwrap_or_else(|_| Err("the run broke down".into()));
            let failed = results.is_err();
            self.change(|state| match results {
                _ if run.is_cancelled() => (),
                Ok(results) => {
                    state.loss = results.failures.first().cloned().or(state.loss.take());
                    state.latest = Some((Arc::new(results), before.runs, before.edits));
                    state.error = None;
                }
                Err(message) => state.error = Some(message),
            });
            if !activity.repeats {
                return;
            }

            // A run that failed would fail again, until a setting changes.
            let mut rest = PERIOD.saturating_sub(began.elapsed());
            loop {
                let state = self.wait(rest, |_| run.is_cancelled());
                if state.watched.is_none_or(|at| at.elapsed() > UNWATCHED) {
                    return;
                } else if !failed || run.is_cancelled() {
                    break;
                }
                rest = PERIOD;
            }
        }
    }

    fn measure(
        &self,
        lease: &Lease,
        values: &Values,
        seed: u64,
        cancel: &Cancel,
    ) -> Result<Results, String> {
        let folder = tempfile::Builder::new().prefix("qreadout-").tempdir();
        let folder = folder.map_err(|cause| format!("there is no room for results: {cause}"))?;
        let mut arguments = self.arguments(values);
        arguments.insert(2, format!("--seed={seed}").into());
        arguments.extend(["--out".into(), folder.path().into()]);

        let device = Shared::new(Box::new(lease.clone()), cancel.clone());
        let context = Context {
            cancel: cancel.clone(),
            has_terminal: false,
            device: Some((self.device_name.clone(), device)),
        };
        let published = cli::call_in(arguments, &context).map_err(|failure| failure.message)?;
        Ok(Results {
            folder,
            summary: published.summary,
            failures: published.failures,
        })
    }

    fn arguments(&self, values: &Values) -> Vec<OsString> {
        let option = |setting: &Setting| {
            let (name, value) = values.get_key_value(&setting.name)?;
            Some(match setting.value_name {
                Some(_) => format!("--{name}={value}").into(),
                None => format!("--{name}").into(),
            })
        };
        let options = self.settings.iter().filter_map(option);
        self.command.iter().cloned().chain(options).collect()
    }

    fn replace(&self, values: Values) {
        self.change(|state| {
            state.edits += u64::from(state.values != values);
            state.values = values;
            let live = state.activity.iter().filter(|activity| activity.repeats);
            live.for_each(|activity| activity.run.cancel());
        });
    }

    fn change(&self, edit: impl FnOnce(&mut State)) -> State {
        let mut state = self.lock();
        edit(&mut state);
        state.version += 1;
        self.changed.notify_all();
        state.clone()
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The value as the command takes it. `None` is a switch that is off.
fn checked(setting: &Setting, value: &str) -> Result<Option<String>, String> {
    let (name, lower) = (&setting.name, value.to_lowercase());
    if value.len() > LONGEST_VALUE {
        return Err(format!(
            "the value of `{name}` is longer than {LONGEST_VALUE} bytes"
        ));
    }
    match (&setting.value_name, lower.as_str()) {
        (None, "1" | "on" | "true") => Ok(Some("true".into())),
        (None, "0" | "off" | "false") => Ok(None),
        (None, _) => Err(format!("`{name}` is a switch; write ON or OFF")),
        _ if setting.choices.is_empty() => Ok(Some(value.into())),
        _ if setting.choices.contains(&lower) => Ok(Some(lower)),
        _ => Err(format!(
            "`{name}` must be one of {}",
            setting.choices.join(", ")
        )),
    }
}
