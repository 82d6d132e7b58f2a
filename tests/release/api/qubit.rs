//! `qreadout::qubit`.

use std::fmt::Debug;
use std::time::Duration;

use qreadout::Error;
use qreadout::device::{Connection, Device, Stimulus};
use qreadout::qubit::{
    Axis, Counts, Decision, Driver, Feed, Histogram, Line, Sample, Setup, Shot, model,
};
use qreadout::rtl::Parameters;
use qreadout::rtl::qubit::Sizes;

implements!(Counts: Send, Sync, Clone, Debug, Eq);
fields!(Counts { states: Vec<u64>, clipped: u64, missed: u64 });

implements!(Driver: Send);
members!(Driver {
    open: fn(Box<dyn Device>, &Parameters) -> Result<Driver, Error>,
    connection: fn(&mut Driver) -> &mut Connection,
    start: fn(&mut Driver, &Setup, u32) -> Result<(), Error>,
    decide_by: fn(&mut Driver, &Decision) -> Result<(), Error>,
    next_shot: fn(&mut Driver, Duration) -> Result<Option<Shot>, Error>,
    counts: fn(&mut Driver) -> Result<Counts, Error>,
    histogram: fn(&mut Driver) -> Result<Histogram, Error>,
    trace: fn(&mut Driver) -> Result<(u32, Vec<[i32; 2]>), Error>,
});

implements!(Histogram: Send, Sync, Clone, Debug, Eq);
fields!(Histogram { counts: Vec<u32>, outside: u64 });

implements!(Shot: Send, Sync, Copy, Debug, Eq);
fields!(Shot {
    number: u32,
    time: u64,
    point: Option<[i64; 2]>,
    state: u8,
    feedback: bool,
    clipped: bool,
});

implements!(Feed: Send, Stimulus);
members!(Feed {
    traces: fn(&Parameters, Vec<Vec<Sample>>) -> Feed,
    physics: fn(&Parameters, _) -> Feed,
    active_reset: fn(&Parameters, _, usize) -> Feed,
});

implements!(Axis: Send, Sync, Copy, Debug, Eq);
fields!(Axis {
    minimum: i64,
    width: u64
});
members!(Axis { new: fn(i64, u64) -> Axis });

implements!(Decision: Send, Sync, Clone, Debug, Default, Eq);
fields!(Decision { feedback_threshold: i64, lines: Vec<Line> });
members!(Decision {
    above: fn(i64) -> Decision,
    new: fn(i64, Vec<Line>) -> Decision,
});

implements!(Line: Send, Sync, Copy, Debug, Default, Eq);
fields!(Line {
    normal: [i32; 2],
    threshold: i64
});
members!(Line { new: fn([i32; 2], i64) -> Line });

implements!(Setup: Send, Sync, Clone, Debug, Eq);
fields!(Setup {
    delay: u32,
    length: u32,
    skip: u32,
    frequency: u32,
    phase: u32,
    offset: Sample,
    weights: Vec<[i16; 2]>,
    on_edge: bool,
    decision: Decision,
    points: bool,
    states: bool,
    histogram: Option<[Axis; 2]>,
    trace: bool,
});
members!(Setup {
    new: fn(u32) -> Setup,
    turns: fn(f64) -> u32,
    radians: fn(u32) -> f64,
});

const _: fn(&Sizes, &Setup, &[Sample]) -> [i64; 2] = model::point;
const _: fn(&Decision, [i64; 2]) -> bool = model::feedback;
const _: fn(&Decision, [i64; 2]) -> u8 = model::state;
const _: fn(Axis, u32, i64) -> Option<usize> = model::bin;

const _: fn(Sample) -> [i16; 2] = |sample| sample;
