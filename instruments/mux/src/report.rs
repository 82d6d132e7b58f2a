//! The sections of the mux instrument's reports.

use super::analysis::statistics::Agreement;
use super::model::Taps;
use super::{Calibration, Sampling};
use qreadout_report::{Image, Plot, Section, Table};

/// The acquisitions that an IQ plot shows.
pub(super) const MOST_POINTS: usize = 600;

/// The first acquisitions in the IQ plane, coloured by `classes` (acquisition, qubit) if there are any.
pub(super) fn planes(
    iq: &[[i32; 2]],
    qubits: usize,
    (name, classes): (&str, &[Vec<u8>]),
    calibration: &Calibration,
) -> Section {
    let plot = |qubit: usize| {
        let points = |class: Option<u8>| {
            let own = iq.iter().skip(qubit).step_by(qubits).enumerate();
            let chosen = own.filter(|(shot, _)| classes.get(*shot).map(|row| row[qubit]) == class);
            chosen
                .map(|(_, &[i, q])| (f64::from(i), f64::from(q)))
                .collect::<Vec<_>>()
        };
        let mut plot = Plot::new(format!("Qubit {qubit}"))
            .x_axis("I", "")
            .y_axis("Q", "");
        for class in (0..4).map(Some).chain([None]) {
            let points = points(class);
            let label = class.map_or(String::new(), |class| format!("{name} {class}"));
            if !points.is_empty() {
                plot = plot
                    .points(&label, points)
                    .colour(class.unwrap_or(0).into());
            }
        }
        let used = if calibration.three_states { 3 } else { 1 };
        let lines = calibration.lines.get(qubit).into_iter().flatten();
        for line in lines.take(used).filter(|line| (line.a, line.b) != (0, 0)) {
            plot = plot.boundary("", line.a.into(), line.b.into(), -f64::from(line.c));
        }
        plot
    };
    Section::new("I and Q")
        .text(format!(
            "The first {} acquisitions, as the gateware summed them.",
            iq.len() / qubits
        ))
        .grid((0..qubits).map(plot))
}

pub(super) fn waveform(samples: &[i16], sampling: &Sampling) -> Section {
    let points = samples
        .iter()
        .zip(0..)
        .map(|(&code, n)| (f64::from(n) / sampling.sample_hz(), code.into()));
    let plot = Plot::new("The first waveform")
        .x_axis("Time", "s")
        .y_axis("ADC code", "")
        .line("", points);
    Section::new("Raw samples").wide_plot(plot)
}

/// For each qubit, the acquisitions in each state.
pub(super) fn populations(heading: &str, counts: &[[u64; 4]]) -> Section {
    let mut table = Table::new(["Qubit", "State 0", "State 1", "State 2", "Lines disagree"]);
    for (qubit, counts) in (0..).zip(counts) {
        table.push([qubit].iter().chain(counts));
    }
    Section::new(heading).table(table)
}

/// `excited` has a row for each acquisition of a shot, and a column for each qubit.
pub(super) fn excited_by_acquisition(excited: &[Vec<f64>]) -> Section {
    let plot = |qubit: usize| {
        let points = excited
            .iter()
            .zip(0..)
            .map(|(row, n)| (f64::from(n), row[qubit]));
        Plot::new(format!("Qubit {qubit}"))
            .x_axis("Acquisition", "")
            .y_axis("Excited", "")
            .y_range(0.0, 1.0)
            .line("", points)
    };
    Section::new("Through a shot")
        .text("The fraction of shots in which each acquisition did not read 0.")
        .grid((0..excited[0].len()).map(plot))
}

