//! The arrays that have a row for each shot.

use num_complex::Complex64;
use qreadout_experiment::{Array, Result, Rows, Run};

use crate::Shot;
use crate::calibration::parts;

/// What stands for a shot that was dropped. Neither can pass as a measurement.
const NO_SUM: i64 = i64::MIN;
const NO_STATE: u8 = 255;

/// The bits of `flags`.
const FEEDBACK: u8 = 1;
const CLIPPED: u8 = 4;
const DROPPED: u8 = 128;

/// Row k is shot k in every array, even if some shots were dropped.
pub(super) struct ShotRows {
    pub count: u64,
    /// The rows that stand for dropped shots.
    pub dropped: u64,
    points: Option<(Rows<f64>, Rows<i64>)>,
    states: Rows<u8>,
    flags: Rows<u8>,
}

impl ShotRows {
    pub fn new(run: &mut Run, has_points: bool, unit: &str) -> Result<Self> {
        let mut points = None;
        if has_points {
            let dims = ["shot", "quadrature"];
            let iq = run.rows(Array::new("iq", &dims).unit(unit), &[2])?;
            points = Some((iq, run.rows(Array::new("iq_raw", &dims), &[2])?));
        }
        Ok(Self {
            count: 0,
            dropped: 0,
            points,
            states: run.rows(Array::new("states", &["shot"]), &[])?,
            flags: run.rows(Array::new("flags", &["shot"]), &[])?,
        })
    }

    /// Adds a shot, whose `point` is in the input's units.
    pub fn add(&mut self, run: &mut Run, shot: &Shot, point: Option<Complex64>) {
        self.mark_dropped_until(run, shot.number.into());
        let flags = u8::from(shot.feedback) * FEEDBACK + u8::from(shot.clipped) * CLIPPED;
        self.push(run, point.map(parts).zip(shot.point), shot.state, flags);
    }

    pub fn mark_dropped_until(&mut self, run: &mut Run, row: u64) {
        while self.count < row {
            self.push(run, None, NO_STATE, DROPPED);
            self.dropped += 1;
            run.dropped(1);
        }
    }

    fn push(&mut self, run: &mut Run, point: Option<([f64; 2], [i64; 2])>, state: u8, flags: u8) {
        if let Some((iq, raw)) = &self.points {
            let (point, sums) = point.unwrap_or(([f64::NAN; 2], [NO_SUM; 2]));
            run.append(iq, &point);
            run.append(raw, &sums);
        }
        run.append(&self.states, &[state]);
        run.append(&self.flags, &[flags]);
        self.count += 1;
    }
}
