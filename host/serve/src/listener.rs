//! Accepts connections, and gives each a thread and limits.

use std::io::{self, ErrorKind, Read};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::os::fd::AsRawFd;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use socket2::{SockRef, TcpKeepalive};

use super::{Front, Server, Session};

/// The connections to one address. Any more are closed at once.
const MOST_CLIENTS: usize = 64;
/// How long a client may leave a reply unread, or be unreachable before it is probed.
const PATIENCE: Duration = Duration::from_secs(10);

#[cfg(target_os = "linux")]
const CLOSED: i16 = libc::POLLRDHUP;
#[cfg(not(target_os = "linux"))]
const CLOSED: i16 = libc::POLLHUP;

/// One connection.
pub(crate) struct Client {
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

    /// Whether it has closed its end, even if commands of its still wait to be read.
    pub fn has_left(&self) -> bool {
        let mut watched = libc::pollfd {
            fd: self.stream.as_raw_fd(),
            events: CLOSED,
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
        stream.set_write_timeout(Some(PATIENCE))?;
        // A client whose cable is pulled says nothing, and would keep its control for ever.
        let probes = TcpKeepalive::new()
            .with_time(PATIENCE)
            .with_interval(PATIENCE / 5);
        SockRef::from(&stream).set_tcp_keepalive(&probes)?;
        // No probe is sent while a reply is unacknowledged.
        #[cfg(target_os = "linux")]
        SockRef::from(&stream).set_tcp_user_timeout(Some(3 * PATIENCE))?;
        Ok(Self { stream, peer })
    }

    /// Closing with bytes unread would reset the connection, and lose the last reply.
    fn dismiss(self) {
        self.stream.shutdown(Shutdown::Write).ok();
        io::copy(
            &mut self.within(Duration::from_millis(200)),
            &mut io::sink(),
        )
        .ok();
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
    session: Session,
) -> io::Result<SocketAddr> {
    let listener = TcpListener::bind(address)?;
    let bound = listener.local_addr()?;
    let clients = Arc::new(());
    thread::Builder::new().spawn(move || {
        loop {
            let Ok((stream, peer)) = listener.accept() else {
                // The system is short of something, which a client that leaves gives back.
                thread::sleep(Duration::from_millis(50));
                continue;
            };
            if !server.guard.admits(front, peer.ip()) {
                super::log(format_args!("refused {peer}, which is not in --allow"));
            } else if Arc::strong_count(&clients) <= MOST_CLIENTS {
                let (server, counted) = (server.clone(), clients.clone());
                let serve = move || {
                    attend(stream, peer, &server, session);
                    drop(counted);
                };
                thread::Builder::new().spawn(serve).ok();
            }
        }
    })?;
    Ok(bound)
}

fn attend(stream: TcpStream, peer: SocketAddr, server: &Server, session: Session) {
    let Ok(client) = Client::new(stream, peer) else {
        return;
    };
    // A broken connection is how most sessions end.
    if let Some(error) = session(&client, server)
        .err()
        .filter(|e| !e.is::<io::Error>())
    {
        super::log(format_args!("{peer}: {error:#}"));
    }
    client.dismiss();
}
