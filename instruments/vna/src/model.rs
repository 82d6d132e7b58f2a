//! What the gateware computes, bit for bit. Samples are pairs of DUT and REF.

use qreadout_rtl::dsp::Phasor;
use qreadout_rtl::vna::{Filter, Sizes};

/// Sample `n` of the carrier, counted from where its phase is 0.
fn carrier(frequency: u32, n: usize) -> (i64, i64) {
    let (cos, sin) = Phasor::FINE.at(frequency.wrapping_mul(n as u32));
    (cos.into(), sin.into())
}

/// The nearest whole number to `value` ÷ 2^`bits`, with ties upward.
fn round(value: i64, bits: u32) -> i64 {
    (value + (1 << (bits - 1))) >> bits
}

/// I and Q of DUT, then of REF: each channel times exp(−iωt), summed. The first of `samples`
/// is the carrier's sample `first`.
pub fn sums(frequency: u32, first: usize, samples: &[[i32; 2]]) -> [i64; 4] {
    let mut sums = [0; 4];
    for (n, &[dut, reference]) in (first..).zip(samples) {
        let (cos, sin) = carrier(frequency, n);
        let (dut, reference) = (i64::from(dut), i64::from(reference));
        let terms = [dut * cos, -dut * sin, reference * cos, -reference * sin];
        sums = std::array::from_fn(|part| sums[part] + terms[part]);
    }
    sums
}

/// Sample `n` of the stimulus.
pub fn stimulus(frequency: u32, amplitude: u32, n: usize) -> i64 {
    let (cos, _) = carrier(frequency, n);
    round(cos * i64::from(amplitude), Phasor::ONE.ilog2())
}

/// The signal analyser's output for the samples of a run, in the order of [`sums`].
pub fn analyse(sizes: Sizes, frequency: u32, span: usize, samples: &[[i32; 2]]) -> Vec<[i32; 4]> {
    let lanes = sizes.samples_per_clock as usize;
    let of_clock = |(clock, samples)| {
        sums(frequency, clock * lanes, samples).map(|sum| round(sum, sizes.analyser_shift()))
    };
    let mixed: Vec<_> = samples
        .chunks_exact(lanes)
        .enumerate()
        .map(of_clock)
        .collect();

    let reach = i64::from(sizes.decimations()[span]);
    let triangle: Vec<i64> = (1 - reach..reach).map(|k| reach - k.abs()).collect();
    let decimated = filter(&mixed, &triangle, reach as usize, 1);
    let decimated: Vec<_> = decimated
        .map(|parts| parts.map(|sum| round(sum, 2 * reach.ilog2())))
        .collect();

    // The first of these is centred one step into the run, and the hardware waits a whole output.
    let taps: Vec<i64> = Filter::taps().into_iter().map(i64::from).collect();
    let step = Filter::DECIMATION as usize;
    filter(&decimated, &taps, step, step - 1)
        .map(|parts| parts.map(|sum| (sum >> Filter::SHIFT) as i32))
        .collect()
}

/// The sums of `weights` times every `step`th stretch of `values`, from the one at `first`.
fn filter<'a>(
    values: &'a [[i64; 4]],
    weights: &'a [i64],
    step: usize,
    first: usize,
) -> impl Iterator<Item = [i64; 4]> + 'a {
    let stretches = values.windows(weights.len()).skip(first).step_by(step);
    stretches.map(move |stretch| {
        std::array::from_fn(|part| stretch.iter().zip(weights).map(|(v, w)| v[part] * w).sum())
    })
}
