//! Version 1 of the device protocol, as bytes. Servers and clients of different releases meet.

use std::collections::BTreeSet;
use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};

use num_complex::Complex64;
use serde_json::{Value, json};

use crate::program::Program;
use crate::server::Server;
use crate::table::{sections, shape};

const HELLO: u8 = 1;
const ACCESS: u8 = 2;
const RECEIVE: u8 = 3;
const LABORATORY: u8 = 4;

const DONE: u8 = 0x80;
const REFUSED: u8 = 0x81;
const FAILED: u8 = 0x82;
const BUSY: u8 = 0x83;
const DENIED: u8 = 0x84;
const WORKING: u8 = 0x85;

const GREETING: &[u8] = b"qrdt\x01\0\0\0";
/// The bit of a block's count that makes it a write.
const WRITE: u32 = 1 << 31;

type Message = (u8, Vec<u8>);

struct Link(TcpStream);

impl Link {
    fn greeted(server: &Server) -> Self {
        let mut link = Self(server.socket("device"));
        assert_eq!(link.ask(HELLO, GREETING).0, DONE);
        link
    }

    fn send(&mut self, kind: u8, body: &[u8]) {
        let length = (body.len() as u32).to_le_bytes();
        self.0
            .write_all(&[&length[..], &[kind], body].concat())
            .unwrap();
    }

    /// The next message, unless the other end has closed.
    fn next(&mut self) -> Option<Message> {
        let mut head = [0; 5];
        self.0.read_exact(&mut head).ok()?;
        let [length @ .., kind] = head;
        let mut body = vec![0; u32::from_le_bytes(length) as usize];
        self.0.read_exact(&mut body).unwrap();
        if kind == WORKING {
            self.next()
        } else {
            Some((kind, body))
        }
    }

    fn ask(&mut self, kind: u8, body: &[u8]) -> Message {
        self.send(kind, body);
        self.next().expect("a reply")
    }

    /// Gives the data clock and the answer.
    #[track_caller]
    fn laboratory(&mut self, request: &str) -> (f64, Value) {
        let (kind, body) = self.ask(LABORATORY, request.as_bytes());
        assert_eq!(kind, DONE, "{request}: {}", String::from_utf8_lossy(&body));
        let data_hz = f64::from_le_bytes(body[..8].try_into().unwrap());
        (data_hz, serde_json::from_slice(&body[16..]).unwrap())
    }
}

fn bytes(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

#[test]
fn each_kind_of_request_has_its_reply() {
    let lab = Program::new();
    let server = Server::start(&lab, "vna");
    let mut link = Link(server.socket("device"));
    let (kind, body) = link.ask(HELLO, GREETING);
    assert_eq!((kind, body.len()), (DONE, 20));
    assert_eq!(
        body[..12],
        [&bytes(&[1])[..], &125e6_f64.to_le_bytes()].concat()
    );

    // These are sent ahead of their replies. `shots` is at 0x800008.
    link.send(
        ACCESS,
        &bytes(&[0, 3, 0x80_0008, WRITE | 1, 7, 0x80_0008, 1]),
    );
    link.send(ACCESS, &bytes(&[0x80_0008, WRITE | 1, 8, 0x40_0000, 1]));
    link.send(ACCESS, &bytes(&[0x80_0008, 1]));
    link.send(RECEIVE, &bytes(&[1000]));
    assert_eq!(
        link.next(),
        Some((DONE, b"qrdtvna\0\0\0\0\0\x07\0\0\0".to_vec()))
    );
    assert_eq!(link.next(), Some((REFUSED, bytes(&[0x40_0000]))));
    assert_eq!(link.next(), Some((DONE, bytes(&[8]))));
    assert_eq!(link.next(), Some((DONE, Vec::new())));
    assert_eq!(link.ask(LABORATORY, b"\"nothing\"").0, FAILED);

    for (greeting, refusal) in [(GREETING, BUSY), (b"qrdt\xff\xff\0\0", DENIED)] {
        let mut other = Link(server.socket("device"));
        assert_eq!(other.ask(HELLO, greeting).0, refusal);
        assert_eq!(other.next(), None);
    }
}

#[test]
fn a_sweep_made_of_bytes_measures_the_file_that_is_served() {
    let lab = Program::new();
    lab.write(
        "dut.s2p",
        "# GHz S RI\n4 0 0 0.5 0 0 0 0 0\n5 0 0 0.25 0 0 0 0 0\n",
    );
    let server = Server::start(&lab, "vna --dut dut.s2p");
    let mut link = Link::greeted(&server);
    let recording = &link.laboratory("\"describe\"").1["recording"];
    assert_eq!(
        recording["points"],
        json!([[4e9, 0.5, 0.0], [5e9, 0.25, 0.0]])
    );
    assert_eq!(recording["reflection"], false);

    for request in [
        r#"{"stage":{"seed":1,"scene":{"clock_hz":125000000.0,"noise":null,"gain":1.0,
            "has_reference":true,"wiring":{"mixed":[[4e9,-20.0],[5e9,-20.0]]}}}}"#,
        r#"{"generator":{"index":0,"tones":[[4e9,-20.0],[5e9,-20.0]]}}"#,
        r#"{"generator":{"index":1,"tones":[[3992187500.0,10.0],[4992187500.0,10.0]]}}"#,
    ] {
        assert_eq!(link.laboratory(request), (125e6, Value::Null));
    }
    for block in [
        // One step of 1,498 clocks, at a sixteenth of the sample rate.
        &[0x80_8000, WRITE | 4, 1 << 28, 1498, 0, 0][..],
        // The dead time, both triggers on later points, and the last step.
        &[0x80_0100, WRITE | 4, 250, 0x400_000a, 0x400_000a, 0],
        // Two shots, and the start.
        &[0x80_0008, WRITE | 1, 2, 0x80_0000, WRITE | 1, 1],
    ] {
        assert_eq!(link.ask(ACCESS, &bytes(block)), (DONE, Vec::new()));
    }

    let received = Vec::from_iter((0..3).flat_map(|_| link.ask(RECEIVE, &bytes(&[100_000])).1));
    let words = Vec::from_iter(
        received
            .as_chunks()
            .0
            .iter()
            .map(|&word| i64::from_le_bytes(word)),
    );
    assert_eq!(words.len(), 14);
    for (number, (record, s21)) in (0..).zip(words.chunks(7).zip([0.5, 0.25])) {
        // The sequence number, five words of payload, no flags and kind 1; then run 1.
        assert_eq!(
            (record[0], record[1] >> 56),
            (number << 32 | 5 << 16 | 1, 1)
        );
        let [dut, reference] =
            [2, 4].map(|at| Complex64::new(record[at] as f64, record[at + 1] as f64));
        assert!((dut / reference - s21).norm() < 1e-2, "{record:?}");
        assert_eq!(record[6], 1498 - 250);
    }
}

