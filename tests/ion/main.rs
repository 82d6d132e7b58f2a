//! The ion gateware, held to its model from the pins.
#![cfg(feature = "sim")]

mod commands;
mod counts;
mod endings;
mod experiments;
mod faults;
mod images;
mod measured;
#[path = "../program/mod.rs"]
mod program;
#[path = "../random_designs/mod.rs"]
mod random_designs;
mod refusals;
mod runs;
mod script;
mod serial;
