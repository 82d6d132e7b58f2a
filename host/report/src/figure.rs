//! Lays a plot out as SVG: the series, the axes, the colour bar and the legend.

use askama::Template;
use plotters::style::text_anchor::HPos;
use plotters::style::{Color, RGBColor};

use super::axis::Ticks;
use super::canvas::{Area, Canvas, Layer, TEXT};
use super::frame::{Frame, Size};
use super::series::Series;
use super::{Image, Plot};

const GRID: RGBColor = RGBColor(232, 235, 238);

/// An entry of a legend.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Key {
    pub label: String,
    pub symbol: &'static str,
    pub colour: String,
}

/// A PNG, placed relative to the area that clips it. A negative height turns it over.
#[derive(Clone, Debug)]
struct Picture {
    clip: Area,
    place: Area,
    png: String,
}

/// A finished plot. It no longer holds the data.
#[derive(Clone, Debug, Template)]
#[template(path = "figure.svg", escape = "html")]
pub(super) struct Figure {
    pub title: String,
    pub width: f64,
    height: f64,
    font: f64,
    pictures: Vec<Picture>,
    layers: Vec<Layer>,
    pub legend: Vec<Key>,
}

impl Figure {
    pub fn new(plot: &Plot, size: Size) -> Self {
        let frame = Frame::new(plot, size);
        let mut figure = Self {
            title: plot.title.clone(),
            width: size.width,
            height: (frame.area.bottom() + 3.6 * size.font).ceil(),
            font: size.font,
            pictures: Vec::new(),
            layers: Vec::new(),
            legend: Vec::new(),
        };
        if let Some(image) = &plot.image {
            figure.add_image(image, &frame);
        }
        figure.add_axes(plot, &frame);
        figure.add_series(plot, &frame, size.most_points);
        figure
    }

    /// The distinct entries of several legends.
    pub fn shared_legend(figures: &[Self]) -> Vec<Key> {
        let mut keys = Vec::new();
        for key in figures.iter().flat_map(|figure| &figure.legend) {
            if !keys.contains(key) {
                keys.push(key.clone());
            }
        }
        keys
    }

    fn add_series(&mut self, plot: &Plot, frame: &Frame, most_points: f64) {
        let points: usize = plot.series.iter().map(Series::scattered_points).sum();
        let share = most_points / points as f64;
        for series in &plot.series {
            let colour = series.ink.colour(plot.image.is_some());
            let mut draw = |canvas: &mut Canvas| series.draw(canvas, frame, colour, share);
            self.layers
                .push(Layer::draw(frame.area, series.class(), &mut draw));

            let key = Key {
                label: series.label.clone(),
                symbol: series.class(),
                colour: format!("#{:02x}{:02x}{:02x}", colour.0, colour.1, colour.2),
            };
            if !key.label.is_empty() && !self.legend.contains(&key) {
                self.legend.push(key);
            }
        }
        if share < 1.0 {
            self.legend.push(Key {
                label: format!("(a sample of about {most_points} points is drawn)"),
                symbol: "",
                colour: "inherit".into(),
            });
        }
    }

    fn add_axes(&mut self, plot: &Plot, frame: &Frame) {
        let (area, font) = (frame.area, self.font);
        let x = frame.x.ticks(&plot.x, area.width / (4.6 * font));
        let y = frame.y.ticks(&plot.y, area.height / (2.4 * font));
        let ink = TEXT.mix(0.7);
        let grid = GRID.mix(if plot.image.is_some() { 0.0 } else { 1.0 });
        let (left, right, top, bottom) = (area.left, area.right(), area.top, area.bottom());

        self.add_layer(&mut |canvas| {
            for (fraction, label) in &x.marks {
                let at = left + fraction * area.width;
                canvas.line(&[(at, top), (at, bottom)], grid, 1.0);
                canvas.line(&[(at, bottom), (at, bottom + 4.0)], ink, 1.0);
                canvas.text(label, (at, bottom + 1.1 * font), font, HPos::Center);
            }
            for (fraction, label) in &y.marks {
                let at = top + frame.row_at(*fraction);
                canvas.line(&[(left, at), (right, at)], grid, 1.0);
                canvas.line(&[(left - 4.0, at), (left, at)], ink, 1.0);
                canvas.text(label, (left - 6.0, at), font, HPos::Right);
            }
            let corners = [(left, top), (right, top), (right, bottom), (left, bottom)];
            canvas.line(&[&corners[..], &corners[..1]].concat(), ink, 1.0);

            let below = ((left + right) / 2.0, bottom + 2.6 * font);
            canvas.text(&x.title, below, font, HPos::Center);
            let beside = (left - title_distance(&y, font), (top + bottom) / 2.0);
            canvas.upward_text(&y.title, beside, font);
        });
    }

    fn add_image(&mut self, image: &Image, frame: &Frame) {
        let first = frame.place((image.x.0, image.y.0));
        if let Some((first, last)) = first.zip(frame.place((image.x.1, image.y.1))) {
            self.pictures.push(Picture {
                clip: frame.area,
                place: Area {
                    left: first.0,
                    top: first.1,
                    width: last.0 - first.0,
                    height: last.1 - first.1,
                },
                png: image.png(),
            });
        }

        let font = self.font;
        let bar = Area {
            left: frame.area.right() + font,
            width: font,
            ..frame.area
        };
        self.pictures.push(Picture {
            clip: bar,
            place: Area {
                left: 0.0,
                top: 0.0,
                ..bar
            },
            png: Image::colour_bar_png(),
        });
        let room = bar.height / (2.4 * font);
        let ticks = image.colour_axis().ticks(&image.scale, room);
        self.add_layer(&mut |canvas| {
            let edge = bar.right();
            for (fraction, label) in &ticks.marks {
                let at = bar.bottom() - fraction * bar.height;
                canvas.line(&[(edge, at), (edge + 4.0, at)], TEXT.mix(0.7), 1.0);
                canvas.text(label, (edge + 6.0, at), font, HPos::Left);
            }
            let middle = bar.top + bar.height / 2.0;
            let beside = (edge + title_distance(&ticks, font), middle);
            canvas.upward_text(&ticks.title, beside, font);
        });
    }

    fn add_layer(&mut self, draw: &mut dyn FnMut(&mut Canvas)) {
        let whole = Area {
            width: self.width,
            height: self.height,
            ..Area::default()
        };
        self.layers.push(Layer::draw(whole, "axes", draw));
    }
}

/// How far from a vertical axis its title clears the labels, within the margin.
fn title_distance(ticks: &Ticks, font: f64) -> f64 {
    let lengths = ticks.marks.iter().map(|(_, label)| label.chars().count());
    let characters = lengths.max().unwrap_or(0) as f64;
    font * (1.6 + 0.58 * characters).min(5.4)
}
