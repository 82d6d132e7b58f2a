//! A sweep, rounded to what the hardware can do.

use qreadout_device::generator::{Stepping, Tone};
use qreadout_formats::units::si;
use qreadout_rtl::vna::Sizes;

use super::timing::Timing;
use super::{Generators, Settings};
use crate::{Error, Rates, Sequence, Step, Trigger, physics};

/// The part by which a sum's length may change so that it holds whole periods: of the IF, and of
/// the board's own stimulus, whose frequency matters more.
const IF_SLACK: f64 = 0.01;
const DIRECT_SLACK: f64 = 0.05;
/// The range of the board's own stimulus: in hertz, and as a part of the sample rate.
const LOWEST_DIRECT_HZ: f64 = 100e3;
const HIGHEST_DIRECT: f64 = 0.48;
const DIRECT_DEAD_SECONDS: f64 = 10e-6;
const DIRECT_PULSE_CLOCKS: u64 = 8;

/// A sweep that the hardware can make.
///
/// ```
/// # mod qreadout { pub use {qreadout_device as device, qreadout_device::generator, qreadout_rtl as rtl, qreadout_vna as vna}; }
/// use qreadout::device::{SimOptions, Simulated};
/// use qreadout::generator::Tone;
/// use qreadout::vna::{Driver, Dut, Plan, Rates, Rig, Settings};
///
/// let design = qreadout::rtl::instrument("vna")?.defaults();
/// let rates = Rates::new(&design, Rates::CLOCK_HZ);
/// let mut settings = Settings::new(vec![Tone::new(5e6, 0.0), Tone::new(20e6, 0.0)]);
/// settings.bandwidth_hz = Some(100e3);
/// let plan = Plan::new(&settings, rates, None)?;
///
/// let attenuator = Dut::Table([(0.0, 0.5.into()), (1e8, 0.5.into())].into_iter().collect());
/// let rig = Rig::direct(rates, attenuator, plan.tones());
/// let device = Simulated::new(&design, rig, &SimOptions::default())?;
/// let mut vna = Driver::open(Box::new(device), &design)?;
/// let sweep = plan.run(&mut vna, None, |_| true);
/// assert!((sweep.readings[1].ratio - 0.5).norm() < 1e-4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Plan {
    pub(crate) rates: Rates,
    pub(super) tones: Vec<Tone>,
    /// It has a step for each tone, or one for all.
    pub(super) sequence: Sequence,
    /// The most points in one run.
    pub(super) longest_run: usize,
    /// The stimulus less the local oscillator, where there is one.
    pub(super) lo_offset_hz: Option<f64>,
    pub(crate) lo_dbm: f64,
    pub(crate) averages: u32,
}

impl Plan {
    /// Plans a sweep by `generators`, or with none by the board's own DAC.
    pub fn new(
        settings: &Settings,
        rates: Rates,
        generators: Option<&Generators>,
    ) -> Result<Self, Error> {
        check(settings)?;
        let mut plan = Self {
            rates,
            tones: settings.tones.clone(),
            sequence: Sequence::default(),
            longest_run: Sizes::STEPS as usize,
            lo_offset_hz: None,
            lo_dbm: settings.lo_dbm,
            averages: settings.averages,
        };
        match generators {
            Some(both) => {
                plan.plan_mixed(settings, [both.stimulus.stepping(), both.lo.stepping()])?
            }
            None => plan.plan_direct(settings)?,
        }
        if plan.tones.iter().all(|tone| *tone == plan.tones[0]) {
            plan.sequence.steps.truncate(1);
            plan.longest_run = u32::MAX as usize;
        }
        let sequence = &plan.sequence;
        (sequence.steps.iter()).try_for_each(|step| sequence.check_step(step, rates))?;
        Ok(plan)
    }

    /// The stimulus at each point, as it will be.
    pub fn tones(&self) -> &[Tone] {
        &self.tones
    }

    /// The IF, where generators are used.
    pub fn if_hz(&self) -> Option<f64> {
        self.lo_offset_hz.map(f64::abs)
    }

    /// The seconds from a trigger to the sum.
    pub fn dead_time(&self) -> f64 {
        self.rates.seconds(self.sequence.dead_clocks)
    }

    /// The mean seconds from one point to the next.
    pub fn point_time(&self) -> f64 {
        let steps = &self.sequence.steps;
        self.rates
            .seconds(steps.iter().map(|step| step.point_clocks).sum())
            / steps.len() as f64
    }

    /// The inverse of the mean summing time.
    pub fn bandwidth_hz(&self) -> f64 {
        let sum = |step: &Step| step.point_clocks - self.sequence.dead_clocks;
        let steps = &self.sequence.steps;
        self.rates.clock_hz * steps.len() as f64 / steps.iter().map(sum).sum::<u64>() as f64
    }

