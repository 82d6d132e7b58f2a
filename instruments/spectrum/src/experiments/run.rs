//! `spectrum run`.

use std::path::Path;

use anyhow::{Context, Result, bail};
use clap::{Args, ValueEnum};
use qreadout_rtl::spectrum::Sizes;

use super::acquisition::{self, Acquisition};
use super::parse_rate;
use qreadout_experiment::{Job, Outcome, WrongCall};
use qreadout_formats::npy;
use crate::samples::{Samples, Selection};
use crate::{Averaging, Spectra, Trigger, Window, report};
use qreadout_formats::units;

/// The records taken from a device's own converters when no number is given.
const DEFAULT_AVERAGES: u32 = 100;
const DEFAULT_RATE_HZ: f64 = 1e9;

#[derive(Args)]
pub(crate) struct Run {
    /// The sample rate [default: the board's, or else 1GHz]
    #[arg(long, value_name = "F", value_parser = parse_rate)]
    rate: Option<f64>,

    /// The records in an average [default: all of SAMPLES, or else 100]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=Sizes::MOST_AVERAGES.into()))]
    averages: Option<u32>,

    /// The averages to take, one after another; spectra.npy holds each
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    shots: u32,

    /// Subtracts every second record, which is taken with the source off
    #[arg(long)]
    diff: bool,

    /// The wait after each switch of the source
    #[arg(long, value_name = "TIME", requires = "diff", value_parser = units::time)]
    wait: Option<f64>,

    /// Mixes down by a quarter of the sample rate
    #[arg(long, value_enum, default_value_t = Mix::None)]
    mix: Mix,

    /// rectangular, hann, hamming, blackman, blackman-harris, or a file of weights from 0 to 1
    #[arg(long, value_name = "NAME", default_value = "rectangular")]
    window: String,

    /// Pads records of half the length with zeros, so that the correlation is linear
    #[arg(long)]
    pad: bool,

    /// Lets one trigger start a whole average, as a software trigger always does
    #[arg(long)]
    one_trigger: bool,

    #[command(flatten)]
    acquisition: Acquisition,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Mix {
    None,
    Quarter,
}

impl Run {
    pub fn work(mut self, job: &mut Job) -> Result<Outcome> {
        let sizes = Sizes::new(&job.parameters);
        self.rate = job.sample_rate(self.rate, sizes.samples_per_clock)?;
        let mut averaging = self.averaging(&sizes)?;
        let samples = self.acquisition.samples(&sizes)?;
        let mut outcome =
            Outcome::new("Averaged spectrum", samples.is_none() && job.is_simulated());
        let mut left_out = 0;
        if let Some(samples) = &samples {
            left_out = self.cut(samples, &sizes, &mut averaging)?;
            let checked = averaging.check(&sizes);
            checked.with_context(|| samples.path.display().to_string())?;
        }

        for name in ["spectra", "power", "frequencies", "g1", "cross", "cross_g1"] {
            job.out.remove(format!("{name}.npy"))?;
        }
        let mut driver = self.acquisition.open(job, samples.as_ref(), 0)?;
        let shape = &[sizes.channels as usize, sizes.bins as usize][2 - sizes.channels as usize..];
        let each = (self.shots > 1).then(|| npy::Writer::create(&job.out, "spectra.npy", shape));
        let mut each = each.transpose()?;
        let limits = (self.shots, self.acquisition.timeout);
        let mean = acquisition::average(&mut driver, &averaging, limits, |spectra| {
            spectra.scale(f64::from(2 * self.acquisition.drop_bits).exp2());
            if self.mix == Mix::Quarter {
                spectra.mix_quarter();
            }
            let written = each
                .as_mut()
                .map(|file| file.write(&spectra.power.concat()));
            Ok(written.unwrap_or(Ok(()))?)
        })?;
        each.map(npy::Writer::finish).transpose()?;

        self.save(&mean, job)?;
        self.describe(&mean, &averaging, &sizes, &mut outcome);
        outcome.value("samples_left_out", left_out);
        if samples.is_some() {
            outcome.headline("Trailing samples left out", left_out);
        }
        acquisition::count(&mut driver, job, samples.is_none(), &mut outcome)?;
        Ok(outcome)
    }

    fn rate(&self) -> f64 {
        self.rate.unwrap_or(DEFAULT_RATE_HZ)
    }

    fn averaging(&self, sizes: &Sizes) -> Result<Averaging> {
        let clock_hz = self.rate() / f64::from(sizes.samples_per_clock);
        let trigger = self.acquisition.trigger;
        let mut averaging = Averaging {
            difference: self.diff,
            settle_clocks: (self.wait.unwrap_or(0.0) * clock_hz).round() as u32,
            padded: self.pad,
            trigger,
            one_trigger: self.one_trigger || trigger == Trigger::Software,
            ..Averaging::new(self.averages.unwrap_or(DEFAULT_AVERAGES))
        };
        averaging.check(sizes).map_err(WrongCall::from_error)?;
        averaging.window = self.window(averaging.record_samples(sizes))?;
        Ok(averaging)
    }

