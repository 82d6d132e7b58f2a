//! `qreadout::generator`.

use std::fmt::Debug;
use std::net::SocketAddr;

use qreadout::FileError;
use qreadout::generator::{Error, Generator, Listener, Scpi, Simulated, Stepping, Tone};

implements!(Listener: Send, Sync);
members!(Listener {
    start: fn(&Simulated) -> std::io::Result<Listener>,
    address: fn(&Listener) -> SocketAddr,
});

implements!(Scpi: Send, Sync, Generator);

implements!(Simulated: Send, Sync, Clone, Debug, Default, Generator);
members!(Simulated {
    new: fn() -> Simulated,
    trigger: fn(&Simulated),
    output: fn(&Simulated) -> Option<Tone>,
});

implements!(Tone: Send, Sync, Copy, Debug, PartialEq);
fields!(Tone { hz: f64, dbm: f64 });
members!(Tone { new: fn(f64, f64) -> Tone });

implements!(Stepping: Send, Sync, Copy, Debug, PartialEq, Default);
fields!(Stepping {
    settling: f64,
    pulse: f64,
    inverted: bool,
    first_point: bool,
    longest_list: usize,
});

implements!(Error: Send, Sync, std::error::Error);
variants!(Error {
    File(FileError),
    Unreachable { address: String, reason: String },
    Silent { address: String, query: String, seconds: f64 },
    Refused { address: String, command: String, reply: String },
    BadTones(String),
});

takes_any_path!(path => Scpi::open(path), Result<Scpi, Error>);
implements!(Error: From<FileError>);
implements!(Box<dyn Generator>: Send);

/// A user's type, which has only the methods that the trait requires.
struct Own;

impl Generator for Own {
    fn identity(&self) -> String {
        String::new()
    }

    fn set_tone(&mut self, _: Tone) -> Result<(), Error> {
        Ok(())
    }

    fn load_list(&mut self, _: &[Tone]) -> Result<(), Error> {
        Ok(())
    }

    fn switch_off(&mut self) -> Result<(), Error> {
        Ok(())
    }

    fn stepping(&self) -> Stepping {
        Stepping::default()
    }
}
