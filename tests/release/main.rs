//! What release 0.1.0 offers, and so what users' programs rely on. A later version may add to all
//! of it, and must pass these tests as they are. Wording is not held.
#![cfg(feature = "sim")]

mod api;
mod calls;
mod commands;
mod hardware;
mod page;
#[path = "../program/mod.rs"]
mod program;
mod protocol;
mod results;
mod scpi;
#[path = "../serve/server.rs"]
mod server;
mod stored;
mod table;