#[test]
fn a_server_describes_the_frames_that_it_plays() {
    let lab = Program::new();
    lab.save("frames.npy", &[2, 4], &[1_u16; 24]);
    let server = Server::start(&lab, "ion --frames frames.npy");
    let recording = &Link::greeted(&server).laboratory("\"describe\"").1["recording"];
    assert_eq!(
        (&recording["size"], &recording["frames"]),
        (&json!([4, 2]), &json!(3))
    );
}

#[test]
fn a_server_takes_what_the_released_client_sends() {
    let lab = Program::new();
    for (line, requests) in sections(include_str!("requests.txt")) {
        let server = Server::start(&lab, line.split(' ').next().unwrap());
        let mut link = Link::greeted(&server);
        assert_eq!(
            link.laboratory("\"describe\"").1.get("recording"),
            Some(&Value::Null)
        );
        for request in requests {
            assert_eq!(link.laboratory(request).1, Value::Null);
        }
    }
}

/// Passes one client's messages on, and gives the shape of its `laboratory` requests.
fn relay(listener: &TcpListener, mut server: Link) -> BTreeSet<String> {
    let (mut client, mut sent) = (Link(listener.accept().unwrap().0), BTreeSet::new());
    client.0.set_nodelay(true).unwrap();
    while let Some((kind, body)) = client.next() {
        match kind {
            HELLO => assert_eq!(body, GREETING),
            LABORATORY => sent.extend(shape(&serde_json::from_slice(&body).unwrap())),
            _ => assert!([ACCESS, RECEIVE].contains(&kind)),
        }
        let (kind, body) = server.ask(kind, &body);
        client.send(WORKING, &[]);
        client.send(kind, &body);
    }
    sent
}

#[test]
fn a_client_sends_what_the_released_server_needs() {
    let lab = Program::new();
    lab.write(
        "sequence.toml",
        include_str!("../formats/1/mux.sequence.toml"),
    );
    for (line, requests) in sections(include_str!("requests.txt")) {
        let server = Server::start(&lab, line.split(' ').next().unwrap());
        let (listener, link) = (
            TcpListener::bind("127.0.0.1:0").unwrap(),
            Link(server.socket("device")),
        );
        let address = listener.local_addr().unwrap();
        let relay = std::thread::spawn(move || relay(&listener, link));
        let mut client = lab.command(&format!("{line} --device tcp://{address}"));
        let output = client.env_remove("QREADOUT_TOKEN").output().unwrap();
        assert!(output.status.success(), "{line}: {output:?}");

        let sent = relay.join().unwrap();
        for request in requests {
            let needed = shape(&serde_json::from_str(request).unwrap());
            assert!(
                needed.is_subset(&sent),
                "`{line}` has lost {:?}",
                &needed - &sent
            );
        }
    }
}
