//! Drawing in fractions of a pixel, on plotters' SVG backend.

use plotters::backend::{DrawingBackend, SVGBackend};
use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters::style::{Color, FontTransform, IntoFont, RGBAColor, RGBColor};

use super::series::Point;

/// Plotters takes whole coordinates, so a layer is drawn this much larger and scaled down.
pub(super) const SUBPIXELS: f64 = 10.0;

pub(super) const TEXT: RGBColor = RGBColor(31, 41, 51);

/// A rectangle of a figure, in pixels from its top left corner.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Area {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Area {
    pub fn right(&self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(&self) -> f64 {
        self.top + self.height
    }
}

/// A drawing that is clipped to an area and styled by a CSS class.
#[derive(Clone, Debug)]
pub(super) struct Layer {
    pub area: Area,
    pub class: &'static str,
    pub svg: String,
}

impl Layer {
    /// Runs `draw`, whose coordinates start at the area's top left corner.
    pub fn draw(area: Area, class: &'static str, draw: &mut dyn FnMut(&mut Canvas)) -> Self {
        let mut svg = String::new();
        let (width, height) = subpixel((area.width, area.height));
        let size = (width.unsigned_abs(), height.unsigned_abs());
        // The backend closes the SVG when it is dropped.
        draw(&mut Canvas(SVGBackend::with_string(&mut svg, size)));
        Self { area, class, svg }
    }
}

/// Shapes and text. The backend writes to a string and cannot fail, so its results are dropped.
pub(super) struct Canvas<'a>(SVGBackend<'a>);

impl Canvas<'_> {
    pub fn line(&mut self, points: &[Point], colour: RGBAColor, width: f64) {
        let style = colour.stroke_width((width * SUBPIXELS) as u32);
        let _ = self
            .0
            .draw_path(points.iter().copied().map(subpixel), &style);
    }

    pub fn polygon(&mut self, points: &[Point], colour: RGBAColor) {
        let corners = points.iter().copied().map(subpixel);
        let _ = self.0.fill_polygon(corners, &colour);
    }

    pub fn dot(&mut self, centre: Point, radius: f64, colour: RGBAColor) {
        let radius = (radius * SUBPIXELS) as u32;
        let _ = self.0.draw_circle(subpixel(centre), radius, &colour, true);
    }

    pub fn text(&mut self, text: &str, at: Point, size: f64, align: HPos) {
        self.turned_text(text, at, size, align, FontTransform::None);
    }

    /// Centred text that reads from bottom to top.
    pub fn upward_text(&mut self, text: &str, at: Point, size: f64) {
        self.turned_text(text, at, size, HPos::Center, FontTransform::Rotate270);
    }

    fn turned_text(&mut self, text: &str, at: Point, size: f64, align: HPos, turn: FontTransform) {
        // The backend divides font sizes by 1.24.
        let font = ("sans-serif", 1.24 * size * SUBPIXELS).into_font();
        let style = font.transform(turn).color(&TEXT);
        let style = style.pos(Pos::new(align, VPos::Center));
        let _ = self.0.draw_text(text, &style, subpixel(at));
    }
}

fn subpixel((x, y): Point) -> (i32, i32) {
    // Browsers drop paths that reach much farther than this.
    let scale = |value: f64| (value * SUBPIXELS).round().clamp(-1e6, 1e6) as i32;
    (scale(x), scale(y))
}
