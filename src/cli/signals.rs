//! Ctrl-C, SIGTERM and SIGHUP, for a command that has something to save first.

use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::time::{Duration, Instant};

use qreadout_device::Cancel;
use qreadout_experiment::Progress;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

/// A shell or `timeout` may pass on the same signal twice. Only a later Ctrl-C is a second one.
const ECHO: Duration = Duration::from_secs(1);

/// Signals belong to the whole process, so their state does too.
static STATE: Mutex<Signals> = Mutex::new(Signals {
    listener: None,
    first: None,
});

pub(super) struct Signals {
    listener: Option<Listener>,
    first: Option<(i32, Instant)>,
}

enum Listener {
    Run(Cancel, Progress),
    Server(Cancel),
}

impl Signals {
    /// From now on a signal ends the program tidily, unless a command has asked to be told.
    pub fn install() {
        static INSTALLED: Once = Once::new();
        *Self::state() = Self {
            listener: None,
            first: None,
        };
        INSTALLED.call_once(|| {
            let hangup = (!is_hangup_ignored()).then_some(SIGHUP);
            let caught =
                signal_hook::iterator::Signals::new([SIGINT, SIGTERM].into_iter().chain(hangup));
            if let Ok(mut caught) = caught {
                std::thread::spawn(move || caught.forever().for_each(Self::handle));
            }
        });
    }

    /// A cancel that a signal gives once the run uses hardware. Until then, a signal just exits.
    pub fn interrupt_run(progress: Progress) -> Cancel {
        let (cancel, mut state) = (Cancel::default(), Self::state());
        state.first.inspect(|_| cancel.cancel());
        state.listener = Some(Listener::Run(cancel.clone(), progress));
        cancel
    }

    /// A cancel that a signal gives, as the usual way to end a server.
    pub fn cancel_on_signal() -> Cancel {
        let cancel = Cancel::default();
        Self::state().listener = Some(Listener::Server(cancel.clone()));
        cancel
    }

    /// The exit status of a run that a signal has interrupted.
    pub fn exit_status() -> Option<u8> {
        let state = Self::state();
        let is_run = matches!(state.listener, Some(Listener::Run(..)));
        let (signal, _) = state.first?;
        is_run.then_some(128 + signal as u8)
    }

    fn handle(signal: i32) {
        let mut state = Self::state();
        match (state.first, &state.listener) {
            (Some((_, first)), _) if signal != SIGINT || first.elapsed() < ECHO => return,
            (Some(_), _) => super::tell(
                "error: interrupted again; any generators may still be on, and `qreadout recover` saves what a run had measured",
            ),
            (None, Some(Listener::Run(cancel, progress))) if progress.get().is_some() => {
                cancel.cancel();
                state.first = Some((signal, Instant::now()));
                return;
            }
            (None, Some(Listener::Server(cancel))) => {
                cancel.cancel();
                state.first = Some((signal, Instant::now()));
                return;
            }
            (None, _) => super::tell("error: interrupted"),
        }
        qreadout_formats::discard_unfinished();
        std::process::exit(128 + signal);
    }

    fn state() -> MutexGuard<'static, Self> {
        STATE.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A run that was started with `nohup` must outlast its terminal.
fn is_hangup_ignored() -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and with no new action the call only reads.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(SIGHUP, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}
