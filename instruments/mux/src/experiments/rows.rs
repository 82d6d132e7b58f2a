//! Turns frames into rows, and keeps the kinds that are recorded together in step.
//!
//! Each kind arrives in frames of its own. A row is held back until the other kinds on its axis
//! have theirs, so the arrays have equal rows whenever the run is cut short.

use qreadout_rtl::mux::Flag;

use crate::layout::{Layout, index};
use crate::{Frame, Kind, Status};

/// Frames close 25,000 clocks after their first data, so far less than this is ever held back
/// unless a kind has stopped arriving.
const MOST_HELD_BYTES: usize = 32 << 20;

/// Whole rows of each kind.
#[derive(Default)]
pub(super) struct Batch {
    /// Which of the kinds are in step.
    pub layout: Layout,
    pub waveforms: Vec<Vec<i16>>,
    /// A row has an entry for each qubit.
    pub iq: Vec<[i32; 2]>,
    pub states: Vec<[u8; 16]>,
    /// A row has an entry for each qubit.
    pub counts: Vec<[u32; 4]>,
}

pub(super) struct RowQueue {
    qubits: usize,
    held: Batch,
    /// The waveform that is arriving, unless a part of it was dropped.
    partial: Option<Vec<i16>>,
    /// The number that the next frame of each kind should have.
    next_frames: [u32; 4],
    /// The rows of each kind that have left the queue.
    taken: [u64; 4],
    /// What the frames' headers show of the device's counts, which is at most their true value.
    pub seen: Status,
}

impl RowQueue {
    pub fn new(qubits: usize, layout: Layout) -> Self {
        Self {
            qubits,
            held: Batch {
                layout,
                ..Batch::default()
            },
            partial: Some(Vec::new()),
            next_frames: [0; 4],
            taken: [0; 4],
            seen: Status::default(),
        }
    }

    /// The most rows that have left the queue, of any one kind.
    pub fn most_rows(&self) -> u64 {
        self.taken.into_iter().max().unwrap_or(0)
    }

    /// Adds a frame, and gives the rows that are now complete.
    pub fn add(&mut self, frame: &Frame) -> Batch {
        let dropped = self.read_header(frame);
        match frame.kind() {
            Kind::Waveform => self.add_samples(frame, dropped),
            Kind::Iq => self.held.iq.extend(frame.iq()),
            Kind::States => self.held.states.extend(frame.states()),
            _ => self.held.counts.extend(frame.counts()),
        }
        if dropped || self.held_bytes() > MOST_HELD_BYTES {
            self.held.layout = Layout::default();
        }
        self.take_complete()
    }

    /// Gives all that is held back. If there is any, the kinds no longer count as in step.
    pub fn take_all(&mut self) -> Batch {
        if self.held_rows() != [0; 4] {
            self.held.layout = Layout::default();
        }
        self.take_complete()
    }

    /// Says whether frames of its kind were dropped just before it.
    fn read_header(&mut self, frame: &Frame) -> bool {
        let (header, next) = (frame.header(), &mut self.next_frames[index(frame.kind())]);
        let dropped = header.sequence.wrapping_sub(*next);
        *next = header.sequence.wrapping_add(1);
        let seen = &mut self.seen;
        seen.dropped += u64::from(dropped);
        // One acquisition flags a frame of each kind, so a flag proves no more than one.
        seen.saturated |= u64::from(Flag::Saturated.is_in(header.flags));
        seen.clipped |= u64::from(Flag::Clipped.is_in(header.flags));
        dropped > 0
    }

    fn add_samples(&mut self, frame: &Frame, dropped: bool) {
        if dropped {
            self.partial = None;
        }
        if let Some(partial) = &mut self.partial {
            partial.extend(frame.samples());
        }
        if frame.ends_waveform() {
            self.held.waveforms.extend(self.partial.replace(Vec::new()));
        }
    }

    fn take_complete(&mut self) -> Batch {
        let rows = self.held.layout.in_step(self.held_rows());
        for (taken, rows) in self.taken.iter_mut().zip(rows) {
            *taken += rows as u64;
        }
        let ([waveforms, iq, states, counts], held) = (rows, &mut self.held);
        Batch {
            layout: held.layout,
            waveforms: held.waveforms.drain(..waveforms).collect(),
            iq: held.iq.drain(..iq * self.qubits).collect(),
            states: held.states.drain(..states).collect(),
            counts: held.counts.drain(..counts * self.qubits).collect(),
        }
    }

    fn held_rows(&self) -> [usize; 4] {
        let held = &self.held;
        [
            held.waveforms.len(),
            held.iq.len() / self.qubits,
            held.states.len(),
            held.counts.len() / self.qubits,
        ]
    }

    fn held_bytes(&self) -> usize {
        let held = &self.held;
        // Only a sequence's waveforms are held back, and they all have one length.
        let waveform = held
            .waveforms
            .first()
            .map_or(0, |first| size_of_val(&first[..]));
        waveform * held.waveforms.len()
            + size_of_val(&held.iq[..])
            + size_of_val(&held.states[..])
            + size_of_val(&held.counts[..])
    }
}
