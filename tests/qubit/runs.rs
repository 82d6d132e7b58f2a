//! A run starts clean, gives exactly its shots, and loses nothing in silence.

use qreadout::qubit::{Axis, Decision, Feed, Line, Setup, Shot};
use qreadout::rtl::qubit::Sizes;
use qreadout_cosim::Trial;

use crate::script::{PATIENCE, Script, design, driver, run, scripted};

/// Shot k has an I of k in each of its five samples.
fn numbered(sample: usize) -> [i16; 2] {
    [(sample / 5) as i16, 0]
}

fn is_whole(shot: &Shot) -> bool {
    shot.point == Some([5 * i64::from(shot.number), 0])
}

#[test]
fn a_run_gives_exactly_the_shots_asked_for() {
    let (trial, design) = (Trial::start().unwrap(), design(""));
    let traces = (0..6000).map(|shot| vec![[shot, 0]; 5]).collect();
    let mut driver = driver(&trial, &design, Feed::traces(&design, traces));
    for count in [1, 2, 3, 511, 512, 513, 5120] {
        let shots = run(&mut driver, &Setup::new(1), count);
        assert!(shots.len() == count && shots.iter().all(is_whole));
        assert_eq!(driver.counts().unwrap().states, [1, count as u64 - 1, 0]);
        assert_eq!(driver.connection().dropped().unwrap(), 0);
    }
}

#[test]
fn a_full_queue_drops_whole_records_and_the_counts_and_the_next_run_are_whole() {
    let (trial, design) = (Trial::start().unwrap(), design(""));
    let (sizes, mut setup) = (Sizes::new(&design), Setup::new(1));
    setup.histogram = Some([Axis::new(0, 1 << 20); 2]);
    let scripts = [4000, 100].map(|shots| Script::gapless(&sizes, &setup, shots, numbered));
    let (mut driver, log) = scripted(&trial, &design, 100e6, scripts.into());

    let shots = run(&mut driver, &setup, 4000);
    let dropped = driver.connection().dropped().unwrap() as usize;
    assert!(dropped > 0 && shots.len() + dropped == 4000 && shots.iter().all(is_whole));
    assert_eq!(log.lock().unwrap().feedback.len(), 4000);
    assert_eq!(driver.counts().unwrap().states, [1, 3999, 0]);
    assert_eq!(driver.histogram().unwrap().counts[0], 4000);

    let shots = run(&mut driver, &setup, 100);
    assert!(shots.len() == 100 && shots.iter().all(is_whole));
    assert_eq!(driver.connection().dropped().unwrap(), 0);
}

#[test]
fn a_run_abandoned_in_mid_shot_with_a_full_queue_leaves_nothing_to_the_next() {
    let (trial, design) = (Trial::start().unwrap(), design(""));
    let (sizes, mut first, mut second) = (Sizes::new(&design), Setup::new(3), Setup::new(1));
    (first.delay, first.frequency, first.skip) = (40, 123_456_789, 4);
    (first.histogram, first.trace) = (Some([Axis::new(-1 << 20, 1 << 20); 2]), true);
    second.histogram = Some([Axis::new(0, 5); 2]);
    let scripts = vec![
        Script::gapless(&sizes, &first, 30_000, |_| [i16::MAX; 2]),
        Script::gapless(&sizes, &second, 3, numbered),
    ];
    let (mut driver, _) = scripted(&trial, &design, 60e6, scripts);
    driver.start(&first, 0).unwrap();
    driver.next_shot(PATIENCE).unwrap().unwrap();
    assert!(driver.connection().dropped().unwrap() > 0);
    assert!(driver.connection().shots_begun().unwrap() < 20_000);

    let shots = run(&mut driver, &second, 3);
    assert!(shots.len() == 3 && shots.iter().all(is_whole));
    let (counts, histogram) = (driver.counts().unwrap(), driver.histogram().unwrap());
    assert_eq!((counts.states, counts.clipped), (vec![1, 2, 0], 0));
    assert_eq!([0, 64, 128].map(|bin| histogram.counts[bin]), [1; 3]);
    assert_eq!(histogram.counts.iter().sum::<u32>(), 3);
    assert_eq!(driver.trace().unwrap(), (0, Vec::new()));
}

#[test]
fn states_can_be_sent_without_their_points() {
    let (trial, design) = (Trial::start().unwrap(), design(""));
    let feed = Feed::traces(&design, [-5, 5].map(|i| vec![[i, 0]; 5]).into());
    let (mut driver, mut setup) = (driver(&trial, &design, feed), Setup::new(1));
    setup.points = false;
    let shots = run(&mut driver, &setup, 2);
    let read: Vec<_> = shots.iter().map(|shot| (shot.point, shot.state)).collect();
    assert_eq!(read, [(None, 0), (None, 1)]);
}

#[test]
fn a_refused_setup_names_its_fault_and_leaves_the_run_going() {
    let (trial, design) = (Trial::start().unwrap(), design(""));
    let mut driver = driver(&trial, &design, Feed::traces(&design, Vec::new()));
    driver.start(&Setup::new(1), 0).unwrap();
    let mut refused = |change: fn(&mut Setup), part: &str| {
        let mut setup = Setup::new(1);
        change(&mut setup);
        let message = driver.start(&setup, 1).unwrap_err().to_string();
        assert!(message.contains(part), "{message}");
        assert!(driver.connection().is_running().unwrap());
    };
    refused(|s| s.length = 0, "length in clocks is 0");
    refused(|s| s.length = 65_537, "from 1 to 65536");
    refused(|s| s.delay = (1 << 20) + 1, "delay in clocks");
    refused(|s| s.skip = 64, "skip is 64");
    refused(|s| s.weights = vec![[1, 0]; 4], "4 weights");
    refused(
        |s| (s.length, s.weights) = (1025, vec![[1, 0]; 5125]),
        "'design.weight_depth=1025'",
    );
    refused(|s| (s.length, s.trace) = (20_000, true), "no design holds");
    refused(|s| s.histogram = Some([Axis::new(0, 0); 2]), "bin width");
    refused(|s| s.decision.lines = vec![Line::default(); 3], "4 states");
    refused(|s| s.decision = Decision::above(i64::MAX), "threshold");

    let message = driver.histogram().unwrap_err().to_string();
    assert!(message.contains("during a run"), "{message}");
}
