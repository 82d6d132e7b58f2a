//! The sections of the ion instrument's reports.

use super::analysis::statistics::Statistics;
use super::analysis::{Basis, Fit, Histogram};
use super::{Frame, Mask};
use qreadout_report::{Image, Plot, Section, Table};

/// About how many times the height of an ion's number goes into the width of an image.
const LABELS_ACROSS: f64 = 55.0;

pub(super) fn percent(fraction: f64) -> String {
    match fraction.is_finite() {
        true => format!("{:.2} %", 100.0 * fraction),
        false => "unknown".into(),
    }
}

/// The mean image with the masks, then each ion's histogram, threshold and error.
pub(super) fn calibration(fit: &Fit) -> [Section; 2] {
    let calibration = &fit.calibration;
    let pixels: Vec<f64> = fit.mean_image.iter().map(|&pixel| pixel.into()).collect();
    let title = format!("Mean of {} frames", fit.frames);
    let overlay: Overlay = (&calibration.mask, &[]);
    let image = masked_image(&title, calibration.width, &pixels, Some(overlay));

    let mut table = Table::new([
        "Ion",
        "x",
        "y",
        "Threshold",
        "Set from",
        "Bright",
        "Estimated error",
        "Error against labels",
    ]);
    let mut plots = Vec::new();
    for (index, (ion, [x, y])) in fit.ions.iter().zip(&calibration.positions).enumerate() {
        let basis = match ion.basis {
            Basis::Populations => "two populations",
            Basis::Labels => "labels",
            _ => "background",
        };
        table.push([
            (index + 1).to_string(),
            format!("{x:.2}"),
            format!("{y:.2}"),
            ion.threshold.to_string(),
            basis.to_owned(),
            percent(ion.bright_fraction),
            ion.estimated_error.map_or_else(String::new, percent),
            ion.measured
                .map_or_else(String::new, |measured| percent(measured.error())),
        ]);
        plots.push(histogram(index, &ion.histogram, ion.threshold));
    }
    [
        Section::new("Ions and masks").wide_plot(image),
        Section::new("Thresholds")
            .text("The host worked out these counts to place the thresholds. An ion is bright when its count is greater.")
            .grid(plots)
            .table(table),
    ]
}

/// The states that the hardware gave, and the counts behind them.
pub(super) fn run(statistics: &Statistics, thresholds: &[i64]) -> [Section; 2] {
    let shots = &statistics.first_shots;
    let (ions, shown) = (statistics.ions.len(), shots.len());
    let cell = |ion: usize, shot: &Vec<Option<bool>>| shot[ion].map_or(f64::NAN, f64::from);
    let cells = (0..ions).flat_map(|ion| shots.iter().map(move |shot| cell(ion, shot)));
    let span = |count: usize| (0.5, count as f64 + 0.5);
    let raster = Image::heat_map(shown, cells, span(shown), span(ions))
        .range(0.0, 1.0)
        .colour_bar("Dark (0) or bright (1)", "");
    let states = Plot::new(format!("The first {shown} shots"))
        .x_axis("Shot", "")
        .y_axis("Ion", "")
        .image(raster);

    let fractions = statistics.ions.iter().zip(1..).map(|(ion, number)| {
        let p = ion.bright_fraction();
        let standard_error = (p * (1.0 - p) / ion.read as f64).sqrt();
        (f64::from(number), p, standard_error)
    });
    let fractions = Plot::new("Bright fraction, with its standard error")
        .x_axis("Ion", "")
        .y_axis("Bright fraction", "")
        .y_range(0.0, 1.0)
        .error_bars("", fractions);

    let mut table = Table::new(["Ion", "Threshold", "Mean count", "Bright"]);
    let mut plots = Vec::new();
    for (index, (ion, &threshold)) in statistics.ions.iter().zip(thresholds).enumerate() {
        table.push([
            (index + 1).to_string(),
            threshold.to_string(),
            format!("{:.0}", ion.mean_count()),
            percent(ion.bright_fraction()),
        ]);
        plots.push(histogram(index, &ion.histogram(), threshold));
    }
    [
        Section::new("States").plot(states).plot(fractions),
        Section::new("Counts").grid(plots).table(table),
    ]
}

