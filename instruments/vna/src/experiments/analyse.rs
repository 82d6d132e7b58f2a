//! The signal analyser: IQ samples around the IF, and their spectra.

use std::time::Duration;

use qreadout_experiment::{
    Acquisition, Array, Error, Experiment, Kind, Result, Run, Setting, SettingType, Settings, Value,
};
use qreadout_formats::units::{si, si_digits};
use qreadout_report::{Plot, Section};
use qreadout_rtl::vna::{Filter, Sizes};
use serde::Serialize;

use super::{SimulatedBench, blame_settings};
use crate::analysis::spectra::Spectra;
use crate::scene::Wiring;
use crate::{Driver, Rates, Sequence, Step};

const TIMEOUT: Duration = Duration::from_secs(5);
const CHANNELS: [&str; 2] = ["DUT", "REF"];

/// Saves the IQ samples of DUT and REF around the IF, and shows their spectra.
#[derive(Clone, Debug, Settings)]
#[non_exhaustive]
pub struct Analyse {
    /// The centre of the band.
    #[setting(name = "if", unit = "Hz", placeholder = "F", default = crate::Settings::IF_HZ)]
    pub if_hz: f64,

    /// The least width of the band [default: the widest, 195 kHz].
    #[setting(unit = "Hz", placeholder = "F")]
    pub span: Option<f64>,

    /// The samples in each transform.
    #[setting(default = 1024, min = 16, max = 1 << 22)]
    pub bins: u32,

    /// The transforms to average.
    #[setting(default = 4, min = 1, max = 50_000)]
    pub averages: u32,

    /// The simulated bench.
    #[setting(flatten, heading = "Simulated bench")]
    pub bench: SimulatedBench,

    /// A tone at DUT; may repeat [default: the IF, with two sidebands].
    #[setting(
        name = "tone",
        unit = "Hz",
        placeholder = "F",
        heading = "Simulated bench"
    )]
    pub tones: Tones,
}

/// The frequencies of simulated tones, in hertz.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tones(pub Vec<f64>);

impl SettingType for Tones {
    const KIND: Kind = Kind::Texts;

    fn parse(value: &Value, setting: &Setting) -> Result<Self, String> {
        let items = match value {
            Value::List(items) => items,
            one => std::slice::from_ref(one),
        };
        let tones = items.iter().map(|item| f64::parse(item, setting));
        tones.collect::<Result<_, _>>().map(Self)
    }

    fn value(&self) -> Option<Value> {
        let items = self.0.iter().copied().map(Value::Number);
        (!self.0.is_empty()).then(|| Value::List(items.collect()))
    }
}

/// What an [`Analyse`] measured.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct AnalyseSummary {
    /// The centre of the band.
    pub if_hz: f64,
    /// The rate of the IQ samples.
    pub rate_hz: f64,
    /// The width of the band.
    pub span_hz: f64,
    /// The bandwidth of the noise in one bin.
    pub resolution_hz: f64,
    /// The transforms that were averaged. Without one, there are no spectra and no peaks.
    pub averages: u32,
    /// The frequency of the highest bin of DUT, and of REF.
    pub peak_hz: Option<[f64; 2]>,
    /// The levels of those bins.
    pub peak_dbfs: Option<[f64; 2]>,
}

impl Experiment for Analyse {
    const NAME: &str = "analyse";
    const ALIASES: &[&str] = &["capture"];
    const INSTRUMENT: Option<&str> = super::VNA;
    type Summary = AnalyseSummary;

    fn run(&self, run: &mut Run) -> Result<AnalyseSummary> {
        run.title("Signal analyser", run.is_simulated());
        if !self.tones.0.is_empty() {
            run.needs_simulation("'tone'")?;
        }
        let rates = self.bench.rates(run)?;
        let frequency = rates.frequency(self.if_hz).map_err(blame_settings)?;
        let (span, rate_hz) = self.pick_span(rates)?;
        let (if_hz, span_hz) = (rates.hz(frequency), Filter::BAND * rate_hz);
        run.used("if", if_hz).used("span", span_hz);
        for hz in &self.tones.0 {
            if (hz - if_hz).abs() > span_hz / 2.0 {
                let tone = si(*hz, "Hz");
                run.warn(format!("the 'tone' at {tone} is outside the band"));
            }
        }

        let mut driver = self
            .bench
            .open(run, Wiring::Steady(self.input(span_hz)), 1.0)?;
        let step = Step::new(frequency, Sizes::SHORTEST_POINT.into(), 0);
        driver.load(&Sequence::new(0, vec![step]))?;
        let spectra = Spectra::new(self.bins as usize);
        let mut mean = MeanSpectra {
            summary: AnalyseSummary {
                if_hz,
                rate_hz,
                span_hz,
                resolution_hz: spectra.resolution() * rate_hz,
                ..AnalyseSummary::default()
            },
            full_power: f64::from(rates.sizes.full_scale()).powi(2),
            lines: Default::default(),
            spectra,
        };
        self.acquire(run, &mut driver, span, &mut mean)?;
        mean.save(run)?;
        mean.present(run);
        Ok(mean.summary)
    }
}

impl Analyse {
    /// The narrowest span that holds what was asked for, and its sample rate.
    fn pick_span(&self, rates: Rates) -> Result<(u8, f64)> {
        let widest = Filter::BAND * rates.analyser_hz()[0];
        let wanted = self.span.unwrap_or(widest);
        let spans = (0..).zip(rates.analyser_hz());
        let Some((span, rate_hz)) = spans.filter(|span| Filter::BAND * span.1 >= wanted).last()
        else {
            let (wanted, widest) = (si(wanted, "Hz"), si(widest.floor(), "Hz"));
            return Err(Error::Setting(format!(
                "'span' is {wanted}, and can be at most {widest}"
            )));
        };
        let (reach, nyquist) = (rate_hz / 2.0, rates.sample_hz() / 2.0);
        if !(reach..=nyquist - reach).contains(&self.if_hz) {
            return Err(Error::Setting(format!(
                "the band around an IF of {} passes 0 or the Nyquist frequency; keep 'if' {} from \
                 both, or narrow 'span'",
                si(self.if_hz, "Hz"),
                si(reach, "Hz")
            )));
        }
        Ok((span, rate_hz))
    }

