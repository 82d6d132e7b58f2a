//! Which pixels count toward which ion, and by how much.

/// One term of an ion's count. Entries sort in pixel order, and then by ion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct MaskEntry {
    /// The pixel's row, from 1.
    pub y: u16,
    /// The pixel's column, from 1.
    pub x: u16,
    /// The ion, from 1.
    pub ion: u16,
    /// What the pixel is multiplied by.
    pub weight: i16,
}

impl MaskEntry {
    /// Adds `weight` × pixel (`x`, `y`) to the count of `ion`.
    pub fn new(x: u16, y: u16, ion: u16, weight: i16) -> Self {
        Self { y, x, ion, weight }
    }
}

/// Entries that make no mask.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MaskError {
    /// There are no entries.
    #[error("the mask is empty")]
    Empty,

    /// A coordinate or an ion is 0.
    #[error("the mask gives pixel ({}, {}) to ion {}, but x, y and ion count from 1", entry.x, entry.y, entry.ion)]
    Zero {
        /// The entry at fault.
        entry: MaskEntry,
        /// Its place among the entries given, from 0.
        index: usize,
    },

    /// An ion has the same pixel twice.
    #[error("the mask gives pixel ({}, {}) to ion {} twice", entry.x, entry.y, entry.ion)]
    Twice {
        /// The later entry.
        entry: MaskEntry,
        /// Its place among the entries given, from 0.
        index: usize,
        /// The place of the earlier entry.
        first: usize,
    },
}

/// The entries of all ions, in the order in which their pixels arrive. It is never empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mask {
    entries: Vec<MaskEntry>,
    ions: usize,
}

impl Mask {
    /// A mask of `entries` in any order.
    pub fn new(entries: impl IntoIterator<Item = MaskEntry>) -> Result<Self, MaskError> {
        let mut entries: Vec<MaskEntry> = entries.into_iter().collect();
        let mut seen = std::collections::HashMap::new();
        for (index, &entry) in entries.iter().enumerate() {
            let key = [entry.x, entry.y, entry.ion];
            if key.contains(&0) {
                return Err(MaskError::Zero { entry, index });
            }
            if let Some(first) = seen.insert(key, index) {
                return Err(MaskError::Twice {
                    entry,
                    index,
                    first,
                });
            }
        }
        entries.sort_unstable();
        let highest = entries.iter().map(|entry| entry.ion).max();
        let ions = highest.ok_or(MaskError::Empty)?.into();
        Ok(Self { entries, ions })
    }

    /// The entries by row, then column, then ion.
    pub fn entries(&self) -> &[MaskEntry] {
        &self.entries
    }

    /// The entries of each pixel that has any, in pixel order.
    pub fn pixels(&self) -> impl Iterator<Item = &[MaskEntry]> {
        self.entries.chunk_by(|a, b| (a.x, a.y) == (b.x, b.y))
    }

    /// The highest ion. Lower ones may have no entries.
    pub fn ions(&self) -> usize {
        self.ions
    }

    /// For each ion, whether it has any entries.
    pub(crate) fn has_pixels(&self) -> Vec<bool> {
        let mut has_pixels = vec![false; self.ions];
        for entry in &self.entries {
            has_pixels[usize::from(entry.ion - 1)] = true;
        }
        has_pixels
    }

    /// The most ions that share one pixel.
    pub fn overlap(&self) -> usize {
        self.pixels().map(<[_]>::len).fold(1, usize::max)
    }

    /// The width and height of the smallest frame that holds every pixel.
    pub fn extent(&self) -> (usize, usize) {
        let grown = |(x, y): (usize, usize), entry: &MaskEntry| {
            (x.max(entry.x.into()), y.max(entry.y.into()))
        };
        self.entries.iter().fold((1, 1), grown)
    }

    /// The fewest bits that hold every weight in two's complement.
    pub fn weight_bits(&self) -> u32 {
        let bits =
            |entry: &MaskEntry| 1 + i16::BITS - entry.weight.max(!entry.weight).leading_zeros();
        self.entries.iter().map(bits).fold(1, u32::max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_are_kept_in_pixel_order() {
        let given = [(1, 2, 1), (9, 1, 5), (9, 1, 2), (3, 1, 5)];
        let mask = Mask::new(given.map(|(x, y, ion)| MaskEntry::new(x, y, ion, 1))).unwrap();
        let kept: Vec<_> = mask.entries().iter().map(|e| (e.x, e.y, e.ion)).collect();
        assert_eq!(kept, [(3, 1, 5), (9, 1, 2), (9, 1, 5), (1, 2, 1)]);
        assert_eq!((mask.ions(), mask.overlap(), mask.extent()), (5, 2, (9, 2)));
    }

    #[test]
    fn weight_bits_follow_twos_complement() {
        for (weight, bits) in [
            (1, 2),
            (127, 8),
            (128, 9),
            (-128, 8),
            (-129, 9),
            (i16::MIN, 16),
        ] {
            let mask = Mask::new([MaskEntry::new(1, 1, 1, weight)]).unwrap();
            assert_eq!(mask.weight_bits(), bits, "{weight}");
        }
    }
}
