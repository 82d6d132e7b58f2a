//! What the caller asks of a calibration.

use super::CalibrateError;

/// What to calibrate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// How many ions to find.
    pub ions: usize,
    /// The known states as (frame, ion), with the ions in the order of the positions found.
    pub labels: Option<Vec<Vec<bool>>>,
    /// What the mask has to fit.
    pub limits: Limits,
}

/// The parameters of the gateware that bound a mask. The default is the default design.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// Bits of a signed weight. Below 2, every weight is 1.
    pub weight_bits: u32,
    /// Ions that may share a pixel.
    pub overlap: usize,
    /// Entries in the whole mask.
    pub mask_depth: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            weight_bits: 8,
            overlap: 1,
            mask_depth: 4096,
        }
    }
}

impl Limits {
    pub(super) fn largest_weight(&self) -> i32 {
        (1 << (self.weight_bits.clamp(2, 16) - 1)) - 1
    }
}

impl Options {
    /// Finds `ions` ions without labels, for the default design.
    pub fn new(ions: usize) -> Self {
        Self {
            ions,
            labels: None,
            limits: Limits::default(),
        }
    }

    pub(super) fn check(&self) -> Result<(), CalibrateError> {
        let ions = self.ions;
        if !(1..=usize::from(u16::MAX)).contains(&ions) {
            return Err(CalibrateError::IonCount { ions });
        }
        let limits = [
            ("overlap", self.limits.overlap, 1),
            ("mask_depth", self.limits.mask_depth, ions),
        ];
        for (parameter, found, least) in limits {
            if found < least {
                return Err(CalibrateError::Limit {
                    parameter,
                    found,
                    least,
                });
            }
        }
        for (row, labels) in (1..).zip(self.labels.iter().flatten()) {
            let found = labels.len();
            if found != ions {
                return Err(CalibrateError::LabelColumns { row, found, ions });
            }
        }
        Ok(())
    }

    pub(super) fn check_frames(&self, frames: usize) -> Result<(), CalibrateError> {
        match self.labels.as_ref().map(Vec::len) {
            Some(found) if found != frames => Err(CalibrateError::LabelRows { found, frames }),
            _ => Ok(()),
        }
    }
}
