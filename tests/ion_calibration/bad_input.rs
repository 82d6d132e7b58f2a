//! Input that cannot be calibrated gets an error that names the cause.

use std::convert::Infallible;

use qreadout::ion::Frame;
use qreadout::ion::calibrate::{CalibrateError, Options, Warning, calibrate};
use qreadout::ion::source::Scene;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use crate::experiment::{Experiment, calibrate_on};

fn five_ions() -> Vec<Frame> {
    Experiment::new(Scene::chain(5, 5.0)).stack().0
}

#[track_caller]
fn assert_refused(frames: &[Frame], options: &Options, words: &str) {
    let message = calibrate_on(frames, options)
        .map(|fit| fit.warnings)
        .unwrap_err()
        .to_string();
    assert!(message.contains(words), "{message}");
}

#[test]
fn too_many_ions_are_refused_with_the_number_found() {
    for ions in [6, 10, 100] {
        assert_refused(
            &five_ions(),
            &Options::new(ions),
            &format!("show 5 of the {ions} spots"),
        );
    }
}

#[test]
fn too_few_ions_warn_of_the_spots_left_out() {
    for ions in [1, 4] {
        let fit = calibrate_on(&five_ions(), &Options::new(ions)).unwrap();
        assert_eq!(fit.warnings, [Warning::MoreSpots(5 - ions)]);
    }
}

#[test]
fn a_spot_far_weaker_than_the_others_is_named() {
    let mut experiment = Experiment::new(Scene::chain(5, 9.0)).photons(600.0);
    experiment.scene.ions[3].photons = 80.0;
    assert_eq!(experiment.fit().warnings, [Warning::FaintSpots(vec![4])]);
}

#[test]
fn frames_without_ions_are_refused() {
    let dark = Experiment::new(Scene::chain(5, 5.0)).photons(0.0).stack().0;
    assert_refused(&dark, &Options::new(1), "show 0 of the 1");
    assert_refused(
        &[Frame::from_fn(9, 9, |_, _| 7)],
        &Options::new(1),
        "show 0 of the 1",
    );
    assert_refused(&[], &Options::new(1), "no frames");
}

#[test]
fn labels_of_the_wrong_shape_are_refused() {
    let mut options = Options::new(5);
    options.labels = Some(vec![vec![true; 5]; 399]);
    assert_refused(&five_ions(), &options, "399 rows, but there are 400 frames");
    options.labels = Some(vec![vec![true; 400]; 5]);
    assert_refused(&five_ions(), &options, "400 states, but there are 5 ions");
}

#[test]
fn impossible_options_name_their_remedy() {
    assert_refused(&five_ions(), &Options::new(0), "'ions'");
    let mut options = Options::new(5);
    options.limits.mask_depth = 4;
    assert_refused(&five_ions(), &options, "'design.mask_depth=5'");
}

#[test]
fn a_frame_of_another_size_is_named() {
    let mut frames = five_ions();
    frames[6] = Frame::from_fn(3, 2, |_, _| 0);
    assert_refused(&frames, &Options::new(5), "frame 7 has 3 × 2");
}

#[test]
fn a_stack_that_grows_between_passes_is_refused() {
    let (frames, mut saved) = (five_ions(), 100);
    let open = || {
        saved += 1;
        Ok::<_, Infallible>(frames[..saved].iter().cloned().map(Ok))
    };
    assert!(matches!(
        calibrate(open, &Options::new(5)),
        Err(CalibrateError::Changed)
    ));
}

#[test]
fn arbitrary_frames_give_a_whole_calibration_or_an_error() {
    let mut calibrated = 0;
    for seed in 0..400 {
        let mut random = SmallRng::seed_from_u64(seed);
        let [width, height, ions] = [12, 12, 4].map(|most| random.random_range(1..most));
        let (count, level) = (
            [1, 2, 5, 40][seed as usize % 4],
            [1, 255, u16::MAX][seed as usize % 3],
        );
        let lit = |_| {
            random
                .random_bool(0.15)
                .then(|| random.random::<f64>().sqrt())
        };
        let lit: Vec<_> = (0..width * height).map(lit).collect();
        let mut pixel =
            |chance: &Option<f64>| level * u16::from(random.random_bool(chance.unwrap_or(0.0)));
        let frame = |_| Frame::new(width, height, lit.iter().map(&mut pixel).collect());
        let frames: Vec<_> = (0..count).map(frame).collect();
        if let Ok(fit) = calibrate_on(&frames, &Options::new(ions)) {
            let calibration = fit.calibration;
            assert_eq!(calibration.mask.ions(), ions, "seed {seed}");
            assert!(
                calibration
                    .positions
                    .as_flattened()
                    .iter()
                    .all(|at| at.is_finite()),
                "seed {seed}"
            );
            calibrated += 1;
        }
    }
    assert!(calibrated > 50, "{calibrated}");
}
