//! What a simulated instrument's ADC sees: recorded traces, or a chip that its own DAC drives.

mod chip;
mod circuit;
mod scene;
mod traces;

pub use chip::Chip;
pub(super) use circuit::Circuit;
pub(super) use scene::ChipScene;
#[cfg(feature = "sim")]
pub(super) use traces::Stream;
pub(super) use traces::TraceFile;
pub use traces::Traces;
