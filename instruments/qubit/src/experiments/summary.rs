//! What the shots of a run add up to, in its summary and its report.

use num_complex::Complex64;
use qreadout_experiment::{Result, Run};
use qreadout_report::Section;
use serde::Serialize;

use super::histogram::{Binned, HistogramSummary};
use super::shots::Measurement;
use super::window::WindowSummary;
use crate::analysis::statistics::{Clouds, Populations, fidelity};
use crate::calibration::{complex, parts};
use crate::report::{self, percent};
use crate::{Counts, Shot};

/// A point this many standard deviations from every centre belongs to no cloud.
const STRAY: f64 = 10.0;

/// What [`Readout`](super::Readout) finds.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ReadoutSummary {
    /// The window. Recorded points have none.
    #[serde(flatten)]
    pub window: Option<WindowSummary>,
    /// The shots that were counted.
    pub shots: u64,
    /// The shots in each state.
    pub counts: Vec<u64>,
    /// The triggers that could not be given a window, unless the device could not be asked.
    pub missed: Option<u64>,
    /// The fraction of the shots in each state.
    pub populations: Vec<f64>,
    /// Their standard errors.
    pub population_errors: Vec<f64>,
    /// The populations with the calibration's confusion matrix undone.
    pub corrected_populations: Option<Vec<f64>>,
    /// Their standard errors, which include those of the matrix.
    pub corrected_population_errors: Option<Vec<f64>>,
    /// Whether a matched filter was used.
    pub weighted: bool,
    /// `iq_raw` is (`iq` − `origin`) × `raw_per_unit` × exp(i `rotation_rad`).
    pub rotation_rad: f64,
    /// The chip's sum for one unit of the input.
    pub raw_per_unit: f64,
    /// The point whose sums are zero.
    pub origin: [f64; 2],
    /// The ADC codes for one unit of the input.
    pub codes_per_unit: f64,
    /// The feedback pin is high when the sum of I′ is greater.
    pub feedback_threshold: i64,
    /// The histogram's edges, if there is one.
    #[serde(flatten)]
    pub histogram: Option<HistogramSummary>,
    /// The mean over the states of the fraction read correctly, if the shots have labels.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fidelity: Option<f64>,
    /// With labels: a row for each state prepared, and a column for each state read.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub confusion: Option<Vec<Vec<u64>>>,
}

/// The totals of a run so far. The host counts the shots that it keeps, so that an early ending
/// needs nothing from the chip.
pub(super) struct Tally<'a> {
    measurement: &'a Measurement<'a>,
    counts: Vec<u64>,
    clipped: u64,
    pub missed: Option<u64>,
    pub histogram: Option<Binned>,
    confusion: Vec<Vec<u64>>,
    clouds: Clouds,
    strays: u64,
}

impl<'a> Tally<'a> {
    pub fn new(measurement: &'a Measurement<'a>) -> Self {
        let (plan, states) = (measurement.plan, measurement.lines.len() + 1);
        let axes = plan.setup.histogram.filter(|_| plan.setup.points);
        Self {
            measurement,
            counts: vec![0; states],
            clipped: 0,
            missed: None,
            histogram: axes.map(|axes| Binned::empty(axes, plan.sizes.bins)),
            confusion: vec![vec![0; states]; states],
            clouds: Clouds::default(),
            strays: 0,
        }
    }

    pub fn shots(&self) -> u64 {
        self.counts.iter().sum()
    }

    /// Counts a shot that was prepared in the state `label`. `point` is in the input's units.
    pub fn add(&mut self, run: &mut Run, shot: &Shot, point: Option<Complex64>, label: Option<u8>) {
        let state = usize::from(shot.state);
        let prepared = label.and_then(|label| self.confusion.get_mut(usize::from(label)));
        for counts in prepared.into_iter().chain([&mut self.counts]) {
            if let Some(count) = counts.get_mut(state) {
                *count += 1;
            }
        }
        self.clipped += u64::from(shot.clipped);
        run.clipped(shot.clipped.into());
        if let Some((histogram, sums)) = self.histogram.as_mut().zip(shot.point) {
            histogram.add(sums);
        }
        if let Some(point) = point {
            self.clouds.add(shot.state, point);
            self.strays += u64::from(self.is_stray(point));
        }
    }

    /// Takes the chip's counts in place of those so far.
    pub fn use_counts(&mut self, run: &mut Run, chip: &Counts) {
        run.clipped(chip.clipped.saturating_sub(self.clipped));
        self.counts = chip.states[..self.counts.len()].to_vec();
        (self.clipped, self.missed) = (chip.clipped, Some(chip.missed));
    }

