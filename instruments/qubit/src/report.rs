//! The sections of the qubit instrument's reports.

use num_complex::Complex64;
use qreadout_report::{Image, Plot, Section, Table};

use super::analysis::Fit;
use super::analysis::statistics::{Clouds, Populations, fidelity};
use super::calibration::{Boundary, IntegrationWindow, complex};
use super::{Axis, Histogram};

pub(super) fn percent(fraction: f64) -> String {
    format!("{:.2} %", 100.0 * fraction)
}

/// A fraction with its standard error.
pub(super) fn population(populations: &Populations, state: usize) -> String {
    let (fraction, error) = (populations.fractions[state], populations.errors[state]);
    format!("{:.2} ± {}", 100.0 * fraction, percent(error))
}

/// The IQ plane, with the boundaries that `lines` draw.
pub(super) fn clouds(title: &str, clouds: &Clouds, lines: &[Boundary]) -> Plot {
    let mut plot = Plot::new(title)
        .x_axis("I", "")
        .y_axis("Q", "")
        .equal_aspect();
    for (state, points) in clouds.by_state() {
        plot = plot.points(&format!("State {state}"), points).colour(state);
    }
    if let Some((corner, rays)) = corner(lines) {
        let labelled = rays.into_iter().zip(["Boundary", "", ""]);
        return labelled.fold(plot, |plot, (ray, label)| {
            plot.ray(label, (corner.re, corner.im), (ray.re, ray.im))
        });
    }
    lines.iter().fold(plot, |plot, line| {
        plot.boundary("Boundary", line.normal[0], line.normal[1], line.threshold)
    })
}

/// Where the regions of three states meet, and the directions of their borders from there.
fn corner(lines: &[Boundary]) -> Option<(Complex64, [Complex64; 3])> {
    let [one, two] = lines else { return None };
    let normals = [Complex64::ZERO, complex(one.normal), complex(two.normal)];
    let cross = (normals[1].conj() * normals[2]).im;
    let corner = Complex64::I * (normals[1] * two.threshold - normals[2] * one.threshold) / cross;
    // Each border runs square to a side of the triangle of normals, and away from the third.
    let outward = -Complex64::I * cross.signum();
    let rays = [0, 1, 2].map(|state| outward * (normals[(state + 1) % 3] - normals[state]));
    corner.is_finite().then_some((corner, rays))
}

pub(super) fn confusion(confusion: &[Vec<u64>]) -> Table {
    let read = (0..confusion.len()).map(|state| format!("Read {state}"));
    let mut table = Table::new(["Prepared".to_owned()].into_iter().chain(read));
    for (state, row) in confusion.iter().enumerate() {
        let shots = row.iter().sum::<u64>() as f64;
        let cells = row
            .iter()
            .map(|&n| format!("{n} ({})", percent(n as f64 / shots)));
        table.push([state.to_string()].into_iter().chain(cells));
    }
    table
}

pub(super) fn discriminator(fit: &Fit) -> Section {
    let calibration = &fit.calibration;
    let title = "Shots, by the state prepared";
    Section::new("Discriminator")
        .wide_plot(clouds(title, &fit.clouds, &calibration.lines))
        .text(format!(
            "Each shot below was read by a fit made without it. The fidelity, the mean of the diagonal, is {}.",
            percent(fidelity(&calibration.confusion))
        ))
        .table(confusion(&calibration.confusion))
}

/// A plot along a window, and the place on it of a sample of that window.
fn along(title: &str, window: &IntegrationWindow) -> (Plot, impl Fn(usize) -> f64 + use<>) {
    let (rate, delay) = (window.rate_hz, f64::from(window.delay_samples));
    let plot = match rate {
        Some(_) => Plot::new(title).x_axis("Time from the trigger", "s"),
        None => Plot::new(title).x_axis("Sample", ""),
    };
    (plot, move |n| (delay + n as f64) / rate.unwrap_or(1.0))
}

/// I and Q against time.
pub(super) fn trace(
    title: &str,
    unit: &str,
    window: &IntegrationWindow,
    samples: &[[f64; 2]],
) -> Plot {
    let (plot, time) = along(title, window);
    let part = |axis: usize| samples.iter().enumerate().map(move |(n, x)| (n, x[axis]));
    let timed = |(n, value)| (time(n), value);
    plot.y_axis(unit, "")
        .line("I", part(0).map(timed))
        .line("Q", part(1).map(timed))
}

pub(super) fn filter(fit: &Fit, window: &IntegrationWindow) -> Section {
    let (mut means, time) = along("Mean traces without the carrier; Q is dashed", window);
    let time = |kept: usize| time(kept * window.skip as usize);
    for (state, mean) in fit.means.iter().enumerate() {
        let i = mean.iter().enumerate().map(|(n, x)| (time(n), x.re));
        let q = mean.iter().enumerate().map(|(n, x)| (time(n), x.im));
        means = means.line(&format!("State {state}"), i).colour(state);
        means = means.line("", q).colour(state).dashed();
    }
    let section = Section::new("Traces").plot(means.y_axis("Signal", ""));
    match fit.calibration.weights.as_slice() {
        [] => section,
        weights => section.plot(trace("The matched filter", "Weight", window, weights)),
    }
}

pub(super) fn populations(
    counts: &[u64],
    raw: &Populations,
    corrected: Option<&Populations>,
) -> Section {
    // Each kind's bars stand a little to one side of their state.
    let mut kinds = vec![("Raw", raw, -0.08)];
    kinds.extend(corrected.map(|corrected| ("Corrected", corrected, 0.08)));
    let mut table = Table::new(&["State", "Shots", "Raw", "Corrected"][..2 + kinds.len()]);
    for (state, count) in counts.iter().enumerate() {
        let mut row = vec![state.to_string(), count.to_string()];
        row.extend(kinds.iter().map(|(_, kind, _)| population(kind, state)));
        table.push(row);
    }
    let mut plot = Plot::new("Populations, with one standard error")
        .x_axis("State", "")
        .y_axis("Fraction of shots", "")
        .x_names(0..counts.len());
    for (label, Populations { fractions, errors }, shift) in kinds {
        let bar = |state: usize| (state as f64 + shift, fractions[state], errors[state]);
        plot = plot.error_bars(label, (0..counts.len()).map(bar));
    }
    Section::new("Populations").plot(plot).table(table)
}

pub(super) fn histogram(histogram: &Histogram, axes: [Axis; 2], bins: usize) -> Plot {
    let [i, q] = axes.map(|axis| {
        let low = axis.minimum as f64;
        (low, low + axis.width as f64 * bins as f64)
    });
    let cells =
        (0..bins * bins).map(|cell| histogram.counts[cell % bins * bins + cell / bins].into());
    let image = Image::heat_map(bins, cells, i, q)
        .colour_bar("Shots", "")
        .log();
    let outside = histogram.outside;
    Plot::new(format!("Histogram of the sums; {outside} points outside"))
        .x_axis("Sum of I′", "")
        .y_axis("Sum of Q′", "")
        .image(image)
}
