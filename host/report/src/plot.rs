//! What a plot shows. `figure` lays it out.

use std::collections::BTreeSet;

use super::Image;
use super::axis::AxisChoice;
use super::series::{Ink, Point, Series, Shape};

/// Series on one pair of axes.
///
/// Each series takes the next colour, and has an entry in the legend unless its label is empty.
/// Values that are not finite, or not positive on a logarithmic axis, are left out.
#[derive(Clone, Debug, Default)]
pub struct Plot {
    pub(super) title: String,
    pub(super) x: AxisChoice,
    pub(super) y: AxisChoice,
    pub(super) equal_aspect: bool,
    pub(super) image: Option<Image>,
    pub(super) series: Vec<Series>,
    colours_used: usize,
}

impl Plot {
    /// An empty plot.
    pub fn new(title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            ..Self::default()
        }
    }

    /// Names the x axis. The unit may be empty; `Hz`, `s`, `V` and `W` get an SI prefix.
    pub fn x_axis(mut self, name: &str, unit: &str) -> Self {
        (self.x.name, self.x.unit) = (name.into(), unit.into());
        self
    }

    /// Names the y axis, as [`Plot::x_axis`] does.
    pub fn y_axis(mut self, name: &str, unit: &str) -> Self {
        (self.y.name, self.y.unit) = (name.into(), unit.into());
        self
    }

    /// Shows this range of x instead of all the data.
    pub fn x_range(mut self, low: f64, high: f64) -> Self {
        self.x.range = Some((low, high));
        self
    }

    /// Shows this range of y instead of all the data.
    pub fn y_range(mut self, low: f64, high: f64) -> Self {
        self.y.range = Some((low, high));
        self
    }

    /// Labels x = 0, 1, 2, ... with these names instead of numbers.
    pub fn x_names(mut self, names: impl IntoIterator<Item = impl ToString>) -> Self {
        self.x.names = names.into_iter().map(|name| name.to_string()).collect();
        self
    }

    /// Makes the x axis logarithmic.
    pub fn log_x(mut self) -> Self {
        self.x.log = true;
        self
    }

    /// Makes the y axis logarithmic.
    pub fn log_y(mut self) -> Self {
        self.y.log = true;
        self
    }

    /// Gives both axes one scale, so that circles in the IQ plane are round.
    pub fn equal_aspect(mut self) -> Self {
        self.equal_aspect = true;
        self
    }

    /// Joins the points in order. A long line is thinned so that every peak and dip survives.
    pub fn line(self, label: &str, points: impl IntoIterator<Item = Point>) -> Self {
        self.coloured(label, Shape::Line(points.into_iter().collect()))
    }

    /// Scatters the points. Of many thousands, an even sample is drawn and the legend says so.
    pub fn points(self, label: &str, points: impl IntoIterator<Item = Point>) -> Self {
        self.coloured(label, Shape::Points(points.into_iter().collect()))
    }

    /// Points `(x, y, error)` with a bar from `y - error` to `y + error`.
    pub fn error_bars(
        self,
        label: &str,
        points: impl IntoIterator<Item = (f64, f64, f64)>,
    ) -> Self {
        self.coloured(label, Shape::ErrorBars(points.into_iter().collect()))
    }

    /// Bars `(centre, height)` of one width.
    pub fn bars(self, label: &str, width: f64, bars: impl IntoIterator<Item = Point>) -> Self {
        let bar = |(x, height): Point| (x - width / 2.0, x + width / 2.0, height);
        self.coloured(label, Shape::Bars(bars.into_iter().map(bar).collect()))
    }

    /// A histogram, with one more edge than counts. Overlapping histograms show through.
    pub fn histogram(
        self,
        label: &str,
        edges: &[f64],
        counts: impl IntoIterator<Item = f64>,
    ) -> Self {
        let bins = edges.windows(2).zip(counts);
        let bars = bins.map(|(edge, count)| (edge[0], edge[1], count));
        self.coloured(label, Shape::Bars(bars.collect()))
    }

    /// A dashed marker at `x`, which the axis grows to include.
    pub fn vertical(self, label: &str, x: f64) -> Self {
        self.guide(label, Shape::Vertical(x))
    }

    /// The dashed straight line `a x + b y = c`, on linear axes.
    pub fn boundary(self, label: &str, a: f64, b: f64, c: f64) -> Self {
        let norm = a.hypot(b);
        let through = (a / norm * c / norm, b / norm * c / norm);
        let shape = Shape::Straight {
            through,
            direction: (-b, a),
            both_ways: true,
        };
        self.guide(label, shape)
    }

    /// A dashed half line, on linear axes. Three of them separate three states.
    pub fn ray(self, label: &str, from: Point, direction: Point) -> Self {
        let shape = Shape::Straight {
            through: from,
            direction,
            both_ways: false,
        };
        self.guide(label, shape)
    }

    /// Text centred on a point.
    pub fn label(self, text: &str, at: Point) -> Self {
        self.guide("", Shape::Label(text.into(), at))
    }

    /// An image behind the series, with a colour bar. The axes then span the image.
    pub fn image(mut self, image: Image) -> Self {
        self.image = Some(image);
        self
    }

    /// The outer edge of a set of camera pixels `(x, y)`, which count from 1.
    pub fn outline(self, pixels: impl IntoIterator<Item = (u32, u32)>) -> Self {
        let pixels = pixels.into_iter().map(|(x, y)| (x.into(), y.into()));
        let pixels: BTreeSet<(i64, i64)> = pixels.collect();
        self.with("", Shape::Outline(pixels), Ink::Mask)
    }

    /// Gives the last series the palette's colour `index`, such as that of the data it fits.
    pub fn colour(mut self, index: usize) -> Self {
        if let Some(series) = self.series.last_mut() {
            series.ink = Ink::Palette(index);
        }
        self
    }

    /// Makes the last series dashed.
    pub fn dashed(mut self) -> Self {
        if let Some(series) = self.series.last_mut() {
            series.dashed = true;
        }
        self
    }

    fn coloured(mut self, label: &str, shape: Shape) -> Self {
        let ink = Ink::Palette(self.colours_used);
        self.colours_used += 1;
        self.with(label, shape, ink)
    }

    fn guide(self, label: &str, shape: Shape) -> Self {
        self.with(label, shape, Ink::Guide).dashed()
    }

    fn with(mut self, label: &str, shape: Shape, ink: Ink) -> Self {
        self.series.push(Series {
            label: label.into(),
            shape,
            ink,
            dashed: false,
        });
        self
    }
}
