//! What `qubit run` and `qubit capture` keep when they end early.

use std::time::Duration;

use qreadout::Error;
use qreadout::device::{self, Cancel, Clocks, Device, Record, SimOptions, Simulated};
use qreadout::experiment::{Ending, Experiment, Folder, Station};
use qreadout::qubit::experiments::{BinWidth, Capture, Only, Readout};
use qreadout::qubit::{self, Feed};
use qreadout::rtl::qubit::{INSTRUMENT, Registers};
use serde_json::{Value, json};

use crate::commands::{histogram_matches_the_sums, number, numbers};
use crate::program::Program;

const ENDLESS: &str = "qubit run --shots 4000000000 --histogram";
const ENDLESS_CAPTURE: &str = "qubit capture --shots 4000000000 --averages 3";

/// The summary in `out`, of a run that has ended in this way.
#[track_caller]
fn summary(lab: &Program, ended: &str) -> Value {
    let summary = lab.json("out/summary.json");
    assert_eq!(summary["ended"], ended, "{}", summary["failures"]);
    summary
}

/// Holds the counts and the populations to `states.npy`, and gives its rows.
#[track_caller]
fn counts_match_the_states(lab: &Program, summary: &Value) -> usize {
    let (states, flags) = (
        lab.load::<u8>("out/states.npy").1,
        lab.load::<u8>("out/flags.npy").1,
    );
    let rows = states.len();
    assert!(rows > 0 && flags.len() == rows && summary["shots"] == rows);
    let clipped = flags.iter().filter(|&flags| flags & 4 != 0);
    assert_eq!(summary["clipped"], clipped.count());
    for (state, share) in numbers(&summary["populations"]).into_iter().enumerate() {
        let count = states.iter().filter(|&&read| read == state as u8).count();
        assert_eq!(summary["counts"][state], count);
        assert!((share - count as f64 / rows as f64).abs() < 1e-12);
    }
    rows
}

/// As above, with the points and the histogram too.
#[track_caller]
fn everything_matches_the_rows(lab: &Program, ended: &str) -> usize {
    let rows = counts_match_the_states(lab, &summary(lab, ended));
    assert_eq!(lab.load::<f64>("out/iq.npy").0, [rows, 2]);
    assert_eq!(lab.load::<i64>("out/iq_raw.npy").0, [rows, 2]);
    histogram_matches_the_sums(lab);
    rows
}

/// The results of `ENDLESS` are those of a whole run of as many shots.
#[track_caller]
fn equals_a_whole_run(lab: &Program, ended: &str) {
    let rows = everything_matches_the_rows(lab, ended);
    let whole = lab.summary(&format!("qubit run --shots {rows} --histogram --out whole"));
    for name in ["iq", "iq_raw", "states", "flags", "histogram"] {
        let load = |folder| lab.load::<f64>(&format!("{folder}/{name}.npy"));
        assert!(load("out") == load("whole"), "{name}");
    }
    for key in ["counts", "corrected_populations", "i_edges", "outside"] {
        assert_eq!(summary(lab, ended)[key], whole[key], "{key}");
    }
}

/// The counts of `ENDLESS` with `--only counts`, whose qubit is in each state in turn.
#[track_caller]
fn has_counts_of_thirds(lab: &Program, ended: &str) -> Value {
    let summary = summary(lab, ended);
    let (counts, shots) = (numbers(&summary["counts"]), number(&summary["shots"]));
    assert!(shots > 0.0 && counts.iter().sum::<f64>() == shots);
    for (count, share) in counts.iter().zip(numbers(&summary["populations"])) {
        assert!((count - shots / 3.0).abs() < 0.1 * shots + 5.0);
        assert!((share - count / shots).abs() < 1e-12);
    }
    summary
}

/// Holds `trace.npy` to `traces.npy`, and gives the number of traces.
#[track_caller]
fn the_mean_matches_the_traces(lab: &Program, ended: &str) -> usize {
    let (shape, traces) = lab.load::<f64>("out/traces.npy");
    let mean = lab.load::<f64>("out/trace.npy").1;
    assert!(shape[0] > 0 && summary(lab, ended)["shots"] == shape[0]);
    for (index, value) in mean.iter().enumerate() {
        let sum: f64 = traces[index..].iter().step_by(mean.len()).sum();
        assert!((value - sum / shape[0] as f64).abs() < 1e-6);
    }
    shape[0]
}

