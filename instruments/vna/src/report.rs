//! The plots of sweeps and fits.

use num_complex::Complex64;
use qreadout_report::{Plot, Section};

use super::Trace;
use super::fit::Fit;

/// What a sweep runs along.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Axis {
    /// Frequencies in even steps, or from a list.
    #[default]
    Frequency,
    /// Frequencies in logarithmic steps.
    LogFrequency,
    /// Powers at one frequency.
    Power,
    /// Time, at one frequency and power.
    Time,
}

impl Axis {
    /// The array that holds its values.
    pub(crate) fn dim(self) -> &'static str {
        match self {
            Self::Frequency | Self::LogFrequency => "frequencies",
            Self::Power => "powers",
            Self::Time => "times",
        }
    }

    fn plot(self, title: &str) -> Plot {
        let plot = Plot::new(title);
        match self {
            Self::Frequency => plot.x_axis("Frequency", "Hz"),
            Self::LogFrequency => plot.x_axis("Frequency", "Hz").log_x(),
            Self::Power => plot.x_axis("Power", "dB"),
            Self::Time => plot.x_axis("Time", "s"),
        }
    }
}

type Values = [(f64, Complex64)];

fn decibels(values: &Values) -> impl Iterator<Item = (f64, f64)> {
    values
        .iter()
        .map(|(x, value)| (*x, 20.0 * value.norm().log10()))
}

fn degrees(values: &Values) -> impl Iterator<Item = (f64, f64)> {
    values
        .iter()
        .map(|(x, value)| (*x, value.arg().to_degrees()))
}

fn plane(values: &Values) -> impl Iterator<Item = (f64, f64)> {
    values.iter().map(|(_, value)| (value.re, value.im))
}

/// Empty plots of the magnitude, the phase and the complex plane.
fn frames(axis: Axis) -> [Plot; 3] {
    [
        axis.plot("Magnitude").y_axis("Magnitude", "dB"),
        axis.plot("Phase").y_axis("Phase", "degrees"),
        Plot::new("Circle")
            .x_axis("Real part", "")
            .y_axis("Imaginary part", "")
            .equal_aspect(),
    ]
}

pub(super) fn sweep(heading: &str, axis: Axis, values: &Values) -> Section {
    let [magnitude, phase, circle] = frames(axis);
    Section::new(heading)
        .wide_plot(magnitude.line("", decibels(values)))
        .plot(phase.line("", degrees(values)))
        .plot(circle.points("", plane(values)))
}

/// The trace and the fitted curve, both without the cable delay, and their difference.
pub(super) fn fit(trace: &Trace, fit: &Fit) -> Section {
    let resonance = &fit.resonance;
    let data = trace.map(|hz, value| fit.without_cable(hz, value));
    let fitted = |hz: f64| fit.without_cable(hz, fit.at(hz));
    let misses = data.map(|hz, value| value - fitted(hz));

    // Points at even angles keep the circle round however narrow it is in frequency.
    let on_circle =
        |n: i32| resonance.f0_hz + resonance.linewidth() / 2.0 * (f64::from(n) / 64.0).tan();
    let frequencies = (-100..=100)
        .map(on_circle)
        .chain(data.points().iter().map(|p| p.0));
    let curve: Trace = frequencies
        .filter(|&hz| trace.covers(hz))
        .map(|hz| (hz, fitted(hz)))
        .collect();

    let (data, curve, peak) = (data.points(), curve.points(), trace.peak());
    let percent = |part: fn(&Complex64) -> f64| {
        (misses.points().iter()).map(move |(hz, miss)| (*hz, 100.0 * part(miss) / peak))
    };
    let residual = Axis::Frequency
        .plot("Residual")
        .y_axis("Part of the largest magnitude", "%")
        .line("real", percent(|miss| miss.re))
        .line("imaginary", percent(|miss| miss.im));
    let [magnitude, phase, circle] = frames(Axis::Frequency);
    Section::new("Fit")
        .text("The cable delay is taken out of the plots. A good fit leaves a residual that looks like noise.")
        .plot(magnitude.points("data", decibels(data)).line("fit", decibels(curve)))
        .plot(phase.points("data", degrees(data)).line("fit", degrees(curve)))
        .plot(circle.points("data", plane(data)).line("fit", plane(curve)))
        .plot(residual)
}
