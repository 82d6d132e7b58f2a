//! `vna analyse`.

use std::time::Duration;

use anyhow::{Result, bail};
use clap::Args;
use qreadout_rtl::vna::{Filter, Sizes};

use super::blame_call;
use super::rig::Bench;
use qreadout_experiment::{Job, Outcome, WrongCall, progress};
use qreadout_formats::npy;
use qreadout_report::{Plot, Section};
use qreadout_formats::units::{self, si, si_digits};
use crate::scene::Wiring;
use crate::spectra::Spectra;
use crate::{Driver, Rates, Sequence, Settings, Step};

const TIMEOUT: Duration = Duration::from_secs(5);
const CHANNELS: [&str; 2] = ["DUT", "REF"];

#[derive(Args)]
pub(crate) struct Analyse {
    /// The centre of the band
    #[arg(long = "if", value_name = "F", value_parser = units::frequency, default_value_t = Settings::IF_HZ)]
    if_hz: f64,

    /// The least width of the band [default: the widest, 195 kHz]
    #[arg(long, value_name = "F", value_parser = units::frequency)]
    span: Option<f64>,

    /// The samples in each transform
    #[arg(long, value_name = "N", default_value_t = 1024, value_parser = clap::value_parser!(u32).range(16..=1 << 22))]
    bins: u32,

    /// The transforms to average
    #[arg(long, value_name = "N", default_value_t = 4, value_parser = clap::value_parser!(u32).range(1..=50_000))]
    averages: u32,

    #[command(flatten)]
    bench: Bench,

    /// A tone at DUT; may repeat [default: the IF, with two sidebands]
    #[arg(long = "tone", value_name = "F", value_parser = units::frequency, help_heading = "Simulated bench")]
    tones: Vec<f64>,
}

impl Analyse {
    pub fn work(self, job: &mut Job) -> Result<Outcome> {
        if !self.tones.is_empty() {
            job.needs_simulation("--tone")?;
        }
        let rates = self.bench.rates(job)?;
        let frequency = rates.frequency(self.if_hz).map_err(blame_call)?;
        let (span, rate_hz) = self.pick_span(rates)?;
        let (if_hz, band_hz) = (rates.hz(frequency), Filter::BAND * rate_hz);

        let mut driver = self
            .bench
            .open(job, Wiring::Steady(self.input(band_hz)), 1.0)?;
        let step = Step::new(frequency, Sizes::SHORTEST_POINT.into(), 0);
        driver.load(&Sequence::new(0, vec![step]))?;
        let mut outcome = Outcome::new("Signal analyser", job.is_simulated());
        let spectra = self.acquire(&mut driver, span, job, &mut outcome)?;

        let full_power = f64::from(rates.sizes.full_scale()).powi(2);
        let bins = spectra.bins();
        let frequencies: Vec<f64> = bins.iter().map(|bin| if_hz + bin.0 * rate_hz).collect();
        let levels = [0, 1].map(|channel| {
            let level = |bin: &(f64, [f64; 2])| 10.0 * (bin.1[channel] / full_power).log10();
            bins.iter().map(level).collect::<Vec<f64>>()
        });
        npy::write(&job.out, "frequencies.npy", &[], &frequencies)?;
        npy::write(&job.out, "spectra.npy", &[bins.len()], &levels.concat())?;

        let resolution_hz = spectra.resolution() * rate_hz;
        outcome
            .value("if_hz", if_hz)
            .value("rate_hz", rate_hz)
            .value("span_hz", band_hz)
            .value("resolution_hz", resolution_hz)
            .value("averages", spectra.averages)
            .headline(
                "Band",
                format!("{} around {}", si_digits(band_hz, "Hz", 4), si(if_hz, "Hz")),
            )
            .headline("Resolution", si_digits(resolution_hz, "Hz", 3));
        present(&frequencies, &levels, &mut outcome);
        Ok(outcome)
    }

