//! Runs the gateware, and streams its shots into the result files.

use std::time::Duration;

use anyhow::Result;
use num_complex::Complex64;
use qreadout_rtl::qubit::Sizes;

use qreadout_experiment::{Job, Outcome, progress};
use qreadout_device as device;
use qreadout_formats::{self as files, npy, npy::Writer};
use crate::calibration::{Boundary, Calibration, complex, parts};
use crate::plan::Plan;
use crate::report::{self, percent};
use crate::statistics::{Clouds, Populations, fidelity};
use crate::{Axis, Driver, Error, Setup, Shot};
use qreadout_report::Section;

/// What stands for a shot that was dropped. Neither can pass as a measurement.
const NO_SUM: i64 = i64::MIN;
const NO_STATE: u8 = 255;

/// The bits of `flags.npy`.
const FEEDBACK: u8 = 1;
const CLIPPED: u8 = 4;
const DROPPED: u8 = 128;

/// A point this many standard deviations from every centre belongs to no cloud.
const STRAY: f64 = 10.0;

/// The state that each shot was prepared in.
pub(super) type Labels = Box<dyn Iterator<Item = Result<Option<u8>, files::Error>>>;

/// One run, and what its results are judged by.
pub(super) struct Readout<'a> {
    pub plan: &'a Plan,
    pub lines: &'a [Boundary],
    pub calibration: Option<&'a Calibration>,
    pub shots: u32,
    pub timeout: Duration,
}

/// A row for each shot of the run, so that row k is shot k even if some were dropped.
struct Files {
    rows: u64,
    points: Option<(Writer<f64>, Writer<i64>)>,
    states: Option<(Writer<u8>, Writer<u8>)>,
}

impl Files {
    fn create(job: &mut Job, setup: &Setup) -> Result<Self> {
        for name in ["iq", "iq_raw", "states", "flags", "histogram"] {
            job.out.remove(format!("{name}.npy"))?;
        }
        let out = &job.out;
        let mut files = Self {
            rows: 0,
            points: None,
            states: None,
        };
        if setup.points {
            let iq = Writer::create(out, "iq.npy", &[2])?;
            files.points = Some((iq, Writer::create(out, "iq_raw.npy", &[2])?));
        }
        if setup.states {
            let states = Writer::create(out, "states.npy", &[])?;
            files.states = Some((states, Writer::create(out, "flags.npy", &[])?));
        }
        Ok(files)
    }

    fn add(&mut self, shot: &Shot, point: Option<Complex64>) -> Result<()> {
        self.mark_dropped_until(shot.number.into())?;
        let flags = u8::from(shot.feedback) * FEEDBACK + u8::from(shot.clipped) * CLIPPED;
        self.row(point.zip(shot.point), shot.state, flags)
    }

    fn mark_dropped_until(&mut self, row: u64) -> Result<()> {
        while self.rows < row && self.states.is_some() {
            self.row(None, NO_STATE, DROPPED)?;
        }
        Ok(())
    }

    fn row(&mut self, point: Option<(Complex64, [i64; 2])>, state: u8, flags: u8) -> Result<()> {
        if let Some((iq, raw)) = &mut self.points {
            iq.write(&point.map_or([f64::NAN; 2], |point| parts(point.0)))?;
            raw.write(&point.map_or([NO_SUM; 2], |point| point.1))?;
        }
        if let Some((states, marks)) = &mut self.states {
            states.write(&[state])?;
            marks.write(&[flags])?;
        }
        self.rows += 1;
        Ok(())
    }

    fn finish(self) -> Result<(), files::Error> {
        if let Some((iq, raw)) = self.points {
            iq.finish().and(raw.finish())?;
        }
        let states = self.states;
        states.map_or(Ok(()), |(states, flags)| {
            states.finish().and(flags.finish())
        })
    }
}

