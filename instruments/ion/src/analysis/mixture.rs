//! The two populations of one ion's counts, fitted without labels.
//!
//! Electron multiplication skews both, and two Gaussians would put the threshold well off the
//! valley. Dark counts are a Gaussian with an exponential tail. Bright counts are Gaussian in the
//! square root, as shot noise makes them. A level bridge between the two holds the shots in which
//! the ion changed its state.

use super::distribution::{Bins, Tailed, rooted_below};
use super::numbers::{centre_and_spread, least_squares, moments, sum_of_squares};

/// Two populations must lower χ² by this much to be believed over one.
const LEAST_EVIDENCE: f64 = 16.0;

/// The fewest ions from which the usual shape of the populations can be told.
const IONS_FOR_POOLING: usize = 8;

/// The centre and spread, over all ions, of each number in [`Mixture::shape`].
pub struct UsualShape([(f64, f64); 5]);

impl UsualShape {
    pub fn of<'a>(mixtures: impl Iterator<Item = &'a Mixture>) -> Option<Self> {
        let shapes: Vec<_> = mixtures.map(Mixture::shape).collect();
        let over_ions =
            |n| centre_and_spread(&shapes.iter().map(|shape| shape[n]).collect::<Vec<_>>());
        (shapes.len() >= IONS_FOR_POOLING).then(|| Self(std::array::from_fn(over_ions)))
    }

    /// Much of the spread is the noise of the single fits, so the prior is narrower. Its tails
    /// are Student's, which lets an ion go whose counts insist that it differs.
    fn residuals(&self, mixture: &Mixture) -> impl Iterator<Item = f64> {
        mixture
            .shape()
            .into_iter()
            .zip(self.0)
            .map(|(own, (centre, spread))| forgiving((own - centre) / (0.5 * spread).max(0.02)))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Mixture {
    dark: Tailed,
    /// From the mean dark count to the median bright one.
    gap: f64,
    bright_sigma: f64,
    /// The natural logarithm of the odds of bright over dark.
    bright_odds: f64,
    bridge_fraction: f64,
}

impl Mixture {
    /// Fits `counts`, or finds that they hold only one population. `guess` is a rough threshold,
    /// and `step` the least change of a count that means anything.
    pub fn fit(counts: &[f64], guess: f64, step: f64) -> Option<Self> {
        let sorted = sorted(counts);
        // Otsu finds a few bright shots among dark ones, and the guess finds the opposite.
        let mut splits = vec![split(&sorted)?];
        let guessed = sorted.partition_point(|&count| count <= guess);
        if (2..sorted.len() / 4).contains(&guessed) {
            splits.push(guessed);
        }
        let fitted = |below: usize| {
            let start = Self::from_split(&sorted, below, step);
            let bins = start.bins(&sorted, step);
            let mixture = start.improved(&bins, step, None);
            let misfit = sum_of_squares(&bins.residuals(|count| mixture.below(count)));
            let evidence = misfit_of_one_population(&bins, &sorted, step) - misfit;
            (mixture, evidence)
        };
        let (best, evidence) = splits
            .into_iter()
            .map(fitted)
            .max_by(|a, b| a.1.total_cmp(&b.1))?;
        (evidence > LEAST_EVIDENCE).then_some(best)
    }

    /// Fits `counts` again, leaning on the shape that the populations of the other ions have.
    pub fn pooled(&self, counts: &[f64], step: f64, usual: &UsualShape) -> Self {
        self.improved(&self.bins(&sorted(counts), step), step, Some(usual))
    }

    fn from_split(sorted: &[f64], below: usize, step: f64) -> Self {
        let (dark, bright) = sorted.split_at(below);
        let (centre, sigma) = centre_and_spread(dark);
        let (bright_centre, bright_sigma) = centre_and_spread(bright);
        let (sigma, gap) = (sigma.max(step), (bright_centre - centre).max(step));
        let bright_sigma = bright_sigma.max(sigma);
        Self {
            dark: Tailed {
                centre,
                sigma: 0.8 * sigma,
                tail: 0.5 * bright_sigma * bright_sigma / gap,
                in_tail: 0.2,
            },
            gap,
            bright_sigma,
            bright_odds: (bright.len() as f64 / dark.len() as f64).ln(),
            bridge_fraction: 0.002,
        }
    }

    fn bins(&self, sorted: &[f64], step: f64) -> Bins {
        let [dark, bright] = self.means();
        let low = dark - 4.0 * self.dark.sigma;
        let high = bright + 4.0 * self.bright_sigma;
        Bins::new(sorted, low, high, step)
    }

    /// The best fit near `self`.
    fn improved(&self, bins: &Bins, step: f64, usual: Option<&UsualShape>) -> Self {
        let moved = |p: &[f64; 8]| Self {
            dark: Tailed {
                centre: self.dark.centre + p[0] * self.dark.sigma,
                sigma: 0.2 * step + (self.dark.sigma - 0.2 * step) * p[1].exp(),
                tail: self.dark.tail * p[2].exp(),
                in_tail: logistic(logit(self.dark.in_tail) + 2.0 * p[3]),
            },
            gap: self.gap * (p[4] * self.bright_sigma / self.gap).exp(),
            bright_sigma: self.bright_sigma * p[5].exp(),
            bright_odds: self.bright_odds + p[6],
            bridge_fraction: logistic(logit(self.bridge_fraction) + 2.0 * p[7]),
        };
        let (best, _) = least_squares([0.0; 8], |p| {
            let mixture = moved(p);
            let mut residuals = bins.residuals(|count| mixture.below(count));
            residuals.extend(mixture.implausibility());
            residuals.extend([p[1] / 2.0, p[5] / 2.0]);
            residuals.extend(usual.iter().flat_map(|usual| usual.residuals(&mixture)));
            residuals
        });
        moved(&best)
    }

    /// Weak priors, which hold what the counts leave open.
    fn implausibility(&self) -> [f64; 4] {
        // Shot noise tells the size of one multiplied photon, which is the length of the tail.
        let photon = 0.5 * self.bright_sigma.powi(2) / self.gap;
        // Light seldom makes a count less noisy.
        let narrowing = (self.dark.spread() / self.bright_sigma).ln().max(0.0);
        [
            (self.dark.tail / photon).ln() / 0.6,
            logit(self.dark.in_tail) / 2.0,
            forgiving((logit(self.bridge_fraction) + 6.0) / 1.5),
            narrowing / 0.2,
        ]
    }

    /// What ions on one camera have in common, whatever their offset, weights and bright fraction.
    fn shape(&self) -> [f64; 5] {
        [
            (self.dark.sigma / self.gap).ln(),
            (self.dark.tail / self.gap).ln(),
            (self.bright_sigma / self.gap).ln(),
            logit(self.dark.in_tail),
            logit(self.bridge_fraction),
        ]
    }

    /// The typical counts of the dark and the bright population.
    pub fn means(&self) -> [f64; 2] {
        [self.dark.mean(), self.dark.mean() + self.gap]
    }

    /// Whether the dark population clearly lacks the shot noise of the bright one.
    pub fn dark_is_narrower(&self) -> bool {
        self.dark.spread() < 0.5 * self.bright_sigma
    }

    /// The distance between the populations, over the sum of their standard deviations.
    pub fn separation(&self) -> f64 {
        self.gap / (self.dark.spread() + self.bright_sigma)
    }

    /// The threshold of least error for states that are equally likely. Where a whole range is
    /// within `tolerance` of that error, its middle best survives a drift.
    pub fn threshold(&self, tolerance: f64) -> f64 {
        let mut cautious = *self;
        if !self.has_valley() {
            // Most of the tail may then as well be the faint side of the bright population.
            cautious.dark.tail /= 4.0;
        }
        let error = |count| (1.0 - cautious.dark.below(count) + self.bright_below(count)) / 2.0;
        let errors: Vec<(f64, f64)> = self
            .between(200)
            .map(|count| (count, error(count)))
            .collect();
        let least = errors.iter().map(|error| error.1).fold(1.0, f64::min);
        let good = errors.iter().filter(|error| error.1 <= least + tolerance);
        moments(&good.map(|error| error.0).collect::<Vec<_>>()).0
    }

    /// The error at `threshold`, averaged over the two states. Half of the bridge counts.
    pub fn error(&self, threshold: f64) -> f64 {
        let overlap = (1.0 - self.dark.below(threshold) + self.bright_below(threshold)) / 2.0;
        overlap * (1.0 - self.bridge_fraction) + self.bridge_fraction / 2.0
    }

    /// Evenly spaced counts from the dark population to the bright one.
    fn between(&self, steps: u32) -> impl Iterator<Item = f64> {
        (0..=steps)
            .map(move |step| self.dark.mean() + self.gap * f64::from(step) / f64::from(steps))
    }

    /// Whether the density of the counts rises again by a quarter after the dark peak.
    fn has_valley(&self) -> bool {
        let below: Vec<f64> = self.between(40).map(|count| self.below(count)).collect();
        let mut lowest = f64::INFINITY;
        below.windows(2).any(|pair| {
            let density = pair[1] - pair[0];
            lowest = lowest.min(density);
            density > 1.25 * lowest
        })
    }

    fn bright_below(&self, count: f64) -> f64 {
        let from_light = (1.0 - (self.dark.sigma / self.bright_sigma).powi(2)).max(0.0);
        let z = (count - self.means()[1]) / self.bright_sigma;
        rooted_below(z, from_light * self.bright_sigma / self.gap)
    }

    fn below(&self, count: f64) -> f64 {
        let bright = logistic(self.bright_odds);
        let steady = bright * self.bright_below(count) + (1.0 - bright) * self.dark.below(count);
        let bridge = ((count - self.dark.mean()) / self.gap).clamp(0.0, 1.0);
        steady * (1.0 - self.bridge_fraction) + bridge * self.bridge_fraction
    }
}

/// The χ² of the better of a dark and a bright population alone.
fn misfit_of_one_population(bins: &Bins, counts: &[f64], step: f64) -> f64 {
    let (centre, spread) = centre_and_spread(counts);
    let spread = spread.max(0.5 * moments(counts).1).max(step);
    let dark = least_squares([-0.2, -0.2, 0.0, 0.0], |p| {
        let dark = Tailed {
            centre: centre + p[0] * spread,
            sigma: spread * p[1].exp(),
            tail: spread * p[2].exp(),
            in_tail: logistic(p[3]),
        };
        bins.residuals(|count| dark.below(count))
    });
    let bright = least_squares([0.0; 3], |p| {
        let z = |count: f64| ((count - centre) / spread - p[0]) / p[1].exp();
        bins.residuals(|count| rooted_below(z(count), p[2].tanh()))
    });
    dark.1.min(bright.1)
}

/// The number of low values that leaves the most variance between the low and the high (Otsu).
fn split(sorted: &[f64]) -> Option<usize> {
    // A few wild counts must not become a population.
    let wild = sorted.len().div_ceil(400);
    let (low, high) = (*sorted.get(wild)?, sorted[sorted.len() - 1 - wild]);
    let tamed = || sorted.iter().map(|count| count.max(low).min(high));
    let mean = tamed().sum::<f64>() / sorted.len() as f64;
    let (mut best, mut sum) = ((0.0, None), 0.0);
    for (below, count) in (1..sorted.len()).zip(tamed()) {
        sum += count - mean;
        let between = sum * sum / (below * (sorted.len() - below)) as f64;
        if between > best.0 {
            best = (between, Some(below));
        }
    }
    best.1
}

/// Turns a normal residual into one of Student's t with four degrees of freedom.
fn forgiving(z: f64) -> f64 {
    (5.0 * (z * z / 4.0).ln_1p()).sqrt().copysign(z)
}

fn sorted(counts: &[f64]) -> Vec<f64> {
    let mut sorted = counts.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted
}

fn logistic(log_odds: f64) -> f64 {
    1.0 / (1.0 + (-log_odds.clamp(-25.0, 25.0)).exp())
}

fn logit(probability: f64) -> f64 {
    (probability / (1.0 - probability)).ln()
}
