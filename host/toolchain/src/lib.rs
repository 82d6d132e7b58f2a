//! The size and speed of a design, measured with open tools.
//!
//! Yosys and nextpnr-ecp5 are taken from `PATH`, or else from where `make tools` installs them:
//! the checkout's `.tools`, or the folder that `QREADOUT_TOOLS` names.

mod area;
mod doctor;
pub mod ecp5;
mod error;
mod fit;
mod netlist;
mod render;
mod report;
mod route;
mod timing;
mod tool;
pub mod vivado;

pub use area::{Area, BlockArea, Resources, area, total_area};
pub use doctor::doctor;
pub use error::ToolError;
pub use fit::{Effort, Fit, fit};
pub use render::{render, render_board};
pub use report::page;
pub use route::{CriticalPath, Route};
pub use timing::{ClockRate, clock_rate, clock_rate_with};

#[cfg(test)]
mod tests;
