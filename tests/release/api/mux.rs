//! `qreadout::mux`.

use std::fmt::{Debug, Display};
use std::time::Duration;

use qreadout::device::{Connection, Device, Header};
use qreadout::generator::Generator;
use qreadout::mux::{
    Analogue, Calibration, Cause, Driver, Fault, Filter, Frame, Kind, Line, Processor, Program,
    Sampling, Status, Time, model, sequence,
};
use qreadout::rtl::Parameters;
use qreadout::rtl::mux::Registers;
use qreadout::{Error, FileError};
use serde_json::Value;

implements!(model::Reading: Send, Sync, Copy, Debug, Eq);
fields!(model::Reading {
    iq: [i32; 2],
    saturated: bool,
    state: u8
});

implements!(model::Carrier: Send, Sync, Copy, Debug, Default, Eq);
fields!(model::Carrier {
    mode: u8,
    gain: u16,
    frequency: u32,
    phase: u16,
    mixing: bool
});

implements!(sequence::Acquire: Send, Sync, Clone, Debug);
members!(sequence::Acquire { pulse: fn(sequence::Acquire, &str) -> sequence::Acquire });

implements!(sequence::Steps: Send, Sync, Clone, Debug, Default);
members!(sequence::Steps {
    new: fn() -> sequence::Steps,
    play: fn(sequence::Steps, &str) -> sequence::Steps,
    acquire: fn(sequence::Steps, sequence::Acquire) -> sequence::Steps,
    send_counts: fn(sequence::Steps) -> sequence::Steps,
    swept_wait: fn(sequence::Steps) -> sequence::Steps,
    repeat: fn(sequence::Steps, u32, sequence::Steps) -> sequence::Steps,
    forever: fn(sequence::Steps, sequence::Steps) -> sequence::Steps,
    sweep: fn(sequence::Steps, sequence::Sweep, u32, sequence::Steps) -> sequence::Steps,
    branch: fn(sequence::Steps, usize, u8, sequence::Steps, sequence::Steps) -> sequence::Steps,
});

implements!(sequence::Sweep: Send, Sync, Clone, Debug);
variants!(sequence::Sweep {
    Amplitude(String, f64, f64),
    Frequency(String, f64, f64),
    Phase(String, f64, f64),
    Wait(Time, Time),
});

implements!(sequence::Qubit: Send, Sync, Clone, Debug);
members!(sequence::Qubit {
    new: fn(f64, f64) -> sequence::Qubit,
    phase: fn(sequence::Qubit, f64) -> sequence::Qubit,
    drive: fn(sequence::Qubit, f64) -> sequence::Qubit,
});

implements!(sequence::Envelope: Send, Sync, Clone, Debug);
variants!(sequence::Envelope { Square(Time), Hann(Time), Gaussian(Time), Samples(Vec<f64>) });

implements!(sequence::Gates: Send, Sync, Clone, Debug, Default);
fields!(sequence::Gates { pump: Option<(Time, Time)>, marker: Option<(Time, Time)> });

implements!(sequence::Mode: Send, Sync, Copy, Debug, Eq);
variants!(sequence::Mode {
    Direct,
    Modulated,
    Sideband,
    Carrier
});

implements!(sequence::Waveform: Send, Sync, Clone, Debug);
members!(sequence::Waveform {
    new: fn(&str, sequence::Envelope) -> sequence::Waveform,
    amplitude: fn(sequence::Waveform, f64) -> sequence::Waveform,
    frequency: fn(sequence::Waveform, f64) -> sequence::Waveform,
    phase: fn(sequence::Waveform, f64) -> sequence::Waveform,
    mode: fn(sequence::Waveform, sequence::Mode) -> sequence::Waveform,
    mixing: fn(sequence::Waveform) -> sequence::Waveform,
    half_band: fn(sequence::Waveform) -> sequence::Waveform,
    gates: fn(sequence::Waveform, sequence::Gates) -> sequence::Waveform,
});

implements!(sequence::Readout: Send, Sync, Clone, Debug);
fields!(sequence::Readout {
    length: Time,
    delay: Time,
    depth: Option<Time>,
    three_states: bool,
    gates: sequence::Gates,
});

implements!(sequence::Sequence: Send, Sync, Clone, Debug);
fields!(sequence::Sequence {
    analogue: Analogue,
    readout: sequence::Readout
});
members!(sequence::Sequence {
    waveforms: fn(&sequence::Sequence, &Sampling, &Calibration) -> Result<Program, FileError>,
    compile: fn(&sequence::Sequence, &Sampling, &Calibration) -> Result<Program, FileError>,
    new: fn(sequence::Steps) -> sequence::Sequence,
    qubit: fn(sequence::Sequence, sequence::Qubit) -> sequence::Sequence,
    waveform: fn(sequence::Sequence, sequence::Waveform) -> sequence::Sequence,
    with_steps: fn(sequence::Sequence, sequence::Steps) -> sequence::Sequence,
});

implements!(Analogue: Send, Sync, Copy, Debug, PartialEq, Default);
fields!(Analogue {
    lo_freq: i64,
    mix_gain: i64,
    pump_freq: i64,
    pump_power: i64,
    pump_enable: i64,
});
members!(Analogue {
    lo_hz: fn(&Analogue) -> f64,
    set_lo: fn(&Analogue, &mut dyn Generator, f64) -> Result<(), Error>,
    set_pump: fn(&Analogue, &mut dyn Generator) -> Result<(), Error>,
});

