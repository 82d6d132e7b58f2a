//! `vna sweep`.

use std::f64::consts::FRAC_PI_2;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::Args;

use super::results::{self, Corrections, Delay};
use super::rig::Bench;
use super::stimulus::Points;
use super::twin::{Twin, Twinned};
use super::{Reader, blame_call, doubt_unit, note_assumptions, parse_decibels};
use qreadout_experiment::{Interrupt, Job, Outcome, WrongCall, progress};
use qreadout_formats::Error;
use qreadout_formats::touchstone::Notes;
use qreadout_device::generator::{Scpi, Tone};
use qreadout_formats::units::{self, si_digits};
use crate::fit::Kind;
use crate::scene::{self, Recorded, Wiring};
use crate::source::amplitude;
use crate::{self, Dut, Generators, Plan, Rates, Settings, Trace, TraceFile};

/// Fast enough that a simulated sweep takes a second.
const DEFAULT_BANDWIDTH_HZ: f64 = 100e3;
/// Enough for the demo's residual to show.
const DEMO_NOISE: f64 = 100.0;

/// A lower bandwidth makes a sweep so slow that it must be asked for.
const LOWEST_UNASKED_HZ: f64 = 100.0;

#[derive(Args, Default)]
pub(crate) struct Sweep {
    /// Touchstone or a table, whose S21 the simulated bench plays [default: a simulated resonator]
    #[arg(long, value_name = "FILE")]
    dut: Option<PathBuf>,

    #[command(flatten)]
    reader: Reader,

    /// The IF bandwidth, 1 ÷ the summing time; lower is slower and less noisy [default: 100kHz,
    /// or with --direct as much less as keeps the points apart, down to 100Hz]
    #[arg(long, value_name = "F", value_parser = units::frequency)]
    ifbw: Option<f64>,

    /// Makes the sweep this often, and averages [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    averages: Option<u32>,

    /// The intermediate frequency [default: 7.8125MHz]
    #[arg(long = "if", value_name = "F", value_parser = units::frequency, conflicts_with = "direct")]
    if_hz: Option<f64>,

    /// The wait from a trigger to the sum [default: the generators' settling time, or 10us]
    #[arg(long, value_name = "TIME", value_parser = units::time)]
    dead_time: Option<f64>,

    /// The time from one point to the next [default: the dead time and the sum]
    #[arg(long, value_name = "TIME", value_parser = units::time)]
    point_time: Option<f64>,

    /// Divides by this sweep of a through connection
    #[arg(long, value_name = "FILE")]
    through: Option<PathBuf>,

    /// Removes a cable delay: a time, or `auto` to find it
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    delay: Option<Delay>,

    /// The gain of the DUT path over the REF path, which is divided out [default: what makes the
    /// simulated bench fill both ADCs, or 0 on a board]
    #[arg(long, value_name = "DB", value_parser = parse_decibels, allow_hyphen_values = true)]
    gain: Option<f64>,

    /// Fits the resonance too, as `vna fit` does
    #[arg(long, conflicts_with = "frequency")]
    fit: bool,

    /// Measures with the board's own DAC and no generators, from 100 kHz to 60 MHz
    #[arg(long, conflicts_with_all = ["generator", "lo", "lo_power"])]
    direct: bool,

    /// The file of the stimulus generator, on trigger 0
    #[arg(long, value_name = "FILE", requires = "lo")]
    generator: Option<PathBuf>,

    /// The file of the local oscillator, on trigger 1
    #[arg(long, value_name = "FILE", requires = "generator")]
    lo: Option<PathBuf>,

    /// The power of the local oscillator [default: 10]
    #[arg(long, value_name = "DBM", value_parser = parse_decibels, allow_hyphen_values = true)]
    lo_power: Option<f64>,

    #[command(flatten)]
    points: Points,

    #[command(flatten)]
    bench: Bench,
}

impl Sweep {
    pub(super) fn demo() -> Self {
        let mut sweep = Self::default();
        sweep.bench.noise = Some(DEMO_NOISE);
        sweep
    }

