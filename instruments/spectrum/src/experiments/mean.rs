//! The results of `spectrum run`, from the averages so far.

use qreadout_experiment::{Array, Error, Result, Rows, Run};
use qreadout_formats::npy::Element;
use qreadout_formats::units;
use qreadout_rtl::spectrum::Sizes;
use serde::Serialize;

use super::averager::Progress;
use super::{Measure, Mix};
use crate::{Averaging, Spectra, report};

pub(super) const POWER_UNIT: &str = "code²";

/// What [`Measure`] found.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct MeasureSummary {
    /// The records in the mean, which is `averages` times `shots`.
    pub records: u64,
    /// The records in each average.
    pub averages: u32,
    /// The averages in the mean.
    pub shots: u32,
    /// After an early ending, the records of a further average that was under way.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unfinished_records: Option<u32>,
    /// The sample rate.
    pub rate_hz: f64,
    /// The width of a bin.
    pub resolution_hz: f64,
    /// The frequency that was mixed down to 0.
    pub mix_hz: f64,
    /// The window's name, or that of its file.
    pub window: String,
    /// Whether every second record was subtracted.
    pub difference: bool,
    /// The wait after each switch of the source, rounded to clocks.
    pub wait_s: f64,
    /// Whether records were padded with zeros.
    pub padded: bool,
    /// The low bits that were rounded away from the file's samples.
    pub dropped_bits: u32,
    /// The strongest bin, apart from those that an offset fills.
    pub peak_bin: usize,
    /// Its frequency.
    pub peak_hz: f64,
    /// The file's samples beyond the records that were asked for.
    pub samples_left_out: u64,
    /// The records that passed while an average was being read.
    pub skipped_records: u64,
    /// The triggers that came during a record or a wait.
    pub missed_triggers: u64,
}

/// The mean of the whole averages.
pub(super) struct Mean<'a> {
    settings: &'a Measure,
    /// The keys that are known before the run.
    known: MeasureSummary,
    /// The bins that an offset fills.
    offset_bins: usize,
    /// The shape of one average's power.
    shape: Vec<usize>,
    rows: Option<Rows<f64>>,
    total: Option<Spectra>,
    shots: u32,
}

impl<'a> Mean<'a> {
    pub fn new(
        run: &mut Run,
        settings: &'a Measure,
        averaging: &Averaging,
        rate_hz: f64,
        samples_left_out: u64,
    ) -> Result<Self> {
        let sizes = Sizes::new(run.design());
        let (bins, channels) = (sizes.bins as usize, sizes.channels as usize);
        let wait_s = f64::from(averaging.settle_clocks * sizes.samples_per_clock) / rate_hz;
        run.used("rate", rate_hz)
            .used("averages", averaging.records)
            .used("wait", settings.diff.then_some(wait_s))
            .used("one_trigger", averaging.one_trigger);
        let names = ["power", "frequencies", "g1", "cross", "cross_g1"];
        for name in &names[..if channels == 1 { 3 } else { 5 }] {
            run.reserve(&format!("{name}.npy"))?;
        }

        let shape = [channels, bins][2 - channels..].to_vec();
        let rows = (settings.shots > 1).then(|| run.rows(spectra_array(channels), &shape));
        Ok(Self {
            settings,
            known: MeasureSummary {
                averages: averaging.records,
                rate_hz,
                resolution_hz: rate_hz / bins as f64,
                window: settings.window.to_string(),
                difference: settings.diff,
                wait_s,
                padded: settings.pad,
                dropped_bits: settings.drop_bits,
                samples_left_out,
                ..MeasureSummary::default()
            },
            // That is the window's main lobe, and padding makes it twice as wide.
            offset_bins: averaging.window.main_lobe() << usize::from(settings.pad),
            shape,
            rows: rows.transpose()?,
            total: None,
            shots: 0,
        })
    }

    /// Takes in a whole average.
    pub fn add(&mut self, run: &mut Run, spectra: Spectra) {
        let spectra = self.convert(spectra);
        if let Some(rows) = &self.rows {
            run.append(rows, &spectra.power.concat());
        }
        match &mut self.total {
            Some(total) => total.add(&spectra),
            None => self.total = Some(spectra),
        }
        self.shots += 1;
    }

    /// Saves the results that the run has if it is killed now.
    pub fn checkpoint(&self, run: &mut Run, progress: Progress) -> Result<()> {
        let (_, summary) = self.save(run, progress)?;
        run.summary_so_far(&summary);
        Ok(())
    }

