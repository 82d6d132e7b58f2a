//! SCPI on a raw socket: its messages, and one client's session.

mod commands;
mod errors;
mod syntax;

use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::net::TcpStream;
use std::sync::Arc;
use std::time::{Duration, Instant};

use qreadout_device::Cancel;

use super::controller::Results;
use super::{Client, Front, Lease, Protocol, Server, SessionError, is_http};
pub use commands::{array, choose};
use errors::Errors;
pub use errors::{Code, Fault};
use syntax::Unit;

pub(super) const PROTOCOL: Protocol = Protocol { serve, refuse };

const LONGEST_LINE: u64 = 1 << 16;
/// How often a wait for a run looks whether the client is still there.
const POLL: Duration = Duration::from_millis(200);
/// How long a client that has stopped sending keeps its control against another. Behind a tunnel,
/// one that has gone looks just the same.
const HALF_CLOSED: Duration = Duration::from_secs(10);

type Order = fn(&mut Session, &str) -> Result<(), Fault>;
type Query = fn(&mut Session, &str) -> Result<Reply, Fault>;

/// A header's pattern, and what it does as a command and as a query.
pub struct Command(pub &'static str, pub Option<Order>, pub Option<Query>);

/// The answer to a query.
pub enum Reply {
    /// It goes out as it is.
    Text(String),
    /// They go out in the session's format.
    Numbers(Vec<f64>),
}

impl Reply {
    /// A query's success, with this text.
    pub fn text(text: impl ToString) -> Result<Self, Fault> {
        Ok(Self::Text(text.to_string()))
    }
}

/// The state of one client's connection.
pub struct Session<'a> {
    /// The choices that change no measurement, such as formats.
    pub modes: BTreeMap<&'static str, String>,
    /// Whether its run's trace has been fetched.
    pub is_read: bool,
    server: &'a Server,
    client: &'a Client,
    lease: Option<Lease>,
    errors: Errors,
    /// Another client's results must not pass for this one's.
    has_run: bool,
    /// This client's run has not yet been seen to end.
    is_waiting: bool,
    /// `*OPC` was given during it.
    signals_end: bool,
    /// When the client was first seen to have stopped sending.
    half_closed: Option<Instant>,
    /// Ends this run and all later ones, once the client has gone or has had to give way.
    leaving: Cancel,
}

fn refuse(mut stream: &TcpStream, cause: &str) -> io::Result<()> {
    let line = format!("{}\n", Fault(Code::System, cause.into()));
    stream.write_all(line.as_bytes())
}

fn serve(client: &Client, server: &Server) -> Result<(), SessionError> {
    let mut session = Session {
        modes: BTreeMap::new(),
        server,
        client,
        lease: None,
        errors: Errors::default(),
        is_read: false,
        has_run: false,
        is_waiting: false,
        signals_end: false,
        half_closed: None,
        leaving: Cancel::default(),
    };
    let mut stream = BufReader::new(&client.stream);
    loop {
        let mut line = Vec::new();
        let mut limited = stream.by_ref().take(LONGEST_LINE);
        if limited.read_until(b'\n', &mut line)? == 0 {
            return Ok(());
        }
        if is_http(&line) {
            return Err("an HTTP request came to the SCPI port".into());
        }
        if line.len() as u64 == LONGEST_LINE && !line.ends_with(b"\n") {
            stream.skip_until(b'\n')?;
            let detail = format!("a message has at most {LONGEST_LINE} bytes");
            session.errors.push(Fault(Code::TooMuchData, detail));
        } else {
            session.message(&String::from_utf8_lossy(&line))?;
        }
    }
}

