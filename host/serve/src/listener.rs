//! Accepts connections, and gives each a thread and limits.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::os::fd::AsRawFd;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, sync_channel};
use std::thread;
use std::time::{Duration, Instant};

use socket2::{SockRef, TcpKeepalive};

use super::{Front, Protocol, Server};

/// The connections to one address. Any more are refused.
const MOST_CLIENTS: usize = 64;
/// How long a client may leave a reply unread, or be unreachable before it is probed.
const TIMEOUT: Duration = Duration::from_secs(10);
/// How often the connections of refused clients are read.
const POLL: Duration = Duration::from_millis(100);

#[cfg(target_os = "linux")]
const CLOSED: i16 = libc::POLLRDHUP;
#[cfg(not(target_os = "linux"))]
const CLOSED: i16 = libc::POLLHUP;

/// One connection.
pub struct Client {
    /// Its socket.
    pub stream: TcpStream,
    peer: SocketAddr,
}

/// Reads from a client until a moment, however slowly the bytes trickle.
pub(super) struct Until<'a>(&'a TcpStream, Instant);

impl Client {
    /// What other clients are told of this one.
    pub fn name(&self, kind: &str) -> String {
        format!("the {kind} client at {}", self.peer)
    }

    /// Whether it will send nothing more, even if commands of its still wait to be read. It may
    /// have closed only its sending half.
    pub fn has_stopped_sending(&self) -> bool {
        self.poll(CLOSED)
    }

    /// Whether the connection has been reset or has timed out, so that no reply can arrive.
    pub(super) fn is_gone(&self) -> bool {
        // Errors and hang-ups are reported without being asked for.
        self.poll(0)
    }

    /// Makes a client that has closed its whole socket reset the connection.
    ///
    /// TCP tells that from a half-close only once data is sent. One urgent byte does it, and stays
    /// out of the stream that the client reads. Send it only once: a second would push the first
    /// into the stream.
    pub(super) fn probe(&self) {
        SockRef::from(&self.stream).send_out_of_band(b" ").ok();
    }

    fn poll(&self, events: i16) -> bool {
        let mut watched = libc::pollfd {
            fd: self.stream.as_raw_fd(),
            events,
            revents: 0,
        };
        // SAFETY: the pointer is to one entry, which outlives the call.
        unsafe { libc::poll(&mut watched, 1, 0) > 0 }
    }

    pub(super) fn within(&self, limit: Duration) -> Until<'_> {
        Until(&self.stream, Instant::now() + limit)
    }

    fn new(stream: TcpStream, peer: SocketAddr) -> io::Result<Self> {
        stream.set_nodelay(true)?;
        stream.set_write_timeout(Some(TIMEOUT))?;
        // A client whose cable is pulled says nothing, and would keep its control for ever.
        let probes = TcpKeepalive::new()
            .with_time(TIMEOUT)
            .with_interval(TIMEOUT / 5);
        SockRef::from(&stream).set_tcp_keepalive(&probes)?;
        // No probe is sent while a reply is unacknowledged.
        #[cfg(target_os = "linux")]
        SockRef::from(&stream).set_tcp_user_timeout(Some(3 * TIMEOUT))?;
        Ok(Self { stream, peer })
    }

    /// Closing with bytes unread would reset the connection, and lose the last reply.
    fn dismiss(self) {
        self.stream.shutdown(Shutdown::Write).ok();
        let mut unread = self.within(Duration::from_millis(200));
        io::copy(&mut unread, &mut io::sink()).ok();
    }
}

impl Read for Until<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let left = self.1.saturating_duration_since(Instant::now());
        if left.is_zero() {
            return Err(ErrorKind::TimedOut.into());
        }
        self.0.set_read_timeout(Some(left))?;
        let read = self.0.read(buffer);
        self.0.set_read_timeout(None).and(read)
    }
}

/// Gives the address that was bound.
pub(super) fn start(
    server: Arc<Server>,
    front: Front,
    address: SocketAddr,
    protocol: Protocol,
) -> io::Result<SocketAddr> {
    let listener = TcpListener::bind(address)?;
    let bound = listener.local_addr()?;
    let clients = Arc::new(());
    let (refused, to_close) = sync_channel(0);
    thread::Builder::new().spawn(move || close_refused(&to_close))?;
    thread::Builder::new().spawn(move || {
        loop {
            let Ok((stream, peer)) = listener.accept() else {
                // The system is short of something, which a client that leaves gives back.
                thread::sleep(Duration::from_millis(50));
                continue;
            };
            if !server.guard.admits(front, peer.ip()) {
                server.log(format_args!("refused {peer}, which is not in 'allow'"));
            } else if Arc::strong_count(&clients) <= MOST_CLIENTS {
                let (server, counted) = (server.clone(), clients.clone());
                let serve = move || {
                    attend(stream, peer, &server, protocol);
                    drop(counted);
                };
                thread::Builder::new().spawn(serve).ok();
            } else {
                let cause = format!(
                    "Too many connections; this port takes {MOST_CLIENTS}, so close some and try again"
                );
                server.log(format_args!("refused {peer}: {cause}"));
                if stream.set_nonblocking(true).is_ok() {
                    (protocol.refuse)(&stream, &cause).ok();
                    stream.shutdown(Shutdown::Write).ok();
                    refused.send(stream).ok();
                }
            }
        }
    })?;
    Ok(bound)
}

/// Discards what refused clients send until they close, since a reset could lose them the reason.
///
/// It holds at most `MOST_CLIENTS` connections, each for at most `TIMEOUT`.
fn close_refused(refused: &Receiver<TcpStream>) {
    let (mut open, mut discarded) = (VecDeque::new(), vec![0; 1 << 16]);
    loop {
        let wait = if open.is_empty() { Duration::MAX } else { POLL };
        open.extend(refused.recv_timeout(wait).map(|new| (new, Instant::now())));
        open.retain_mut(|(stream, since)| {
            let is_open = match stream.read(&mut discarded) {
                Ok(bytes) => bytes > 0,
                Err(error) => error.kind() == ErrorKind::WouldBlock,
            };
            is_open && since.elapsed() < TIMEOUT
        });
        if open.len() > MOST_CLIENTS {
            open.pop_front();
        }
    }
}

fn attend(stream: TcpStream, peer: SocketAddr, server: &Server, protocol: Protocol) {
    let Ok(client) = Client::new(stream, peer) else {
        return;
    };
    // A broken connection is how most sessions end.
    if let Err(error) = (protocol.serve)(&client, server)
        && !error.is::<io::Error>()
    {
        server.log(format_args!("{peer}: {error}"));
    }
    client.dismiss();
}
