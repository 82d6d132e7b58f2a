//! Captured images and the test pattern.

use std::time::Duration;

use qreadout::ion::{Driver, Feed, Frame, Pattern, Window};
use qreadout_cosim::Trial;
use rand::Rng;

use crate::script::{TIMEOUT, design, driver, mask, numbered, run, scripted, shared_pixels, steps};

fn capture(driver: &mut Driver, frames: u32, window: Window) -> Vec<Frame> {
    driver.start_capture(frames, window).unwrap();
    std::iter::from_fn(|| driver.next_image(TIMEOUT).unwrap()).collect()
}

#[test]
fn any_window_of_a_frame_comes_back_as_it_was_sent() {
    let trial = Trial::start().unwrap();
    let mut rng = trial.rng();
    for (design, width) in [(design(&[]), 13), (shared_pixels(), 14)] {
        let frames: Vec<_> = (0..3)
            .map(|_| Frame::from_fn(width, 5, |_, _| rng.random_range(0..4096)))
            .collect();
        let runs = (0..41)
            .map(|n| steps(&frames, &design, [0.0, 0.3][n % 2], &mut rng))
            .collect();
        let (mut driver, _) = scripted(&trial, &design, 100e6, runs);
        assert_eq!(capture(&mut driver, 3, Window::default()), frames);

        for _ in 0..40 {
            let [x, y, wide, high] = [width, 5, 16, 6].map(|most| rng.random_range(1..=most));
            let size = (wide.min(width + 1 - x), high.min(6 - y));
            let crop = |frame: &Frame| {
                Frame::from_fn(size.0, size.1, |dx, dy| {
                    frame.pixel(x + dx - 1, y + dy - 1).unwrap()
                })
            };
            let window = Window::new(x, y, wide, high).unwrap();
            assert_eq!(
                capture(&mut driver, 3, window),
                frames.iter().map(crop).collect::<Vec<_>>(),
                "{window:?}"
            );
        }
    }
}

#[test]
fn an_image_goes_on_after_a_timeout_in_its_middle() {
    let (trial, design) = (Trial::start().unwrap(), design(&[]));
    let frames = [0, 100].map(|base| Frame::from_fn(4, 3, |x, y| (base + 10 * y + x) as u16));
    let mut script = Vec::new();
    for step in steps(&frames, &design, 0.0, &mut trial.rng()) {
        // The camera pauses for a millisecond after each line but the last.
        let clocks = if step.fval && !step.lval { 85_000 } else { 1 };
        script.extend(std::iter::repeat_n(step, clocks));
    }
    let (mut driver, _) = scripted(&trial, &design, 20e6, vec![script]);
    driver.start_capture(2, Window::default()).unwrap();
    for frame in frames {
        let timeouts = std::iter::repeat_with(|| driver.next_image(Duration::ZERO));
        let (waits, image) = timeouts
            .take(1000)
            .enumerate()
            .find_map(|(waits, image)| Some((waits, image.ok()?)))
            .unwrap();
        assert!(waits > 2 && image == Some(frame));
    }
}

#[test]
fn an_image_that_lost_lines_is_left_out_and_counted() {
    let (trial, design) = (Trial::start().unwrap(), design(&[]));
    let frames = numbered(400, 4, 4);
    let (mut driver, _) = scripted(
        &trial,
        &design,
        20e6,
        vec![steps(&frames, &design, 0.0, &mut trial.rng())],
    );
    let images = capture(&mut driver, 400, Window::default());
    assert!((100..400).contains(&images.len()) && driver.connection().dropped().unwrap() > 0);
    assert!(images.iter().all(|image| frames.contains(image)));
}

#[test]
fn a_window_outside_the_frame_is_refused() {
    let (trial, design) = (Trial::start().unwrap(), design(&[]));
    let mut driver = driver(&trial, &design, Feed::frames(&design, numbered(1, 4, 4)));
    driver
        .start_capture(1, Window::new(5, 1, 2, 2).unwrap())
        .unwrap();
    let refusal = driver.next_image(TIMEOUT).unwrap_err().to_string();
    assert_eq!(
        refusal,
        "the window starts at x = 5, y = 1, outside the frame of 4 x 4"
    );
}

#[test]
fn the_test_pattern_has_the_size_and_gaps_that_were_set() {
    let trial = Trial::start().unwrap();
    for (design, columns) in [(design(&[]), 10), (shared_pixels(), 5)] {
        let mut driver = driver(&trial, &design, Feed::unplugged(&design));
        driver
            .load(&mask(&[(1, 1, 1, 1), (10, 3, 2, 2)]), &[0, 0])
            .unwrap();
        for (line_gap, frame_gap) in [(1, 1), (7, 300)] {
            let mut pattern = Pattern::new(10, 3);
            (pattern.line_gap, pattern.frame_gap) = (line_gap, frame_gap);
            driver.connection().stop().unwrap();
            driver.set_pattern(Some(pattern)).unwrap();
            let shots = run(&mut driver, 2);
            assert!(shots.iter().all(|shot| shot.counts == [Some(1), Some(20)]));
            assert_eq!(
                shots[1].time - shots[0].time,
                u64::from(3 * columns + 2 * line_gap + frame_gap)
            );
            assert_eq!(
                capture(&mut driver, 1, Window::default()),
                [Frame::from_fn(10, 3, |x, _| x as u16)]
            );
        }
    }
}
