//! The kinds of series, and how each is drawn.

use std::collections::BTreeSet;

use plotters::style::text_anchor::HPos;
use plotters::style::{Color, RGBColor};

use super::canvas::{Canvas, TEXT};
use super::frame::Frame;

/// `(x, y)`.
pub(super) type Point = (f64, f64);

/// The first six are Okabe and Ito's, which stay distinct with colour blindness.
const PALETTE: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(106, 61, 154),
    RGBColor(110, 110, 110),
];

#[derive(Clone, Copy, Debug)]
pub(super) enum Ink {
    Palette(usize),
    Guide,
    Mask,
}

impl Ink {
    pub fn colour(self, over_image: bool) -> RGBColor {
        match self {
            Self::Palette(index) => PALETTE[index % PALETTE.len()],
            Self::Guide if !over_image => TEXT,
            // Red is far from every colour of an image, and from the white of its empty cells.
            Self::Guide | Self::Mask => RGBColor(255, 70, 70),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) enum Shape {
    Line(Vec<Point>),
    Points(Vec<Point>),
    /// `(x, y, error)`.
    ErrorBars(Vec<(f64, f64, f64)>),
    /// `(left, right, height)`.
    Bars(Vec<(f64, f64, f64)>),
    Vertical(f64),
    Straight {
        through: Point,
        direction: Point,
        both_ways: bool,
    },
    Label(String, Point),
    Outline(BTreeSet<(i64, i64)>),
}

#[derive(Clone, Debug)]
pub(super) struct Series {
    pub label: String,
    pub shape: Shape,
    pub ink: Ink,
    pub dashed: bool,
}

impl Series {
    /// Adds the values that the axes should include.
    pub fn extent(&self, values: &mut (Vec<f64>, Vec<f64>), log_y: bool) {
        match &self.shape {
            Shape::Line(points) | Shape::Points(points) => values.extend(points.iter().copied()),
            Shape::ErrorBars(points) => {
                for &(x, y, error) in points {
                    values.extend([(x, y - error), (x, y), (x, y + error)]);
                }
            }
            Shape::Bars(bars) => {
                for &(left, right, height) in bars {
                    let foot = if log_y { height / 2.0 } else { 0.0 };
                    values.extend([(left, foot), (right, height)]);
                }
            }
            Shape::Vertical(x) => values.0.push(*x),
            Shape::Label(_, at) => values.extend([*at]),
            Shape::Outline(pixels) => {
                values.extend(pixels.iter().map(|&(x, y)| (x as f64, y as f64)));
            }
            Shape::Straight { .. } => {}
        }
    }

    /// The CSS class of its layer, and of its symbol in the legend.
    pub fn class(&self) -> &'static str {
        match self.shape {
            Shape::Label(..) => "label",
            Shape::Points(_) | Shape::ErrorBars(_) => "dot",
            Shape::Bars(_) => "area",
            _ if self.dashed => "dashed",
            _ => "line",
        }
    }

    pub fn scattered_points(&self) -> usize {
        match &self.shape {
            Shape::Points(points) => points.len(),
            _ => 0,
        }
    }

    /// Draws the series, with the fraction `share` of its scattered points.
    pub fn draw(&self, canvas: &mut Canvas, frame: &Frame, colour: RGBColor, share: f64) {
        let solid = colour.to_rgba();
        let height = frame.area.height;
        match &self.shape {
            Shape::Line(points) => {
                let placed: Vec<_> = points.iter().map(|&point| frame.place(point)).collect();
                let thickness = if points.len() > 1000 { 1.0 } else { 1.6 };
                for run in placed.split(Option::is_none) {
                    let run: Vec<Point> = run.iter().flatten().copied().collect();
                    match run[..] {
                        [alone] => canvas.dot(alone, thickness, solid),
                        _ => canvas.line(&envelope(&run), solid, thickness),
                    }
                }
            }
            Shape::Points(points) => {
                let (radius, opacity) = match points.len() {
                    0..=60 => (3.0, 1.0),
                    61..=500 => (1.9, 0.75),
                    _ => (1.5, 0.45),
                };
                for centre in sample(points, share).filter_map(|point| frame.place(point)) {
                    canvas.dot(centre, radius, colour.mix(opacity));
                }
            }
            Shape::ErrorBars(points) => {
                for &(x, y, error) in points {
                    let Some((x, middle)) = frame.place((x, y)) else {
                        continue;
                    };
                    canvas.dot((x, middle), 2.8, solid);
                    if let Some(top) = frame.row(y + error.abs()) {
                        let bottom = frame.row(y - error.abs()).unwrap_or(height);
                        canvas.line(&[(x, top), (x, bottom)], solid, 1.3);
                        for end in [top, bottom] {
                            canvas.line(&[(x - 3.0, end), (x + 3.0, end)], solid, 1.3);
                        }
                    }
                }
            }
            Shape::Bars(bars) => {
                let floor = frame.row(0.0).unwrap_or(height + 1.0);
                for touching in bars.chunk_by(|a, b| a.1 == b.0) {
                    let steps = skyline(touching, frame, floor);
                    canvas.polygon(&steps, colour.mix(0.45));
                    canvas.line(&steps, solid, 1.0);
                }
            }
            Shape::Vertical(x) => {
                if let Some(x) = frame.column(*x) {
                    canvas.line(&[(x, 0.0), (x, height)], solid, 1.3);
                }
            }
            Shape::Straight {
                through,
                direction,
                both_ways,
            } => {
                if let Some(ends) = crossing(frame, *through, *direction, *both_ways) {
                    canvas.line(&ends, solid, 1.3);
                }
            }
            Shape::Label(text, at) => {
                if let Some(at) = frame.place(*at) {
                    canvas.text(text, at, 10.0, HPos::Center);
                }
            }
            Shape::Outline(pixels) => {
                for edge in outer_edges(pixels) {
                    let ends: Vec<_> = edge.iter().filter_map(|&end| frame.place(end)).collect();
                    canvas.line(&ends, solid, 1.2);
                }
            }
        }
    }
}

/// The first, highest, lowest and last point of each visit to half a column of pixels.
fn envelope(points: &[Point]) -> Vec<Point> {
    let mut kept = Vec::new();
    for column in points.chunk_by(|a, b| (2.0 * a.0).floor() == (2.0 * b.0).floor()) {
        let by_height = |a: &usize, b: &usize| column[*a].1.total_cmp(&column[*b].1);
        let lowest = (0..column.len()).min_by(by_height).unwrap_or(0);
        let highest = (0..column.len()).max_by(by_height).unwrap_or(0);
        let indices = BTreeSet::from([0, lowest, highest, column.len() - 1]);
        kept.extend(indices.into_iter().map(|index| column[index]));
    }
    kept
}

/// Steps of the golden ratio pick evenly, and cannot lock on to states that alternate.
fn sample(points: &[Point], share: f64) -> impl Iterator<Item = Point> {
    let share = share.max(100.0 / points.len() as f64);
    let picked = move |index: usize| (index as f64 * 0.618_033_988_749_895).fract() < share;
    let numbered = points.iter().enumerate();
    numbered.filter_map(move |(index, &point)| picked(index).then_some(point))
}

/// The outline of bars that touch, from the floor and back to it.
fn skyline(bars: &[(f64, f64, f64)], frame: &Frame, floor: f64) -> Vec<Point> {
    let mut steps = Vec::new();
    for &(left, right, height) in bars {
        if let (Some(left), Some(right)) = (frame.column(left), frame.column(right)) {
            let top = frame.row(height).unwrap_or(floor);
            steps.extend([(left, top), (right, top)]);
        }
    }
    if let (Some(&(left, _)), Some(&(right, _))) = (steps.first(), steps.last()) {
        steps.insert(0, (left, floor));
        steps.push((right, floor));
    }
    envelope(&steps)
}

/// The ends, in pixels, of a piece of a straight line that is long enough to cross the frame.
fn crossing(
    frame: &Frame,
    through: Point,
    direction: Point,
    both_ways: bool,
) -> Option<[Point; 2]> {
    let start = frame.place(through)?;
    let (dx, dy) = frame.direction(direction)?;
    let (width, height) = (frame.area.width, frame.area.height);
    let nearest_centre = (width / 2.0 - start.0) * dx + (height / 2.0 - start.1) * dy;
    let reach = width.hypot(height);
    let ends = [nearest_centre - reach, nearest_centre + reach];
    let ends = ends.map(|along| if both_ways { along } else { along.max(0.0) });
    Some(ends.map(|along| (start.0 + along * dx, start.1 + along * dy)))
}

/// The sides of pixels that have no neighbour in the set.
fn outer_edges(pixels: &BTreeSet<(i64, i64)>) -> Vec<[Point; 2]> {
    let mut edges = Vec::new();
    for &(x, y) in pixels {
        for (dx, dy) in [(-1, 0), (1, 0), (0, -1), (0, 1)] {
            if !pixels.contains(&(x + dx, y + dy)) {
                let corner = |side: i64| {
                    let doubled = (2 * x + dx + side * dy, 2 * y + dy + side * dx);
                    (doubled.0 as f64 / 2.0, doubled.1 as f64 / 2.0)
                };
                edges.push([corner(-1), corner(1)]);
            }
        }
    }
    edges
}
