//! What the instruments' drivers and experiments refuse.

use qreadout_device::{self as device, generator};
use qreadout_formats as files;

use crate::Ending;

/// The result of a driver or an experiment.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an instrument did not do what was asked.
///
/// A message names a setting as `'ifbw'`, and a parameter of the design as `'design.bins=64'`.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The device failed.
    #[error(transparent)]
    Device(#[from] device::Error),
    /// A file, or a line of a sequence, is at fault.
    #[error(transparent)]
    File(#[from] files::Error),
    /// A microwave generator failed.
    #[error(transparent)]
    Generator(#[from] generator::Error),
    /// The input needs other parameters, or more memory than there is. The text says which.
    #[error("{0}")]
    DoesNotFit(String),
    /// The input cannot be used with any parameters. The text says why.
    #[error("{0}")]
    BadInput(String),
    /// No mask has been loaded.
    #[error("the device holds no mask; give 'calibration', or 'mask' with 'thresholds'")]
    NoMask,
    /// The camera's reply did not come through whole. The text says why.
    #[error("{0}")]
    Camera(String),
    /// The board's own stimulus cannot tell two neighbouring points apart.
    #[error(
        "two points both round to {}, since a sum holds whole periods; lower 'ifbw', or take fewer 'points'",
        files::units::si_digits(*.hz, "Hz", 10)
    )]
    PointsMerge {
        /// The frequency that both would have.
        hz: f64,
    },
    /// The REF channel holds only noise, so a ratio would mean nothing.
    #[error(
        "there is no REF signal at {}: it has {codes:.2} codes and needs {least:.2}; check the REF \
         cable, the power, and that both generators step at each trigger, or lower 'ifbw'",
        files::units::si_digits(*.hz, "Hz", 10)
    )]
    NoReference {
        /// The frequency of the stimulus.
        hz: f64,
        /// The amplitude that was found.
        codes: f64,
        /// The least that counts as a signal.
        least: f64,
    },
    /// The external memory answered with errors.
    #[error(
        "the external memory refused {0} transfers; check that 'address' and 'samples' lie within it"
    )]
    Memory(u64),
    /// A setting is wrong, alone or beside the others. The text says which.
    #[error("{0}")]
    Setting(String),
    /// No trigger or record arrived in time. The text says what to check.
    #[error("{0}")]
    Timeout(String),
    /// The results could not be written, as on a full disk.
    #[error(transparent)]
    Storage(files::Error),
    /// The results were saved, and something is missing from them.
    #[error("{message}")]
    #[non_exhaustive]
    Incomplete {
        /// How the run ended.
        ended: Ending,
        /// What is missing, and why.
        message: String,
    },
    /// Another error, after which the user must know the state of the equipment.
    #[error("{error}. {note}")]
    #[non_exhaustive]
    WithNote {
        /// What ended the run.
        error: Box<Error>,
        /// That state, such as a generator that may still be on.
        note: String,
    },
}

impl Error {
    /// Blames a setting for `cause`.
    #[doc(hidden)]
    pub fn setting(cause: impl ToString) -> Self {
        Self::Setting(cause.to_string())
    }

    /// Blames the input called `name` for `cause`.
    #[doc(hidden)]
    pub fn in_input(name: impl std::fmt::Display, cause: impl std::fmt::Display) -> Self {
        Self::BadInput(format!("{name}: {cause}"))
    }

    pub(crate) fn with_note(self, note: String) -> Self {
        let note = crate::sink::capitalised(&note);
        match self {
            Self::Storage(mut cause) => {
                cause.remedy += &format!(". {note}");
                Self::Storage(cause)
            }
            error => Self::WithNote {
                error: Box::new(error),
                note,
            },
        }
    }

    /// The ending of a run that this stops.
    pub fn ending(&self) -> Ending {
        match self {
            Self::Incomplete { ended, .. } => *ended,
            Self::WithNote { error, .. } => error.ending(),
            Self::Device(device::Error::Cancelled) => Ending::Interrupted,
            Self::Device(device::Error::Timeout { .. }) | Self::Timeout(_) => Ending::Timeout,
            _ => Ending::Lost,
        }
    }

    /// Whether the device cannot be reached, has gone, or is another client's.
    pub fn is_connection(&self) -> bool {
        use device::Error::{Busy, Gone, Unopened};
        match self {
            Self::WithNote { error, .. } => error.is_connection(),
            _ => matches!(self, Self::Device(Gone(_) | Busy(_) | Unopened { .. })),
        }
    }

    /// Whether the fault is in the settings or the data that were given.
    pub fn is_input(&self) -> bool {
        use device::Error::{Design, Stimulus, Value, WrongGateware};
        match self {
            Self::Device(cause) => {
                matches!(cause, Stimulus(_) | Value(_) | Design(_) | WrongGateware(_))
            }
            Self::WithNote { error, .. } => error.is_input(),
            Self::Timeout(_) | Self::Storage(_) | Self::Incomplete { .. } => false,
            _ => true,
        }
    }

    /// Whether what was measured before this is sound, and can still be saved.
    pub(crate) fn keeps_results(&self) -> bool {
        let is_equipment = matches!(
            self,
            Self::Generator(_) | Self::NoReference { .. } | Self::Memory(_)
        );
        is_equipment || !(self.is_input() || matches!(self, Self::Storage(_)))
    }
}

impl From<qreadout_rtl::Error> for Error {
    fn from(error: qreadout_rtl::Error) -> Self {
        Self::Device(error.into())
    }
}

/// A scene, or the description of a served simulation, is not what this program sends.
impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Self {
        Self::BadInput(error.to_string())
    }
}

impl From<qreadout_hdl::ValueError> for Error {
    fn from(error: qreadout_hdl::ValueError) -> Self {
        Self::Device(error.into())
    }
}
