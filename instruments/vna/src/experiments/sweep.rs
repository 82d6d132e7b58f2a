//! The sweep: from its settings to a plan, and from the plan to its results.

use std::path::Path;

use qreadout_device::generator::Tone;
use qreadout_experiment::{Error, Experiment, Input, Result, Run, Settings};
use qreadout_formats::touchstone::Notes;

use super::reading::{TraceReader, check_covers, check_unit};
use super::results::{Corrections, Results};
use super::{Delay, Points, SimulatedBench, SweepSummary, TraceFormat, blame_settings, generators};
use crate::physics::amplitude;
use crate::scene::{self, Recorded, Wiring};
use crate::{Driver, Dut, Generators, Plan, Rates, Settings as PlanSettings};

/// Fast enough that a simulated sweep takes a second.
const DEFAULT_BANDWIDTH_HZ: f64 = 100e3;
/// A lower bandwidth makes a sweep so slow that it must be asked for.
const LOWEST_DEFAULT_BANDWIDTH_HZ: f64 = 100.0;

/// Measures S21 against frequency, power or time.
///
/// However it ends, the generators are switched off and the points so far are kept.
#[derive(Clone, Debug, Settings)]
#[non_exhaustive]
pub struct Sweep {
    /// Touchstone or a table, whose S21 the simulated bench plays in place of its resonator.
    pub dut: Option<Input>,

    /// How the DUT's file is read.
    #[setting(flatten)]
    pub format: TraceFormat,

    /// The IF bandwidth, 1 ÷ the summing time; lower is slower and less noisy [default: 100kHz,
    /// or with 'direct' as much less as keeps the points apart, down to 100Hz].
    #[setting(unit = "Hz", placeholder = "F")]
    pub ifbw: Option<f64>,

    /// Makes the sweep this often, and averages.
    #[setting(default = 1, min = 1)]
    pub averages: u32,

    /// The intermediate frequency [default: 7.8125MHz].
    #[setting(name = "if", unit = "Hz", placeholder = "F", conflicts = ["direct"])]
    pub if_hz: Option<f64>,

    /// The wait from a trigger to the sum [default: the generators' settling time, or 10us].
    #[setting(unit = "s")]
    pub dead_time: Option<f64>,

    /// The time from one point to the next [default: the dead time and the sum].
    #[setting(unit = "s")]
    pub point_time: Option<f64>,

    /// Divides by this sweep of a through connection.
    pub through: Option<Input>,

    /// Removes a cable delay: a time, or `auto` to find it.
    pub delay: Option<Delay>,

    /// The gain of the DUT path over the REF path, which is divided out [default: what makes the
    /// simulated bench fill both ADCs, or 0 on a board].
    #[setting(unit = "dB")]
    pub gain: Option<f64>,

    /// Fits the resonance too.
    #[setting(conflicts = ["frequency"])]
    pub fit: bool,

    /// Measures with the board's own DAC and no generators, from 100 kHz to 60 MHz.
    #[setting(conflicts = ["generator", "lo", "lo_power"])]
    pub direct: bool,

    /// The file of the stimulus generator, on trigger 0.
    #[setting(requires = ["lo"])]
    pub generator: Option<Input>,

    /// The file of the local oscillator, on trigger 1.
    #[setting(requires = ["generator"])]
    pub lo: Option<Input>,

    /// The power of the local oscillator [default: 10].
    #[setting(unit = "dBm")]
    pub lo_power: Option<f64>,

    /// The frequencies and the powers.
    #[setting(flatten, heading = "Stimulus")]
    pub stimulus: Points,

    /// The simulated bench.
    #[setting(flatten, heading = "Simulated bench")]
    pub bench: SimulatedBench,
}

impl Experiment for Sweep {
    const NAME: &str = "sweep";
    const INSTRUMENT: Option<&str> = super::VNA;
    type Summary = SweepSummary;

