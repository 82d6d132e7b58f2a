//! Which frames are shots, and that one run leaves nothing to the next.

use qreadout::device::{
    Activity, Bench, BenchError, Clocks, Progress, SimOptions, Simulated, Stimulus,
};
use qreadout::ion::{Driver, Feed, Shot};
use qreadout_cosim::{Simulation, Trial};

use crate::script::{Step, TIMEOUT, design, driver, mask, numbered, run, scripted, steps};

fn first_counts(shots: &[Shot]) -> Vec<i64> {
    shots.iter().map(|shot| shot.counts[0].unwrap()).collect()
}

#[test]
fn a_run_returns_exactly_the_shots_asked_for() {
    let (trial, design) = (Trial::start().unwrap(), design(&[]));
    let mut driver = driver(&trial, &design, Feed::frames(&design, numbered(5200, 1, 1)));
    driver.load(&mask(&[(1, 1, 1, 1)]), &[0]).unwrap();
    for shots in [1, 2, 3, 511, 512, 513, 514, 5120] {
        assert_eq!(
            first_counts(&run(&mut driver, shots)),
            (1..=shots as i64).collect::<Vec<_>>()
        );
        assert_eq!(driver.connection().dropped().unwrap(), 0);
    }
}

#[test]
fn the_gate_selects_frames_only_when_it_is_enabled() {
    let (trial, design) = (Trial::start().unwrap(), design(&[]));
    let mut script = Vec::new();
    for (n, frame) in numbered(6, 3, 2).into_iter().enumerate() {
        let mut frame = steps(&[frame], &design, 0.0, &mut trial.rng());
        // What the gate does after a frame's first clock has no effect.
        frame
            .iter_mut()
            .enumerate()
            .for_each(|(clock, step)| step.gate = (n % 3 == 1) == (clock == 0));
        script.extend(frame);
    }
    let (mut driver, log) = scripted(&trial, &design, 100e6, vec![script; 2]);
    driver.load(&mask(&[(3, 2, 1, 1)]), &[0]).unwrap();
    driver.set_gated(true).unwrap();
    assert_eq!(first_counts(&run(&mut driver, 2)), [2, 5]);
    assert_eq!(log.lock().unwrap().decisions.len(), 2);
    driver.set_gated(false).unwrap();
    assert_eq!(first_counts(&run(&mut driver, 2)), [1, 2]);
}

#[test]
fn an_abort_in_mid_frame_with_a_full_queue_leaves_the_next_run_whole() {
    let (trial, design) = (Trial::start().unwrap(), design(&[]));
    let mut flood = steps(&numbered(3000, 2, 1), &design, 0.0, &mut trial.rng());
    // The camera hangs in a frame that has given one of the two ions, and later finishes it.
    flood.extend([
        flood[0],
        Step {
            dval: false,
            ..flood[0]
        },
    ]);
    let mut second = vec![flood[1], Step::default()];
    second.extend(steps(&numbered(3, 2, 1), &design, 0.0, &mut trial.rng()));
    let (mut driver, log) = scripted(&trial, &design, 9e6, vec![flood, second]);

    driver
        .load(&mask(&[(1, 1, 1, 1), (2, 1, 2, 1)]), &[0, 0])
        .unwrap();
    driver.start(0).unwrap();
    while driver.connection().shots_begun().unwrap() < 3001 {}
    assert!(driver.connection().dropped().unwrap() > 1000);
    assert_eq!(
        log.lock().unwrap().decisions.len(),
        3000,
        "feedback never waits for the bus"
    );

    // A shorter mask, with another threshold.
    driver.load(&mask(&[(2, 1, 1, 10)]), &[15]).unwrap();
    let shots = run(&mut driver, 3);
    assert_eq!(first_counts(&shots), [10, 20, 30]);
    assert_eq!(driver.connection().dropped().unwrap(), 0);
    let pins: Vec<_> = log
        .lock()
        .unwrap()
        .decisions
        .iter()
        .map(|decision| decision.states[..2].to_vec())
        .collect();
    assert_eq!(pins, [[false, false], [true, false], [true, false]]);
}

