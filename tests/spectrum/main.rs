//! The spectrum gateware, held to its model from the pins, and the model to floating point.
#![cfg(feature = "sim")]

mod board;
mod capture;
mod commands;
mod designs;
mod endings;
mod experiments;
mod fft;
mod measured;
mod parts;
mod pins;
#[path = "../program/mod.rs"]
mod program;
#[path = "../random_designs/mod.rs"]
mod random_designs;
mod reading;
mod refusals;
mod runs;
mod sums;
