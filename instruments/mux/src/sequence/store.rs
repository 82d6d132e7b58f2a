//! The waveform store and its table, as the compiler fills them.

use qreadout_rtl::mux::Sizes;

use crate::origin::Origin;
use qreadout_formats::Error;

/// A start and a length, in clocks.
pub(super) type Span = (u16, u16);

pub(super) struct Store {
    pub samples: Vec<i16>,
    pub table: Vec<Span>,
    lanes: usize,
}

impl Store {
    pub fn new(lanes: usize) -> Self {
        Self {
            samples: Vec::new(),
            table: Vec::new(),
            lanes,
        }
    }

    /// Adds whole clocks of samples. `paired` ones take two rows a clock, from an even row.
    pub fn add(&mut self, samples: &[i16], paired: bool, origin: &Origin) -> Result<Span, Error> {
        let clock = self.lanes << u32::from(paired);
        let start = self.samples.len().next_multiple_of(clock);
        if start + samples.len() > Sizes::STORE_SAMPLES as usize {
            return Err(Self::overflow(start + samples.len(), origin));
        }
        self.samples.resize(start, 0);
        self.samples.extend(samples);
        Ok(((start / self.lanes) as u16, (samples.len() / clock) as u16))
    }

    pub fn overflow(samples: usize, origin: &Origin) -> Error {
        origin.error(
            format!(
                "with this waveform the store needs {samples} samples, and it holds {}",
                Sizes::STORE_SAMPLES
            ),
            "shorten the waveforms, or play a flat one in mode 3, which takes no room",
        )
    }

    /// Adds neighbouring entries to the table, and gives the first.
    pub fn append(&mut self, spans: &[Span], origin: &Origin) -> Result<usize, Error> {
        let first = self.table.len();
        self.table.extend(spans);
        if self.table.len() > Sizes::WAVEFORMS as usize {
            let found = format!(
                "with this the table of waveforms needs more than its {} entries",
                Sizes::WAVEFORMS
            );
            return Err(origin.error(
                found,
                "use fewer waveforms; a choice by state takes 4 entries",
            ));
        }
        Ok(first)
    }

    /// As [`append`](Self::append), unless the table has them already.
    pub fn entries(&mut self, spans: &[Span], origin: &Origin) -> Result<usize, Error> {
        let known = self
            .table
            .windows(spans.len())
            .position(|entries| entries == spans);
        known.map_or_else(|| self.append(spans, origin), Ok)
    }
}

/// Fractions of full scale as DAC codes, or else their peak.
pub(super) fn codes(levels: &[f64]) -> Result<Vec<i16>, f64> {
    let mut codes = Vec::new();
    for level in levels {
        let code = (level * f64::from(i16::MAX)).round();
        if !(f64::from(i16::MIN)..=f64::from(i16::MAX)).contains(&code) {
            let sizes = levels.iter().map(|level| level.abs());
            return Err(sizes.fold(f64::NAN, f64::max));
        }
        codes.push(code as i16);
    }
    Ok(codes)
}
