//! The histogram of a run: its setting, its array and its keys in the summary.

use qreadout_experiment::{Array, Kind, Result, Run, Setting, SettingType, Value};
use serde::Serialize;

use crate::{Axis, Histogram, model};

/// The width of a bin along I and along Q, in the units of the chip's sums.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BinWidth(pub [u64; 2]);

impl SettingType for BinWidth {
    const KIND: Kind = Kind::Numbers;

    fn parse(value: &Value, setting: &Setting) -> Result<Self, String> {
        match <[u64; 2]>::parse(value, setting) {
            Ok([0, _] | [_, 0]) => Err("a bin width of zero holds nothing; give at least 1".into()),
            Ok(widths) => Ok(Self(widths)),
            Err(_) => Err("a bin width is a whole number from 1, like 200 or 200,50".into()),
        }
    }

    fn value(&self) -> Option<Value> {
        self.0.value()
    }
}

/// Where the bins of `histogram` lie, in the units of `iq_raw`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct HistogramSummary {
    /// The edges along the array's first axis.
    pub i_edges: Vec<i64>,
    /// The edges along its second.
    pub q_edges: Vec<i64>,
    /// The points in no bin.
    pub outside: u64,
}

/// A histogram with its axes.
pub(super) struct Binned {
    pub histogram: Histogram,
    pub axes: [Axis; 2],
    pub bins: u32,
}

impl Binned {
    pub fn empty(axes: [Axis; 2], bins: u32) -> Self {
        let histogram = Histogram {
            counts: vec![0; (bins * bins) as usize],
            outside: 0,
        };
        Self {
            histogram,
            axes,
            bins,
        }
    }

    /// Counts a point in the same bin as the chip does.
    pub fn add(&mut self, sums: [i64; 2]) {
        match [0, 1].map(|axis| model::bin(self.axes[axis], self.bins, sums[axis])) {
            [Some(i), Some(q)] => self.histogram.counts[i * self.bins as usize + q] += 1,
            _ => self.histogram.outside += 1,
        }
    }

    /// The shots counted, in a bin or outside.
    pub fn shots(&self) -> u64 {
        let inside = self.histogram.counts.iter().map(|&count| u64::from(count));
        inside.sum::<u64>() + self.histogram.outside
    }

    pub fn save(&self, run: &mut Run) -> Result<HistogramSummary> {
        let array = Array::new("histogram", &["i_bin", "q_bin"]);
        run.save(array, &[self.bins as usize], &self.histogram.counts)?;
        let [i_edges, q_edges] = self.axes.map(|axis| {
            let edge = |bin: u32| axis.minimum + i64::from(bin) * axis.width as i64;
            (0..=self.bins).map(edge).collect()
        });
        Ok(HistogramSummary {
            i_edges,
            q_edges,
            outside: self.histogram.outside,
        })
    }
}
