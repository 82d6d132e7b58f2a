//! What `calibration.toml` holds.

use serde::{Deserialize, Serialize};

use super::{Mask, MaskEntry, MaskError};
use qreadout_formats::{Error, Input, Output, ToInput, stored};

const FORMAT: u32 = 1;

/// Where the ions are, and how to read them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Calibration {
    /// Pixels in a row of the frames that it was made from.
    pub width: usize,
    /// Rows in those frames.
    pub height: usize,
    /// Each ion's `[x, y]`, with the centre of the first pixel at `[1, 1]`.
    pub positions: Vec<[f64; 2]>,
    /// The pixels and weights of all ions.
    pub mask: Mask,
    /// Each ion's threshold in raw counts, Σ weight × pixel. A file may leave them all out.
    pub thresholds: Option<Vec<i64>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    width: usize,
    height: usize,
    ion: Vec<Ion>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Ion {
    position: [f64; 2],
    threshold: Option<i64>,
    mask: Vec<Pixel>,
}

/// x, y and weight.
type Pixel = (u16, u16, i16);

impl Calibration {
    /// The name under which [`save`](Self::save) writes.
    pub const FILE_NAME: &str = "calibration.toml";

    /// Adds the calibration to `out`, as one table for each ion.
    pub fn save(&self, out: &Output) -> Result<(), Error> {
        out.write(Self::FILE_NAME, self.to_text()?)
    }

    pub(crate) fn to_text(&self) -> Result<String, Error> {
        let thresholds = self.thresholds.as_deref().unwrap_or_default();
        let ion = |(index, &position): (usize, &[f64; 2])| {
            let entries = self.mask.entries().iter();
            let own = entries.filter(|entry| usize::from(entry.ion) == index + 1);
            Ion {
                position,
                threshold: thresholds.get(index).copied(),
                mask: own.map(|entry| (entry.x, entry.y, entry.weight)).collect(),
            }
        };
        let file = File {
            width: self.width,
            height: self.height,
            ion: self.positions.iter().enumerate().map(ion).collect(),
        };
        stored::to_text(Self::FILE_NAME, FORMAT, &file)
    }

    /// Reads a calibration. Every ion has pixels inside the frame, and all or none a threshold.
    pub fn read(input: impl ToInput) -> Result<Self, Error> {
        let input = &input.to_input();
        let file: File = stored::read(input, FORMAT)?;
        Ok(Self {
            width: file.width,
            height: file.height,
            positions: file.ion.iter().map(|ion| ion.position).collect(),
            mask: file.mask(input)?,
            thresholds: file.thresholds(input)?,
        })
    }
}

impl File {
    fn mask(&self, input: &Input) -> Result<Mask, Error> {
        let fault = |ion: u16, found: String, remedy| {
            let line = stored::line_of(input, &["ion", &(ion - 1).to_string(), "mask"]);
            Error::new(input.name(), found, remedy).at_line(line)
        };
        let mut entries = Vec::new();
        for (number, ion) in (1..=u16::MAX).zip(&self.ion) {
            if ion.mask.is_empty() {
                let found = format!("ion {number} has an empty mask");
                return Err(fault(number, found, "give it pixels as [x, y, weight]"));
            }
            for &(x, y, weight) in &ion.mask {
                let Self { width, height, .. } = *self;
                if usize::from(x) > width || usize::from(y) > height {
                    let found = format!(
                        "pixel ({x}, {y}) of ion {number} is outside the frame of {width} × {height}"
                    );
                    return Err(fault(number, found, "correct the pixel or the frame size"));
                }
                entries.push(MaskEntry::new(x, y, number, weight));
            }
        }
        Mask::new(entries).map_err(|error| match error {
            MaskError::Empty => Error::new(
                input.name(),
                "there are no ions",
                "add an [[ion]] table for each",
            ),
            MaskError::Zero { entry, .. } | MaskError::Twice { entry, .. } => {
                fault(entry.ion, error.to_string(), "correct or remove that pixel")
            }
        })
    }

    fn thresholds(&self, input: &Input) -> Result<Option<Vec<i64>>, Error> {
        let given: Vec<i64> = self.ion.iter().filter_map(|ion| ion.threshold).collect();
        match self.ion.iter().position(|ion| ion.threshold.is_none()) {
            None => Ok(Some(given)),
            Some(_) if given.is_empty() => Ok(None),
            Some(index) => {
                let found = format!("ion {} has no threshold, though others do", index + 1);
                let line = stored::line_of(input, &["ion", &index.to_string(), "position"]);
                Err(Error::new(input.name(), found, "add `threshold = COUNT`").at_line(line))
            }
        }
    }
}