pub(super) fn agreement(agreement: &Agreement, float: Option<&[f64]>) -> Section {
    let (crosstalk, fidelities) = (agreement.crosstalk(), agreement.fidelities());
    let confusions = agreement.confusions();
    let has_third = confusions.iter().any(|confusion| confusion[2] != [0; 4]);
    let states = 2 + usize::from(has_third);
    let header = [
        "Qubit",
        "Fidelity",
        "0 read wrongly",
        "1 read wrongly",
        "2 read wrongly",
    ];
    let header = header.into_iter().take(2 + states);
    let mut table = Table::new(header.chain(float.map(|_| "Floating-point fidelity")));
    for (qubit, confusion) in confusions.iter().enumerate() {
        let wrong = |state: usize| {
            1.0 - confusion[state][state] as f64 / confusion[state].iter().sum::<u64>() as f64
        };
        let mut figures = vec![fidelities[qubit]];
        figures.extend((0..states).map(wrong));
        figures.extend(float.map(|float| float[qubit]));
        let cells = figures.iter().map(|figure| format!("{figure:.4}"));
        table.push([qubit.to_string()].into_iter().chain(cells));
    }
    let errors = fidelities
        .iter()
        .zip(0..)
        .map(|(fidelity, qubit)| (f64::from(qubit), 100.0 * (1.0 - fidelity)));
    let errors = Plot::new("Readout error")
        .x_axis("Qubit", "")
        .y_axis("Error", "%")
        .x_names(0..fidelities.len())
        .bars("", 0.7, errors);
    let cells = (0..).zip(&crosstalk).flat_map(|(i, row)| {
        (0..)
            .zip(row)
            .map(move |(j, &cell)| if i == j { f64::NAN } else { 100.0 * cell })
    });
    let edges = (-0.5, crosstalk.len() as f64 - 0.5);
    let image = Image::heat_map(crosstalk.len(), cells, edges, edges).colour_bar("Change", "%");
    let mut section = Section::new("Fidelity and crosstalk")
        .text("Crosstalk is how much likelier a qubit is to read excited when another is prepared so. With few shots, most of it is chance.")
        .plot(errors);
    if crosstalk.len() != 1 {
        let plot = Plot::new("Crosstalk")
            .x_axis("Qubit prepared", "")
            .x_names(0..crosstalk.len())
            .y_axis("Qubit read", "");
        section = section.plot(plot.image(image));
    }
    section.table(table)
}

/// The size of each filter along its window.
pub(super) fn filters(calibration: &Calibration, sampling: &Sampling) -> Section {
    let plot = |(qubit, filter)| {
        let [taps, _] = Taps::new(filter, calibration.samples_per_weight).parts;
        let block = taps.len().div_ceil(64).max(16);
        let scale = if sampling.sizes.computed { 128.0 } else { 1.0 };
        let point = |(n, taps): (usize, &[i16])| {
            let sizes = taps.iter().map(|tap| f64::from(tap.abs()));
            let largest = sizes.fold(0.0, f64::max);
            ((n * block) as f64 / sampling.sample_hz(), largest / scale)
        };
        let points = taps.chunks(block).enumerate().map(point);
        Plot::new(format!("Qubit {qubit}"))
            .x_axis("Time", "s")
            .y_axis("Envelope", "")
            .y_range(0.0, 130.0)
            .line("", points)
    };
    Section::new("Filters")
        .text("The envelope of each qubit's I coefficients.")
        .grid((0_usize..).zip(&calibration.filters).map(plot))
}

/// `excited` has the fractions before and after the reset.
pub(super) fn reset([before, after]: &[Vec<f64>; 2], latency: u32) -> Section {
    let bars = |fractions: &[f64], shift: f64| {
        fractions
            .iter()
            .zip(0..)
            .map(|(&excited, qubit)| (f64::from(qubit) + shift, excited))
            .collect::<Vec<_>>()
    };
    let plot = Plot::new("Qubits that read 1")
        .x_axis("Qubit", "")
        .y_axis("Fraction of shots", "")
        .x_names(0..before.len());
    Section::new("Active reset")
        .text(format!(
            "All qubits are read, each that read 1 gets a π pulse in turn, and all are read again. The first pulse leaves the DAC pins {latency} clocks after the last sample."
        ))
        .wide_plot(plot.bars("before", 0.4, bars(before, -0.2)).bars("after", 0.4, bars(after, 0.2)))
}
