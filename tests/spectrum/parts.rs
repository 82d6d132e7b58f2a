//! A long average is taken in parts, and equals the chip's own whole one.

use std::time::Duration;

use qreadout::experiment::{Memory, Sink};
use qreadout::spectrum::experiments::Measure;
use qreadout::spectrum::source::{Source, Triplet};
use qreadout::spectrum::{Averaging, Feed, Spectra, Trigger, Window};

use crate::board::{Fault, board};
use crate::designs::*;
use crate::program::Program;

/// The chip's own averages, each in one piece.
fn whole(settings: &str, feed: Feed, averaging: &Averaging, shots: u32) -> Vec<Spectra> {
    let mut driver = open(&design(settings).0, feed, 0.0);
    driver.start(averaging, shots).unwrap();
    let next = || driver.next_average(Duration::from_secs(1)).unwrap();
    let averages = std::iter::from_fn(next);
    averages.map(|average| average.spectra).collect()
}

fn powers(all: &[Spectra]) -> Vec<f64> {
    all.iter().flat_map(|each| each.power.concat()).collect()
}

#[test]
fn a_prime_number_of_records_from_a_file_gives_the_same_bits() {
    // A simulation's shortest part has 8,192 of these records.
    let (lab, (design, sizes), records) = (Program::new(), design(TWO_LANES), 16_411);
    let samples = noise(&sizes, 2 * records);
    lab.save("in.npy", &[], &samples);
    let line = format!("spectrum run in.npy --shots 2{}", options(TWO_LANES));
    let summary = lab.summary(&(line + " --window hann"));
    assert!(summary["records"] == 2 * records && summary["skipped_records"] == 0);
    let ends = extremes(&sizes);
    let clipped = samples.iter().filter(|code| ends.contains(code));
    assert_eq!(summary["clipped"], clipped.count());

    let mut averaging = Averaging::new(records);
    averaging.window = Window::Hann;
    let due = whole(TWO_LANES, Feed::samples(&design, samples), &averaging, 2);
    assert!(lab.load::<f64>("out/spectra.npy").1 == powers(&due));
}

#[test]
fn a_difference_of_two_channels_gives_the_same_bits_with_each_kind_of_trigger() {
    // Half of the records is a prime, and the shortest part has 13,108.
    let (lab, design, records) = (Program::new(), design(TWO_CHANNELS).0, 2 * 13_109);
    let mut averaging = Averaging::new(records);
    (averaging.difference, averaging.settle_clocks) = (true, 2);
    let feed = Feed::physics(&design, Source::new(&design, Triplet::new(60e6), 1));
    let due = whole(TWO_CHANNELS, feed, &averaging, 1);
    for trigger in ["free", "software", "either"] {
        let summary = lab.summary(&format!(
            "spectrum run --averages {records} --diff --wait 8ns --trigger {trigger}{}",
            options(TWO_CHANNELS)
        ));
        assert!(summary["records"] == records && summary["dropped"] == 0);
        assert!(
            lab.load::<f64>("out/power.npy").1 == powers(&due),
            "{trigger}"
        );
        assert!(Some(lab.load("out/cross.npy").1) == due[0].cross);
    }
}

/// Measures on a board, and gives the records in a part for each of its runs, and the warnings.
fn on_board(measure: &Measure, fault: Fault) -> (Vec<u32>, String) {
    let (design, sizes) = design(TWO_LANES);
    let (samples, mut results) = (noise(&sizes, 7), Memory::new());
    let (mut station, runs) = board(&samples, fault);
    let summary = station.run(measure, &mut results).unwrap();
    assert_eq!(summary.skipped_records, 0);

    let averaging = Averaging::new(summary.averages);
    let due = whole(TWO_LANES, Feed::repeating(&design, samples), &averaging, 1);
    let name = if summary.shots > 1 {
        "spectra"
    } else {
        "power"
    };
    assert!(results.values::<f64>(name).unwrap()[..128] == powers(&due));
    let warnings = results.summary().unwrap()["warnings"].to_string();
    (runs.lock().unwrap().clone(), warnings)
}

fn averages(records: u32) -> Measure {
    let mut measure = Measure::default();
    measure.averages = Some(records);
    measure
}

#[test]
fn a_board_takes_its_parts_in_one_run_so_that_no_gap_falls_between_them() {
    let (runs, _) = on_board(&averages(4000), Fault::None);
    assert!(matches!(runs[..], [98..4000]), "{runs:?}");

    let (runs, warnings) = on_board(&averages(4001), Fault::None);
    assert_eq!(runs, [4001]);
    assert!(warnings.contains("do not divide"), "{warnings}");
}

#[test]
fn a_slow_link_gets_longer_parts() {
    // An average of 260 words then takes 1.3 s, in which 254 records pass.
    let (runs, _) = on_board(&averages(4000), Fault::SlowLink(Duration::from_millis(5)));
    assert!(matches!(runs[..], [508..=4000]), "{runs:?}");
}

#[test]
fn one_trigger_still_starts_a_whole_average() {
    let mut measure = averages(2000);
    (measure.trigger, measure.shots) = (Trigger::Software, 2);
    let (runs, _) = on_board(&measure, Fault::None);
    assert!(matches!(runs[..], [..2000, ..2000]), "{runs:?}");

    (measure.trigger, measure.one_trigger) = (Trigger::Rising, true);
    assert_eq!(on_board(&measure, Fault::None).0, [2000]);
}
