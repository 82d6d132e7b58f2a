//! Which kinds of data a run records together, so that their arrays have equal rows.
//!
//! Each list of four is in the order of [`Kind::ALL`].

use super::Kind;

/// The first axis of each kind's array, when it is not known to share one.
const OWN_AXES: [&str; 4] = ["waveform", "iq_row", "state_row", "sending"];

/// Where a sequence records one kind.
#[derive(Clone, PartialEq)]
pub(super) struct Recorded {
    /// For each acquisition command, whether it gives a row.
    pub by_command: Vec<bool>,
    /// The rows in a shot, if all shots have the same.
    pub rows_per_shot: Option<u64>,
}

/// By default nothing is known, as for an ELF.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Layout {
    /// The first axis of each kind's array. Kinds that share one are kept in step.
    pub axes: [&'static str; 4],
    /// The rows in a shot, if that is fixed and all that is recorded shares an axis.
    pub rows_per_shot: Option<u64>,
}

impl Default for Layout {
    fn default() -> Self {
        Self {
            axes: OWN_AXES,
            rows_per_shot: None,
        }
    }
}

impl Layout {
    /// Kinds share an axis if each has one row in a shot, or if the same commands record them.
    pub fn new(kinds: [Recorded; 4]) -> Self {
        let recorded = [Kind::Iq, Kind::States, Kind::Waveform, Kind::Counters].map(index);
        let recorded = recorded
            .into_iter()
            .filter(|&kind| kinds[kind].by_command.contains(&true));
        let recorded = Vec::from_iter(recorded);

        let mut axes = OWN_AXES;
        for (position, &kind) in recorded.iter().enumerate() {
            let alike = recorded[..position]
                .iter()
                .find(|&&other| kinds[other] == kinds[kind]);
            axes[kind] = match alike {
                Some(&other) => axes[other],
                None if kinds[kind].rows_per_shot == Some(1) => "shot",
                None if kind == index(Kind::Counters) || axes.contains(&"acquisition") => {
                    axes[kind]
                }
                None => "acquisition",
            };
        }
        let shared = recorded
            .first()
            .filter(|&&first| recorded.iter().all(|&kind| axes[kind] == axes[first]));
        Self {
            axes,
            rows_per_shot: shared.and_then(|&kind| kinds[kind].rows_per_shot),
        }
    }

    /// One acquisition in each shot, which records `kinds`.
    pub fn each_shot(kinds: &[Kind]) -> Self {
        Self::new(Kind::ALL.map(|kind| Recorded {
            by_command: vec![kinds.contains(&kind)],
            rows_per_shot: Some(kinds.contains(&kind).into()),
        }))
    }

    /// Of the `rows` of each kind, those that the others on its axis have too.
    pub fn in_step(&self, rows: [usize; 4]) -> [usize; 4] {
        self.axes.map(|axis| {
            let sharing = rows
                .into_iter()
                .zip(self.axes)
                .filter(|(_, other)| *other == axis);
            sharing.map(|(rows, _)| rows).min().unwrap_or(0)
        })
    }
}

/// The position of `kind` in [`Kind::ALL`].
pub(super) fn index(kind: Kind) -> usize {
    usize::from(kind.code() - 1)
}