#[test]
fn a_signal_keeps_the_shots_so_far() {
    for (signal, status) in [(libc::SIGINT, 130), (libc::SIGTERM, 143)] {
        let lab = Program::new();
        let (code, message) = lab.measuring(ENDLESS, "out").signal(signal);
        assert_eq!(code, Some(status), "{message}");
        assert!(message.contains("interrupted"), "{message}");
        equals_a_whole_run(&lab, "interrupted");
    }
}

#[test]
fn a_signal_keeps_the_counts_and_the_chips_histogram() {
    let lab = Program::new();
    let running = lab.measuring(&format!("{ENDLESS} --only counts"), "out");
    assert_eq!(running.signal(libc::SIGINT).0, Some(130));
    let summary = has_counts_of_thirds(&lab, "interrupted");
    let binned: f64 = lab.load("out/histogram.npy").1.iter().sum();
    let unbinned = number(&summary["shots"]) - binned - number(&summary["outside"]);
    let is_told = summary["warnings"].to_string().contains("histogram holds");
    assert!(unbinned.abs() <= 1.0 && is_told == (unbinned != 0.0));
}

#[test]
fn a_signal_keeps_the_traces_so_far() {
    let lab = Program::new();
    let running = lab.measuring(ENDLESS_CAPTURE, "out");
    assert_eq!(running.signal(libc::SIGHUP).0, Some(129));
    let traces = the_mean_matches_the_traces(&lab, "interrupted");
    lab.succeeds(&format!(
        "qubit capture --shots {traces} --averages 3 --out whole"
    ));
    assert!(lab.load::<f64>("out/traces.npy") == lab.load("whole/traces.npy"));
}

fn lose_the_server(line: &str) -> Program {
    let lab = Program::new();
    let (server, address) = lab.serving("qubit");
    let client = lab.measuring(&format!("{line} --device {address}"), "out");
    drop(server);
    let (code, message) = client.finish();
    assert!(code == Some(1) && message.contains("has gone"), "{message}");
    lab
}

#[test]
fn a_lost_server_leaves_the_shots_so_far() {
    let lab = lose_the_server(ENDLESS);
    equals_a_whole_run(&lab, "lost");
    assert!(summary(&lab, "lost")["missed"].is_null());
    the_mean_matches_the_traces(&lose_the_server(ENDLESS_CAPTURE), "lost");
}

#[test]
fn a_lost_server_that_sent_no_points_leaves_counts_and_no_histogram() {
    for only in ["states", "counts"] {
        let lab = lose_the_server(&format!("{ENDLESS} --only {only}"));
        let summary = has_counts_of_thirds(&lab, "lost");
        if only == "states" {
            counts_match_the_states(&lab, &summary);
        }
        assert!(summary["warnings"].to_string().contains("no histogram"));
        assert!(!lab.path("out/histogram.npy").exists() && summary.get("outside").is_none());
    }
}

fn kill_and_recover(line: &str) -> Program {
    let lab = Program::new();
    assert_eq!(lab.measuring(line, "out").signal(libc::SIGKILL).0, None);
    lab.succeeds("recover out");
    lab
}

#[test]
fn a_killed_run_is_recovered() {
    equals_a_whole_run(&kill_and_recover(ENDLESS), "killed");
    let counting = format!("{ENDLESS} --only counts");
    has_counts_of_thirds(&kill_and_recover(&counting), "killed");
    the_mean_matches_the_traces(&kill_and_recover(ENDLESS_CAPTURE), "killed");
}

/// A board that has `shots` triggers in a row, each with one clock of samples.
struct Board {
    device: Simulated,
    /// Given as soon as a record arrives.
    on_record: Cancel,
    /// Given when a second run starts.
    on_restart: Cancel,
    starts: u32,
}

impl Board {
    fn new(shots: i16) -> Self {
        let design = INSTRUMENT.defaults();
        let trace = |shot: i16| vec![[shot % 601 - 200, shot % 97]; 5];
        let feed = Feed::traces(&design, (0..shots).map(trace).collect());
        Self {
            device: Simulated::new(&design, feed, &SimOptions::default()).unwrap(),
            on_record: Cancel::default(),
            on_restart: Cancel::default(),
            starts: 0,
        }
    }