impl Readout<'_> {
    /// Takes the shots and saves them. With `labels` of every state, it also finds the fidelity.
    pub fn take(
        &self,
        driver: &mut Driver,
        mut labels: Option<Labels>,
        job: &mut Job,
        outcome: &mut Outcome,
    ) -> Result<()> {
        let states = self.lines.len() + 1;
        let mut files = Files::create(job, &self.plan.setup)?;
        let (mut clouds, mut strays) = (Clouds::default(), 0);
        let mut confusion = vec![vec![0; states]; states];

        let silence = self.each_shot(driver, |shot| {
            let dropped = u64::from(shot.number).saturating_sub(files.rows) as usize;
            let label = labels.as_mut().and_then(|labels| labels.nth(dropped));
            let row = label
                .transpose()?
                .flatten()
                .and_then(|l| confusion.get_mut(usize::from(l)));
            if let Some(count) = row.and_then(|row| row.get_mut(usize::from(shot.state))) {
                *count += 1;
            }
            let point = shot.point.map(|sums| self.plan.point(sums));
            if let Some(point) = point {
                clouds.add(shot.state, point);
                strays += u32::from(self.is_stray(point));
            }
            files.add(shot, point)
        })?;
        match silence {
            Some(silence) => _ = outcome.fail(silence),
            None => files.mark_dropped_until(driver.connection().shots_begun()?)?,
        }
        files.finish()?;
        if strays > self.shots / 2 {
            outcome.warn("most points lie far from every calibrated state; check that the units and the window are those of the calibration");
        }

        if self
            .calibration
            .is_some_and(|calibration| clouds.is_narrower_than(calibration.spread / 2.0))
        {
            outcome.warn("the points scatter far less than the calibration's did; check that the units and the window are those of the calibration");
        }

        self.summarise(driver, outcome)?;
        let mut plots = Vec::new();
        if self.plan.setup.points {
            plots.push(report::clouds(
                "Shots, by the state read",
                &clouds,
                self.lines,
            ));
        }
        if let Some(axes) = self.plan.setup.histogram {
            plots.push(save_histogram(driver, axes, job, outcome)?);
        }
        if !plots.is_empty() {
            outcome.lead(
                plots
                    .into_iter()
                    .fold(Section::new("The IQ plane"), Section::plot),
            );
        }
        outcome.used(driver.connection());

        let fidelity = fidelity(&confusion);
        if fidelity.is_finite() {
            outcome
                .value("fidelity", fidelity)
                .value("confusion", &confusion)
                .headline("Fidelity", percent(fidelity))
                .section(
                    Section::new("Against the states prepared")
                        .table(report::confusion(&confusion)),
                );
        }
        Ok(())
    }

    /// Visits the shots of a run. If they stop coming before its end, it says so.
    pub fn each_shot(
        &self,
        driver: &mut Driver,
        mut visit: impl FnMut(&Shot) -> Result<()>,
    ) -> Result<Option<String>> {
        let (bar, mut begun) = (progress(self.shots.into(), "shots"), 0);
        driver.start(&self.plan.setup, self.shots)?;
        loop {
            match driver.next_shot(self.timeout) {
                Ok(Some(shot)) => {
                    visit(&shot)?;
                    bar.inc(1);
                }
                Ok(None) => return Ok(None),
                // A run that sends no records is silent even while it goes well.
                Err(Error::Device(silence @ device::Error::Timeout { .. })) => {
                    let before = std::mem::replace(&mut begun, driver.connection().shots_begun()?);
                    if begun == before {
                        driver.connection().stop()?;
                        anyhow::ensure!(begun > 0, "{silence}; check the trigger");
                        return Ok(Some(format!(
                            "after {begun} of {} shots, {silence}",
                            self.shots
                        )));
                    }
                }
                Err(error) => return Err(error.into()),
            }
        }
    }

    fn is_stray(&self, point: Complex64) -> bool {
        self.calibration.is_some_and(|calibration| {
            let reach = (STRAY * calibration.spread).powi(2);
            let mut centres = calibration.centres.iter();
            reach > 0.0 && centres.all(|&centre| (point - complex(centre)).norm_sqr() > reach)
        })
    }

    fn summarise(&self, driver: &mut Driver, outcome: &mut Outcome) -> Result<()> {
        let (plan, all) = (self.plan, driver.counts()?);
        let counts = &all.states[..=self.lines.len()];
        let raw = Populations::raw(counts);
        let confusion = self.calibration.map(|calibration| &calibration.confusion);
        let corrected = confusion.and_then(|confusion| Populations::corrected(counts, confusion));
        if confusion.is_some() && corrected.is_none() {
            outcome.warn("the calibration's confusion matrix has no inverse, so the populations are not corrected");
        }
        if all.missed > 0 {
            outcome.fail(format!(
                "{} triggers were missed, since their windows would have overlapped or too many were waiting; \
                 trigger less often, or add --on-edge for a pulse of several clocks",
                all.missed
            ));
        }

        outcome
            .value("shots", counts.iter().sum::<u64>())
            .value("counts", counts)
            .value("missed", all.missed)
            .value("populations", &raw.fractions)
            .value("population_errors", &raw.errors)
            .value(
                "corrected_populations",
                corrected.as_ref().map(|c| &c.fractions),
            )
            .value(
                "corrected_population_errors",
                corrected.as_ref().map(|c| &c.errors),
            )
            .value("weighted", !plan.setup.weights.is_empty())
            .value("rotation_rad", plan.rotation)
            .value("raw_per_unit", plan.sums_per_unit)
            .value("origin", parts(plan.origin))
            .value("feedback_threshold", plan.setup.decision.feedback_threshold)
            .headline("Shots", counts.iter().sum::<u64>())
            .section(report::populations(counts, &raw, corrected.as_ref()))
            .clipped(all.clipped)
            .dropped(driver.connection().dropped()?);
        for (name, populations) in [("", Some(&raw)), (", corrected", corrected.as_ref())] {
            for (state, populations) in (0..counts.len()).filter_map(|s| Some((s, populations?))) {
                outcome.headline(
                    &format!("State {state}{name}"),
                    report::population(populations, state),
                );
            }
        }
        Ok(())
    }
}

fn save_histogram(
    driver: &mut Driver,
    axes: [Axis; 2],
    job: &Job,
    outcome: &mut Outcome,
) -> Result<qreadout_report::Plot> {
    let (histogram, bins) = (driver.histogram()?, Sizes::new(&job.parameters).bins);
    npy::write(
        &job.out,
        "histogram.npy",
        &[bins as usize],
        &histogram.counts,
    )?;
    for (key, axis) in ["i_edges", "q_edges"].into_iter().zip(axes) {
        let edge = |bin: u32| axis.minimum + i64::from(bin) * axis.width as i64;
        outcome.value(key, (0..=bins).map(edge).collect::<Vec<_>>());
    }
    outcome
        .value("outside", histogram.outside)
        .headline("Outside the histogram", histogram.outside);
    Ok(report::histogram(&histogram, axes, bins as usize))
}