impl Session<'_> {
    /// Takes control, if no other client has it, for as long as the connection lasts.
    pub fn control(&mut self) -> Result<Lease, Fault> {
        if let Some(lease) = &self.lease {
            return Ok(lease.clone());
        }
        let lease = self.server.control.take(&self.client.name("SCPI"), None);
        let lease = lease.map_err(|busy| Fault(Code::Protected, busy.to_string()))?;
        Ok(self.lease.insert(lease).clone())
    }

    /// A setting as it was written, unless it is left to the experiment.
    pub fn value(&self, setting: &str) -> Option<String> {
        let controller = &self.server.controller;
        controller
            .settings
            .text(&controller.state().values, setting)
    }

    /// Takes control, and changes settings together or not at all.
    pub fn set(&mut self, changes: &[(&str, &str)]) -> Result<(), Fault> {
        self.control()?;
        let changed = self.server.controller.set(Front::Scpi, changes);
        changed.map_err(Fault::illegal)
    }

    /// Sets one setting to a command's argument, which must be there.
    pub fn assign(&mut self, setting: &str, argument: &str) -> Result<(), Fault> {
        match argument {
            "" => Err(Fault(Code::MissingParameter, setting.into())),
            _ => self.set(&[(setting, argument)]),
        }
    }

    /// One of its `modes`.
    pub fn mode(&self, name: &str, otherwise: &str) -> String {
        self.modes
            .get(name)
            .map_or(otherwise, String::as_str)
            .to_owned()
    }

    /// Starts a run, once the last has ended, and does not wait for it.
    pub fn initiate(&mut self) -> Result<(), Fault> {
        let lease = self.control()?;
        self.finish();
        self.server
            .controller
            .start(Front::Scpi, lease, self.leaving.child());
        (self.has_run, self.is_waiting, self.is_read) = (true, true, false);
        Ok(())
    }

    /// Whether this client has results with the present settings, once its run has ended.
    pub fn has_results(&mut self) -> bool {
        self.results().is_ok()
    }

    /// The results of this client's run with the present settings, once it has ended.
    fn results(&mut self) -> Result<Arc<Results>, Fault> {
        self.finish();
        let state = self.server.controller.state();
        let reason = match (state.latest, &state.error) {
            _ if !self.has_run => "this client has started no run; send INIT",
            (Some(results), _) if results.edits == state.edits => return Ok(results),
            (Some(_), _) => "a setting has changed since the run; send INIT",
            (None, Some(error)) => error,
            (None, None) if self.leaving.is_cancelled() => {
                "the run gave way to another client, since this one had closed its sending half"
            }
            (None, None) => "the run was aborted; send INIT",
        };
        Err(Fault::no_data(reason))
    }

    /// Waits for this client's run, and stops it if the client leaves meanwhile.
    fn finish(&mut self) {
        while self.is_waiting {
            let controller = &self.server.controller;
            controller.wait(POLL, |state| !state.is_running());
            self.notice_end();
            if self.is_waiting && self.client.has_stopped_sending() {
                self.check_half_closed();
            }
        }
    }

    /// A client that has closed only its sending half still waits for its replies.
    fn check_half_closed(&mut self) {
        let since = self.half_closed.get_or_insert_with(|| {
            self.client.probe();
            Instant::now()
        });
        if self.client.is_gone() {
            self.leaving.cancel();
        } else if let Some(lease) = &self.lease
            && since.elapsed() > HALF_CLOSED
        {
            lease.give_way(&self.leaving);
        }
    }

    /// Queues what went wrong in a run that has ended.
    fn notice_end(&mut self) {
        let state = self.server.controller.state();
        if self.is_waiting && !state.is_running() {
            self.is_waiting = false;
            let losses = state
                .latest
                .iter()
                .flat_map(|latest| latest.failures.clone());
            for failure in state.error.into_iter().chain(losses) {
                self.errors.push(Fault(Code::Execution, failure));
            }
        }
        if !self.is_waiting && std::mem::take(&mut self.signals_end) {
            self.errors.events |= 1;
        }
    }

    fn message(&mut self, line: &str) -> io::Result<()> {
        let mut out = BufWriter::new(&self.client.stream);
        let (mut path, mut replies) = (String::new(), 0);
        for unit in syntax::units(line) {
            self.notice_end();
            let reply = match self.execute(&unit, &mut path) {
                Ok(reply) => reply,
                Err(fault) => {
                    // A client may wait minutes for data, so it is told at once that there is none.
                    let reply = (fault.0 == Code::NoData).then(|| Reply::Numbers(Vec::new()));
                    self.errors.push(fault);
                    reply
                }
            };
            if let Some(reply) = reply {
                out.write_all(&b";"[..replies.min(1)])?;
                self.write(&reply, &mut out)?;
                replies += 1;
            }
        }
        out.write_all(&b"\n"[..replies.min(1)])?;
        out.flush()
    }

    /// A header follows on from the `path` of the one before, or else starts at the root.
    fn execute(&mut self, unit: &Unit, path: &mut String) -> Result<Option<Reply>, Fault> {
        let mut headers = vec![unit.header.trim_start_matches(':').to_owned()];
        if !unit.header.starts_with([':', '*']) {
            headers.insert(0, format!("{path}{}", unit.header));
        }
        for header in headers {
            if let Some(result) = self.carry_out(&header, unit) {
                if !header.starts_with('*') {
                    *path = header[..header.rfind(':').map_or(0, |at| at + 1)].to_owned();
                }
                return result;
            }
        }
        Err(Fault(Code::UndefinedHeader, unit.header.to_owned()))
    }

    fn carry_out(&mut self, header: &str, unit: &Unit) -> Option<Result<Option<Reply>, Fault>> {
        let mut table = self.server.dialect.scpi.iter().chain(commands::COMMON);
        let Some(Command(_, order, query)) = table.find(|own| syntax::matches(own.0, header))
        else {
            return commands::configure(self, header, unit);
        };
        Some(match unit.is_query {
            true => (*query)?(self, unit.argument).map(Some),
            false => (*order)?(self, unit.argument).map(|()| None),
        })
    }

    fn write(&self, reply: &Reply, out: &mut impl Write) -> io::Result<()> {
        let numbers = match reply {
            Reply::Text(text) => return out.write_all(text.as_bytes()),
            Reply::Numbers(numbers) => numbers,
        };
        let (format, order) = (self.mode("format", "ASC"), self.mode("byte order", "NORM"));
        if format == "ASC" {
            for (n, &number) in numbers.iter().enumerate() {
                out.write_all(&b","[..n.min(1)])?;
                // This is SCPI's own "not a number".
                let number = if number.is_finite() { number } else { 9.91e37 };
                write!(out, "{number:?}")?;
            }
            return Ok(());
        }

        let length = (numbers.len() * if format == "REAL32" { 4 } else { 8 }).to_string();
        write!(out, "#{}{length}", length.len())?;
        numbers
            .iter()
            .try_for_each(|&number| match (&*format, &*order) {
                ("REAL32", "NORM") => out.write_all(&(number as f32).to_be_bytes()),
                ("REAL32", _) => out.write_all(&(number as f32).to_le_bytes()),
                (_, "NORM") => out.write_all(&number.to_be_bytes()),
                _ => out.write_all(&number.to_le_bytes()),
            })
    }
}

impl Drop for Session<'_> {
    fn drop(&mut self) {
        if self.is_waiting {
            self.server.controller.stop();
        }
    }
}
