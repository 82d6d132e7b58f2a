//! What can go wrong around an instrument.

use crate as device;

/// Why a board did not do what was asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The gateware was built without this.
    #[error("the device has no {0}")]
    Lacks(&'static str),
    /// A setting is refused, and nothing was changed.
    #[error("{0}")]
    BadInput(String),
    /// The card gives no samples that can be trusted.
    #[error("the FMC110 is not ready: {0}")]
    CardNotReady(String),
    /// The device failed.
    #[error(transparent)]
    Device(#[from] device::Error),
}