    /// The tones of the simulated bench. REF has the IF alone.
    fn input(&self, span_hz: f64) -> Vec<(f64, [f64; 2])> {
        let mut tones = Vec::new();
        if self.tones.0.is_empty() {
            for (offset, level) in [(0.0, 0.5), (-0.2, 0.005), (0.2, 0.005)] {
                tones.push((self.if_hz + offset * span_hz, [level, 0.0]));
            }
        }
        for &hz in &self.tones.0 {
            tones.push((hz, [0.9 / self.tones.0.len() as f64, 0.0]));
        }
        tones.push((self.if_hz, [0.0, 0.9]));
        tones
    }

    fn acquire(
        &self,
        run: &mut Run,
        driver: &mut Driver,
        span: u8,
        mean: &mut MeanSpectra,
    ) -> Result<()> {
        let samples = u64::from(self.bins) * u64::from(self.averages);
        let blocks = samples.div_ceil(Sizes::BLOCK_SAMPLES.into());
        let iq = Array::new("iq", &["sample", "channel"]).unit("code");
        let iq = run.rows(iq.capture(), &[2])?;
        let mut acquisition =
            Acquisition::new(blocks, "blocks", TIMEOUT).remedy(Driver::TIMEOUT_REMEDY);
        let mut expected = 0;
        driver.start_analyser(span, blocks as u32)?;
        while let Some(block) =
            run.next_saving(&mut acquisition, driver, Driver::next_block, |run| {
                mean.checkpoint(run)
            })?
        {
            if std::mem::replace(&mut expected, block.number + 1) != block.number {
                mean.spectra.restart();
            }
            for phasors in block.phasors() {
                if mean.spectra.averages < self.averages {
                    run.append(&iq, &phasors);
                    mean.spectra.add(phasors);
                }
            }
            run.clipped(block.clipped.contains(&true).into());
            acquisition.advance(1);
        }
        run.count_dropped(driver).map(drop)
    }
}

/// The spectra so far, in the units of the results.
struct MeanSpectra {
    spectra: Spectra,
    /// The squared amplitude of a full-scale sine.
    full_power: f64,
    /// Hertz and dBFS of DUT and of REF, as they were last saved.
    lines: [Vec<(f64, f64)>; 2],
    summary: AnalyseSummary,
}

impl MeanSpectra {
    /// Saves the spectra if they have changed, in case the program is killed.
    fn checkpoint(&mut self, run: &mut Run) -> Result<()> {
        if self.spectra.averages > self.summary.averages {
            self.save(run)?;
        }
        run.summary_so_far(&self.summary);
        Ok(())
    }

    fn save(&mut self, run: &mut Run) -> Result<()> {
        if self.spectra.averages == 0 {
            return Ok(());
        }
        self.update();
        let frequencies = Vec::from_iter(self.lines[0].iter().map(|bin| bin.0));
        let levels = Vec::from_iter(self.lines.iter().flatten().map(|bin| bin.1));
        let axis = Array::new("frequencies", &["frequencies"]).unit("Hz");
        let spectra = Array::new("spectra", &["channel", "frequencies"]).unit("dBFS");
        run.save(axis, &[], &frequencies)?;
        run.save(spectra, &[frequencies.len()], &levels)
    }

    fn update(&mut self) {
        let (bins, summary) = (self.spectra.bins(), &mut self.summary);
        self.lines = [0, 1].map(|channel| {
            let point = |(offset, powers): &(f64, [f64; 2])| {
                let level = 10.0 * (powers[channel] / self.full_power).log10();
                (summary.if_hz + offset * summary.rate_hz, level)
            };
            bins.iter().map(point).collect()
        });
        let peaks = self.lines.each_ref().map(|line| {
            let highest = line.iter().copied().max_by(|a, b| a.1.total_cmp(&b.1));
            highest.unwrap_or_default()
        });
        summary.averages = self.spectra.averages;
        summary.peak_hz = Some(peaks.map(|peak| peak.0));
        summary.peak_dbfs = Some(peaks.map(|peak| peak.1));
    }

    fn present(&self, run: &mut Run) {
        let summary = &self.summary;
        let (width, centre) = (si_digits(summary.span_hz, "Hz", 4), si(summary.if_hz, "Hz"));
        run.headline("Band", format!("{width} around {centre}"))
            .headline("Resolution", si_digits(summary.resolution_hz, "Hz", 3));
        let Some((peak_hz, peak_dbfs)) = summary.peak_hz.zip(summary.peak_dbfs) else {
            run.warn("no transform was completed, so there are samples but no spectra");
            return;
        };
        let mut section = Section::new("Spectra");
        for (channel, name) in CHANNELS.into_iter().enumerate() {
            let (hz, level) = (si(peak_hz[channel], "Hz"), peak_dbfs[channel]);
            run.headline(&format!("{name} peak"), format!("{level:.2} dBFS at {hz}"));
            let plot = Plot::new(name)
                .x_axis("Frequency", "Hz")
                .y_axis("Level", "dBFS");
            section = section.wide_plot(plot.line("", self.lines[channel].iter().copied()));
        }
        run.section(section);
    }
}
