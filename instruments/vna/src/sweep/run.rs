//! Carrying out a plan.

use std::ops::Range;
use std::time::Duration;

use num_complex::Complex64;

use super::{Generators, Plan, Reading, Sweep};
use qreadout_device as device;
use qreadout_device::generator::Tone;
use crate::{Driver, Error, Point, Sequence};

/// The device's time between two chances to interrupt.
const POLL: Duration = Duration::from_millis(10);
/// How much longer than twice its own time a point may take to arrive.
const PATIENCE_SECONDS: f64 = 2.0;
/// REF counts as absent below this many codes of 14 bits, over the root of the samples summed.
/// That is 10 standard deviations of an ADC with 4.5 codes of noise.
const LEAST_REFERENCE: f64 = 64.0;

/// A sweep under way.
struct Progress<'a, F> {
    plan: &'a Plan,
    driver: &'a mut Driver,
    generators: Option<&'a mut Generators>,
    carry_on: F,
    points: u64,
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
        carry_on: impl FnMut(u64) -> bool,
    ) -> Sweep {
        let blank = |(index, &tone)| Reading {
            index,
            tone,
            ratio: Complex64::ZERO,
            passes: 0,
            clipped: false,
        };
        let mut progress = Progress {
            plan: self,
            driver,
            generators,
            carry_on,
            points: 0,
            sweep: Sweep {
                readings: self.tones.iter().enumerate().map(blank).collect(),
                dropped: 0,
                interrupted: false,
                error: None,
            },
        };
        let (measured, stopped) = (progress.all_passes(), progress.stop());
        let mut sweep = progress.sweep;
        sweep.error = measured.and(stopped).err();
        sweep.readings.retain(|reading| reading.passes > 0);
        sweep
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

impl<F: FnMut(u64) -> bool> Progress<'_, F> {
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
            if self.sweep.interrupted {
                break;
            }
        }
        Ok(())
    }

    fn one_run(&mut self, part: Range<usize>) -> Result<(), Error> {
        let sequence = self.plan.sequence_for(part.clone());
        self.driver.load(&sequence)?;
        self.program(&self.plan.tones[part.clone()])?;
        self.driver.start(part.len() as u32)?;

        let longest = sequence.steps.iter().map(|step| step.point_clocks).max();
        let seconds = PATIENCE_SECONDS + 2.0 * self.plan.rates.seconds(longest.unwrap_or(0));
        let (limit, mut waited) = (Duration::from_secs_f64(seconds), Duration::ZERO);
        loop {
            // After a stop, the points that are already in the queue are still read.
            if !self.sweep.interrupted && !(self.carry_on)(self.points) {
                self.sweep.interrupted = true;
                self.driver.connection().stop()?;
            }
            match self.driver.next_point(POLL) {
                Ok(Some(point)) => {
                    self.add(&part, point)?;
                    waited = Duration::ZERO;
                }
                Ok(None) => break,
                Err(Error::Device(device::Error::Timeout { what, .. })) => {
                    waited += POLL;
                    if waited > limit {
                        return Err(device::Error::Timeout { what, limit }.into());
                    }
                }
                Err(error) => return Err(error),
            }
        }
        self.sweep.dropped += self.driver.connection().dropped()?;
        Ok(())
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
        // A local oscillator above the stimulus mirrors the phase.
        let mirrored = self.plan.lo_offset_hz.is_some_and(|offset| offset < 0.0);
        let ratio = if mirrored {
            (dut / reference).conj()
        } else {
            dut / reference
        };
        reading.passes += 1;
        reading.ratio += (ratio - reading.ratio) / f64::from(reading.passes);
        reading.clipped |= point.clipped.contains(&true);
        self.points += 1;
        Ok(())
    }

    /// Tries everything, even after a failure, so that no power is left on the DUT.
    fn stop(&mut self) -> Result<(), Error> {
        let stopped = self.driver.connection().stop();
        if let Some(generators) = &mut self.generators {
            let (stimulus, lo) = (generators.stimulus.switch_off(), generators.lo.switch_off());
            stimulus.and(lo)?;
        }
        Ok(stopped?)
    }
}
