//! Chooses each ion's pixels and weights, within the limits of the gateware.

use std::collections::BTreeMap;

use nalgebra::DMatrix;

use super::Limits;
use super::numbers::{distance, solve};
use super::response::Response;
use super::sample::Sample;

/// A pixel worth less than this fraction of the ion's best pixel is left out.
const LEAST_WORTH: f64 = 0.003;

/// The share of the ion's own shot noise that counts as noise of a pixel. Errors come from the
/// faintest bright shots and the brightest dark ones, so it is well below one half.
const BRIGHT_SHARE: f64 = 0.1;

/// For each ion, a whole weight for each pixel of its patch; zero for pixels outside its mask.
pub fn weights(sample: &Sample, response: &Response, limits: &Limits) -> Vec<Vec<i32>> {
    let claims = claims(sample, response, limits.overlap);
    let filter = |ion, places: &[usize]| Filter::new(sample, response, ion, places);
    let ranked: Vec<Vec<usize>> = (claims.iter().enumerate())
        .map(|(ion, places)| filter(ion, places).worthwhile(places))
        .collect();

    // Each ion may have as many pixels as the others, and leaves to them what it does not need.
    let wanted = || ranked.iter().map(Vec::len);
    let entries = |share: usize| wanted().map(|pixels| pixels.min(share)).sum::<usize>();
    let longest = wanted().max().unwrap_or(1);
    let share = (1..=longest)
        .take_while(|&share| entries(share) <= limits.mask_depth)
        .last()
        .unwrap_or(1);

    let largest = f64::from(limits.largest_weight());
    let whole = |(ion, places): (usize, &Vec<usize>)| {
        let places = &places[..places.len().min(share)];
        let exact = filter(ion, places).weights;
        let peak = exact
            .iter()
            .fold(f64::MIN_POSITIVE, |peak, weight| weight.abs().max(peak));
        let least = if limits.weight_bits < 2 {
            0.0
        } else {
            -largest
        };
        let mut weights = vec![0; sample.patches[ion].pixels.len()];
        for (&place, weight) in places.iter().zip(exact) {
            weights[place] = (weight / peak * largest).round().max(least) as i32;
        }
        if let (Some(&best), true) = (places.first(), weights.iter().all(|&weight| weight <= 0)) {
            weights[best] = 1;
        }
        weights
    };
    ranked.iter().enumerate().map(whole).collect()
}

/// For each ion, the places in its patch that it may use: a pixel goes to its nearest ions.
fn claims(sample: &Sample, response: &Response, overlap: usize) -> Vec<Vec<usize>> {
    let mut claims = vec![Vec::new(); sample.patches.len()];
    for pixel in &sample.pixels {
        let position = [pixel.index % sample.width, pixel.index / sample.width].map(|at| at as f64);
        let away = |ion: usize| distance(response.spots[ion].position, position);
        let mut ions = pixel.ions.clone();
        ions.sort_by(|a, b| away(a.0).total_cmp(&away(b.0)));
        for &(ion, place) in ions.iter().take(overlap) {
            claims[ion].push(place);
        }
    }
    claims
}

/// The linear filter that best tells one ion's states apart on some pixels of its patch.
///
/// The weights are C⁻¹ s, for the ion's signal s. The covariance C is the pixels' own noise
/// plus what disturbs them together: the drift of the background, and the light of each neighbour,
/// which may be bright or dark. That part gives the negative weights.
struct Filter {
    weights: Vec<f64>,
    variance: Vec<f64>,
}

impl Filter {
    fn new(sample: &Sample, response: &Response, ion: usize, places: &[usize]) -> Self {
        let own = &response.signal[ion];
        let signal: Vec<f64> = places.iter().map(|&place| own[place]).collect();
        let shared = response.noise.shared;
        let mut variance = Vec::new();
        let mut neighbours: BTreeMap<usize, Vec<f64>> = BTreeMap::new();
        for (row, &place) in places.iter().enumerate() {
            let pixel = sample.patches[ion].pixels[place];
            let shot = response.noise.per_count * signal[row].max(0.0);
            let mean = response.noise.variance[pixel];
            let dark = (mean - response.bright[ion] * shot - shared).max(0.02 * mean);
            variance.push(dark + BRIGHT_SHARE * shot);
            let reaching = &sample.pixels[pixel].ions;
            for &(other, place) in reaching.iter().filter(|other| other.0 != ion) {
                // A state that is bright half of the time has a standard deviation of one half.
                let light = neighbours
                    .entry(other)
                    .or_insert_with(|| vec![0.0; places.len()]);
                light[row] = 0.5 * response.signal[other][place];
            }
        }
        let mut disturbances: Vec<Vec<f64>> = neighbours.into_values().collect();
        disturbances.push(vec![shared.sqrt(); places.len()]);
        Self::solved(&signal, variance, &disturbances)
    }

    /// Inverts C by the Woodbury identity, which needs one equation for each disturbance.
    fn solved(signal: &[f64], variance: Vec<f64>, disturbances: &[Vec<f64>]) -> Self {
        let inner = |a: &[f64], b: &[f64]| -> f64 {
            (0..a.len())
                .map(|row| a[row] * b[row] / variance[row])
                .sum()
        };
        let matrix = DMatrix::from_fn(disturbances.len(), disturbances.len(), |a, b| {
            inner(&disturbances[a], &disturbances[b]) + f64::from(a == b)
        });
        let right: Vec<f64> = disturbances
            .iter()
            .map(|light| inner(light, signal))
            .collect();
        let cancelled = solve(matrix, &right);
        let weight = |row: usize| {
            let crosstalk = disturbances
                .iter()
                .zip(&cancelled)
                .map(|(light, share)| light[row] * share);
            (signal[row] - crosstalk.sum::<f64>()) / variance[row]
        };
        Self {
            weights: (0..signal.len()).map(weight).collect(),
            variance,
        }
    }

    /// The `places` that earn their entry in the mask, best first.
    fn worthwhile(&self, places: &[usize]) -> Vec<usize> {
        let worth = |row: usize| self.weights[row].powi(2) * self.variance[row];
        let mut rows: Vec<usize> = (0..places.len()).collect();
        rows.sort_by(|&a, &b| worth(b).total_cmp(&worth(a)));
        let enough = |&&row: &&usize| worth(row) >= LEAST_WORTH * worth(rows[0]);
        rows.iter()
            .take_while(enough)
            .map(|&row| places[row])
            .collect()
    }
}
