//! Turns a window and a calibration, in the input's units, into a setup for the hardware.

use std::f64::consts::TAU;

use num_complex::Complex64;
use qreadout_rtl::qubit::Sizes;

use super::calibration::{Boundary, Calibration, IntegrationWindow, complex, parts};
use super::{Axis, Decision, DecisionLine, Setup};

/// The histogram reaches this many standard deviations past each cloud.
const CLOUD_MARGIN: f64 = 5.0;

/// How the input's values become ADC codes: (value − `origin`) × `codes_per_unit`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Scale {
    pub origin: Complex64,
    pub codes_per_unit: f64,
}

impl Scale {
    /// For values that are codes already.
    pub const CODES: Self = Self {
        origin: Complex64::ZERO,
        codes_per_unit: 1.0,
    };
}

/// A setup, and the map between its sums and the input's units:
/// sums = (point − `scale.origin`) × `sums_per_unit` × exp(i `rotation`).
pub(super) struct Plan {
    pub setup: Setup,
    pub scale: Scale,
    pub sums_per_unit: f64,
    pub rotation: f64,
    pub sizes: Sizes,
}

impl Plan {
    /// `window` is a whole number of clocks. The first of `lines` is made upright, for the feedback.
    pub fn new(
        sizes: Sizes,
        scale: Scale,
        window: &IntegrationWindow,
        weights: &[[f64; 2]],
        lines: &[Boundary],
    ) -> Self {
        let lanes = sizes.samples_per_clock;
        let mut setup = Setup::new(window.length_samples / lanes);
        setup.delay = window.delay_samples / lanes;
        setup.skip = window.skip;
        setup.frequency = window.frequency();
        setup.phase = Setup::turns(lines.first().map_or(0.0, |l| complex(l.normal).arg() / TAU));
        setup.offset = window
            .offset
            .map(|part| (part * scale.codes_per_unit).round() as i16);

        let mut gain = window.kept() as f64 * 2_f64.powi(16 - sizes.sample_bits as i32);
        if !weights.is_empty() {
            let largest = Complex64::from_polar(i16::MAX.into(), Setup::radians(setup.phase));
            let fold = |(n, &weight)| {
                parts(complex(weight) * window.carrier(n) * largest).map(|p| p.round() as i16)
            };
            setup.weights = weights.iter().enumerate().map(fold).collect();
            gain *= f64::from(i16::MAX) / 32768.0;
        }
        let mut plan = Self {
            scale,
            sums_per_unit: gain * scale.codes_per_unit,
            rotation: Setup::radians(setup.phase.wrapping_neg()),
            setup,
            sizes,
        };
        plan.setup.decision = plan.decision(lines);
        plan
    }

    /// A point in the input's units.
    pub fn point(&self, sums: [i64; 2]) -> Complex64 {
        let back = Complex64::from_polar(self.sums_per_unit.recip(), -self.rotation);
        self.scale.origin + complex(sums.map(|sum| sum as f64)) * back
    }

    fn sums(&self, point: Complex64) -> Complex64 {
        (point - self.scale.origin) * Complex64::from_polar(self.sums_per_unit, self.rotation)
    }

    fn decision(&self, lines: &[Boundary]) -> Decision {
        let size = |line: &Boundary| complex(line.normal).norm();
        let longest = lines.iter().map(size).fold(0.0, f64::max);
        let most_normal = Sizes::normal().most() as f64;
        // A line further out than any sum decides the same from just beyond them.
        let reach = self.sizes.sum().most() as f64;
        let distance = |line: &Boundary| {
            (-line.score(self.scale.origin) / size(line) * self.sums_per_unit).clamp(-reach, reach)
        };
        let in_sums = |line: &Boundary| {
            let turned = complex(line.normal) / longest * Complex64::cis(self.rotation);
            let normal = parts(turned * most_normal).map(f64::round);
            let threshold = distance(line) * complex(normal).norm();
            DecisionLine::new(normal.map(|part| part as i32), threshold.floor() as i64)
        };

        let mut decision = Decision::new(0, lines.iter().map(in_sums).collect());
        if let (Some(line), Some(upright)) = (lines.first(), decision.lines.first_mut()) {
            // So that the two sets of pins never disagree between states 0 and 1.
            decision.feedback_threshold = distance(line).floor() as i64;
            upright.threshold = i64::from(upright.normal[0]) * decision.feedback_threshold;
        }
        decision
    }

    /// The lowest and highest sums that the calibration's clouds reach, on each axis.
    pub fn extent_of(&self, calibration: &Calibration) -> [[i64; 2]; 2] {
        let margin = CLOUD_MARGIN * calibration.spread * self.sums_per_unit;
        let reach = self.sizes.sum().most() as f64;
        [0, 1].map(|axis| {
            let centres = calibration.centres.iter();
            let along = centres.map(|&centre| parts(self.sums(complex(centre)))[axis]);
            let (low, high) = along.fold((reach, -reach), |(l, h), x| (l.min(x), h.max(x)));
            [low - margin - 1.0, high + margin + 1.0].map(|x| x.clamp(-reach, reach) as i64)
        })
    }

    /// An axis that covers the sums from `low` to `high`, as far as the choices made allow.
    pub fn axis(&self, [low, high]: [i64; 2], minimum: Option<i64>, width: Option<u64>) -> Axis {
        let (bins, least) = (u64::from(self.sizes.bins), self.sizes.sum().least() as i64);
        let span = high.saturating_sub(minimum.unwrap_or(low)).max(0) as u64 + 1;
        let width =
            width.unwrap_or((span.div_ceil(bins)).min((least.unsigned_abs() * 2 - 1) / bins));
        let spare = i128::from(width) * i128::from(bins) - i128::from(span);
        let centred = (i128::from(low) - spare / 2).max(least.into()) as i64;
        Axis::new(minimum.unwrap_or(centred), width)
    }
}
