//! The mux gateware, held to its model from the pins, and its commands.
#![cfg(feature = "sim")]

mod calibrating;
mod code;
mod demodulating;
mod endings;
mod excitation;
mod experiments;
mod frames;
mod host_access;
mod mistakes;
mod processor;
#[path = "../program/mod.rs"]
mod program;
#[path = "../random_designs/mod.rs"]
mod random_designs;
mod readout;
mod rig;
mod running;
mod sequences;
