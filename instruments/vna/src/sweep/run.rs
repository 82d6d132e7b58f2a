//! Carrying out a plan.

use std::ops::Range;
use std::time::Duration;

use num_complex::Complex64;
use qreadout_device as device;
use qreadout_device::generator::Tone;
use qreadout_experiment::{Acquisition, Ending};

use super::{Generators, Plan, Reading, Sweep};
use crate::{Driver, Error, Point, Sequence};

/// The device's time between two chances to interrupt. A simulation's waits decide when each pass
/// begins, so another value would change the noise that a seed gives.
const POLL: Duration = Duration::from_millis(10);
/// How much longer than twice its own time a point may take to arrive.
const TIMEOUT_SECONDS: f64 = 2.0;
/// REF counts as absent below this many codes of 14 bits, over the root of the samples summed.
/// That is 10 standard deviations of an ADC with 4.5 codes of noise.
const LEAST_REFERENCE: f64 = 64.0;

/// A sweep under way.
struct Sweeper<'a, F> {
    plan: &'a Plan,
    driver: &'a mut Driver,
    generators: Option<&'a mut Generators>,
    acquisition: &'a mut Acquisition,
    pause: F,
    sweep: Sweep,
}

impl Plan {
    /// Makes the sweep with the generators that it was planned for, and switches them off.
    ///
    /// `carry_on` is called often with the points taken so far, and stops the sweep by giving
    /// false. However it ends, the points that arrived are kept.
    pub fn run(
        &self,
        driver: &mut Driver,
        generators: Option<&mut Generators>,
        mut carry_on: impl FnMut(u64) -> bool,
    ) -> Sweep {
        let mut acquisition = self.acquisition();
        let mut sweep =
            self.measure(driver, generators, &mut acquisition, |so_far, _| {
                match so_far.cause().is_some() || carry_on(so_far.done()) {
                    true => Ok(()),
                    false => Err(device::Error::Cancelled.into()),
                }
            });
        match acquisition.take_cause() {
            None => (),
            Some(Error::Device(device::Error::Cancelled)) => sweep.interrupted = true,
            Some(Error::Timeout(_)) => {
                let (what, limit) = ("no record arrived", self.timeout());
                sweep.error = Some(device::Error::Timeout { what, limit }.into());
            }
            cause => sweep.error = cause,
        }
        sweep
    }

    /// The wait for the points of all passes.
    pub(crate) fn acquisition(&self) -> Acquisition {
        let total = self.tones.len() as u64 * u64::from(self.averages);
        Acquisition::new(total, "points", self.timeout())
            .remedy(Driver::TIMEOUT_REMEDY)
            .polling(POLL)
    }

    /// Makes the sweep and switches the generators off. What ends it early is left in `acquisition`.
    ///
    /// `pause` is called before each point, and its error stops the sweep. It sees a reading for
    /// every tone, of which those still to come have no passes.
    pub(crate) fn measure(
        &self,
        driver: &mut Driver,
        generators: Option<&mut Generators>,
        acquisition: &mut Acquisition,
        pause: impl FnMut(&Acquisition, &Sweep) -> Result<(), Error>,
    ) -> Sweep {
        let blank = |(index, &tone)| Reading {
            index,
            tone,
            ratio: Complex64::ZERO,
            passes: 0,
            clipped: false,
        };
        let mut sweeper = Sweeper {
            plan: self,
            driver,
            generators,
            acquisition,
            pause,
            sweep: Sweep {
                readings: self.tones.iter().enumerate().map(blank).collect(),
                dropped: 0,
                interrupted: false,
                error: None,
                left_on: Vec::new(),
            },
        };
        if let Err(error) = sweeper.all_passes() {
            sweeper.acquisition.stop(sweeper.driver, error);
        }
        sweeper.finish()
    }

    fn timeout(&self) -> Duration {
        let steps = &self.sequence.steps;
        let longest = steps.iter().map(|step| step.point_clocks).max();
        Duration::from_secs_f64(TIMEOUT_SECONDS + 2.0 * self.rates.seconds(longest.unwrap_or(0)))
    }

    fn sequence_for(&self, part: Range<usize>) -> Sequence {
        let all = &self.sequence;
        let steps = if all.steps.len() > 1 {
            &all.steps[part]
        } else {
            &all.steps[..]
        };
        Sequence {
            steps: steps.to_vec(),
            ..*all
        }
    }
}

