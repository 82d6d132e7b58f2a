//! Makes room for a run's results in a folder that is not empty, without losing anything.
//!
//! | File in the folder | What happens to it |
//! |---|---|
//! | An input of this run | It stays |
//! | An unchanged result of the last run, if that was the same command | A complete run replaces it |
//! | A capture or a calibration from another command | It stays, unless its name is needed |
//! | Any other unchanged result | It moves to a subfolder |
//! | Anything else | It stays, unless its name is needed; then it moves to the subfolder |

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Output;
use super::staging::entries;
use super::written::checksum;
use crate::{Error, stored};

const FORMAT: u32 = 1;
const LIST: &str = ".qreadout-results.toml";
/// The name of a run's summary.
pub const SUMMARY: &str = "summary.json";
/// The name of a run's report.
pub const REPORT: &str = "report.html";

/// The results that each instrument wrote before folders had a list.
const UNLISTED: [(&str, &str); 5] = [
    ("ion", "counts.npy states.npy times.npy flags.npy"),
    (
        "qubit",
        "iq.npy iq_raw.npy states.npy flags.npy histogram.npy",
    ),
    (
        "vna",
        "frequencies.npy s21.npy powers.npy clipped.npy passes.npy times.npy sweep.s2p spectra.npy",
    ),
    (
        "spectrum",
        "spectra.npy power.npy frequencies.npy g1.npy cross.npy cross_g1.npy",
    ),
    ("mux", "iq.npy states.npy counts.npy waveforms.npy"),
];

/// The run whose results an [`Output`] holds.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Origin {
    /// Its instrument and experiment, such as `ion run`.
    pub command: String,
    /// Whether it measured all that was asked for, with no failure.
    pub is_complete: bool,
    /// Its captures and calibrations, which later runs take as input.
    pub reusable: BTreeSet<String>,
}

/// The files that will move out of the way.
#[derive(Clone, Debug, Default)]
pub struct Moves {
    /// The subfolder that they go to.
    pub folder: PathBuf,
    /// All their names.
    pub names: Vec<PathBuf>,
    /// Those among them that no run wrote, or that someone has changed since.
    pub foreign: Vec<PathBuf>,
}

impl Moves {
    /// Tells the user of files in `folder` that moved although they were not earlier results.
    pub fn warning(&self, folder: &Path) -> Option<String> {
        let names = Vec::from_iter(self.foreign.iter().map(|name| name.to_string_lossy()));
        (!names.is_empty()).then(|| {
            let (names, place) = (names.join(", "), folder.join(&self.folder));
            format!(
                "the results needed the name of your own {names}, which moved to {}",
                place.display()
            )
        })
    }
}

#[derive(Default, Serialize, Deserialize)]
struct List {
    files: BTreeMap<PathBuf, Entry>,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    command: String,
    checksum: String,
    reusable: bool,
}

/// What the commit does about earlier results.
pub(super) struct Plan {
    origin: Origin,
    staying: List,
    pub moves: Moves,
}

impl Output {
    /// Decides what the commit does with the files that are in the folder already.
    ///
    /// Call it once all results are added, apart from the summary and the report.
    pub fn make_room(&mut self, origin: Origin) -> Result<Moves, Error> {
        let folder = self.folder().to_owned();
        let mut needed = self.staging.names()?;
        needed.extend([SUMMARY, REPORT].map(PathBuf::from));

        let mut earlier: List = stored::read(folder.join(LIST), FORMAT).unwrap_or_default();
        earlier.files.retain(|name, entry| {
            self.inside(name).is_ok()
                && checksum(&folder.join(name)) == Some(entry.checksum.clone())
        });
        let summary = earlier.files.get(Path::new(SUMMARY));
        let has_list = summary.is_some();
        let mut owner = summary.map(|entry| entry.command.clone());

        // A file that another command has since used, or left alone, may be needed beside its results.
        let is_rerun = origin.is_complete && owner.as_ref() == Some(&origin.command);
        let (mut staying, mut moves) = (List::default(), Moves::default());
        for (name, entry) in earlier.files {
            let is_same_command = entry.command == origin.command;
            let may_stay = entry.reusable && !is_same_command && !needed.contains(&name);
            if may_stay || self.is_protected(&name) {
                staying.files.insert(name, entry);
            } else if is_same_command && is_rerun {
                self.removals.push(name);
            } else {
                moves.names.push(name);
            }
        }
        if let Some((instrument, names)) = unlisted_results(&folder).filter(|_| !has_list) {
            owner = Some(instrument);
            let is_left =
                |name: &PathBuf| !self.is_protected(name) && !self.removals.contains(name);
            moves.names.extend(names.into_iter().filter(is_left));
        }
        moves.foreign = needed;
        moves.foreign.retain(|name| {
            folder
                .join(name)
                .symlink_metadata()
                .is_ok_and(|found| !found.is_dir())
                && !moves.names.contains(name)
                && !self.removals.contains(name)
        });
        moves.names.extend(moves.foreign.iter().cloned());
        moves.folder = unused_subfolder(&folder, owner.as_deref());

        self.earlier = Some(Plan {
            origin,
            staying,
            moves: moves.clone(),
        });
        Ok(moves)
    }
}

impl Plan {
    /// Adds the list of what the folder will hold.
    pub fn write_list(&mut self, out: &Output) -> Result<(), Error> {
        for name in out.staging.names()? {
            let entry = Entry {
                command: self.origin.command.clone(),
                checksum: checksum(&out.staged_path(&name)?).unwrap_or_default(),
                reusable: self.origin.reusable.contains(&*name.to_string_lossy()),
            };
            self.staying.files.insert(name, entry);
        }
        stored::write(out, LIST, FORMAT, &self.staying)
    }
}

/// The instrument and the results of a summary that is in no list.
///
/// Without checksums, a file counts as a result if its name fits and it is older than the summary.
fn unlisted_results(folder: &Path) -> Option<(String, Vec<PathBuf>)> {
    #[derive(Deserialize)]
    struct Summary {
        instrument: String,
    }
    let file = std::io::BufReader::new(fs::File::open(folder.join(SUMMARY)).ok()?);
    let Summary { instrument } = serde_json::from_reader(file).ok()?;
    let modified = |name: &str| fs::metadata(folder.join(name)).ok()?.modified().ok();
    let summarised = modified(SUMMARY)?;

    let known = UNLISTED.iter().filter(|(name, _)| *name == instrument);
    let names = known.flat_map(|(_, names)| names.split(' '));
    let older = names.filter(|name| modified(name).is_some_and(|time| time <= summarised));
    let present = [SUMMARY, REPORT]
        .into_iter()
        .filter(|name| modified(name).is_some());
    let names = older.chain(present).map(PathBuf::from).collect();
    Some((instrument, names))
}

/// A name such as `earlier-2-ion-run`, numbered after those that are there.
fn unused_subfolder(folder: &Path, command: Option<&str>) -> PathBuf {
    let number = |entry: fs::DirEntry| -> Option<u32> {
        let name = entry.file_name().into_string().ok()?;
        name.strip_prefix("earlier-")?
            .split('-')
            .next()?
            .parse()
            .ok()
    };
    let next = u64::from(entries(folder).filter_map(number).max().unwrap_or(0)) + 1;
    let words = command
        .unwrap_or("files")
        .split(|c: char| !c.is_alphanumeric());
    format!("earlier-{next}-{}", Vec::from_iter(words.take(2)).join("-")).into()
}
