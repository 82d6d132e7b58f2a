//! `qreadout::vna`.

use std::fmt::{Debug, Display};
use std::str::FromStr;
use std::time::Duration;

use num_complex::Complex64;
use qreadout::device::{Connection, Device, Stimulus};
use qreadout::generator::{self, Generator};
use qreadout::rtl::Parameters;
use qreadout::rtl::vna::Sizes;
use qreadout::vna::{
    Block, Columns, Driver, Dut, Generators, Plan, Point, Rates, Reading, Rig, Sequence, Settings,
    Step, Sweep, Trace, TraceFile, Trigger, fit, model,
};
use qreadout::{Error, FileError};
use serde_json::Value;

implements!(fit::Kind: Send, Sync, Copy, Debug, Eq);
variants!(fit::Kind {
    Notch,
    Reflection,
    Transmission
});

implements!(fit::Resonance: Send, Sync, Copy, Debug, PartialEq);
fields!(fit::Resonance {
    f0_hz: f64,
    q_loaded: f64,
    baseline: Complex64,
    diameter: Complex64,
    delay: f64,
    tilt: f64,
});
members!(fit::Resonance {
    new: fn(f64, f64, Complex64, Complex64) -> fit::Resonance,
    at: fn(&fit::Resonance, f64) -> Complex64,
    linewidth: fn(&fit::Resonance) -> f64,
});

implements!(fit::Estimate: Send, Sync, Copy, Debug, PartialEq);
fields!(fit::Estimate {
    value: f64,
    error: f64
});

implements!(fit::Fit: Send, Sync, Clone, Debug);
fields!(fit::Fit {
    resonance: fit::Resonance,
    kind: fit::Kind,
    f0_hz: fit::Estimate,
    q_loaded: fit::Estimate,
    q_internal: Option<fit::Estimate>,
    q_coupling: Option<fit::Estimate>,
    delay: fit::Estimate,
    residual: f64,
    noise: f64,
    conjugated: bool,
    range_hz: (f64, f64),
    other_hz: Option<f64>,
});
members!(fit::Fit {
    at: fn(&fit::Fit, f64) -> Complex64,
    linewidths: fn(&fit::Fit) -> f64,
});

implements!(fit::NoResonance: Send, Sync, Clone, Eq, std::error::Error);