    /// Saves the results, and describes them.
    pub fn finish(self, run: &mut Run, progress: Progress) -> Result<MeasureSummary> {
        let (mean, summary) = self.save(run, progress)?;
        let [resolution, peak] =
            [summary.resolution_hz, summary.peak_hz].map(|hz| units::si(hz, "Hz"));
        run.headline("Records", summary.records)
            .headline("Bins", format!("{} of {resolution}", mean.bins()))
            .headline("Peak", format!("{peak} (bin {})", summary.peak_bin));
        if let Some(records) = summary.unfinished_records {
            run.headline("Records of the unfinished average", records);
        }
        if self.settings.samples.is_some() {
            run.headline("Trailing samples left out", summary.samples_left_out);
        }
        let is_mixed = self.settings.mix == Mix::Quarter;
        for section in report::spectra(&mean, summary.rate_hz, is_mixed, summary.difference) {
            run.section(section);
        }
        Ok(summary)
    }

    /// Scales the chip's spectra back to the file's codes, and mixes them.
    fn convert(&self, mut spectra: Spectra) -> Spectra {
        spectra.scale(f64::from(2 * self.settings.drop_bits).exp2());
        if self.settings.mix == Mix::Quarter {
            spectra.mix_quarter();
        }
        spectra
    }

    /// An unfinished average stays out of the mean, unless it is all that there is.
    fn save(&self, run: &mut Run, progress: Progress) -> Result<(Spectra, MeasureSummary)> {
        let mut summary = MeasureSummary {
            shots: self.shots.max(1),
            skipped_records: progress.counts.skipped,
            missed_triggers: progress.counts.missed,
            ..self.known.clone()
        };
        let unfinished = progress.unfinished;
        let unfinished = unfinished.map(|(records, spectra)| (records, self.convert(spectra)));
        let mut mean = match (self.total.clone(), unfinished) {
            (Some(total), None) => total,
            (Some(total), Some((records, spectra))) => {
                summary.unfinished_records = Some(records);
                save_spectra(run, "unfinished_", &spectra)?;
                total
            }
            (None, Some((records, spectra))) => {
                summary.averages = records;
                if self.rows.is_some() {
                    let array = spectra_array(spectra.power.len());
                    run.save(array, &self.shape, &spectra.power.concat())?;
                }
                spectra
            }
            (None, None) => return Err(Error::BadInput("no record was taken".into())),
        };
        mean.scale(1.0 / f64::from(summary.shots));
        summary.records = u64::from(summary.averages) * u64::from(summary.shots);
        self.find_peak(&mean, &mut summary);

        save_spectra(run, "", &mean)?;
        save_frequencies(run, &mean.frequencies(summary.rate_hz))?;
        save_channels(run, "g1", "lag", &mean.correlations())?;
        if let Some(lagged) = mean.cross_correlation() {
            save_channels(run, "cross_g1", "lag", &[lagged])?;
        }
        Ok((mean, summary))
    }

    fn find_peak(&self, mean: &Spectra, summary: &mut MeasureSummary) {
        let bins = mean.bins();
        let shift = match self.settings.mix {
            Mix::Quarter => bins / 4,
            Mix::None => 0,
        };
        // A real signal's bins above half the rate repeat those below.
        let positive = self.offset_bins.min(bins / 2)..=bins / 2;
        let power = |bin: &usize| {
            let channels = mean.power.iter().map(|power| power[*bin].abs());
            channels.fold(f64::MIN, f64::max)
        };
        let peak = positive
            .map(|bin| (bin + bins - shift) % bins)
            .max_by(|a, b| power(a).total_cmp(&power(b)))
            .unwrap_or(0);
        summary.peak_bin = peak;
        summary.peak_hz = (((peak + shift) % bins) as f64 - shift as f64) * summary.resolution_hz;
        summary.mix_hz = shift as f64 * summary.resolution_hz;
    }
}

pub(super) fn save_frequencies(run: &mut Run, hz: &[f64]) -> Result<()> {
    let array = Array::new("frequencies", &["frequencies"]);
    run.save(array.unit("Hz"), &[], hz)
}

fn spectra_array(channels: usize) -> Array {
    match channels {
        1 => Array::new("spectra", &["shot", "frequencies"]),
        _ => Array::new("spectra", &["shot", "channel", "frequencies"]),
    }
    .unit(POWER_UNIT)
}

/// Saves the power and any cross spectrum, with `prefix` before their names.
fn save_spectra(run: &mut Run, prefix: &str, spectra: &Spectra) -> Result<()> {
    let [power, cross] = ["power", "cross"].map(|name| format!("{prefix}{name}"));
    save_channels(run, &power, "frequencies", &spectra.power)?;
    match spectra.cross.as_slice() {
        [] => Ok(()),
        only => save_channels(run, &cross, "frequencies", only),
    }
}

/// Saves values along `axis`. With two channels, the first axis is theirs.
fn save_channels<T: Element>(run: &mut Run, name: &str, axis: &str, all: &[Vec<T>]) -> Result<()> {
    let (dims, row_shape) = match all {
        [first, _] => (vec!["channel", axis], vec![first.len()]),
        _ => (vec![axis], vec![]),
    };
    let array = Array::new(name, &dims).unit(POWER_UNIT);
    run.save(array, &row_shape, &all.concat())
}