    /// Runs an experiment that ends early, into the folder `out`.
    fn run(self, experiment: &impl Experiment, cancel: Cancel) -> (Program, Error) {
        let lab = Program::new();
        let mut station = Station::attach(qubit::experiments(), "board", Box::new(self)).unwrap();
        station.cancel = cancel;
        let result = station.run(experiment, &mut Folder::new(lab.path("out")));
        (lab, result.err().expect("an early ending"))
    }
}

impl Device for Board {
    fn read(&mut self, address: u32, words: &mut [u32]) -> Result<(), device::Error> {
        self.device.read(address, words)
    }

    fn write(&mut self, address: u32, words: &[u32]) -> Result<(), device::Error> {
        let command = Registers::declare(&INSTRUMENT.defaults()).0.command;
        if address == command.address() && command.shape().unpack(words[0].into(), "start")? == 1 {
            self.starts += 1;
        }
        if self.starts > 1 {
            self.on_restart.cancel();
        }
        self.device.write(address, words)
    }

    fn receive(&mut self, timeout: Duration) -> Result<Vec<Record>, device::Error> {
        let records = self.device.receive(timeout)?;
        if !records.is_empty() {
            self.on_record.cancel();
        }
        Ok(records)
    }

    fn clocks(&self) -> Clocks {
        self.device.clocks()
    }
}

/// More shots than any `Board` has, with a histogram that needs no pilot run.
fn readout() -> Readout {
    let mut readout = Readout::default();
    (readout.shots, readout.threshold) = (Some(40_000), Some(0.0));
    readout.demodulation.timing.length = Some(10e-9);
    readout.timeout = Duration::from_millis(1);
    readout.histogram = true;
    (readout.bin_width, readout.bin_origin) = (Some(BinWidth([40, 10])), Some([-900, 0]));
    readout
}

#[test]
fn a_time_out_keeps_the_shots_so_far() {
    let (lab, error) = Board::new(700).run(&readout(), Cancel::default());
    assert_eq!(error.ending(), Ending::Timeout);
    assert!(error.to_string().contains("after 700 of 40000"), "{error}");
    assert_eq!(everything_matches_the_rows(&lab, "timeout"), 700);

    let mut counting = readout();
    counting.only = Some(Only::Counts);
    let counted = Board::new(700).run(&counting, Cancel::default()).0;
    for key in ["counts", "outside", "warnings"] {
        let value = |lab| summary(lab, "timeout")[key].clone();
        assert_eq!(value(&counted), value(&lab));
    }
    assert!(counted.load::<u32>("out/histogram.npy") == lab.load("out/histogram.npy"));
}

#[test]
fn a_stop_among_shots_with_no_gap_leaves_results_that_agree() {
    let board = Board::new(30_000);
    let cancel = board.on_record.clone();
    let lab = board.run(&readout(), cancel).0;
    assert!(everything_matches_the_rows(&lab, "interrupted") < 30_000);
}

#[test]
fn an_interrupted_pilot_run_starts_no_other_and_leaves_no_shots() {
    let (board, mut readout) = (Board::new(30_000), readout());
    readout.bin_width = None;
    let (cancel, restarted) = (board.on_record.clone(), board.on_restart.clone());
    let (lab, error) = board.run(&readout, cancel);
    assert!(error.ending() == Ending::Interrupted && !restarted.is_cancelled());
    assert_eq!(summary(&lab, "interrupted")["arrays"], json!({}));
    assert!(!lab.path("out/iq.npy").exists());
}

#[test]
fn a_trace_that_is_cut_short_is_not_kept() {
    let mut capture = Capture::default();
    (capture.shots, capture.timeout) = (5, Duration::from_millis(1));
    capture.timing.length = Some(10e-9);
    let board = Board::new(1);
    let cancel = board.on_restart.clone();
    let lab = board.run(&capture, cancel).0;
    assert_eq!(the_mean_matches_the_traces(&lab, "interrupted"), 1);

    capture.averages = 2;
    let (lab, error) = Board::new(1).run(&capture, Cancel::default());
    assert!(matches!(error, Error::Timeout(_)), "{error}");
    assert_eq!(summary(&lab, "timeout")["arrays"], json!({}));
}