    pub fn work(self, job: &mut Job) -> Result<Outcome> {
        let mut outcome = Outcome::new("Network analyser sweep", job.is_simulated());
        let (trace, notes) = self.measure(job, &mut outcome)?;
        if self.fit {
            let (mut fitted, kind) = (
                Outcome::default(),
                notes.reflection.then_some(Kind::Reflection),
            );
            if let Err(absent) = super::fit::describe(&trace, kind, &mut fitted) {
                outcome.warn(absent);
            }
            outcome.lead_with(fitted);
        }
        Ok(outcome)
    }

    /// Sweeps, saves the results, and gives S21 against frequency.
    pub(super) fn measure(&self, job: &mut Job, outcome: &mut Outcome) -> Result<(Trace, Notes)> {
        job.out.check("sweep.s2p")?;
        if !job.is_simulated() {
            self.check_for_board(job)?;
        }
        let mut recorded: Option<Recorded> = job.served_recording()?;
        if let Some(path) = &self.dut {
            job.needs_own_simulation("--dut")?;
            let file = self.reader.read(path)?;
            note_assumptions(path, &file, outcome);
            job.laboratory.recording =
                Some(Box::new(recorded.insert(Recorded::new(&file)).clone()));
        }
        let dut = scene::dut(recorded.as_ref(), self.direct);
        let notes = Notes {
            simulated: job.is_simulated(),
            reflection: recorded.is_some_and(|recorded| recorded.reflection),
        };
        let settings = self.settings(self.points.tones(&dut, self.direct)?);
        if let Dut::Table(trace) = &dut {
            let path = self
                .dut
                .as_deref()
                .unwrap_or(Path::new("the server's --dut"));
            check_covers(path, trace, &settings.tones)?;
        } else {
            doubt_unit(
                settings
                    .tones
                    .iter()
                    .map(|tone| tone.hz)
                    .fold(0.0, f64::max),
                outcome,
            );
        }

        let rates = self.bench.rates(job)?;
        let mut generators = self.generators(job, outcome)?;
        let plan = self.plan(&settings, rates, generators.as_ref())?;
        let through = self.through.as_deref();
        let through = through.map(|path| read_through(path, &self.reader, plan.tones(), outcome));
        let through = through.transpose()?;
        let filling = Some(dut.peak(plan.tones()).recip())
            .filter(|gain| gain.is_normal() && job.is_simulated());
        let gain = self.gain.map(amplitude).or(filling).unwrap_or(1.0);
        let wiring = Wiring::sweeping(plan.tones(), self.direct);
        let mut driver = self.bench.open(job, wiring, gain)?;

        let total = plan.tones().len() as u64 * u64::from(settings.averages);
        let (bar, interrupt) = (progress(total, "points"), job.catch_interrupt());
        let sweep = plan.run(&mut driver, generators.as_mut(), |points| {
            bar.set_position(points);
            !interrupt.as_ref().is_some_and(Interrupt::happened)
        });
        outcome
            .value("sample_rate_hz", rates.sample_hz())
            .value("reference_hz", rates.reference_hz())
            .value("averages", settings.averages)
            .used(driver.connection());
        let corrections = Corrections {
            gain,
            through,
            delay: self.delay,
        };
        let layout = (self.points.axis(), notes);
        let trace = results::save(&plan, sweep, layout, &corrections, job, outcome)?;
        Ok((trace, notes))
    }

    /// Refuses to fill in from the simulated bench what a board must be told.
    fn check_for_board(&self, job: &Job) -> Result<(), WrongCall> {
        if self.dut.is_some() {
            job.needs_simulation("--dut")?;
        }
        let lacks = if !self.points.are_given() {
            "--start and --stop, --list or --frequency"
        } else if !self.direct && self.generator.is_none() {
            "--generator and --lo, or --direct"
        } else {
            return Ok(());
        };
        Err(WrongCall(format!("a sweep on a board needs {lacks}")))
    }