#[test]
fn dropped_shots_leave_gaps_that_add_up_to_the_count() {
    let (trial, design) = (Trial::start().unwrap(), design(&[]));
    let flood = steps(&numbered(3000, 2, 1), &design, 0.0, &mut trial.rng());
    let (mut driver, _) = scripted(&trial, &design, 30e6, vec![flood]);
    driver
        .load(&mask(&[(1, 1, 1, 1), (2, 1, 2, -1)]), &[0, 0])
        .unwrap();
    let shots = run(&mut driver, 3000);
    let dropped = driver.connection().dropped().unwrap();
    assert!(dropped > 0 && shots.len() as u64 + dropped == 3000);
    for shot in shots {
        let level = i64::from(shot.number) + 1;
        assert_eq!(shot.counts, [Some(level), Some(-level)]);
    }
}

#[test]
fn a_camera_that_falls_silent_gives_a_timeout_after_the_shots_it_sent() {
    let (trial, design) = (Trial::start().unwrap(), design(&[]));
    let mut driver = driver(&trial, &design, Feed::frames(&design, numbered(1, 2, 2)));
    driver.load(&mask(&[(1, 1, 1, 1)]), &[0]).unwrap();
    driver.start(2).unwrap();
    assert!(driver.next_shot(TIMEOUT).unwrap().is_some());
    assert_eq!(
        driver.next_shot(TIMEOUT).unwrap_err().to_string(),
        "no record arrived within 1.000 s"
    );
    let locked = driver.set_link_bit_time(4).unwrap_err().to_string();
    assert!(locked.starts_with("`link_bit_time` is in use"), "{locked}");
}

#[test]
fn a_refused_mask_leaves_the_old_one_in_the_device() {
    let (trial, design) = (Trial::start().unwrap(), crate::script::shared_pixels());
    let mut driver = driver(&trial, &design, Feed::frames(&design, Vec::new()));
    assert!(
        driver
            .held()
            .unwrap_err()
            .to_string()
            .contains("holds no mask")
    );
    let old = mask(&[
        (1, 1, 1, 3),
        (1, 1, 2, -4),
        (2, 1, 1, 5),
        (4096, 4096, 3, 1),
    ]);
    driver.load(&old, &[-7, 8, 9]).unwrap();
    assert!(driver.load(&mask(&[(1, 1, 8, 1)]), &[0; 8]).is_err());
    assert_eq!(driver.held().unwrap(), (old, vec![-7, 8, 9]));
}

#[test]
fn a_driver_refuses_gateware_of_other_parameters() {
    let built = design(&[]);
    let device = Simulated::new(
        &built,
        Feed::frames(&built, Vec::new()),
        &SimOptions::default(),
    )
    .unwrap();
    let refusal = Driver::open(Box::new(device), &design(&[("ions", 7)]))
        .err()
        .unwrap();
    assert_eq!(
        refusal.to_string(),
        "the device was built with other parameters; use 'design.ions=100'"
    );
}

/// A camera whose clock loses lock, and so resets the instrument, after the second record.
struct Glitch<T> {
    camera: T,
    clocks: u32,
}

impl Stimulus for Glitch<Feed> {
    fn clocks(&self) -> Clocks {
        self.camera.clocks()
    }

    fn attach(self: Box<Self>, sim: &mut Simulation) -> Result<Box<dyn Bench>, BenchError> {
        let camera = Box::new(self.camera).attach(sim)?;
        Ok(Box::new(Glitch { camera, clocks: 0 }))
    }
}

impl Bench for Glitch<Box<dyn Bench>> {
    fn start(&mut self) -> Result<(), BenchError> {
        self.camera.start()
    }

    fn data_clock(
        &mut self,
        sim: &mut Simulation,
        progress: Progress,
    ) -> Result<Activity, BenchError> {
        self.clocks += u32::from(progress.records >= 2);
        if self.clocks > 0 {
            sim.set(sim.pin("data_rst_i")?, u64::from(self.clocks < 100));
        }
        self.camera.data_clock(sim, progress)
    }
}

#[test]
fn a_reset_in_mid_run_is_an_error_and_not_a_short_run() {
    let design = design(&[]);
    let camera = Feed::frames(&design, numbered(10, 30, 30));
    let device = Simulated::new(
        &design,
        Glitch { camera, clocks: 0 },
        &SimOptions::default(),
    );
    let mut driver = Driver::open(Box::new(device.unwrap()), &design).unwrap();
    driver.load(&mask(&[(1, 1, 1, 1)]), &[0]).unwrap();
    driver.start(10).unwrap();

    for _ in 0..2 {
        assert!(driver.next_shot(TIMEOUT).unwrap().is_some());
    }
    let error = driver.next_shot(TIMEOUT).unwrap_err().to_string();
    assert!(error.contains("reset during the run"), "{error}");
}
