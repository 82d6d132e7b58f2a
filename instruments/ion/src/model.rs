//! The counts and states that the gateware must give for a frame, bit for bit.

use super::{Frame, Mask};

/// A mask pixel that is not in the frame.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("mask pixel ({x}, {y}) of ion {ion} is outside the frame of {width} × {height} pixels")]
#[non_exhaustive]
pub struct OutsideFrame {
    /// The pixel's column, from 1.
    pub x: u16,
    /// The pixel's row, from 1.
    pub y: u16,
    /// The ion that it belongs to, from 1.
    pub ion: u16,
    /// Pixels in a row of the frame.
    pub width: usize,
    /// Rows in the frame.
    pub height: usize,
}

/// Σ weight × pixel for each ion up to the mask's highest. An ion with no entries counts 0.
pub fn counts(mask: &Mask, frame: &Frame) -> Result<Vec<i64>, OutsideFrame> {
    let mut counts = vec![0; mask.ions()];
    for entry in mask.entries() {
        let (column, row) = (usize::from(entry.x) - 1, usize::from(entry.y) - 1);
        let inside = column < frame.width && row < frame.height;
        let pixel = frame
            .pixels
            .get(row * frame.width + column)
            .filter(|_| inside);
        let pixel = pixel.ok_or(OutsideFrame {
            x: entry.x,
            y: entry.y,
            ion: entry.ion,
            width: frame.width,
            height: frame.height,
        })?;
        counts[usize::from(entry.ion) - 1] += i64::from(entry.weight) * i64::from(*pixel);
    }
    Ok(counts)
}

/// The state of each ion that has a count and a threshold: bright when its count is greater.
pub fn states(counts: &[i64], thresholds: &[i64]) -> Vec<bool> {
    let pairs = counts.iter().zip(thresholds);
    pairs.map(|(count, threshold)| count > threshold).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::MaskEntry;

    fn frame() -> Frame {
        Frame {
            width: 3,
            height: 2,
            pixels: vec![1, 2, 3, 4, 5, 65535],
        }
    }

    fn mask(rows: &[(u16, u16, u16, i16)]) -> Mask {
        let entry = |&(x, y, ion, weight)| MaskEntry::new(x, y, ion, weight);
        Mask::new(rows.iter().map(entry)).unwrap()
    }

    #[test]
    fn first_last_and_shared_pixels_count_with_their_weights() {
        let mask = mask(&[(3, 2, 3, -32768), (1, 1, 1, 7), (2, 1, 1, -2), (2, 1, 3, 1)]);
        assert_eq!(counts(&mask, &frame()), Ok(vec![3, 0, 2 - 32768 * 65535]));
    }

    #[test]
    fn a_count_equal_to_its_threshold_is_dark() {
        assert_eq!(states(&[5, 6, -3], &[5, 5, -4]), [false, true, true]);
    }

    #[test]
    fn a_pixel_beyond_the_row_does_not_wrap_into_the_next() {
        let error = counts(&mask(&[(4, 1, 1, 1)]), &frame()).unwrap_err();
        assert_eq!((error.x, error.y, error.width), (4, 1, 3));
        assert!(counts(&mask(&[(1, 3, 1, 1)]), &frame()).is_err());
    }
}
