//! One HTTP request on a connection of its own, with limits, and its reply.

use std::io::{self, Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use crate::Client;

const LONGEST_REQUEST: usize = 16 * 1024;
const TIMEOUT: Duration = Duration::from_secs(5);

/// The page runs only its own script, loads nothing from elsewhere, and cannot be framed.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; \
                      img-src data:; connect-src 'self'; frame-ancestors 'none'; \
                      base-uri 'none'; form-action 'none'";

pub(super) struct Request {
    pub method: String,
    pub path: String,
    pub query: String,
    pub body: Vec<u8>,
    headers: Vec<(String, String)>,
}

/// An HTTP status, and a sentence for the user.
pub(super) struct Refusal(pub u16, pub String);

pub(super) struct Reply {
    status: u16,
    kind: &'static str,
    length: u64,
    body: Box<dyn Read>,
}

impl Request {
    pub fn read(client: &Client) -> io::Result<Result<Self, Refusal>> {
        let (mut stream, mut bytes, mut filled) = (client.within(TIMEOUT), [0; LONGEST_REQUEST], 0);
        while filled < bytes.len() {
            match stream.read(&mut bytes[filled..])? {
                0 => return Err(io::ErrorKind::UnexpectedEof.into()),
                more => filled += more,
            }
            if let Some(parsed) = Self::parse(&bytes[..filled]).transpose() {
                return Ok(parsed);
            }
        }
        Ok(Err(Refusal(413, "the request is too long".into())))
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        let mut headers = self.headers.iter();
        let (_, value) = headers.find(|(own, _)| own.eq_ignore_ascii_case(name))?;
        Some(value)
    }

    /// Gives `None` if more is to come.
    fn parse(bytes: &[u8]) -> Result<Option<Self>, Refusal> {
        let mut headers = [httparse::EMPTY_HEADER; 64];
        let mut head = httparse::Request::new(&mut headers);
        let parsed = head
            .parse(bytes)
            .map_err(|cause| Refusal(400, cause.to_string()))?;
        let httparse::Status::Complete(start) = parsed else {
            return Ok(None);
        };
        let target = head.path.unwrap_or_default();
        let (path, query) = target.split_once('?').unwrap_or((target, ""));
        let text = |header: &httparse::Header| {
            let value = String::from_utf8_lossy(header.value);
            (header.name.to_owned(), value.into_owned())
        };
        let request = Self {
            method: head.method.unwrap_or_default().to_owned(),
            path: path.to_owned(),
            query: query.to_owned(),
            body: bytes[start..].to_vec(),
            headers: head.headers.iter().map(text).collect(),
        };
        match request.header("content-length").unwrap_or("0").parse() {
            Ok(length @ ..LONGEST_REQUEST) => Ok((request.body.len() >= length).then_some(request)),
            _ => Err(Refusal(413, "the request is too long".into())),
        }
    }
}

impl Reply {
    pub fn text(kind: &'static str, text: impl Into<String>) -> Self {
        let text = text.into();
        Self::stream(kind, text.len() as u64, io::Cursor::new(text))
    }

    pub fn stream(kind: &'static str, length: u64, body: impl Read + 'static) -> Self {
        Self {
            status: 200,
            kind,
            length,
            body: Box::new(body),
        }
    }

    pub fn send(self, stream: &TcpStream) -> io::Result<()> {
        let reason = if self.status == 200 { "OK" } else { "Refused" };
        let head = format!(
            "HTTP/1.1 {} {reason}\r\nContent-Type: {}\r\nContent-Length: {}\r\n\
             Content-Security-Policy: {POLICY}\r\nX-Content-Type-Options: nosniff\r\n\
             Cross-Origin-Resource-Policy: same-origin\r\nCache-Control: no-store\r\n\
             Connection: close\r\n\r\n",
            self.status, self.kind, self.length
        );
        let mut stream = io::BufWriter::with_capacity(1 << 16, stream);
        io::copy(&mut head.as_bytes().chain(self.body), &mut stream)?;
        stream.flush()
    }
}

impl From<Refusal> for Reply {
    fn from(Refusal(status, text): Refusal) -> Self {
        Self {
            status,
            ..Self::text("text/plain; charset=utf-8", text)
        }
    }
}

impl From<io::Error> for Refusal {
    fn from(error: io::Error) -> Self {
        Self(500, error.to_string())
    }
}
