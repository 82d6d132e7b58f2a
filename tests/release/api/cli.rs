//! `qreadout::cli`.

use std::ffi::OsString;
use std::fmt::Debug;
use std::process::ExitCode;

use qreadout::cli::{Failure, Fault, Program, Setting, call, main, settings};
use qreadout::device::{Cancel, Physics};
use qreadout::rtl::{Instrument, Parameters};
use serde_json::Value;

implements!(Failure: Send, Sync, std::error::Error);
fields!(Failure {
    fault: Fault,
    message: String
});

implements!(Fault: Send, Sync, Copy, Debug, Eq);
variants!(Fault {
    Input,
    Connection,
    Timeout,
    Device,
    Incomplete
});

implements!(Setting: Send, Sync, Clone, Debug);
fields!(Setting { name: String, help: String, value_name: Option<String>, choices: Vec<String> });

implements!(Program: Send, Sync);
members!(Program {
    new: fn(Instrument) -> Program,
    physics: fn(Program, fn(&Parameters, u64) -> Physics) -> Program,
    main: fn(Program) -> ExitCode,
});

const _: fn(Setting) -> serde_json::Result<Value> = serde_json::to_value;
const _: fn(Vec<OsString>, &Cancel) -> Result<Value, Failure> = call;
const _: fn(&str, &str) -> Vec<Setting> = settings;

fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    main(arguments)
}
