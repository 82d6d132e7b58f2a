//! Frames in an NPY array of shape (frame, row, column) or (row, column).

use super::stack::{Place, Stack, Survey, colour_error};
use qreadout_formats::{Error, Input, npy};

pub(super) struct Npy(npy::Reader);

impl Npy {
    pub fn open(input: &Input) -> Result<Self, Error> {
        npy::Reader::open(input).map(Self)
    }
}

impl Stack for Npy {
    fn survey(&mut self, survey: &mut Survey) -> Result<(), Error> {
        match *self.0.shape() {
            [height, width] => survey.add((width, height), 1),
            [count, height, width] | [count, 1, height, width] | [count, height, width, 1] => {
                survey.add((width, height), count)
            }
            [_, _, _, 3 | 4] => {
                let shape = npy::tuple(self.0.shape());
                Err(colour_error(
                    survey.path,
                    &format!("the array has shape {shape}"),
                ))
            }
            _ => Err(self.0.wrong_shape("(frame, row, column) or (row, column)")),
        }
    }

    fn read(&mut self, place: Place) -> Result<Vec<u16>, Error> {
        let rows = if self.0.shape().len() == 2 {
            self.0.rows()
        } else {
            1
        };
        if rows * self.0.row_len() != place.pixels() || place.frame * rows > self.0.rows() {
            return Err(place.changed());
        }
        let mut pixels = Vec::with_capacity(place.pixels());
        match self.0.read_fitting(rows, &mut pixels)? {
            Some(misfit) => Err(place.misfit(misfit)),
            None => Ok(pixels),
        }
    }
}