/// A mask, and the states of its ions as far as they are known.
type Overlay<'a> = (&'a Mask, &'a [Option<bool>]);

/// One frame, with the mask if there is one.
pub(super) fn frame(title: &str, frame: &Frame, mask: Option<Overlay>) -> Section {
    let pixels: Vec<f64> = frame.pixels.iter().map(|&pixel| pixel.into()).collect();
    Section::new("Camera").wide_plot(masked_image(title, frame.width, &pixels, mask))
}

fn masked_image(title: &str, width: usize, pixels: &[f64], mask: Option<Overlay>) -> Plot {
    let image = Image::camera(width, pixels.iter().copied()).colour_bar("Counts", "");
    let mut plot = Plot::new(title)
        .x_axis("x", "pixels")
        .y_axis("y", "pixels")
        .image(image);
    let Some((mask, states)) = mask else {
        return plot;
    };

    // A small chain on a large sensor would be a speck.
    let entries = || mask.entries().iter();
    let (right, bottom) = mask.extent();
    let left = entries().map(|entry| entry.x).min().map_or(1, usize::from);
    let top = entries().map(|entry| entry.y).min().map_or(1, usize::from);
    let margin = (right - left).max(bottom - top) / 10 + 8;
    let view = |low: usize, high: usize, size: usize| {
        (
            low.saturating_sub(margin) as f64 + 0.5,
            (high + margin).min(size) as f64 + 0.5,
        )
    };
    let x = view(left, right, width);
    let mut y = view(top, bottom, pixels.len() / width);

    let mut spots = vec![Vec::new(); mask.ions()];
    for entry in entries().filter(|entry| entry.weight > 0) {
        spots[usize::from(entry.ion - 1)].push((u32::from(entry.x), u32::from(entry.y)));
    }
    let label_height = (x.1 - x.0).max(y.1 - y.0) / LABELS_ACROSS;
    let mut labels: Vec<(f64, f64)> = Vec::new();
    let mut bright = Vec::new();
    for (index, spot) in spots.into_iter().enumerate() {
        if spot.is_empty() {
            continue;
        }
        let centre = spot.iter().map(|pixel| f64::from(pixel.0)).sum::<f64>() / spot.len() as f64;
        let at = (centre, f64::from(spot[0].1) - 0.5 - label_height / 2.0);
        let clear =
            |other: &(f64, f64)| (other.0 - at.0).hypot(other.1 - at.1) > 2.5 * label_height;
        if labels.iter().all(clear) {
            plot = plot.label(&(index + 1).to_string(), at);
            y.0 = y.0.min(at.1 - label_height / 2.0);
            labels.push(at);
        }
        if states.get(index) == Some(&Some(true)) {
            let below = f64::from(spot[spot.len() - 1].1) + 0.5 + label_height / 2.0;
            bright.push((centre, below));
        }
        plot = plot.outline(spot);
    }
    if !states.is_empty() {
        plot = plot.points("read as bright", bright).colour(1);
    }
    plot.x_range(x.0, x.1).y_range(y.0, y.1)
}

fn histogram(index: usize, counts: &Histogram, threshold: i64) -> Plot {
    let edge = |bin: usize| (counts.start + bin as i64 * counts.bin_width) as f64;
    let edges: Vec<f64> = (0..=counts.frames.len()).map(edge).collect();
    let frames = counts.frames.iter().map(|&frames| frames as f64);
    Plot::new(format!("Ion {}", index + 1))
        .x_axis("Count", "")
        .y_axis("Frames", "")
        .histogram("", &edges, frames)
        .vertical("threshold", threshold as f64)
}
