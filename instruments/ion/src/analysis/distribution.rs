//! The shapes that populations of counts have, and how well one matches a histogram.

use super::numbers::normal_below;

/// A Gaussian to which stray photons sometimes add an exponential.
#[derive(Clone, Copy, Debug)]
pub struct Tailed {
    /// The mean of the Gaussian.
    pub centre: f64,
    pub sigma: f64,
    /// The mean of the exponential.
    pub tail: f64,
    /// The fraction of the counts that it is added to.
    pub in_tail: f64,
}

impl Tailed {
    pub fn mean(&self) -> f64 {
        self.centre + self.in_tail * self.tail
    }

    pub fn spread(&self) -> f64 {
        self.sigma
            .hypot(self.tail * (self.in_tail * (2.0 - self.in_tail)).sqrt())
    }

    pub fn below(&self, count: f64) -> f64 {
        let z = (count - self.centre) / self.sigma;
        if z < -8.0 {
            return 0.0;
        }
        let ratio = (self.sigma / self.tail).min(12.0);
        let delayed = (ratio * (ratio / 2.0 - z)).exp() * normal_below(z - ratio);
        normal_below(z) - self.in_tail * delayed
    }
}

/// The distribution function of a variate whose variance at `z` is 1 + `growth` × z.
pub fn rooted_below(z: f64, growth: f64) -> f64 {
    normal_below(2.0 * z / (1.0 + (1.0 + growth * z).max(0.0).sqrt()))
}

/// A histogram that is fine both where counts are dense and where they are sparse.
pub struct Bins {
    edges: Vec<f64>,
    /// One more than there are edges: the outer bins are open.
    filled: Vec<f64>,
    total: f64,
}

impl Bins {
    pub fn new(sorted: &[f64], low: f64, high: f64, step: f64) -> Self {
        let even = (0..=28).map(|edge| low + (high - low) * f64::from(edge) / 28.0);
        let equally_filled = (1..12).map(|edge| sorted[sorted.len() * edge / 12]);
        let between_steps = |edge: f64| ((edge / step).floor() + 0.5) * step;
        let mut edges: Vec<f64> = even.chain(equally_filled).map(between_steps).collect();
        edges.sort_by(f64::total_cmp);
        edges.dedup();
        let mut filled = vec![0.0; edges.len() + 1];
        for count in sorted {
            filled[edges.partition_point(|edge| edge < count)] += 1.0;
        }
        let total = sorted.len() as f64;
        Self {
            edges,
            filled,
            total,
        }
    }

    /// Poisson deviance residuals, whose squares add up to χ², for a distribution function.
    pub fn residuals(&self, below: impl Fn(f64) -> f64) -> Vec<f64> {
        let mut before = 0.0;
        let residual = |(upto, &found): (f64, &f64)| {
            // The constant keeps one wild count from steering the fit.
            let expected = (upto - before).max(0.0) * self.total + 0.01;
            before = upto;
            let surprise = if found > 0.0 {
                found * (found / expected).ln()
            } else {
                0.0
            };
            (2.0 * (expected - found + surprise))
                .max(0.0)
                .sqrt()
                .copysign(found - expected)
        };
        let cumulative = self.edges.iter().map(|&edge| below(edge)).chain([1.0]);
        cumulative.zip(&self.filled).map(residual).collect()
    }
}