implements!(Calibration: Send, Sync, Clone, Debug, Eq);
fields!(Calibration {
    filters: Vec<Filter>,
    lines: Vec<[Line; 3]>,
    three_states: bool,
    coarse: bool,
    offset: i16,
    samples_per_weight: u32,
});
members!(Calibration {
    new: fn(Vec<Filter>) -> Calibration,
    windows: fn(&Calibration) -> Vec<usize>,
    save: fn(&Calibration, &_) -> Result<(), FileError>,
});

implements!(Filter: Send, Sync, Clone, Debug, Eq);
variants!(Filter {
    Stored(Vec<[i8; 2]>),
    Computed { frequency: u32, phase: u16, weights: Vec<i8> },
});

implements!(Line: Send, Sync, Copy, Debug, Default, Eq);
fields!(Line {
    a: i16,
    b: i16,
    c: i32
});
members!(Line { new: fn(i16, i16, i32) -> Line });

implements!(Driver: Send);
members!(Driver {
    load_calibration: fn(&mut Driver, &Calibration) -> Result<(), Error>,
    load_program: fn(&mut Driver, &Program) -> Result<(), Error>,
    open: fn(Box<dyn Device>, &Parameters) -> Result<Driver, Error>,
    connection: fn(&mut Driver) -> &mut Connection,
    registers: fn(&Driver) -> &Registers,
    qubits: fn(&Driver) -> usize,
    acquire_on_trigger: fn(&mut Driver, &[Kind], u16, u16) -> Result<(), Error>,
    set_framing: fn(&mut Driver, u16, u32) -> Result<(), Error>,
    set_limit: fn(&mut Driver, u32) -> Result<(), Error>,
    set_start_on_trigger: fn(&mut Driver, bool) -> Result<(), Error>,
    start: fn(&mut Driver, u32) -> Result<(), Error>,
    next_frame: fn(&mut Driver, Duration) -> Result<Option<Frame>, Error>,
    status: fn(&mut Driver) -> Result<Status, Error>,
});

implements!(Fault: Send, Sync, Copy, Debug, Eq);
fields!(Fault {
    processor: Processor,
    cause: Cause,
    address: u32
});

implements!(Frame: Send, Sync, Clone, Debug, Eq);
members!(Frame {
    kind: fn(&Frame) -> Kind,
    header: fn(&Frame) -> Header,
    bytes: fn(&Frame) -> &[u8],
    ends_waveform: fn(&Frame) -> bool,
});

implements!(Status: Send, Sync, Clone, Debug, Default, Eq);
fields!(Status {
    shots: u64,
    dropped: u64,
    clipped: u64,
    saturated: u64,
    dac_saturated: u64,
    missed_triggers: u64,
    faults: Vec<Fault>,
});

implements!(Processor: Send, Sync, Copy, Debug, Eq, Display);
variants!(Processor {
    Acquisition,
    Excitation
});

implements!(Program: Send, Sync, Clone, Debug, Default);
fields!(Program {
    code: [Vec<u32>; 2],
    data: [Vec<u32>; 2],
    store: Vec<i16>,
    table: Vec<(u16, u16)>,
    sample_depth: u16,
    first_clock: u32,
    last_clock: Option<u32>,
    warnings: Vec<String>,
});
members!(Program { explain: fn(&Program, &Fault) -> String });

implements!(Sampling: Send, Sync, Clone, Debug);
members!(Sampling {
    new: fn(&Parameters) -> Sampling,
    at_rate: fn(Sampling, f64) -> Sampling,
    sample_hz: fn(&Sampling) -> f64,
    clock_hz: fn(&Sampling) -> f64,
});

implements!(Time: Send, Sync, Copy, Debug, PartialEq, From<f64>);
variants!(Time { Seconds(f64), Clocks(u32) });

const _: fn(&[i16], i16, u32) -> Vec<i16> = model::input;
const _: fn(&[i16], &Calibration) -> Vec<model::Reading> = model::read;
const _: fn(&[i16], &[i16], model::Carrier) -> Vec<i16> = model::play;
const _: fn(&[i16], bool, bool) -> Vec<i16> = model::interpolate;
const _: fn(Analogue) -> serde_json::Result<Value> = serde_json::to_value;
const _: fn(Processor) -> serde_json::Result<Value> = serde_json::to_value;

const _: fn(Cause, Kind) -> (qreadout::rtl::mux::Cause, qreadout::rtl::mux::Kind) =
    |cause, kind| (cause, kind);

takes_any_path!(path => sequence::Sequence::read(path), Result<sequence::Sequence, FileError>);
takes_any_path!(
    path => Calibration::read(path, super::any::<&Sampling>()),
    Result<Calibration, FileError>
);
takes_any_path!(path => Program::default().with_elf(path), Result<Program, FileError>);

fn acquire(
    kinds: impl IntoIterator<Item = Kind>,
    qubits: impl IntoIterator<Item = usize>,
) -> sequence::Acquire {
    sequence::Acquire::recording(kinds).qubits(qubits)
}

fn steps<'a>(names: impl IntoIterator<Item = &'a str>, time: impl Into<Time>) -> sequence::Steps {
    sequence::Steps::new()
        .play_by_state(0_usize, names)
        .wait(time)
}

fn qubit(qubit: sequence::Qubit, time: impl Into<Time>) -> sequence::Qubit {
    qubit.length(time)
}

fn contents(frame: &Frame) {
    returns!(frame.samples().next(), Option<i16>);
    returns!(frame.iq().next(), Option<[i32; 2]>);
    returns!(frame.states().next(), Option<[u8; 16]>);
    returns!(frame.counts().next(), Option<[u32; 4]>);
}
