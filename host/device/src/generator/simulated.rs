//! A generator that exists only in memory.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Error, Generator, Stepping, Tone, check_tones};

/// A simulated generator. Its clones are the same generator, so a bench can trigger it and watch
/// its output while a driver programs it.
#[derive(Clone, Debug, Default)]
pub struct Simulated {
    state: Arc<Mutex<State>>,
}

#[derive(Debug, Default)]
struct State {
    tones: Vec<Tone>,
    place: usize,
    on: bool,
}

impl Simulated {
    /// A generator with its output off.
    pub fn new() -> Self {
        Self::default()
    }

    /// Moves to the next tone of the list, and from the last to the first.
    pub fn trigger(&self) {
        let mut state = self.state();
        state.place = (state.place + 1) % state.tones.len().max(1);
    }

    /// The tone at its output, if that is on.
    pub fn output(&self) -> Option<Tone> {
        let state = self.state();
        state.tones.get(state.place).copied().filter(|_| state.on)
    }

    pub(super) fn restart(&self, tones: Vec<Tone>, on: bool) {
        *self.state() = State {
            tones,
            place: 0,
            on,
        };
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Generator for Simulated {
    fn identity(&self) -> String {
        "qreadout,simulated generator,0,1".into()
    }

    fn set_tone(&mut self, tone: Tone) -> Result<(), Error> {
        self.load_list(&[tone])
    }

    fn load_list(&mut self, tones: &[Tone]) -> Result<(), Error> {
        check_tones(tones, self.stepping().longest_list)?;
        self.restart(tones.to_vec(), true);
        Ok(())
    }

    fn switch_off(&mut self) -> Result<(), Error> {
        self.state().on = false;
        Ok(())
    }

    fn stepping(&self) -> Stepping {
        Stepping {
            settling: 2e-6,
            pulse: 80e-9,
            longest_list: 1 << 20,
            ..Stepping::default()
        }
    }
}
