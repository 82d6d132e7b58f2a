//! Where the data of a plot goes in its figure.

use super::Plot;
use super::axis::Axis;
use super::canvas::Area;
use super::series::{Point, Shape};

/// The room that a figure has, in pixels.
#[derive(Clone, Copy, Debug)]
pub(super) struct Size {
    pub width: f64,
    frame_height: f64,
    pub font: f64,
    pub most_points: f64,
}

impl Size {
    pub const WIDE: Self = Self {
        width: 1020.0,
        ..Self::HALF
    };
    pub const HALF: Self = Self {
        width: 500.0,
        frame_height: 280.0,
        font: 12.0,
        most_points: 6000.0,
    };
    pub const SMALL: Self = Self {
        width: 252.0,
        frame_height: 120.0,
        font: 10.0,
        most_points: 1200.0,
    };
}

/// The rectangle that holds the data, and the way from data to its pixels.
pub(super) struct Frame {
    pub area: Area,
    pub x: Axis,
    pub y: Axis,
    y_downward: bool,
}

impl Frame {
    pub fn new(plot: &Plot, size: Size) -> Self {
        let (mut x, mut y) = axes(plot);
        let camera = plot.image.as_ref().is_some_and(|image| image.camera);
        let left = 6.0 * size.font;
        let right = size.font * if plot.image.is_some() { 8.0 } else { 1.5 };
        let (mut width, mut height) = (size.width - left - right, size.frame_height);

        if camera || (plot.equal_aspect && plot.image.is_some()) {
            // The frame takes the image's shape, unless that would leave only a sliver.
            let scale = (width / x.span()).min(1.5 * height / y.span());
            width = (scale * x.span()).max(3.0 * size.font);
            height = (scale * y.span()).max(3.0 * size.font);
        } else if plot.equal_aspect {
            height = width.min(1.5 * height);
            let per_pixel = (x.span() / width).max(y.span() / height);
            x = x.widened_to(per_pixel * width);
            y = y.widened_to(per_pixel * height);
        }
        if camera {
            (x, y) = (x.of_pixels(), y.of_pixels());
        }
        Self {
            area: Area {
                left: left + (size.width - left - right - width) / 2.0,
                top: 0.7 * size.font,
                width,
                height,
            },
            x,
            y,
            y_downward: camera,
        }
    }

    pub fn column(&self, x: f64) -> Option<f64> {
        Some(self.x.fraction(x)? * self.area.width)
    }

    pub fn row(&self, y: f64) -> Option<f64> {
        Some(self.row_at(self.y.fraction(y)?))
    }

    pub fn place(&self, (x, y): Point) -> Option<Point> {
        self.column(x).zip(self.row(y))
    }

    /// A direction in the data as a step of one pixel.
    pub fn direction(&self, (dx, dy): Point) -> Option<Point> {
        let dx = dx / self.x.span() * self.area.width;
        let dy = dy / self.y.span() * (self.row_at(1.0) - self.row_at(0.0));
        let length = dx.hypot(dy);
        length.is_normal().then_some((dx / length, dy / length))
    }

    pub fn row_at(&self, fraction: f64) -> f64 {
        match self.y_downward {
            true => self.area.height * fraction,
            false => self.area.height * (1.0 - fraction),
        }
    }
}

fn axes(plot: &Plot) -> (Axis, Axis) {
    let mut values = (Vec::new(), Vec::new());
    let mut margins = (0.0, 0.0);
    let shapes = || plot.series.iter().map(|series| &series.shape);
    if let Some(image) = &plot.image {
        values.extend([(image.x.0, image.y.0), (image.x.1, image.y.1)]);
    } else {
        for series in &plot.series {
            series.extent(&mut values, plot.y.log);
        }
        let only_lines = shapes().all(|shape| matches!(shape, Shape::Line(_)));
        let flush = only_lines && !plot.equal_aspect;
        margins = (if flush { 0.0 } else { 0.04 }, 0.05);
    }
    // Bars stand on the axis; anything else at zero would be hidden by it.
    let bars = shapes().any(|shape| matches!(shape, Shape::Bars(_)));
    let y = Axis::spanning(&plot.y, &values.1, margins.1);
    let grounded = bars && plot.y.range.is_none();
    (
        Axis::spanning(&plot.x, &values.0, margins.0),
        if grounded { y.grounded(&values.1) } else { y },
    )
}
