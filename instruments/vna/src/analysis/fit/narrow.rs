//! Finding narrow features on a baseline that wanders, as that of a wide sweep does.

use std::ops::Range;

use num_complex::Complex64;

/// A feature is this many times the median contrast. Noise gets there in one place of 2^25.
const STANDS_OUT: f64 = 5.0;
/// The blocks on each side of a feature that are kept with it.
const MARGIN_BLOCKS: usize = 8;
/// Wider blocks are too few for a median.
const FEWEST_BLOCKS: usize = 32;

/// The stretches of `values` around features that stand out, the deepest first.
///
/// A block's contrast is its mean less that of its two neighbours, which no slope changes. Each
/// width of block gives one stretch at most. Ripple has the same contrast everywhere, so gives none.
pub(super) fn stretches(values: &[Complex64]) -> Vec<Range<usize>> {
    let mut sums = vec![Complex64::ZERO];
    for (n, value) in values.iter().enumerate() {
        sums.push(sums[n] + value);
    }
    let widths = (1..).map(|power| 1 << power);
    let mut features: Vec<_> = widths
        .take_while(|width| width * FEWEST_BLOCKS <= values.len())
        .filter_map(|width| feature(&sums, width))
        .collect();
    features.sort_by(|a, b| b.0.total_cmp(&a.0));
    features.into_iter().map(|feature| feature.1).collect()
}

/// The highest contrast of a block of `width`, and the stretch around it.
fn feature(sums: &[Complex64], width: usize) -> Option<(f64, Range<usize>)> {
    let contrast = |three: &[Complex64]| {
        let [left, middle, right] = [0, 1, 2].map(|n| three[(n + 1) * width] - three[n * width]);
        (middle - (left + right) / 2.0).norm() / width as f64
    };
    let mut contrasts: Vec<f64> = sums.windows(3 * width + 1).map(contrast).collect();
    let placed = contrasts.iter().copied().zip(width..);
    let (highest, first) = placed.max_by(|a, b| a.0.total_cmp(&b.0))?;
    let half = contrasts.len() / 2;
    let median = *contrasts.select_nth_unstable_by(half, f64::total_cmp).1;

    let margin = MARGIN_BLOCKS * width;
    let stretch = first.saturating_sub(margin)..(first + width + margin).min(sums.len() - 1);
    (highest > STANDS_OUT * median).then_some((highest, stretch))
}