impl<F: FnMut(&Acquisition, &Sweep) -> Result<(), Error>> Sweeper<'_, F> {
    fn all_passes(&mut self) -> Result<(), Error> {
        let plan = self.plan;
        if plan.rates != self.driver.rates() || plan.if_hz().is_some() != self.generators.is_some()
        {
            let fault =
                "the sweep was planned for another device or other generators; plan it again";
            return Err(Error::BadInput(fault.into()));
        }
        let (points, longest) = (plan.tones.len(), plan.longest_run);
        for first in (0..plan.averages).flat_map(|_| (0..points).step_by(longest)) {
            self.one_run(first..points.min(first.saturating_add(longest)))?;
            if self.acquisition.cause().is_some() {
                break;
            }
        }
        Ok(())
    }

    fn one_run(&mut self, part: Range<usize>) -> Result<(), Error> {
        self.driver.load(&self.plan.sequence_for(part.clone()))?;
        self.program(&self.plan.tones[part.clone()])?;
        self.driver.start(part.len() as u32)?;

        while let Some(point) = self.next_point() {
            self.add(&part, point)?;
        }
        if self.acquisition.cause().map(Error::ending) != Some(Ending::Lost) {
            self.sweep.dropped += self.driver.connection().dropped()?;
        }
        Ok(())
    }

    fn next_point(&mut self) -> Option<Point> {
        let mut pause = |so_far: &Acquisition| (self.pause)(so_far, &self.sweep);
        // The acquisition pauses only when it has to wait.
        if self.driver.connection().has_record()
            && let Err(error) = pause(self.acquisition)
        {
            self.acquisition.stop(self.driver, error);
        }
        self.acquisition
            .next(self.driver, Driver::next_point, pause)
    }

    fn program(&mut self, tones: &[Tone]) -> Result<(), Error> {
        let (Some(generators), Some(offset)) = (&mut self.generators, self.plan.lo_offset_hz)
        else {
            return Ok(());
        };
        let lo = |tone: &Tone| Tone::new(tone.hz - offset, self.plan.lo_dbm);
        let lo: Vec<Tone> = tones.iter().map(lo).collect();
        for (generator, tones) in [
            (&mut generators.stimulus, tones),
            (&mut generators.lo, &lo[..]),
        ] {
            match tones.iter().all(|tone| *tone == tones[0]) {
                true => generator.set_tone(tones[0])?,
                false => generator.load_list(tones)?,
            }
        }
        Ok(())
    }

    fn add(&mut self, part: &Range<usize>, point: Point) -> Result<(), Error> {
        let Some(reading) = self.sweep.readings[part.clone()].get_mut(point.number as usize) else {
            let fault = format!("point {} is beyond the end of the run", point.number);
            return Err(device::Error::BadRecord(fault).into());
        };
        let [dut, reference] = point.phasors();
        let finer_codes = 2_f64.powi(self.plan.rates.sizes.sample_bits as i32 - 14);
        let least = LEAST_REFERENCE * finer_codes.max(0.25) / f64::from(point.count).sqrt();
        if reference.norm() < least || !reference.is_finite() {
            return Err(Error::NoReference {
                hz: reading.tone.hz,
                codes: reference.norm(),
                least,
            });
        }
        let mut ratio = dut / reference;
        // A local oscillator above the stimulus mirrors the phase.
        if self.plan.lo_offset_hz.is_some_and(|offset| offset < 0.0) {
            ratio = ratio.conj();
        }
        reading.passes += 1;
        reading.ratio += (ratio - reading.ratio) / f64::from(reading.passes);
        reading.clipped |= point.clipped.contains(&true);
        self.acquisition.advance(1);
        Ok(())
    }

    /// Takes every step even if one fails, so that no power is left on the DUT.
    fn finish(self) -> Sweep {
        let mut sweep = self.sweep;
        let stopped = self.driver.connection().stop();
        if let Some(Generators { stimulus, lo }) = self.generators {
            for (name, generator) in [("stimulus generator", stimulus), ("local oscillator", lo)] {
                if let Err(error) = generator.switch_off() {
                    sweep
                        .left_on
                        .push(format!("the {name} may still be on: {error}"));
                    sweep.error.get_or_insert(error.into());
                }
            }
        }
        sweep.error = sweep.error.or(stopped.err().map(Error::from));
        sweep.readings.retain(|reading| reading.passes > 0);
        sweep
    }
}