    /// Saves the histogram and the summary as they are now.
    pub fn save(&self, run: &mut Run) -> Result<ReadoutSummary> {
        let (plan, (raw, corrected)) = (self.measurement.plan, self.populations());
        let histogram = self.histogram.as_ref().map(|histogram| histogram.save(run));
        let fidelity = Some(fidelity(&self.confusion)).filter(|fidelity| fidelity.is_finite());
        let summary = ReadoutSummary {
            window: self.measurement.window,
            shots: self.shots(),
            counts: self.counts.clone(),
            missed: self.missed,
            populations: raw.fractions,
            population_errors: raw.errors,
            corrected_populations: corrected.as_ref().map(|each| each.fractions.clone()),
            corrected_population_errors: corrected.map(|each| each.errors),
            weighted: !plan.setup.weights.is_empty(),
            rotation_rad: plan.rotation,
            raw_per_unit: plan.sums_per_unit,
            origin: parts(plan.scale.origin),
            codes_per_unit: plan.scale.codes_per_unit,
            feedback_threshold: plan.setup.decision.feedback_threshold,
            histogram: histogram.transpose()?,
            confusion: fidelity.map(|_| self.confusion.clone()),
            fidelity,
        };
        run.summary_so_far(&summary);
        Ok(summary)
    }

    /// Adds the warnings, the report and the summary of a run that has ended.
    pub fn finish(self, run: &mut Run) -> Result<ReadoutSummary> {
        let (summary, (raw, corrected)) = (self.save(run)?, self.populations());
        self.warn(run, corrected.is_some());
        run.headline("Shots", summary.shots)
            .section(report::populations(&self.counts, &raw, corrected.as_ref()));
        for (name, populations) in [("", Some(raw)), (", corrected", corrected)] {
            let Some(populations) = populations else {
                continue;
            };
            for state in 0..self.counts.len() {
                let share = report::population(&populations, state);
                run.headline(&format!("State {state}{name}"), share);
            }
        }

        let mut plots = Vec::new();
        if self.measurement.plan.setup.points {
            let title = "Shots, by the state read";
            plots.push(report::clouds(title, &self.clouds, self.measurement.lines));
        }
        if let Some(binned) = &self.histogram {
            let (histogram, bins) = (&binned.histogram, binned.bins as usize);
            run.headline("Outside the histogram", histogram.outside);
            plots.push(report::histogram(histogram, binned.axes, bins));
        }
        if !plots.is_empty() {
            let section = Section::new("The IQ plane");
            run.lead(plots.into_iter().fold(section, Section::plot));
        }
        if let Some(fidelity) = summary.fidelity {
            let table = report::confusion(&self.confusion);
            run.headline("Fidelity", percent(fidelity))
                .section(Section::new("Against the states prepared").table(table));
        }
        Ok(summary)
    }

    fn warn(&self, run: &mut Run, is_corrected: bool) {
        if let Some(missed @ 1..) = self.missed {
            run.fail(format!(
                "{missed} triggers were missed, since their windows would have overlapped or too many were waiting; \
                 trigger less often, or add 'on_edge' for a pulse of several clocks"
            ));
        }
        let Some(calibration) = self.measurement.calibration else {
            return;
        };
        let remedy = "check that the units and the window are those of the calibration";
        if self.strays > self.shots() / 2 {
            run.warn(format!(
                "most points lie far from every calibrated state; {remedy}"
            ));
        }
        if self.clouds.is_narrower_than(calibration.spread / 2.0) {
            run.warn(format!(
                "the points scatter far less than the calibration's did; {remedy}"
            ));
        }
        if !is_corrected {
            run.warn("the calibration's confusion matrix has no inverse, so the populations are not corrected");
        }
    }

    /// The raw populations, and the corrected ones if there are any.
    fn populations(&self) -> (Populations, Option<Populations>) {
        let calibration = self.measurement.calibration;
        let corrected =
            calibration.and_then(|each| Populations::corrected(&self.counts, &each.confusion));
        (Populations::raw(&self.counts), corrected)
    }

    fn is_stray(&self, point: Complex64) -> bool {
        self.measurement.calibration.is_some_and(|calibration| {
            let reach = (STRAY * calibration.spread).powi(2);
            let mut centres = calibration.centres.iter();
            reach > 0.0 && centres.all(|&centre| (point - complex(centre)).norm_sqr() > reach)
        })
    }
}
