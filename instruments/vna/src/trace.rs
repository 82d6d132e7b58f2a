//! An S-parameter against frequency.

use std::f64::consts::TAU;

use num_complex::Complex64;
use qreadout_formats::{Error, Input, ToInput, npy, touchstone};

use super::Columns;

/// How far outside a trace, relative to the frequency, is still put down to rounding.
const ROUNDING: f64 = 1e-12;

/// Complex values in the order of their frequencies.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Trace {
    points: Vec<(f64, Complex64)>,
}

/// A trace as it was found in a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TraceFile {
    /// The values.
    pub trace: Trace,
    /// They are a port's reflection, such as S11.
    pub reflection: bool,
    /// The file says that it came from a simulated bench.
    pub simulated: bool,
    /// The meaning of a table's columns, if it had to be told from their values.
    pub assumed: Option<Columns>,
    pub(crate) layout: Layout,
}

/// The kinds of file that hold a trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    Touchstone,
    Table,
    ComplexArray,
}

impl TraceFile {
    /// Reads Touchstone, a table, or a complex array (point, 2) of hertz and S21.
    ///
    /// `ports` picks a Touchstone parameter, as (2, 1) does S21. That is the default, or S11 for
    /// one port. `columns` describes a table, in place of its header.
    pub fn read(
        input: impl ToInput,
        ports: Option<(usize, usize)>,
        columns: Option<&Columns>,
    ) -> Result<Self, Error> {
        let input = input.to_input();
        // A pipe can be read only once.
        let is_array = input.path().is_none_or(|path| path.is_file()) && npy::is_npy(&input);
        if !is_array && touchstone::is_touchstone(&input)? {
            return Self::read_touchstone(&input, ports);
        }
        let (layout, (trace, assumed)) = if is_array && npy::Reader::open(&input)?.is_complex() {
            (Layout::ComplexArray, (read_complex_array(&input)?, None))
        } else {
            (Layout::Table, super::columns::read(&input, columns)?)
        };
        Ok(Self {
            trace,
            reflection: ports.is_some_and(|(to, from)| to == from),
            simulated: false,
            assumed,
            layout,
        })
    }

    fn read_touchstone(input: &Input, ports: Option<(usize, usize)>) -> Result<Self, Error> {
        let network = touchstone::read(input)?;
        let (to, from) = ports.unwrap_or((network.ports.min(2), 1));
        let values = network.parameter(to, from).ok_or_else(|| {
            let found = format!("a {}-port file has no S{to}{from}", network.ports);
            Error::new(input.name(), found, "choose another 'parameter'")
        })?;
        Ok(Self {
            trace: network.frequencies.into_iter().zip(values).collect(),
            reflection: to == from || network.notes.reflection,
            simulated: network.notes.simulated,
            assumed: None,
            layout: Layout::Touchstone,
        })
    }
}

fn read_complex_array(input: &Input) -> Result<Trace, Error> {
    let mut array = npy::Reader::open(input)?;
    if !matches!(array.shape(), [(1..), 2]) {
        return Err(array.wrong_shape("(point, 2), with hertz and S21"));
    }
    let point = |(index, &[hz, value]): (usize, &[Complex64; 2])| {
        if hz.im == 0.0 && hz.re >= 0.0 {
            return Ok((hz.re, value));
        }
        let found = format!("the frequency at index {index} is {hz}");
        let remedy = "give the frequencies first, in hertz from 0 up, and then S21";
        Err(Error::new(input.name(), found, remedy))
    };
    let values = array.read_all()?;
    values.as_chunks().0.iter().enumerate().map(point).collect()
}

impl FromIterator<(f64, Complex64)> for Trace {
    /// Sorts pairs of a frequency in hertz and a value.
    fn from_iter<I: IntoIterator<Item = (f64, Complex64)>>(points: I) -> Self {
        let mut points: Vec<_> = points.into_iter().collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { points }
    }
}

impl Trace {
    /// Each frequency in hertz, with its value.
    pub fn points(&self) -> &[(f64, Complex64)] {
        &self.points
    }

    /// The lowest and the highest frequency, or zeros if there is none.
    pub fn range(&self) -> (f64, f64) {
        let hz = |point: Option<&(f64, Complex64)>| point.map_or(0.0, |point| point.0);
        (hz(self.points.first()), hz(self.points.last()))
    }

    /// Whether `hz` is within the range.
    pub fn covers(&self, hz: f64) -> bool {
        let (low, high) = self.range();
        (low * (1.0 - ROUNDING)..=high * (1.0 + ROUNDING)).contains(&hz)
    }

    /// The value on the straight line between the points beside `hz`, or that of the nearer end.
    pub fn at(&self, hz: f64) -> Complex64 {
        let above = self.points.partition_point(|point| point.0 < hz);
        let below = above.checked_sub(1).map(|below| self.points[below]);
        match (below, self.points.get(above).copied()) {
            (Some(low), Some(high)) => low.1 + (high.1 - low.1) * ((hz - low.0) / (high.0 - low.0)),
            (low, high) => low.or(high).map_or(Complex64::ZERO, |end| end.1),
        }
    }

    /// The value at `hz` on a spiral between the points beside it, as suits a cable, and the
    /// angle between those points. The angle is 0 on a point.
    pub(super) fn on_spiral(&self, hz: f64) -> (Complex64, f64) {
        let above = self.points.partition_point(|point| point.0 < hz);
        match self.points.get(above.wrapping_sub(1)..=above) {
            Some(&[low, high]) if hz < high.0 => {
                let turn = high.1 / low.1;
                let part = (hz - low.0) / (high.0 - low.0);
                (low.1 * turn.powf(part), turn.arg().abs())
            }
            _ => (self.at(hz), 0.0),
        }
    }

    /// The points from `low` to `high`.
    pub fn between(&self, low: f64, high: f64) -> Self {
        let inside = |point: &(f64, Complex64)| (low..=high).contains(&point.0);
        self.points.iter().copied().filter(inside).collect()
    }

    /// The largest magnitude.
    pub fn peak(&self) -> f64 {
        self.points
            .iter()
            .map(|point| point.1.norm())
            .fold(0.0, f64::max)
    }

    /// The trace with each value replaced by `change` of its frequency and itself.
    pub fn map(&self, change: impl Fn(f64, Complex64) -> Complex64) -> Self {
        let points = self.points.iter();
        points.map(|&(hz, value)| (hz, change(hz, value))).collect()
    }
}

/// What a cable of `delay` seconds multiplies a signal of `hz` by.
pub(super) fn cable(hz: f64, delay: f64) -> Complex64 {
    Complex64::cis(-TAU * hz * delay)
}
