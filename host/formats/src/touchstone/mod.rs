//! Touchstone files of versions 1 and 2, which hold S-parameters against frequency.

mod options;
mod reader;

use std::path::Path;

use num_complex::Complex64;

pub use reader::read;

use super::text::Lines;
use super::{Error, ToInput};

/// The comments that carry [`Notes`].
const SIMULATED: &str = "Simulated input";
const REFLECTION: &str = "S21 holds a reflection";

/// What a sweep's file says of itself in comments.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Notes {
    /// It came from a simulated bench.
    pub simulated: bool,
    /// The wave that was measured as S21 came back from the port that it went into.
    pub reflection: bool,
}

/// The S-parameters of a file, in its own order of frequencies.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Network {
    /// The number of ports.
    pub ports: usize,
    /// In hertz. There is at least one.
    pub frequencies: Vec<f64>,
    /// What its comments say.
    pub notes: Notes,
    /// A matrix for each frequency, by rows.
    matrices: Vec<Complex64>,
}

impl Network {
    /// The parameter into the port `to` from the port `from`, both counted from 1, if they exist.
    pub fn parameter(&self, to: usize, from: usize) -> Option<Vec<Complex64>> {
        let exists = |port| (1..=self.ports).contains(&port);
        (exists(to) && exists(from)).then(|| {
            let from_first = self.matrices.iter().skip((to - 1) * self.ports + from - 1);
            from_first.step_by(self.ports.pow(2)).copied().collect()
        })
    }
}

/// Whether a file is Touchstone, by its extension or else by its first line that is no comment.
pub fn is_touchstone(input: impl ToInput) -> Result<bool, Error> {
    let input = input.to_input();
    if ports_in_name(input.name()).is_some() {
        return Ok(true);
    }
    for line in Lines::open(input)? {
        let text = line?.text.to_lowercase();
        let content = text.split('!').next().unwrap_or_default().trim();
        if let Some(options) = content.strip_prefix('#') {
            let names_parameter = options.split_whitespace().any(|word| word == "s");
            return Ok(names_parameter && options::Options::parse(options).is_ok());
        }
        if !content.is_empty() {
            return Ok(content.starts_with("[version]"));
        }
    }
    Ok(false)
}

/// A two-port file of version 1, with S21 at rising frequencies and 0 for the rest.
pub fn s21_text(notes: Notes, points: impl IntoIterator<Item = (f64, Complex64)>) -> String {
    let mut text =
        "! qreadout, format 1. Only S21 was measured; the others are written as 0.\n".to_owned();
    for (holds, comment) in [(notes.simulated, SIMULATED), (notes.reflection, REFLECTION)] {
        if holds {
            text += &format!("! {comment}\n");
        }
    }
    text += "# Hz S RI R 50\n";
    for (hz, Complex64 { re, im }) in points {
        text += &format!("{hz} 0 0 {re:e} {im:e} 0 0 0 0\n");
    }
    text
}

/// The N of an extension `.sNp`.
fn ports_in_name(path: &Path) -> Option<usize> {
    let extension = path.extension()?.to_str()?.to_lowercase();
    extension.strip_prefix('s')?.strip_suffix('p')?.parse().ok()
}
