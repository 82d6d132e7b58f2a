//! Places one ion's threshold from the best evidence that there is.

use super::Basis;
use super::mixture::{Mixture, UsualShape};
use super::numbers::moments;

/// Fewer counts than this do not show a distribution.
const FRAMES_FOR_MIXTURE: usize = 16;

pub struct Decision {
    pub threshold: f64,
    pub basis: Basis,
    pub estimated_error: Option<f64>,
    /// The state in each frame: the labels if they match the counts, else what the counts say.
    pub states: Vec<bool>,
    /// The ion has labels of both kinds, and they do not match its counts.
    pub labels_refused: bool,
}

/// One ion's counts in the sampled frames, and what else is known of them.
pub struct Evidence {
    pub counts: Vec<f64>,
    pub labels: Option<Vec<bool>>,
    /// What the ion adds to the mean count, going by its spot in the mean image.
    pub mean_light: f64,
    /// The standard deviation that the noise of unlit pixels gives a count.
    pub dark_sigma: f64,
    /// The largest weight: the change in the count for the least change in the best pixel.
    pub step: f64,
}

/// One decision for each ion. Ions share what they show of the shape of the populations.
pub fn decide(ions: &[Evidence]) -> Vec<Decision> {
    let alone: Vec<Option<Mixture>> = ions.iter().map(Evidence::mixture).collect();
    let usual = UsualShape::of(alone.iter().flatten());
    let decide = |(ion, alone): (&Evidence, Option<Mixture>)| match (alone, &usual) {
        (Some(alone), Some(usual)) => ion.decide(Some(alone.pooled(&ion.counts, ion.step, usual))),
        _ => ion.decide(alone),
    };
    ions.iter().zip(alone).map(decide).collect()
}

impl Evidence {
    fn decide(&self, mixture: Option<Mixture>) -> Decision {
        // A stack cannot show an error much below one in its number of frames.
        let tolerance = 0.05 / self.counts.len() as f64;
        let (mut threshold, mut basis) = match &mixture {
            Some(mixture) => (mixture.threshold(tolerance), Basis::Populations),
            None => (self.above_background(), Basis::Background),
        };

        let of_both_kinds = self
            .labels
            .as_deref()
            .filter(|labels| labels.contains(&true) && labels.contains(&false));
        let labels = of_both_kinds.filter(|labels| self.matches(labels));
        if let Some(labels) = labels {
            // The best threshold on the labelled counts fits their noise too, so it has to be
            // clearly better than one that rests on the whole shape of the populations.
            let best = self.best_on(labels);
            if mixture.is_none() || self.clearly_better(best, threshold, labels) {
                (threshold, basis) = (best, Basis::Labels);
            }
        }

        let estimated_error = match (basis, labels) {
            (Basis::Labels, Some(labels)) => Some(self.error_on(labels, threshold)),
            _ => mixture.map(|mixture| mixture.error(threshold)),
        };
        let read = || self.counts.iter().map(|&count| count > threshold).collect();
        Decision {
            threshold,
            basis,
            estimated_error,
            states: labels.map_or_else(read, <[bool]>::to_vec),
            labels_refused: of_both_kinds.is_some() && labels.is_none(),
        }
    }

    /// The mean count without the ion's own light.
    fn background(&self) -> f64 {
        moments(&self.counts).0 - self.mean_light
    }

    fn mixture(&self) -> Option<Mixture> {
        if self.counts.len() < FRAMES_FOR_MIXTURE {
            return None;
        }
        Mixture::fit(&self.counts, self.above_background(), self.step).filter(|mixture| {
            // A drifting laser splits the bright counts too, but into parts that are
            // well lit, equally wide and close together.
            let [dark, bright] = mixture.means().map(|mean| mean - self.background());
            dark < 0.6 * bright || mixture.dark_is_narrower() || mixture.separation() > 2.0
        })
    }

    /// Part of the way from the background to the counts that stand above it. Bright counts
    /// spread more than dark ones, and the more they do, the further below the middle it sits.
    fn above_background(&self) -> f64 {
        let background = self.background();
        let mut threshold = background;
        for _ in 0..8 {
            let mut above = self.counts.clone();
            above.retain(|&count| count > threshold);
            if !above.is_empty() {
                let (bright, spread) = moments(&above);
                let gap = bright - background;
                let balanced = self.dark_sigma / (self.dark_sigma + spread).max(self.step);
                // However quiet the dark pixels are, a neighbour's light or a drift needs room.
                threshold =
                    background + (0.45 * gap - 0.4 * spread).max(gap * balanced.clamp(0.2, 0.5));
            }
        }
        threshold
    }

    /// Whether the counts labelled bright are higher than the others by more than chance allows.
    fn matches(&self, labels: &[bool]) -> bool {
        let of = |state: bool| -> Vec<f64> {
            let frames = (0..labels.len()).filter(|&frame| labels[frame] == state);
            frames.map(|frame| self.counts[frame]).collect()
        };
        let (dark, bright) = (of(false), of(true));
        let gap = moments(&bright).0 - moments(&dark).0;
        let frames = labels.len() as f64;
        let balance = ((dark.len() * bright.len()) as f64).sqrt() / frames;
        let correlation = gap * balance / moments(&self.counts).1;
        correlation > (3.0 / frames.sqrt()).clamp(0.25, 0.7)
    }

    /// The threshold with the least error on the labels, midway between two counts.
    fn best_on(&self, labels: &[bool]) -> f64 {
        let cost = costs(labels);
        let shot = |frame: usize| (self.counts[frame], labels[frame]);
        let mut shots: Vec<(f64, bool)> = (0..labels.len()).map(shot).collect();
        shots.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut error, mut best) = (0.5, (f64::INFINITY, shots[0].0));
        for pair in shots.windows(2) {
            error += if pair[0].1 { cost[1] } else { -cost[0] };
            if error < best.0 && pair[1].0 > pair[0].0 {
                best = (error, (pair[0].0 + pair[1].0) / 2.0);
            }
        }
        best.1
    }

    fn error_on(&self, labels: &[bool], threshold: f64) -> f64 {
        let cost = costs(labels);
        let shots = self.counts.iter().zip(labels);
        let wrong = shots.filter(|&(&count, &label)| (count > threshold) != label);
        wrong.fold(0.0, |error, (_, &label)| error + cost[usize::from(label)])
    }

    /// Whether `new` beats `old` by two standard deviations of the shots on which they differ.
    fn clearly_better(&self, new: f64, old: f64, labels: &[bool]) -> bool {
        let cost = costs(labels);
        let shots = self.counts.iter().zip(labels);
        let differing = shots.filter(|&(&count, _)| (count > new) != (count > old));
        let variance: f64 = differing
            .map(|(_, &label)| cost[usize::from(label)].powi(2))
            .sum();
        self.error_on(labels, old) - self.error_on(labels, new) > 2.0 * variance.sqrt()
    }
}

/// What one misread dark or bright shot adds to the error averaged over the two states.
fn costs(labels: &[bool]) -> [f64; 2] {
    [false, true].map(|state| 0.5 / labels.iter().filter(|&&label| label == state).count() as f64)
}
