//! `qreadout::device`.

use std::fmt::Debug;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use qreadout::cosim::Simulation;
use qreadout::device::{
    Access, Activity, Address, Bench, BenchError, Cancel, Clocks, Connection, Device, Effort,
    Error, Header, Network, Physics, Progress, Record, Serial, SimOptions, Simulated, Stimulus,
    identify,
};
use qreadout::hdl::{Memory, Register, ValueError};
use qreadout::rtl::shell::ShellRegisters;
use qreadout::rtl::{Instrument, Parameters};
use serde_json::Value;

implements!(Address: Send, Sync, Clone, Debug, Eq, FromStr<Err = String>);
members!(Address { open: fn(&Address) -> Result<Box<dyn Device>, Error> });

implements!(Connection: Send);
members!(Connection {
    open: fn(Box<dyn Device>, ShellRegisters) -> Result<Connection, Error>,
    device: fn(&Connection) -> &dyn Device,
    device_mut: fn(&mut Connection) -> &mut dyn Device,
    get: fn(&mut Connection, &Register) -> Result<i128, Error>,
    set_fields: fn(&mut Connection, &Register, &[(&str, i128)]) -> Result<(), Error>,
    load_words: fn(&mut Connection, &Memory, u32, &[u32]) -> Result<(), Error>,
    fetch: fn(&mut Connection, &Memory, u32, u32) -> Result<Vec<i128>, Error>,
    start: fn(&mut Connection, u32) -> Result<(), Error>,
    stop: fn(&mut Connection) -> Result<(), Error>,
    apply: fn(&mut Connection) -> Result<(), Error>,
    next_record: fn(&mut Connection, Duration) -> Result<Option<Record>, Error>,
    has_record: fn(&Connection) -> bool,
    is_running: fn(&mut Connection) -> Result<bool, Error>,
    shots_begun: fn(&mut Connection) -> Result<u64, Error>,
    dropped: fn(&mut Connection) -> Result<u64, Error>,
});

implements!(Error:
    Send, Sync, std::error::Error, From<ValueError>, From<qreadout::rtl::Error>,
    From<qreadout::cosim::Error>
);
variants!(Error {
    Refused { address: u32 },
    InUse(String),
    NoDataClock(String),
    WrongGateware(String),
    Timeout { what: &'static str, limit: Duration },
    RunLost,
    BadRecord(String),
    Value(ValueError),
    Design(qreadout::rtl::Error),
    Stimulus(BenchError),
    Simulation(qreadout::cosim::Error),
    Gone(String),
    Unopened { place: String, cause: String },
    Busy(String),
    Remote(String),
    Cancelled,
});

implements!(Access: Send, Sync, Debug);
variants!(Access { Read(u32, &mut [u32]), Write(u32, &[u32]) });

implements!(Network: Send, Sync, Debug, Device);
members!(Network {
    connect: fn(&str, Option<&str>) -> Result<Network, Error>,
    batch: fn(&mut Network, &mut [Access]) -> Result<(), Error>,
});

implements!(Physics: Send, Stimulus);

implements!(Serial<TcpStream>: Send, Sync, Debug, Device);
members!(Serial<TcpStream> {
    open: fn(TcpStream) -> Result<Serial<TcpStream>, Error>,
    repeats: fn(&Serial<TcpStream>) -> u64,
});

implements!(Cancel: Send, Sync, Clone, Debug, Default);
members!(Cancel {
    cancel: fn(&Cancel),
    is_cancelled: fn(&Cancel) -> bool,
});

implements!(SimOptions: Send, Sync, Clone, Debug, Default);
fields!(SimOptions { seed: u64, trace: Option<PathBuf>, testbench: Option<PathBuf>, stalls: f64 });

implements!(Simulated: Send, Sync, Device);

implements!(Activity: Send, Sync, Copy, Debug, Eq);
variants!(Activity { Busy, Idle });

implements!(Progress: Send, Sync, Copy, Debug, Default);
fields!(Progress {
    backlog: bool,
    records: u64
});

implements!(Clocks: Send, Sync, Copy, Debug, PartialEq);
fields!(Clocks {
    data_hz: f64,
    bus_hz: f64
});
members!(Clocks { new: fn(f64, f64) -> Clocks });

implements!(Effort: Send, Sync, Copy, Debug, Default, PartialEq);
fields!(Effort {
    cycles: u64,
    seconds: f64
});

implements!(Record: Send, Sync, Clone, Debug, Eq);
members!(Record {
    parse: fn(Vec<u64>) -> Result<Record, Error>,
    header: fn(&Record) -> Header,
    words: fn(&Record) -> &[u64],
    payload: fn(&Record) -> &[u64],
});

const _: fn(&mut dyn Device, &[Instrument]) -> Result<Parameters, Error> = identify;

const _: fn(BenchError) -> Box<dyn std::error::Error + Send + Sync> = |error| error;
const _: fn(Header) -> qreadout::rtl::shell::Header = |header| header;

fn connection(
    connection: &mut Connection,
    (register, memory): (&Register, &Memory),
    value: impl Into<i128>,
    entries: impl IntoIterator<Item = i128>,
    is_done: impl FnMut(&mut Connection) -> Result<bool, Error>,
) -> Result<(), Error> {
    returns!(connection.get_fields(register, ["a", "b"]), Result<[i128; 2], Error>)?;
    returns!(connection.set(register, value), Result<(), Error>)?;
    returns!(connection.load(memory, entries), Result<(), Error>)?;
    connection.wait_until("it", Duration::ZERO, is_done)
}

fn physics<S: FnMut(&mut Simulation) + 'static>(
    clocks: Clocks,
    attach: impl FnOnce(&Simulation) -> Result<S, BenchError> + Send + 'static,
) -> Physics {
    Physics::new(clocks, attach)
}

fn simulated(design: &Parameters, stimulus: impl Stimulus + 'static) -> Result<Simulated, Error> {
    Simulated::new(design, stimulus, &SimOptions::default())
}

fn serial<S: Read + Write + Send>(port: S) -> Result<impl Device, Error> {
    Serial::open(port)
}

members!(dyn Device {
    effort: fn(&(dyn Device + 'static)) -> Option<Effort>,
    laboratory: fn(&mut (dyn Device + 'static), &Value) -> Result<Value, Error>,
});
members!(dyn Bench { bus_clock: fn(&mut (dyn Bench + 'static), &mut Simulation) });
implements!(Box<dyn Device>: Send);
implements!(Box<dyn Stimulus>: Send);

/// A user's type, which has only the methods that the traits require.
struct Own;

impl Device for Own {
    fn read(&mut self, _: u32, _: &mut [u32]) -> Result<(), Error> {
        unimplemented!()
    }

    fn write(&mut self, _: u32, _: &[u32]) -> Result<(), Error> {
        unimplemented!()
    }

    fn receive(&mut self, _: Duration) -> Result<Vec<Record>, Error> {
        unimplemented!()
    }

    fn clocks(&self) -> Clocks {
        unimplemented!()
    }
}

impl Stimulus for Own {
    fn clocks(&self) -> Clocks {
        unimplemented!()
    }

    fn attach(self: Box<Self>, _: &mut Simulation) -> Result<Box<dyn Bench>, BenchError> {
        Ok(self)
    }
}

impl Bench for Own {
    fn start(&mut self) -> Result<(), BenchError> {
        Ok(())
    }

    fn data_clock(&mut self, _: &mut Simulation, _: Progress) -> Result<Activity, BenchError> {
        Ok(Activity::Idle)
    }
}
