//! The plots of spectra, correlations, tones and samples.

use num_complex::Complex64;

use super::analysis::sinad::amplitudes;
use super::{Error, Spectra, SpectralWindow, Tone};
use qreadout_report::{Plot, Section};

/// Correlations and samples are drawn this far, so that single cycles can be seen.
const CLOSE_UP: usize = 256;

fn label(channel: usize, channels: usize) -> String {
    match channels {
        1 => String::new(),
        _ => format!("channel {channel}"),
    }
}

/// The spectra and their correlations. `mixed` ones are not symmetric, so both sides are drawn.
pub(super) fn spectra(spectra: &Spectra, rate_hz: f64, mixed: bool, signed: bool) -> Vec<Section> {
    let (bins, channels) = (spectra.bins(), spectra.power.len());
    let (first, last) = match mixed {
        true => (-(bins as i64) / 2, bins as i64 / 2 - 1),
        false => (0, bins as i64 / 2),
    };
    let along = |value: &dyn Fn(usize) -> f64| -> Vec<(f64, f64)> {
        let point = |bin: i64| {
            let hz = bin as f64 * rate_hz / bins as f64;
            (hz, value(bin.rem_euclid(bins as i64) as usize))
        };
        (first..=last).map(point).collect()
    };
    let frequency = match mixed {
        true => "Frequency from a quarter of the sample rate",
        false => "Frequency",
    };
    let plot =
        |title: &str, y: &str, unit: &str| Plot::new(title).x_axis(frequency, "Hz").y_axis(y, unit);

    let mut power = match signed {
        true => plot("Source on, less source off", "Power", "code²"),
        false => plot("Mean of |X|²", "Power", "code²").log_y(),
    };
    for (channel, values) in spectra.power.iter().enumerate() {
        power = power.line(&label(channel, channels), along(&|bin| values[bin]));
    }
    let mut sections = vec![Section::new("Spectrum").wide_plot(power)];

    let mut correlations = Section::new("Correlation");
    for (channel, values) in spectra.correlations().iter().enumerate() {
        let title = format!("G¹(τ) {}", label(channel, channels));
        correlations = correlations.wide_plot(correlation(title.trim(), values, rate_hz, mixed));
    }
    sections.push(correlations);

    if let Some((cross, lagged)) = spectra.cross.as_ref().zip(spectra.cross_correlation()) {
        let size = plot("Magnitude", "Power", "code²").log_y();
        let phase = plot("Phase of channel 1 against channel 0", "Phase", "rad");
        let section = Section::new("Cross spectrum")
            .plot(size.line("", along(&|bin| cross[bin].norm())))
            .plot(phase.points("", along(&|bin| cross[bin].arg())))
            .wide_plot(correlation("Cross-correlation", &lagged, rate_hz, mixed));
        sections.push(section);
    }
    sections
}

fn correlation(title: &str, values: &[Complex64], rate_hz: f64, complex: bool) -> Plot {
    let (count, reach) = (values.len() as i64, (values.len().min(CLOSE_UP) / 2) as i64);
    let part = |part: fn(Complex64) -> f64| {
        let value = move |lag: i64| part(values[lag.rem_euclid(count) as usize]);
        (-reach..reach).map(move |lag| (lag as f64 / rate_hz, value(lag)))
    };
    let plot = Plot::new(title)
        .x_axis("τ", "s")
        .y_axis("Correlation", "code²");
    match complex {
        true => plot
            .line("real", part(|value| value.re))
            .line("imaginary", part(|value| value.im)),
        false => plot.line("", part(|value| value.re)),
    }
}

pub(super) fn tone(tone: &Tone, samples: &[f64], rate_hz: f64) -> Result<Section, Error> {
    let centred = Vec::from_iter(samples.iter().map(|sample| sample - tone.offset));
    let mut lines = amplitudes(&centred, &SpectralWindow::BlackmanHarris)?;
    // A line at half the rate is its own mirror image, and shows 3 dB too high.
    if let Some((_, at_half_rate)) = lines.last_mut() {
        *at_half_rate /= 2_f64.sqrt();
    }
    let point = |(cycles, amplitude): (f64, f64)| {
        let hz = cycles * rate_hz / samples.len() as f64;
        (hz, 20.0 * (amplitude / tone.amplitude).log10())
    };
    let spectrum = Plot::new("Spectrum, with a Blackman-Harris window")
        .x_axis("Frequency", "Hz")
        .y_axis("Level", "dBc")
        .line("", lines.into_iter().map(point))
        .points("largest spur", [(tone.spur_hz, tone.spur_dbc)]);
    let residuals = tone.residuals.iter().enumerate();
    let residuals = Plot::new("What the fitted sine leaves")
        .x_axis("Time", "s")
        .y_axis("Residual", "codes")
        .line("", residuals.map(|(n, &rest)| (n as f64 / rate_hz, rest)));
    Ok(Section::new("Tone")
        .wide_plot(spectrum)
        .wide_plot(residuals))
}

/// The start of `codes`, which interleave `channels`.
pub(super) fn samples(heading: &str, codes: &[i16], channels: usize) -> Section {
    let mut plot = Plot::new("").x_axis("Sample", "").y_axis("Code", "");
    for channel in 0..channels {
        let own = codes
            .iter()
            .skip(channel)
            .step_by(channels)
            .take(4 * CLOSE_UP);
        let points = own.enumerate().map(|(n, &code)| (n as f64, code.into()));
        plot = plot.line(&label(channel, channels), points);
    }
    Section::new(heading).wide_plot(plot)
}
