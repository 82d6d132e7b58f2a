//! Camera frames and heat maps, embedded as PNG.

use base64::Engine;

use super::axis::{Axis, AxisChoice};

/// Larger images are averaged in blocks to at most this many cells a side.
const LONGEST_SIDE: usize = 1024;

/// Evenly spaced colours of the viridis map.
const VIRIDIS: [[u8; 3]; 9] = [
    [68, 1, 84],
    [71, 45, 123],
    [59, 82, 139],
    [44, 114, 142],
    [33, 145, 140],
    [40, 174, 128],
    [94, 201, 98],
    [173, 220, 48],
    [253, 231, 37],
];

/// The palette's last colour. The entry after it is for cells with no value.
const BRIGHTEST: u8 = 254;

/// Values on a grid, shown as colours. A cell that is not finite is left blank.
#[derive(Clone, Debug)]
pub struct Image {
    columns: usize,
    rows: usize,
    /// The means of blocks of cells, row by row.
    blocks: Vec<f64>,
    pub(super) x: (f64, f64),
    pub(super) y: (f64, f64),
    pub(super) camera: bool,
    pub(super) scale: AxisChoice,
}

impl Image {
    /// A frame, row by row from the top. Pixels are square, count from 1, and y runs downward.
    pub fn camera(columns: usize, pixels: impl IntoIterator<Item = f64>) -> Self {
        let mut image = Self::new(columns, &pixels.into_iter().collect::<Vec<_>>());
        image.camera = true;
        image
    }

    /// Cells, row by row from the lowest y, between the outer edges `x` and `y`.
    pub fn heat_map(
        columns: usize,
        cells: impl IntoIterator<Item = f64>,
        x: (f64, f64),
        y: (f64, f64),
    ) -> Self {
        let image = Self::new(columns, &cells.into_iter().collect::<Vec<_>>());
        Self { x, y, ..image }
    }

    /// Names the colour bar.
    pub fn colour_bar(mut self, name: &str, unit: &str) -> Self {
        (self.scale.name, self.scale.unit) = (name.into(), unit.into());
        self
    }

    /// Spreads the colours over this range instead of all the values.
    pub fn range(mut self, low: f64, high: f64) -> Self {
        self.scale.range = Some((low, high));
        self
    }

    /// Makes the colours logarithmic, which leaves empty bins blank.
    pub fn log(mut self) -> Self {
        self.scale.log = true;
        self
    }

    fn new(columns: usize, cells: &[f64]) -> Self {
        let columns = columns.clamp(1, cells.len().max(1));
        let rows = cells.len().div_ceil(columns).max(1);
        let (block_columns, block_rows) = (columns.min(LONGEST_SIDE), rows.min(LONGEST_SIDE));
        let mut sums = vec![(0.0, 0.0); block_columns * block_rows];
        for (index, cell) in cells.iter().enumerate().filter(|(_, c)| c.is_finite()) {
            let column = index % columns * block_columns / columns;
            let row = index / columns * block_rows / rows;
            let (sum, count) = &mut sums[row * block_columns + column];
            *sum += cell;
            *count += 1.0;
        }
        Self {
            columns: block_columns,
            rows: block_rows,
            blocks: sums.into_iter().map(|(sum, count)| sum / count).collect(),
            x: (0.5, columns as f64 + 0.5),
            y: (0.5, rows as f64 + 0.5),
            camera: false,
            scale: AxisChoice::default(),
        }
    }

    pub(super) fn colour_axis(&self) -> Axis {
        Axis::spanning(&self.scale, &self.blocks, 0.0)
    }

    /// The image as a PNG in base 64, first row first.
    pub(super) fn png(&self) -> String {
        let axis = self.colour_axis();
        let shade = |&value: &f64| match axis.fraction(value) {
            Some(fraction) => (fraction.clamp(0.0, 1.0) * f64::from(BRIGHTEST)).round() as u8,
            None => BRIGHTEST + 1,
        };
        let shades: Vec<u8> = self.blocks.iter().map(shade).collect();
        encode(self.columns, self.rows, &shades)
    }

    /// Every colour, brightest at the top, as a PNG in base 64.
    pub(super) fn colour_bar_png() -> String {
        let shades: Vec<u8> = (0..=BRIGHTEST).rev().collect();
        encode(1, shades.len(), &shades)
    }
}

fn palette() -> Vec<u8> {
    let colour = |shade: u8| {
        let place = f64::from(shade) / f64::from(BRIGHTEST) * (VIRIDIS.len() - 1) as f64;
        let [below, above] = [place.floor(), place.ceil()].map(|stop| VIRIDIS[stop as usize]);
        [0, 1, 2].map(|channel| {
            let (below, above) = (f64::from(below[channel]), f64::from(above[channel]));
            (below + place.fract() * (above - below)).round() as u8
        })
    };
    (0..=BRIGHTEST).flat_map(colour).chain([255; 3]).collect()
}

fn encode(columns: usize, rows: usize, shades: &[u8]) -> String {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, columns as u32, rows as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(palette());
    encoder
        .write_header()
        .and_then(|mut writer| writer.write_image_data(shades))
        .expect("an image has at least one cell, and one shade for each");
    base64::engine::general_purpose::STANDARD.encode(bytes)
}