    fn run(&self, run: &mut Run) -> Result<SweepSummary> {
        run.title("Network analyser sweep", run.is_simulated());
        run.reserve("sweep.s2p")?;
        run.reserve("frequencies.npy")?;
        if !run.is_simulated() {
            self.check_for_board(run)?;
        }

        let mut reader = TraceReader::new(&self.format);
        let recorded = self.recording(run, &mut reader)?;
        let dut = scene::dut(recorded.as_ref(), self.direct);
        let settings = self.plan_settings(self.tones(run, &dut)?);
        let rates = self.bench.rates(run)?;
        let mut generators = self.generators(run)?;
        let plan = self.plan(&settings, rates, generators.as_ref())?;

        let through = self.through.as_ref();
        let through = through.map(|input| reader.read_through(run, input, plan.tones()));
        let filling_gain = Some(dut.peak(plan.tones()).recip())
            .filter(|gain| gain.is_normal() && run.is_simulated());
        let gain = self.gain.map(amplitude).or(filling_gain).unwrap_or(1.0);
        let corrections = Corrections {
            gain,
            through: through.transpose()?,
            delay: self.delay,
        };
        let notes = Notes {
            simulated: run.is_simulated(),
            reflection: recorded.is_some_and(|recorded| recorded.reflection),
        };
        let mut results = Results::new(&plan, self.stimulus.axis(), notes, corrections);
        results.summary.assumed_columns = reader.finish(run);
        results.summary.generators = generators
            .as_ref()
            .map(|both| [both.stimulus.identity(), both.lo.identity()]);
        self.note_settings(run, &plan, &results.summary);

        // Once the device is open, a signal waits for the sweep to switch the generators off.
        let wiring = Wiring::sweeping(plan.tones(), self.direct);
        let driver = self.bench.open(run, wiring, gain)?;
        let sweep = self.measure(run, &plan, driver, generators.as_mut(), &mut results)?;
        results.finish(run, &sweep, self.fit)
    }
}

impl Sweep {
    /// Makes the sweep with checkpoints, and tells how it ended and how it left real generators.
    fn measure(
        &self,
        run: &mut Run,
        plan: &Plan,
        mut driver: Driver,
        generators: Option<&mut Generators>,
        results: &mut Results,
    ) -> Result<crate::Sweep> {
        let mut acquisition = plan.acquisition();
        let sweep = plan.measure(
            &mut driver,
            generators,
            &mut acquisition,
            |so_far, sweep| run.pause(so_far, |run| results.checkpoint(run, sweep)),
        );

        let has_ended_early = acquisition.cause().is_some();
        let ending = run.end(&mut acquisition);
        for message in &sweep.left_on {
            run.fail_with_note(message);
        }
        if has_ended_early && self.generator.is_some() && sweep.left_on.is_empty() {
            run.fail_with_note("the generators were switched off");
        }
        ending.map(|()| sweep)
    }

    /// A board must be told what a simulation takes from its bench.
    fn check_for_board(&self, run: &Run) -> Result<()> {
        if self.dut.is_some() {
            run.needs_simulation("'dut'")?;
        }
        let lacks = if !self.stimulus.are_given() {
            "'start' and 'stop', 'list' or 'frequency'"
        } else if !self.direct && self.generator.is_none() {
            "'generator' and 'lo', or 'direct'"
        } else {
            return Ok(());
        };
        Err(Error::Setting(format!("a sweep on a board needs {lacks}")))
    }

    /// The trace that the simulation plays, if it plays one.
    fn recording(&self, run: &mut Run, reader: &mut TraceReader) -> Result<Option<Recorded>> {
        let Some(input) = &self.dut else {
            return run.served_recording();
        };
        run.needs_own_simulation("'dut'")?;
        let recorded = Recorded::new(&reader.read(run, input)?);
        run.simulated_setup().recording = Some(Box::new(recorded.clone()));
        Ok(Some(recorded))
    }

