//! The page: notices, headline figures and sections.

use askama::Template;

use super::figure::Figure;
use super::frame::Size;
use super::{Plot, Table};

/// One HTML file that needs no other file and no network. All text is escaped.
#[derive(Clone, Debug, Default, Template)]
#[template(path = "page.html")]
pub struct Page {
    title: String,
    subtitle: String,
    simulated_input: bool,
    ended_early: bool,
    losses: Vec<String>,
    warnings: Vec<String>,
    headlines: Vec<(String, String)>,
    sections: Vec<Section>,
}

impl Page {
    /// An empty page.
    pub fn new(title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            ..Self::default()
        }
    }

    /// A line under the title, such as the input file and the device.
    pub fn subtitle(mut self, text: impl Into<String>) -> Self {
        self.subtitle = text.into();
        self
    }

    /// Whether a banner says that the input was simulated.
    pub fn simulated_input(mut self, simulated: bool) -> Self {
        self.simulated_input = simulated;
        self
    }

    /// Whether the losses are told as the early end of a run.
    pub fn ended_early(mut self, ended_early: bool) -> Self {
        self.ended_early = ended_early;
        self
    }

    /// Says, in red at the top, that data was lost.
    pub fn loss(mut self, text: impl Into<String>) -> Self {
        self.losses.push(text.into());
        self
    }

    /// Adds a warning at the top.
    pub fn warning(mut self, text: impl Into<String>) -> Self {
        self.warnings.push(text.into());
        self
    }

    /// Adds a result in large type, before the sections.
    pub fn headline(mut self, name: impl Into<String>, value: impl ToString) -> Self {
        self.headlines.push((name.into(), value.to_string()));
        self
    }

    /// Adds a section.
    pub fn section(mut self, section: Section) -> Self {
        self.sections.push(section);
        self
    }

    /// The text of `report.html`.
    pub fn html(&self) -> String {
        self.to_string()
    }
}

/// A heading with text, tables and plots, in the order they are added.
#[derive(Clone, Debug)]
pub struct Section {
    heading: String,
    parts: Vec<Part>,
}

#[derive(Clone, Debug)]
enum Part {
    Text(String),
    Table(Table),
    Figures(Vec<Figure>),
    Grid(Vec<Figure>),
}

impl Section {
    /// An empty section.
    pub fn new(heading: impl Into<String>) -> Self {
        Self {
            heading: heading.into(),
            parts: Vec::new(),
        }
    }

    /// Adds a paragraph of plain text.
    pub fn text(mut self, text: impl Into<String>) -> Self {
        self.parts.push(Part::Text(text.into()));
        self
    }

    /// Adds a table. A long one scrolls.
    pub fn table(mut self, table: Table) -> Self {
        self.parts.push(Part::Table(table));
        self
    }

    /// Adds a plot of half the page's width. Two in succession sit side by side.
    pub fn plot(self, plot: Plot) -> Self {
        self.figure(Figure::new(&plot, Size::HALF))
    }

    /// Adds a plot across the page.
    pub fn wide_plot(self, plot: Plot) -> Self {
        self.figure(Figure::new(&plot, Size::WIDE))
    }

    /// Adds small plots, four to a row, such as one for each ion. They share one legend.
    pub fn grid(mut self, plots: impl IntoIterator<Item = Plot>) -> Self {
        let figures = plots
            .into_iter()
            .map(|plot| Figure::new(&plot, Size::SMALL));
        self.parts.push(Part::Grid(figures.collect()));
        self
    }

    fn figure(mut self, figure: Figure) -> Self {
        match self.parts.last_mut() {
            Some(Part::Figures(row)) => row.push(figure),
            _ => self.parts.push(Part::Figures(vec![figure])),
        }
        self
    }
}
