//! The network analyser: its gateware held to the model from the pins, its files, and its fit.
#![cfg(feature = "sim")]

mod analyser;
mod commands;
mod endings;
mod experiments;
mod files;
mod fits;
mod measured;
mod probe;
#[path = "../program/mod.rs"]
mod program;
#[path = "../random_designs/mod.rs"]
mod random_designs;
mod runs;
mod signals;
mod sums;
mod sweeps;
