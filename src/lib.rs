//! Readout gateware for quantum laboratories.
//!
//! Each instrument has experiments, which run on an [`experiment::Station`], and below them a
//! driver, which reaches the hardware through a [`device::Device`]. A simulated device runs the
//! same Verilog that goes on a board.

pub mod cli;

/// The one way to an instrument, simulated or on a board.
pub mod device {
    pub use qreadout_device::{
        Access, Address, BenchError, Cancel, Clocks, Connection, Device, Effort, Error, Header,
        Network, Record, Serial, Stimulus, identify,
    };
    #[cfg(feature = "sim")]
    pub use qreadout_device::{Activity, Bench, Physics, Progress, SimOptions, Simulated};
}

#[cfg(feature = "sim")]
pub use qreadout_cosim as cosim;
#[doc(inline)]
pub use qreadout_device::{board, generator};
pub use qreadout_experiment::Error;
pub use qreadout_formats::Error as FileError;
pub use qreadout_hdl as hdl;
pub use qreadout_rtl as rtl;
#[doc(inline)]
pub use {
    qreadout_experiment as experiment, qreadout_ion as ion, qreadout_mux as mux,
    qreadout_qubit as qubit, qreadout_report as report, qreadout_spectrum as spectrum,
    qreadout_vna as vna,
};

// The project's own tests and benchmarks use these. They are no part of the API.
#[doc(hidden)]
pub use {qreadout_formats as files, qreadout_formats::units, qreadout_toolchain as toolchain};

/// qreadout's own instruments, with their experiments.
pub fn registry() -> experiment::Registry {
    experiment::Registry(vec![
        ion::experiments(),
        qubit::experiments(),
        vna::experiments(),
        spectrum::experiments(),
        mux::experiments(),
    ])
}

/// The Rust in the manual.
#[cfg(all(doctest, feature = "sim"))]
mod manual {
    #[doc = include_str!("../docs/cosim.md")]
    mod cosim {}
    #[doc = include_str!("../docs/fft.md")]
    mod fft {}
    #[doc = include_str!("../docs/health.md")]
    mod health {}
    #[doc = include_str!("../docs/language.md")]
    mod language {}
    #[doc = include_str!("../docs/rust.md")]
    mod rust {}
}
