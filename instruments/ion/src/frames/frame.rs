//! One camera image.

/// A camera image. Positions are `x` (column) and `y` (row), and count from 1.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame {
    /// Pixels in a line.
    pub width: usize,
    /// Lines in the frame.
    pub height: usize,
    /// `width × height` counts in raster order: the first line, then the second.
    pub pixels: Vec<u16>,
}

impl Frame {
    /// The most pixels on a side.
    pub const LONGEST_SIDE: usize = 4096;

    /// A frame of `pixels` in raster order.
    ///
    /// # Panics
    ///
    /// If there are not `width × height` of them.
    pub fn new(width: usize, height: usize, pixels: Vec<u16>) -> Self {
        assert_eq!(
            pixels.len(),
            width * height,
            "pixels in a frame of {width} × {height}"
        );
        Self {
            width,
            height,
            pixels,
        }
    }

    /// A frame of `pixel(x, y)`, which is called in raster order.
    pub fn from_fn(
        width: usize,
        height: usize,
        mut pixel: impl FnMut(usize, usize) -> u16,
    ) -> Self {
        let pixels = (0..width * height).map(|index| pixel(index % width + 1, index / width + 1));
        Self::new(width, height, pixels.collect())
    }

    /// The width and the height.
    pub fn size(&self) -> (usize, usize) {
        (self.width, self.height)
    }

    /// The counts at a position, or `None` outside the frame.
    pub fn pixel(&self, x: usize, y: usize) -> Option<u16> {
        let inside = (1..=self.width).contains(&x) && (1..=self.height).contains(&y);
        inside.then(|| self.pixels[(y - 1) * self.width + x - 1])
    }

    /// The lines, first to last.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[u16]> {
        self.pixels.chunks(self.width.max(1))
    }
}
