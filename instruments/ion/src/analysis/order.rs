//! Numbers the ions: along a chain, or row by row in an array.

use super::numbers::{distance, moments, quantile};

/// Rows are sought up to this tilt, in degrees. At 30 a hexagonal array has other rows.
const STEEPEST_ROW: i32 = 20;

/// The indices of `positions`, in the order of the ions.
pub fn order(positions: &[[f64; 2]]) -> Vec<usize> {
    let pitch = pitch(positions).unwrap_or(1.0);
    along_chain(positions, pitch).unwrap_or_else(|| row_by_row(positions, pitch))
}

/// The distance between close neighbours, if there are any.
pub fn pitch(positions: &[[f64; 2]]) -> Option<f64> {
    let to_nearest = positions.iter().filter_map(|&here| {
        let distances = positions.iter().map(|&other| distance(here, other));
        distances.filter(|&apart| apart > 0.0).reduce(f64::min)
    });
    Some(quantile(to_nearest, 0.2)).filter(|&pitch| pitch > 0.0)
}

/// Left to right, or top to bottom if that is nearer. Positions form a chain when they are
/// long and thin and, unlike those of a ladder, do not stand side by side.
fn along_chain(positions: &[[f64; 2]], pitch: f64) -> Option<Vec<usize>> {
    let spread = |angle| moments(&projected(positions, angle)).1;
    let directions = (-180..540).map(|quarters| f64::from(quarters) / 4.0);
    let angle = directions.max_by(|&a, &b| spread(a).total_cmp(&spread(b)))?;
    let along = projected(positions, angle);
    let order = ascending(&along);
    let abreast = order
        .windows(2)
        .filter(|pair| along[pair[1]] - along[pair[0]] < 0.25 * pitch);
    let thin = spread(angle + 90.0) < (0.5 * spread(angle)).min(pitch.max(0.1 * spread(angle)));
    (thin && 10 * abreast.count() < positions.len()).then_some(order)
}

fn row_by_row(positions: &[[f64; 2]], pitch: f64) -> Vec<usize> {
    // At the right tilt the most pairs of ions share a row.
    let alignment = |tilt: f64| {
        let mut down = projected(positions, tilt + 90.0);
        down.sort_by(f64::total_cmp);
        let pairs = (0..down.len()).flat_map(|first| {
            let down = &down[first..];
            let closeness = down[1..]
                .iter()
                .map(|other| 1.0 - (other - down[0]) / (0.25 * pitch));
            closeness.take_while(|&closeness| closeness > 0.0)
        });
        // Level rows win a tie.
        pairs.sum::<f64>() - 0.02 * tilt.abs()
    };
    let tilts = (-10 * STEEPEST_ROW..=10 * STEEPEST_ROW).map(|tenths| f64::from(tenths) / 10.0);
    let scored = tilts.map(|tilt| (alignment(tilt), tilt));
    let tilt = scored
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map_or(0.0, |best| best.1);

    let across = projected(positions, tilt);
    let down = projected(positions, tilt + 90.0);
    let mut order = ascending(&down);
    for row in order.chunk_by_mut(|&upper, &lower| down[lower] - down[upper] < 0.3 * pitch) {
        row.sort_by(|&a, &b| across[a].total_cmp(&across[b]));
    }
    order
}

fn projected(positions: &[[f64; 2]], degrees: f64) -> Vec<f64> {
    let (sin, cos) = degrees.to_radians().sin_cos();
    positions.iter().map(|[x, y]| x * cos + y * sin).collect()
}

fn ascending(values: &[f64]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    order
}