    /// The narrowest span that holds what was asked for, and its sample rate.
    fn pick_span(&self, rates: Rates) -> Result<(u8, f64)> {
        let widest = Filter::BAND * rates.analyser_hz()[0];
        let wanted = self.span.unwrap_or(widest);
        let spans = (0..).zip(rates.analyser_hz());
        let Some((span, rate_hz)) = spans.filter(|span| Filter::BAND * span.1 >= wanted).last()
        else {
            let (wanted, widest) = (si(wanted, "Hz"), si(widest.floor(), "Hz"));
            bail!(WrongCall(format!(
                "--span is {wanted}, and can be at most {widest}"
            )));
        };
        let (reach, nyquist) = (rate_hz / 2.0, rates.sample_hz() / 2.0);
        if !(reach..=nyquist - reach).contains(&self.if_hz) {
            bail!(WrongCall(format!(
                "the band around an IF of {} passes 0 or the Nyquist frequency; keep --if {} from both, or narrow --span",
                si(self.if_hz, "Hz"),
                si(reach, "Hz")
            )));
        }
        Ok((span, rate_hz))
    }

    /// The tones of the simulated bench. REF has the IF alone.
    fn input(&self, band_hz: f64) -> Vec<(f64, [f64; 2])> {
        let usual = [(0.0, 0.5), (-0.2, 0.005), (0.2, 0.005)];
        let at_dut: Vec<_> = match self.tones.len() {
            0 => usual
                .map(|(offset, level)| (self.if_hz + offset * band_hz, level))
                .into(),
            count => self
                .tones
                .iter()
                .map(|&hz| (hz, 0.9 / count as f64))
                .collect(),
        };
        let at_dut = at_dut.into_iter().map(|(hz, level)| (hz, [level, 0.0]));
        at_dut.chain([(self.if_hz, [0.0, 0.9])]).collect()
    }

    fn acquire(
        &self,
        driver: &mut Driver,
        span: u8,
        job: &Job,
        outcome: &mut Outcome,
    ) -> Result<Spectra> {
        let samples = u64::from(self.bins) * u64::from(self.averages);
        let blocks = samples.div_ceil(Sizes::BLOCK_SAMPLES.into());
        let mut file = npy::Writer::create(&job.out, "iq.npy", &[2])?;
        let (mut spectra, bar) = (Spectra::new(self.bins as usize), progress(blocks, "blocks"));
        let mut expected = 0;
        driver.start_analyser(span, blocks as u32)?;
        while let Some(block) = driver.next_block(TIMEOUT)? {
            if std::mem::replace(&mut expected, block.number + 1) != block.number {
                spectra.restart();
            }
            for phasors in block.phasors() {
                if spectra.averages < self.averages {
                    file.write(&phasors)?;
                    spectra.add(phasors);
                }
            }
            outcome.clipped(block.clipped.contains(&true).into());
            bar.inc(1);
        }
        file.finish()?;
        outcome
            .dropped(driver.connection().dropped()?)
            .used(driver.connection());
        Ok(spectra)
    }
}

fn present(frequencies: &[f64], levels: &[Vec<f64>; 2], outcome: &mut Outcome) {
    let (mut section, mut peaks) = (Section::new("Spectra"), Vec::new());
    for (name, levels) in CHANNELS.into_iter().zip(levels) {
        let line = frequencies.iter().copied().zip(levels.iter().copied());
        let (hz, level) = line
            .clone()
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap_or_default();
        outcome.headline(
            &format!("{name} peak"),
            format!("{level:.2} dBFS at {}", si(hz, "Hz")),
        );
        peaks.push((hz, level));
        let plot = Plot::new(name)
            .x_axis("Frequency", "Hz")
            .y_axis("Level", "dBFS");
        section = section.wide_plot(plot.line("", line));
    }
    let (peak_hz, peak_dbfs): (Vec<f64>, Vec<f64>) = peaks.into_iter().unzip();
    outcome
        .value("peak_hz", peak_hz)
        .value("peak_dbfs", peak_dbfs)
        .section(section);
}