    /// The default bandwidth gives way to one that keeps the points apart. One that was asked for
    /// does not, but the error names the other.
    fn plan(
        &self,
        settings: &Settings,
        rates: Rates,
        generators: Option<&Generators>,
    ) -> Result<Plan> {
        let merged = match Plan::new(settings, rates, generators) {
            Err(error @ vna::Error::PointsMerge { .. }) => error,
            other => return other.map_err(blame_call),
        };
        let decades = (0..6)
            .rev()
            .flat_map(|power| [5.0, 2.0, 1.0].map(|lead| lead * 10_f64.powi(power)));
        let mut lower = decades.filter(|&hz| Some(hz) < settings.bandwidth_hz);
        let fitting = lower.find_map(|hz| {
            let settings = Settings {
                bandwidth_hz: Some(hz),
                ..settings.clone()
            };
            Some((hz, Plan::new(&settings, rates, generators).ok()?))
        });
        match (fitting, self.ifbw) {
            (Some((hz, plan)), None) if hz >= LOWEST_UNASKED_HZ => Ok(plan),
            (Some((hz, _)), _) => bail!(WrongCall(format!("{merged}; --ifbw {hz} would do"))),
            (None, _) => bail!(WrongCall::from_error(merged)),
        }
    }

    fn settings(&self, tones: Vec<Tone>) -> Settings {
        let usual = Settings::new(tones);
        Settings {
            if_hz: self.if_hz.unwrap_or(usual.if_hz),
            bandwidth_hz: self
                .ifbw
                .or(self.point_time.is_none().then_some(DEFAULT_BANDWIDTH_HZ)),
            dead_time: self.dead_time,
            point_time: self.point_time,
            averages: self.averages.unwrap_or(usual.averages),
            lo_dbm: self.lo_power.unwrap_or(usual.lo_dbm),
            ..usual
        }
    }

    fn generators(&self, job: &Job, outcome: &mut Outcome) -> Result<Option<Generators>> {
        let generators = match (&self.generator, &self.lo) {
            _ if self.direct => return Ok(None),
            (Some(stimulus), Some(lo)) if !job.is_simulated() => {
                Generators::new(Scpi::open(stimulus)?, Scpi::open(lo)?)
            }
            (Some(stimulus), Some(lo)) => {
                outcome.warn("the generators were programmed, but a simulated device neither triggers nor hears them");
                Generators::new(
                    Twinned::open(stimulus, Twin::new(job, 0))?,
                    Twinned::open(lo, Twin::new(job, 1))?,
                )
            }
            _ => Generators::new(Twin::new(job, 0), Twin::new(job, 1)),
        };
        outcome.value(
            "generators",
            [generators.stimulus.identity(), generators.lo.identity()],
        );
        Ok(Some(generators))
    }
}

/// `--columns` describes the DUT's file, and the through's only if that does not describe itself.
fn read_through(
    path: &Path,
    reader: &Reader,
    tones: &[Tone],
    outcome: &mut Outcome,
) -> Result<Trace> {
    let file = match TraceFile::read(path, None, None) {
        Ok(file) if file.assumed.is_none() => file,
        _ => TraceFile::read(path, None, reader.columns.as_ref())?,
    };
    note_assumptions(path, &file, outcome);
    let through = file.trace;
    check_covers(path, &through, tones)?;
    if let Some(tone) = tones
        .iter()
        .find(|tone| !through.on_spiral(tone.hz).0.inv().is_finite())
    {
        let found = format!("the through is 0 at {}", si_digits(tone.hz, "Hz", 10));
        bail!(Error::new(
            path,
            found,
            "sweep it again, with the ports joined"
        ));
    }
    if tones
        .iter()
        .any(|tone| through.on_spiral(tone.hz).1 > FRAC_PI_2)
    {
        outcome.warn(format!(
            "the phase of {} turns by more than 90° from point to point, so it is uncertain between them; \
             sweep the through at the same frequencies",
            path.display()
        ));
    }
    Ok(through)
}

fn check_covers(path: &Path, trace: &Trace, tones: &[Tone]) -> Result<(), Error> {
    let Some(outside) = tones.iter().find(|tone| !trace.covers(tone.hz)) else {
        return Ok(());
    };
    let (low, high) = trace.range();
    let [hz, low, high] = [outside.hz, low, high].map(|hz| si_digits(hz, "Hz", 10));
    let found = format!("the sweep reaches {hz}, outside the file's range of {low} to {high}");
    Err(Error::new(path, found, "keep --start and --stop within it"))
}