    fn plan_mixed(&mut self, settings: &Settings, stepping: [Stepping; 2]) -> Result<(), Error> {
        let (rates, if_hz) = (self.rates, settings.if_hz);
        rates.frequency(if_hz)?;
        let settling = stepping[0].settling.max(stepping[1].settling);
        let timing = Timing::new(settings, rates, settling)?;
        if (timing.sum as f64) < (rates.clock_hz / if_hz).round() {
            return Err(Error::BadInput(format!(
                "the IF bandwidth of {} is above the IF of {}; lower 'ifbw'",
                si(rates.seconds(timing.sum).recip(), "Hz"),
                si(if_hz, "Hz")
            )));
        }
        let window = timing.window(rates, if_hz, IF_SLACK);
        let window = window.unwrap_or_else(|| rates.keeping_length(if_hz, timing.sum));
        self.sequence = timing.sequence(rates, &[(window, 0)])?;
        self.sequence.triggers = stepping.map(|stepping| Trigger {
            inverted: stepping.inverted,
            first_point: stepping.first_point,
            ..Trigger::every_point(rates.clocks(stepping.pulse).max(1))
        });
        let longest_list = stepping[0].longest_list.min(stepping[1].longest_list);
        self.longest_run = longest_list.max(1);

        // The local oscillator lies below the stimulus, unless that would take it near 0 Hz.
        let if_hz = rates.hz(self.sequence.steps[0].frequency);
        let has_room = self.tones.iter().all(|tone| tone.hz > 2.0 * if_hz);
        self.lo_offset_hz = Some(if has_room { if_hz } else { -if_hz });
        Ok(())
    }

    fn plan_direct(&mut self, settings: &Settings) -> Result<(), Error> {
        let rates = self.rates;
        let timing = Timing::new(settings, rates, DIRECT_DEAD_SECONDS)?;
        let mut windows = Vec::new();
        for tone in &mut self.tones {
            let amplitude = direct_amplitude(*tone, rates)?;
            let window = timing
                .window(rates, tone.hz, DIRECT_SLACK)
                .unwrap_or_else(|| timing.whole_periods(rates, tone.hz));
            let level = f64::from(amplitude) / f64::from(rates.sizes.full_scale());
            *tone = Tone::new(rates.window_hz(window), 20.0 * level.log10());
            windows.push((window, amplitude));
        }
        let mut pairs = self.tones.windows(2).zip(settings.tones.windows(2));
        if let Some((got, _)) =
            pairs.find(|(got, asked)| got[0].hz == got[1].hz && asked[0].hz != asked[1].hz)
        {
            return Err(Error::PointsMerge { hz: got[0].hz });
        }
        self.sequence = timing.sequence(rates, &windows)?;
        self.sequence.triggers = [Trigger::every_point(DIRECT_PULSE_CLOCKS); 2];
        Ok(())
    }
}

fn check(settings: &Settings) -> Result<(), Error> {
    let possible = |tone: &&Tone| tone.hz > 0.0 && tone.hz.is_finite() && tone.dbm.is_finite();
    let impossible = settings.tones.iter().find(|tone| !possible(tone));
    let fault = match (impossible, settings.bandwidth_hz) {
        (Some(tone), _) => format!(
            "a point is at {} and {} dBm; give frequencies above 0 and a finite power",
            si(tone.hz, "Hz"),
            tone.dbm
        ),
        (_, Some(hz)) if hz <= 0.0 || hz.is_nan() => {
            format!("'ifbw' is {hz} Hz, and must be above 0")
        }
        _ if settings.tones.is_empty() || settings.averages == 0 => {
            "a sweep needs a point, and a pass to average".into()
        }
        _ => return Ok(()),
    };
    Err(Error::BadInput(fault))
}

fn direct_amplitude(tone: Tone, rates: Rates) -> Result<u32, Error> {
    let highest = HIGHEST_DIRECT * rates.sample_hz();
    if !(LOWEST_DIRECT_HZ..=highest).contains(&tone.hz) {
        return Err(Error::BadInput(format!(
            "a point is at {}, and the board alone measures from {} to {}, just below its Nyquist \
             frequency; change 'start' and 'stop', or leave out 'direct'",
            si(tone.hz, "Hz"),
            si(LOWEST_DIRECT_HZ, "Hz"),
            si(highest, "Hz")
        )));
    }
    let full_scale = f64::from(rates.sizes.full_scale());
    let codes = full_scale * physics::amplitude(tone.dbm);
    if !(1.0..=full_scale).contains(&codes) {
        return Err(Error::BadInput(format!(
            "the power is {} dB, and the DAC gives {:.0} to 0 dB of its full scale; change 'power'",
            tone.dbm,
            (-20.0 * full_scale.log10()).ceil()
        )));
    }
    Ok(codes.round() as u32)
}