    fn window(&self, length: usize) -> Result<Window> {
        let path = Path::new(&self.window);
        if let Some(window) = Window::named(&self.window) {
            return Ok(window);
        } else if !path.exists() {
            bail!(WrongCall(format!(
                "`{}` is neither a window nor a file; give --window {}, or a file of weights",
                self.window,
                Window::NAMES
            )));
        }
        let file = Samples::open(path, Selection::default())?;
        if (file.channels, file.length) != (1, length as u64) {
            let found = format!("it holds {} x {} weights", file.length, file.channels);
            bail!(file.error(
                found,
                format!("give one column of {length}, as a record has")
            ));
        }
        let window = Window::Weights(file.read(length)?);
        window.weights(length).context(self.window.clone())?;
        Ok(window)
    }

    /// Cuts a file into whole records, and gives the samples that are left over.
    fn cut(&self, samples: &Samples, sizes: &Sizes, averaging: &mut Averaging) -> Result<u64> {
        let length = averaging.record_samples(sizes) as u64;
        let (each, shots) = (
            samples.length / samples.captures as u64,
            u64::from(self.shots),
        );
        if each < length {
            let bins = (1 << each.ilog2()) << u32::from(self.pad);
            let remedy = match bins {
                16_u64.. => format!("use --set bins={bins}, or give more samples"),
                _ => "give more samples; the shortest record has 16, with --set bins=16".into(),
            };
            let found = format!("{each} samples are fewer than one record of {length}");
            bail!(samples.error(found, remedy));
        }
        if samples.captures > 1 && each % length != 0 {
            let found =
                format!("a record of {length} would straddle its captures of {each} samples");
            bail!(samples.error(found, "take one with --capture, counted from 0"));
        }

        let held = samples.length / length;
        let records = self.averages.map_or((held / shots).max(1), u64::from);
        if records * shots > held {
            let found = format!(
                "it holds {held} records, and {} are asked for",
                records * shots
            );
            bail!(samples.error(found, "lower --averages or --shots, or leave them out"));
        }
        if self.diff && held == 1 {
            let remedy = match sizes.bins / 2 {
                bins @ 16.. => format!("give two records or more, or use --set bins={bins}"),
                _ => "give two records or more".into(),
            };
            bail!(samples.error(
                "difference mode needs an even number of records, and it holds 1",
                remedy
            ));
        }
        averaging.records = u32::try_from(records).unwrap_or(u32::MAX);
        Ok(samples.length - records * shots * length)
    }

    fn save(&self, spectra: &Spectra, job: &Job) -> Result<()> {
        let (out, bins) = (&job.out, [spectra.bins()]);
        let row = &bins[..spectra.power.len() - 1];
        npy::write(out, "power.npy", row, &spectra.power.concat())?;
        npy::write(
            out,
            "frequencies.npy",
            &[],
            &spectra.frequencies(self.rate()),
        )?;
        npy::write(out, "g1.npy", row, &spectra.correlations().concat())?;
        if let Some((cross, lagged)) = spectra.cross.as_ref().zip(spectra.cross_correlation()) {
            npy::write(out, "cross.npy", &[], cross)?;
            npy::write(out, "cross_g1.npy", &[], &lagged)?;
        }
        Ok(())
    }

    fn describe(
        &self,
        mean: &Spectra,
        averaging: &Averaging,
        sizes: &Sizes,
        outcome: &mut Outcome,
    ) {
        let (bins, mixed) = (mean.bins(), self.mix == Mix::Quarter);
        let resolution = self.rate() / bins as f64;
        let shift = if mixed { bins / 4 } else { 0 };
        // A real signal's bins above half the rate repeat those below, and its offset fills the
        // window's main lobe. Padding makes that twice as wide.
        let stride = 1 + usize::from(self.pad);
        let first = (averaging.window.main_lobe() * stride).min(bins / 2);
        let positive = (first..=bins / 2).map(|bin| (bin + bins - shift) % bins);
        let power = |bin: &usize| {
            mean.power
                .iter()
                .map(|power| power[*bin].abs())
                .fold(f64::MIN, f64::max)
        };
        let peak = positive
            .max_by(|a, b| power(a).total_cmp(&power(b)))
            .unwrap_or(0);
        let peak_hz = (((peak + shift) % bins) as f64 - shift as f64) * resolution;
        let wait = f64::from(averaging.settle_clocks * sizes.samples_per_clock) / self.rate();
        let records = u64::from(averaging.records) * u64::from(self.shots);
        outcome
            .value("records", records)
            .value("averages", averaging.records)
            .value("shots", self.shots)
            .value("rate_hz", self.rate())
            .value("resolution_hz", resolution)
            .value("mix_hz", shift as f64 * resolution)
            .value("window", &self.window)
            .value("difference", self.diff)
            .value("wait_s", wait)
            .value("padded", self.pad)
            .value("dropped_bits", self.acquisition.drop_bits)
            .value("peak_bin", peak)
            .value("peak_hz", peak_hz)
            .headline("Records", records)
            .headline("Bins", format!("{bins} of {}", units::si(resolution, "Hz")))
            .headline("Peak", format!("{} (bin {peak})", units::si(peak_hz, "Hz")));
        for section in report::spectra(mean, self.rate(), mixed, self.diff) {
            outcome.section(section);
        }
    }
}
