//! The server's end of the protocol that a `tcp://` device speaks.

use std::io::{self, BufReader, ErrorKind};
use std::net::TcpStream;
use std::sync::Mutex;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use qreadout_device::wire::{self, Body};
use qreadout_device::{Device, Error};

use super::{Client, Lease, Protocol, Server, SessionError, lock};

pub(super) const PROTOCOL: Protocol = Protocol { serve, refuse };

const HELLO_TIMEOUT: Duration = Duration::from_secs(5);
const HEARTBEAT: Duration = Duration::from_secs(1);

fn serve(client: &Client, server: &Server) -> Result<(), SessionError> {
    let mut lease = admit(client, server)?;
    // Whether the client waits for a reply. Whoever sends holds the lock.
    let is_owed = &Mutex::new(true);

    std::thread::scope(|scope| {
        // A simulation can take minutes over one request, and a silent board many seconds.
        let (_alive, ended) = channel::<()>();
        scope.spawn(move || {
            while ended.recv_timeout(HEARTBEAT) == Err(RecvTimeoutError::Timeout) {
                let is_owed = lock(is_owed);
                if *is_owed {
                    wire::send(&client.stream, wire::WORKING, &[]).ok();
                }
            }
        });
        let reply = |kind: u8, body: &[u8]| {
            let mut is_owed = lock(is_owed);
            *is_owed = false;
            wire::send(&client.stream, kind, body)
        };

        if let Err(error) = lease.reconnect() {
            reply(wire::DENIED, error.to_string().as_bytes())?;
            return Err(error.into());
        }
        let mut welcome = wire::VERSION.to_le_bytes().to_vec();
        wire::put_clocks(&mut welcome, lease.clocks());
        reply(wire::DONE, &welcome)?;

        let mut requests = BufReader::new(&client.stream);
        loop {
            let (kind, body) = match wire::take(&mut requests, wire::LONGEST_REQUEST) {
                Err(error) if error.kind() == ErrorKind::InvalidData => return deny(client, error),
                request => request?,
            };
            *lock(is_owed) = true;
            let (kind, body) = match answer(&mut lease, kind, Body(&body)) {
                Ok(body) => (wire::DONE, body),
                Err(Error::Refused { address }) => (wire::REFUSED, address.to_le_bytes().into()),
                Err(error) => (wire::FAILED, error.to_string().into()),
            };
            reply(kind, &body)?;
        }
    })
}

/// Checks the greeting, and takes control. Only a refusal is answered here.
fn admit(client: &Client, server: &Server) -> Result<Lease, SessionError> {
    let foreign = "this is a qreadout server, and the first message was not its greeting";
    let hello = match wire::take(client.within(HELLO_TIMEOUT), wire::LONGEST_HELLO) {
        Ok((wire::HELLO, body)) if body.starts_with(&wire::MAGIC) => body,
        Err(error) if error.kind() != ErrorKind::InvalidData => return Err(error.into()),
        _ => return deny(client, foreign),
    };
    let mut body = Body(&hello[wire::MAGIC.len()..]);
    if body.word() != Some(wire::VERSION) {
        let version = wire::VERSION;
        let found =
            format!("the server speaks version {version} of the protocol; use the same qreadout");
        return deny(client, found);
    }
    if !server.guard.accepts(body.0) {
        let wrong = "the token is wrong or missing; set QREADOUT_TOKEN to the server's";
        return deny(client, wrong);
    }

    match server.control.take(&client.name("network"), None) {
        Err(Error::Busy(holder)) => {
            wire::send(&client.stream, wire::BUSY, holder.as_bytes())?;
            Err(io::Error::from(ErrorKind::ResourceBusy).into())
        }
        lease => Ok(lease?),
    }
}

fn refuse(stream: &TcpStream, cause: &str) -> io::Result<()> {
    wire::send(stream, wire::DENIED, cause.as_bytes())
}

/// Tells the client and the log why the connection ends.
fn deny<T>(client: &Client, cause: impl ToString) -> Result<T, SessionError> {
    let cause = cause.to_string();
    refuse(&client.stream, &cause)?;
    Err(cause.into())
}

fn answer(device: &mut Lease, kind: u8, mut request: Body) -> Result<Vec<u8>, Error> {
    let malformed = || Error::Remote("the request is unknown or malformed".into());
    let mut reply = Vec::new();
    match kind {
        wire::ACCESS => {
            for (address, is_write, mut words) in blocks(request).ok_or_else(malformed)? {
                if is_write {
                    device.write(address, &words)?;
                } else {
                    device.read(address, &mut words)?;
                    wire::put_words(&mut reply, &words);
                }
            }
        }
        wire::RECEIVE => {
            let wait = Duration::from_nanos(request.word().ok_or_else(malformed)?.into());
            for record in device.receive(wait.min(wire::LONGEST_WAIT))? {
                reply.extend(record.words().iter().flat_map(|word| word.to_le_bytes()));
            }
        }
        wire::LABORATORY => {
            let request = serde_json::from_slice(request.0).map_err(|_| malformed())?;
            let answer = device.laboratory(&request)?;
            wire::put_clocks(&mut reply, device.clocks());
            reply.extend(answer.to_string().bytes());
        }
        _ => return Err(malformed()),
    }
    Ok(reply)
}

/// Each block's address, whether it is written, and its words. None is made unless all are whole.
fn blocks(mut request: Body) -> Option<Vec<(u32, bool, Vec<u32>)>> {
    let (mut blocks, mut room) = (Vec::new(), wire::MOST_WORDS);
    while !request.0.is_empty() {
        let (address, count) = (request.word()?, request.word()?);
        let (is_write, count) = (count & wire::WRITES != 0, (count & !wire::WRITES) as usize);
        room = room.checked_sub(count.max(1))?;
        let words = if is_write {
            request.words(count)?
        } else {
            vec![0; count]
        };
        blocks.push((address, is_write, words));
    }
    Some(blocks)
}
