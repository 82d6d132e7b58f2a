//! Frames in an NPY array of shape (frame, row, column) or (row, column).

use super::stack::{Place, Stack, Survey, colour_error};
use qreadout_formats::{Error, npy};

impl Stack for npy::Reader {
    fn survey(&mut self, survey: &mut Survey) -> Result<(), Error> {
        match *self.shape() {
            [height, width] => survey.add((width, height), 1),
            [count, height, width] | [count, 1, height, width] | [count, height, width, 1] => {
                survey.add((width, height), count)
            }
            [_, _, _, 3 | 4] => {
                let evidence = format!("the array has shape {}", npy::tuple(self.shape()));
                Err(colour_error(survey.path, &evidence))
            }
            _ => Err(self.wrong_shape("(frame, row, column) or (row, column)")),
        }
    }

    fn read(&mut self, place: Place) -> Result<Vec<u16>, Error> {
        let rows = if self.shape().len() == 2 {
            self.rows()
        } else {
            1
        };
        if rows * self.row_len() != place.pixels() || place.frame * rows > self.rows() {
            return Err(place.changed());
        }
        let mut pixels = Vec::with_capacity(place.pixels());
        match self.read_fitting(rows, &mut pixels)? {
            Some(misfit) => Err(place.misfit(misfit)),
            None => Ok(pixels),
        }
    }
}