    fn tones(&self, run: &mut Run, dut: &Dut) -> Result<Vec<Tone>> {
        let tones = self.stimulus.tones(dut, self.direct)?;
        if let Dut::Table(trace) = dut {
            let name = self.dut.as_ref().map(Input::name);
            let name = name.unwrap_or(Path::new("the server's 'dut'"));
            check_covers(name, trace, &tones)?;
        } else {
            check_unit(run, tones.iter().map(|tone| tone.hz).fold(0.0, f64::max));
        }
        Ok(tones)
    }

    fn plan_settings(&self, tones: Vec<Tone>) -> PlanSettings {
        let usual = PlanSettings::new(tones);
        PlanSettings {
            if_hz: self.if_hz.unwrap_or(usual.if_hz),
            bandwidth_hz: self
                .ifbw
                .or(self.point_time.is_none().then_some(DEFAULT_BANDWIDTH_HZ)),
            dead_time: self.dead_time,
            point_time: self.point_time,
            averages: self.averages,
            lo_dbm: self.lo_power.unwrap_or(usual.lo_dbm),
            ..usual
        }
    }

    /// Connects to the generators, whose outputs go on only when the sweep begins.
    fn generators(&self, run: &mut Run) -> Result<Option<Generators>> {
        if self.direct {
            return Ok(None);
        }
        if self.lo.is_none() {
            let when = "without 'lo', since the simulated mixers are ideal";
            run.no_effect(&["lo_power"], when);
        } else if run.is_simulated() {
            run.warn("the generators were programmed, but a simulated device neither triggers nor hears them");
        }
        Ok(Some(Generators {
            stimulus: generators::open(run, 0, self.generator.as_ref())?,
            lo: generators::open(run, 1, self.lo.as_ref())?,
        }))
    }

    /// If points would merge, the default bandwidth is lowered until they do not. A bandwidth that
    /// was asked for is kept, and the error names one that would do.
    fn plan(
        &self,
        settings: &PlanSettings,
        rates: Rates,
        generators: Option<&Generators>,
    ) -> Result<Plan> {
        let merged = match Plan::new(settings, rates, generators) {
            Err(error @ Error::PointsMerge { .. }) => error,
            other => return other.map_err(blame_settings),
        };
        let decades = (0..6)
            .rev()
            .flat_map(|power| [5.0, 2.0, 1.0].map(|lead| lead * 10_f64.powi(power)));
        let mut lower = decades.filter(|&hz| Some(hz) < settings.bandwidth_hz);
        let fitting = lower.find_map(|hz| {
            let settings = PlanSettings {
                bandwidth_hz: Some(hz),
                ..settings.clone()
            };
            Some((hz, Plan::new(&settings, rates, generators).ok()?))
        });
        match (fitting, self.ifbw) {
            (Some((hz, plan)), None) if hz >= LOWEST_DEFAULT_BANDWIDTH_HZ => Ok(plan),
            (Some((hz, _)), _) => Err(Error::Setting(format!("{merged}; 'ifbw={hz}' would do"))),
            (None, _) => Err(Error::setting(merged)),
        }
    }

    /// Records the settings as the plan has rounded them, and warns of those that it ignores.
    fn note_settings(&self, run: &mut Run, plan: &Plan, summary: &SweepSummary) {
        self.stimulus.note_settings(run, plan.tones());
        run.used("ifbw", summary.ifbw_hz)
            .used("if", summary.if_hz)
            .used("dead_time", summary.dead_time_s)
            .used("point_time", summary.point_time_s)
            .used("gain", self.gain.unwrap_or(summary.gain_db))
            .used("lo_power", self.lo.as_ref().map(|_| plan.lo_dbm));

        // The three times agree if they add up to within a hundredth.
        if let (Some(dead), Some(ifbw), Some(point)) = (self.dead_time, self.ifbw, self.point_time)
            && dead + ifbw.recip() < 0.99 * point
        {
            let when = "with both 'ifbw' and 'point_time', since the wait is the time they leave";
            run.no_effect(&["dead_time"], when);
        }
    }
}
