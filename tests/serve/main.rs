//! `qreadout serve`, on free ports of loopback.

#[path = "../program/mod.rs"]
mod program;

#[path = "../on_board/bridge.rs"]
mod bridge;
#[path = "../remote/terminal.rs"]
mod terminal;

mod board;
mod compat;
mod endings;
mod guards;
mod native;
mod own;
mod page;
mod scpi;
mod scpi_client;
mod server;
