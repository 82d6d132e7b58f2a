//! The steps of a sequence.

use crate::origin::Origin;
use crate::{Kind, Time};

/// One acquisition. It plays the qubits' tones, and opens their windows after the readout delay.
#[derive(Clone, Debug)]
pub struct Acquire {
    pub(super) qubits: Option<Vec<usize>>,
    pub(super) record: Vec<Kind>,
    pub(super) pulse: Option<String>,
}

impl Acquire {
    /// Measures all qubits, and records these kinds of data.
    pub fn recording(kinds: impl IntoIterator<Item = Kind>) -> Self {
        Self {
            qubits: None,
            record: kinds.into_iter().collect(),
            pulse: None,
        }
    }

    /// Measures only these qubits.
    pub fn qubits(mut self, qubits: impl IntoIterator<Item = usize>) -> Self {
        self.qubits = Some(qubits.into_iter().collect());
        self
    }

    /// Plays this waveform in place of the tones, or nothing for `"none"`.
    pub fn pulse(mut self, waveform: &str) -> Self {
        self.pulse = Some(waveform.into());
        self
    }
}

/// What a sweep changes, with its first and last value.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Sweep {
    /// The `amplitude` register of the named waveform, as a fraction of full scale.
    Amplitude(String, f64, f64),
    /// Its `frequency` register, as an RF frequency in hertz.
    Frequency(String, f64, f64),
    /// Its `phase` register, in degrees.
    Phase(String, f64, f64),
    /// The length of each [`Steps::swept_wait`].
    Wait(Time, Time),
}

#[derive(Clone, Debug)]
pub(super) enum Action {
    /// One waveform, or one for each state of the qubit.
    Play(Vec<String>, Option<usize>),
    Acquire(Acquire),
    SendCounts,
    Wait(Time),
    SweptWait,
    /// With no count, it never ends.
    Repeat(Option<u32>, Steps),
    Sweep(Sweep, u32, Steps),
    Branch {
        qubit: usize,
        state: u8,
        then: Steps,
        otherwise: Steps,
    },
}

/// Steps in the order that they happen.
#[derive(Clone, Debug, Default)]
pub struct Steps(pub(super) Vec<(Action, Origin)>);

impl Steps {
    /// No steps.
    pub fn new() -> Self {
        Self::default()
    }

    /// Plays a waveform, or `"readout"` for the tones of all qubits.
    #[track_caller]
    pub fn play(self, waveform: &str) -> Self {
        self.with(Action::Play(vec![waveform.into()], None))
    }

    /// Plays the waveform for the qubit's latest state, with no processor in the way.
    ///
    /// `"none"` is silence. The step lasts as long as its longest waveform.
    #[track_caller]
    pub fn play_by_state<'a>(
        self,
        qubit: usize,
        waveforms: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        let names = waveforms.into_iter().map(String::from).collect();
        self.with(Action::Play(names, Some(qubit)))
    }

    /// Acquires. The step lasts until a waveform can depend on its result.
    #[track_caller]
    pub fn acquire(self, acquire: Acquire) -> Self {
        self.with(Action::Acquire(acquire))
    }

    /// Sends the counters and clears them. Without this step, they are sent as each shot ends.
    #[track_caller]
    pub fn send_counts(self) -> Self {
        self.with(Action::SendCounts)
    }

    /// Lets time pass.
    #[track_caller]
    pub fn wait(self, time: impl Into<Time>) -> Self {
        self.with(Action::Wait(time.into()))
    }

    /// Waits for the value of the nearest [`Sweep::Wait`] around it.
    #[track_caller]
    pub fn swept_wait(self) -> Self {
        self.with(Action::SweptWait)
    }

    /// Does `body` a number of times.
    #[track_caller]
    pub fn repeat(self, times: u32, body: Self) -> Self {
        self.with(Action::Repeat(Some(times), body))
    }

    /// Does `body` until the run is stopped.
    #[track_caller]
    pub fn forever(self, body: Self) -> Self {
        self.with(Action::Repeat(None, body))
    }

    /// Does `body` at each of `points` evenly spaced values.
    #[track_caller]
    pub fn sweep(self, sweep: Sweep, points: u32, body: Self) -> Self {
        self.with(Action::Sweep(sweep, points, body))
    }

    /// Does `then` if the qubit's latest state is `state`, and else `otherwise`.
    ///
    /// The step takes the same time either way, and includes the clocks that the processors need.
    #[track_caller]
    pub fn branch(self, qubit: usize, state: u8, then: Self, otherwise: Self) -> Self {
        self.with(Action::Branch {
            qubit,
            state,
            then,
            otherwise,
        })
    }

    #[track_caller]
    fn with(mut self, action: Action) -> Self {
        self.0.push((action, Origin::here()));
        self
    }
}