implements!(Columns: Send, Sync, Copy, Debug, Eq, FromStr<Err = &'static str>, Display);

implements!(Block: Send, Sync, Clone, Debug, PartialEq);
fields!(Block { number: u32, samples: Vec<[i32; 4]>, clipped: [bool; 2] });

implements!(Driver: Send);
members!(Driver {
    open: fn(Box<dyn Device>, &Parameters) -> Result<Driver, Error>,
    rates: fn(&Driver) -> Rates,
    connection: fn(&mut Driver) -> &mut Connection,
    load: fn(&mut Driver, &Sequence) -> Result<(), Error>,
    start: fn(&mut Driver, u32) -> Result<(), Error>,
    start_analyser: fn(&mut Driver, u8, u32) -> Result<(), Error>,
    next_point: fn(&mut Driver, Duration) -> Result<Option<Point>, Error>,
    next_block: fn(&mut Driver, Duration) -> Result<Option<Block>, Error>,
});

implements!(Point: Send, Sync, Copy, Debug, Eq);
fields!(Point {
    number: u32,
    sums: [i64; 4],
    count: u32,
    clipped: [bool; 2]
});
members!(Point { phasors: fn(&Point) -> [Complex64; 2] });

implements!(Sequence: Send, Sync, Clone, Debug, Default, Eq);
fields!(Sequence { dead_clocks: u64, steps: Vec<Step>, triggers: [Trigger; 2] });
members!(Sequence {
    new: fn(u64, Vec<Step>) -> Sequence,
    check: fn(&Sequence, Rates) -> Result<(), Error>,
});

implements!(Step: Send, Sync, Copy, Debug, Eq);
fields!(Step {
    frequency: u32,
    point_clocks: u64,
    amplitude: u32
});
members!(Step { new: fn(u32, u64, u32) -> Step });

implements!(Trigger: Send, Sync, Copy, Debug, Default, Eq);
fields!(Trigger {
    clocks: u64,
    inverted: bool,
    first_point: bool,
    later_points: bool
});
members!(Trigger { every_point: fn(u64) -> Trigger });

implements!(Dut: Send, Sync, Clone, Debug);
variants!(Dut { Table(Trace), Resonator(fit::Resonance) });
members!(Dut {
    at: fn(&Dut, f64) -> Complex64,
    peak: fn(&Dut, &[generator::Tone]) -> f64,
});

implements!(Rig: Send, Sync, Stimulus);
fields!(Rig {
    noise: f64,
    gain: f64,
    has_reference: bool,
    seed: u64
});
members!(Rig {
    mixed: fn(Rates, Dut, &[generator::Tone], &[generator::Simulated; 2]) -> Rig,
    direct: fn(Rates, Dut, &[generator::Tone]) -> Rig,
    tones: fn(Rates, Vec<(f64, [f64; 2])>) -> Rig,
});

implements!(Generators: Send);
fields!(Generators { stimulus: Box<dyn Generator>, lo: Box<dyn Generator> });

implements!(Plan: Send, Sync, Clone, Debug);
members!(Plan {
    new: fn(&Settings, Rates, Option<&Generators>) -> Result<Plan, Error>,
    tones: fn(&Plan) -> &[generator::Tone],
    if_hz: fn(&Plan) -> Option<f64>,
    dead_time: fn(&Plan) -> f64,
    point_time: fn(&Plan) -> f64,
    bandwidth_hz: fn(&Plan) -> f64,
});

implements!(Reading: Send, Sync, Copy, Debug, PartialEq);
fields!(Reading {
    index: usize,
    tone: generator::Tone,
    ratio: Complex64,
    passes: u32,
    clipped: bool,
});

implements!(Settings: Send, Sync, Clone, Debug);
fields!(Settings {
    tones: Vec<generator::Tone>,
    if_hz: f64,
    bandwidth_hz: Option<f64>,
    dead_time: Option<f64>,
    point_time: Option<f64>,
    averages: u32,
    lo_dbm: f64,
});
members!(Settings {
    IF_HZ: f64,
    new: fn(Vec<generator::Tone>) -> Settings,
});

implements!(Sweep: Send, Sync, Debug);
fields!(Sweep { readings: Vec<Reading>, dropped: u64, interrupted: bool, error: Option<Error> });

implements!(Trace: Send, Sync, Clone, Debug, Default, PartialEq, FromIterator<(f64, Complex64)>);
members!(Trace {
    points: fn(&Trace) -> &[(f64, Complex64)],
    range: fn(&Trace) -> (f64, f64),
    covers: fn(&Trace, f64) -> bool,
    at: fn(&Trace, f64) -> Complex64,
    between: fn(&Trace, f64, f64) -> Trace,
    peak: fn(&Trace) -> f64,
});

implements!(TraceFile: Send, Sync, Clone, Debug);
fields!(TraceFile { trace: Trace, reflection: bool, simulated: bool, assumed: Option<Columns> });

implements!(Rates: Send, Sync, Copy, Debug, PartialEq);
fields!(Rates {
    sizes: Sizes,
    clock_hz: f64
});
members!(Rates {
    CLOCK_HZ: f64,
    new: fn(&Parameters, f64) -> Rates,
    sample_hz: fn(&Rates) -> f64,
    reference_hz: fn(&Rates) -> f64,
    analyser_hz: fn(&Rates) -> [f64; 4],
    frequency: fn(&Rates, f64) -> Result<u32, Error>,
    hz: fn(&Rates, u32) -> f64,
});

const _: fn(fit::Kind) -> serde_json::Result<Value> = serde_json::to_value;
const _: fn(&Trace, Option<fit::Kind>) -> Result<fit::Fit, fit::NoResonance> = fit::fit;
const _: fn(&Trace) -> Option<f64> = fit::delay;
const _: fn(u32, usize, &[[i32; 2]]) -> [i64; 4] = model::sums;
const _: fn(u32, u32, usize) -> i64 = model::stimulus;
const _: fn(Sizes, u32, usize, &[[i32; 2]]) -> Vec<[i32; 4]> = model::analyse;

takes_any_path!(
    path => TraceFile::read(path, Some((2_usize, 1_usize)), None::<&Columns>),
    Result<TraceFile, FileError>
);

fn phasors(block: &Block) -> impl Iterator<Item = [Complex64; 2]> {
    block.phasors()
}

fn generators(stimulus: impl Generator + 'static, lo: impl Generator + 'static) -> Generators {
    Generators::new(stimulus, lo)
}

fn run(
    plan: &Plan,
    driver: &mut Driver,
    generators: Option<&mut Generators>,
    goes_on: impl FnMut(u64) -> bool,
) -> Sweep {
    plan.run(driver, generators, goes_on)
}

fn map(trace: &Trace, change: impl Fn(f64, Complex64) -> Complex64) -> Trace {
    trace.map(change)
}
