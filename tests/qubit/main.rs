//! The qubit gateware, held to its model from the pins, and its commands.
#![cfg(feature = "sim")]

mod calibration;
mod commands;
mod decisions;
mod endings;
mod experiments;
mod histogram;
mod keysight;
mod measured;
#[path = "../program/mod.rs"]
mod program;
#[path = "../random_designs/mod.rs"]
mod random_designs;
mod refusals;
mod runs;
mod script;
mod sums;
mod traces;
mod windows;
