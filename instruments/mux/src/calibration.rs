//! The filters and decision lines of all qubits, and whether a design can hold them.

use qreadout_rtl::mux::Sizes;

/// How one qubit's I and Q are formed from the samples.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Filter {
    /// The I and Q coefficient of each sample.
    Stored(Vec<[i8; 2]>),
    /// Weights that multiply a carrier.
    Computed {
        /// In units of 2^−20 of the sample rate.
        frequency: u32,
        /// At the first sample, in units of 2^−12 turn.
        phase: u16,
        /// If those of all qubits are one value, the gateware's constant weight stands for them.
        weights: Vec<i8>,
    },
}

/// The line a·I + b·Q + c. The slopes have 12 bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct DecisionLine {
    /// The slope along I.
    pub a: i16,
    /// The slope along Q.
    pub b: i16,
    /// The value at the origin.
    pub c: i32,
}

impl DecisionLine {
    pub(super) const STEEPEST: i16 = 2047;

    /// A line from its three numbers.
    pub fn new(a: i16, b: i16, c: i32) -> Self {
        Self { a, b, c }
    }
}

/// How the qubits are read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Calibration {
    /// A filter for each qubit. Its length is that qubit's window.
    pub filters: Vec<Filter>,
    /// For each qubit, lines that are positive for 1 against 0, 2 against 0, and 2 against 1.
    pub lines: Vec<[DecisionLine; 3]>,
    /// Whether all three lines decide, or the first alone.
    pub three_states: bool,
    /// Whether I and Q are bits 31:12 of their sums, or 27:8.
    pub coarse: bool,
    /// Subtracted from each sample.
    pub offset: i16,
    /// The samples for which a computed filter's weight lasts: 1, 2, 4, 8 or 16 clocks.
    pub samples_per_weight: u32,
}

/// Why a design cannot hold a calibration.
pub(super) struct Misfit {
    /// The qubit at fault, if it is one.
    pub qubit: Option<usize>,
    /// The key of `calibration.toml` that is at fault.
    pub key: &'static str,
    pub found: String,
    pub remedy: String,
}

impl Calibration {
    /// These filters, with lines that give every qubit the state 0.
    pub fn new(filters: Vec<Filter>) -> Self {
        Self {
            lines: vec![Default::default(); filters.len()],
            filters,
            three_states: false,
            coarse: false,
            offset: 0,
            samples_per_weight: 16,
        }
    }

    /// The samples in each qubit's window.
    pub fn windows(&self) -> Vec<usize> {
        let samples = |filter: &Filter| match filter {
            Filter::Stored(pairs) => pairs.len(),
            Filter::Computed { weights, .. } => weights.len() * self.samples_per_weight as usize,
        };
        self.filters.iter().map(samples).collect()
    }

    /// The value of all weights of all qubits, if they have only one.
    pub(super) fn constant_weight(&self) -> Option<i8> {
        let mut all = self.filters.iter().flat_map(|filter| match filter {
            Filter::Computed { weights, .. } => weights.as_slice(),
            Filter::Stored(_) => &[],
        });
        let first = all.next()?;
        all.all(|weight| weight == first).then_some(*first)
    }

    pub(super) fn misfit(&self, sizes: Sizes) -> Option<Misfit> {
        let whole = |key, found, remedy| {
            Some(Misfit {
                qubit: None,
                key,
                found,
                remedy,
            })
        };
        let qubits = self.filters.len();
        if let Some(remedy) = remedy_for_qubits(qubits, sizes) {
            let room = sizes.qubits;
            let found =
                format!("there are filters for {qubits} qubits, and the design reads {room}");
            return whole("qubit", found, remedy);
        }
        if self.lines.len() != qubits {
            let found = format!(
                "there are {qubits} filters and {} sets of lines",
                self.lines.len()
            );
            return whole("qubit", found, "give one of each for every qubit".into());
        }
        if sizes.sample().encode("offset", self.offset.into()).is_err() {
            let found = format!(
                "the offset {} does not fit a sample of {} bits",
                self.offset, sizes.sample_bits
            );
            let remedy = format!("use 'design.sample_bits={}'", bits_of(self.offset.into()));
            return whole("offset", found, remedy);
        }
        (0..qubits).find_map(|qubit| self.qubit_misfit(qubit, sizes))
    }

    fn qubit_misfit(&self, qubit: usize, sizes: Sizes) -> Option<Misfit> {
        let refuse = |key, found: String, remedy: &str| {
            Some(Misfit {
                qubit: Some(qubit),
                key,
                found: format!("qubit {qubit} {found}"),
                remedy: remedy.to_owned(),
            })
        };
        let slopes = -DecisionLine::STEEPEST - 1..=DecisionLine::STEEPEST;
        let fits = |line: &DecisionLine| slopes.contains(&line.a) && slopes.contains(&line.b);
        let most_weights = if self.constant_weight().is_some() {
            u16::MAX.into()
        } else {
            Sizes::WEIGHTS
        };
        let held = self.samples_per_weight;
        match &self.filters[qubit] {
            Filter::Stored(_) if sizes.computed => refuse(
                "i",
                "has stored coefficients, and the design computes them".into(),
                "use 'design.coefficients=stored'",
            ),
            Filter::Computed { .. } if !sizes.computed => refuse(
                "weights",
                "has weights and a carrier, and the design stores coefficients".into(),
                "use 'design.coefficients=computed'",
            ),
            Filter::Stored(pairs) if pairs.len() > Sizes::COEFFICIENTS as usize => refuse(
                "i",
                format!(
                    "has a filter of {} samples, and its memory holds {}",
                    pairs.len(),
                    Sizes::COEFFICIENTS
                ),
                "shorten the window, or calibrate with 'design.coefficients=computed'",
            ),
            Filter::Computed { weights, .. } if weights.len() > most_weights as usize => refuse(
                "weights",
                format!(
                    "has {} weights, and at most {most_weights} fit",
                    weights.len()
                ),
                "shorten the window, or raise `samples_per_weight`",
            ),
            Filter::Computed { .. }
                if !held.is_power_of_two() || !(sizes.lanes..=16 * sizes.lanes).contains(&held) =>
            {
                refuse(
                    "weights",
                    format!(
                        "holds each weight for {held} samples, which is not 1, 2, 4, 8 or 16 clocks of {}",
                        sizes.lanes
                    ),
                    "use the `samples_per_clock` that it was calibrated for",
                )
            }
            Filter::Computed {
                frequency, phase, ..
            } if frequency >> 20 != 0 || phase >> 12 != 0 => refuse(
                "frequency",
                format!("has the frequency {frequency} and the phase {phase}"),
                "give a frequency below 2^20 and a phase below 2^12",
            ),
            _ if !self.lines[qubit].iter().all(fits) => refuse(
                "lines",
                "has a line whose a or b is not from -2048 to 2047".into(),
                "scale the line down",
            ),
            _ => None,
        }
    }
}

/// What to do, if the design has fewer than `qubits`.
pub(super) fn remedy_for_qubits(qubits: usize, sizes: Sizes) -> Option<String> {
    (qubits > sizes.qubits as usize).then(|| match qubits {
        ..=16 => format!("use 'design.qubits={qubits}'"),
        _ => "one line takes at most 16, so split them".into(),
    })
}

/// The bits of a signed number that holds `value`.
pub(super) fn bits_of(value: i64) -> u32 {
    65 - value.max(!value).leading_zeros()
}
