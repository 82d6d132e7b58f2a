//! The self-contained `report.html` that every command writes, and its tables and plots.

mod axis;
mod canvas;
mod figure;
mod frame;
mod image;
mod page;
mod plot;
mod series;
mod table;

pub use image::Image;
pub use page::{Page, Section};
pub use plot::Plot;
pub use table::Table;

/// The style sheet of every report.
pub const STYLE: &str = include_str!("page.css");

#[cfg(test)]
mod tests;
