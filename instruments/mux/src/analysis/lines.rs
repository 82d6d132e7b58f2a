//! Decision lines between a qubit's clouds in the IQ plane, by linear discriminant analysis.

use nalgebra::{Matrix2, Vector2};

use crate::DecisionLine;

#[derive(Clone, Copy, Default)]
struct Cloud {
    shots: f64,
    mean: Vector2<f64>,
    scatter: Matrix2<f64>,
}

/// One qubit's results at the fine scale, by prepared state.
#[derive(Clone, Default)]
pub(super) struct Clouds {
    states: [Cloud; 3],
    pub largest: f64,
}

impl Clouds {
    pub fn add(&mut self, label: u8, [i, q]: [i64; 2]) {
        let cloud = &mut self.states[usize::from(label.min(2))];
        let point = Vector2::new(i as f64, q as f64);
        let before = point - cloud.mean;
        cloud.shots += 1.0;
        cloud.mean += before / cloud.shots;
        cloud.scatter += before * (point - cloud.mean).transpose();
        self.largest = self.largest.max(point.amax());
    }

    pub fn has_third(&self) -> bool {
        self.states[2].shots > 0.0
    }

    /// Without a third state, the last two lines are never positive.
    pub fn lines(&self, coarse: bool) -> [DecisionLine; 3] {
        let unit = if coarse { 16.0 } else { 1.0 };
        let shots: f64 = self.states.iter().map(|cloud| cloud.shots).sum();
        let scatter: Matrix2<f64> = self.states.iter().map(|cloud| cloud.scatter).sum();
        let covariance = scatter / shots + Matrix2::identity() * unit * unit / 12.0;
        let precision = covariance.try_inverse().unwrap_or(Matrix2::identity());
        [(0, 1), (0, 2), (1, 2)].map(|(from, to)| {
            let (from, to) = (self.states[from], self.states[to]);
            if to.shots == 0.0 {
                return DecisionLine::default();
            }
            let normal = precision * (to.mean - from.mean);
            let [a, b] = [normal.x, normal.y].map(|slope| {
                (slope / normal.amax() * f64::from(DecisionLine::STEEPEST)).round() as i16
            });
            // The coarse scale rounds down.
            let middle = ((from.mean + to.mean) / 2.0).add_scalar((1.0 - unit) / 2.0) / unit;
            let c = -f64::from(a) * middle.x - f64::from(b) * middle.y;
            DecisionLine::new(a, b, c.round() as i32)
        })
    }
}
