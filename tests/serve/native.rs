//! `--device tcp://`.

use std::io::{Read, Write};
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

use qreadout::device::{Access, Device, Error, Network};
use qreadout::rtl::shell::ShellRegisters;
use serde_json::json;

use crate::program::Program;
use crate::server::Server;

const HELLO: &[u8] = b"\x08\0\0\0\x01qrdt\x01\0\0\0";

fn shell(instrument: &str) -> ShellRegisters {
    let design = qreadout::rtl::instrument(instrument).unwrap().defaults();
    ShellRegisters::declare(&design, 0, |_| ()).0
}

/// Each command, with `local` added here and `served` at the server, must write the same arrays.
#[track_caller]
fn assert_same(lab: &Program, [served, local]: [&str; 2], commands: &[(&str, &[&str])]) {
    let server = Server::start(lab, served);
    for (line, arrays) in commands {
        let here = lab.summary(&format!("{line} {local} --out here"));
        let there = lab.summary(&format!("{line} {} --out there", server.option()));
        assert_eq!(here["simulated_input"], there["simulated_input"], "{line}");
        for name in *arrays {
            let read = |folder| std::fs::read(lab.path(&format!("{folder}/{name}.npy"))).unwrap();
            assert!(read("here") == read("there"), "{name} of `{line}` differs");
        }
    }
}

#[test]
fn ion_gives_the_same_results() {
    let lab = Program::new();
    assert_same(
        &lab,
        ["ion", ""],
        &[
            (
                "ion run --shots 9 --seed 4 --image",
                &["counts", "states", "flags"],
            ),
            ("ion run --shots 2 --seed 5", &["counts"]),
            ("ion capture --pattern 9x3", &["frames"]),
            ("ion camera help", &[]),
            ("ion capture --shots 3", &["frames"]),
        ],
    );
    std::fs::rename(lab.path("here/frames.npy"), lab.path("frames.npy")).unwrap();
    lab.write("mask.csv", "1,1,1\n3,2,2\n");
    lab.write("limits.txt", "0\n0\n");
    let run = (
        "ion run --mask mask.csv --thresholds limits.txt",
        &["counts"][..],
    );
    assert_same(&lab, ["ion --frames frames.npy", "frames.npy"], &[run, run]);
}

#[test]
fn qubit_gives_the_same_results() {
    assert_same(
        &Program::new(),
        ["qubit", ""],
        &[
            (
                "qubit run --shots 200 --histogram --seed 3",
                &["iq", "states", "histogram"],
            ),
            ("qubit capture --averages 5 --shots 2", &["traces"]),
        ],
    );
}

#[test]
fn vna_gives_the_same_results() {
    let lab = Program::new();
    assert_same(
        &lab,
        ["vna", ""],
        &[
            ("vna sweep --direct --points 11", &["s21", "frequencies"]),
            ("vna analyse --span 150kHz --tone 7.9MHz", &["spectra"]),
            (
                "vna sweep --points 31 --averages 2 --noise 9 --seed 5",
                &["s21", "frequencies"],
            ),
        ],
    );
    std::fs::rename(lab.path("here/sweep.s2p"), lab.path("dut.s2p")).unwrap();
    let sweep = ("vna sweep", &["s21", "frequencies"][..]);
    assert_same(&lab, ["vna --dut dut.s2p", "--dut dut.s2p"], &[sweep]);
}

#[test]
fn spectrum_gives_the_same_results() {
    assert_same(
        &Program::new(),
        ["spectrum", ""],
        &[
            (
                "spectrum run --averages 4 --diff --window hann",
                &["power", "g1"],
            ),
            (
                "spectrum capture --samples 3000 --trigger 0xa5",
                &["samples"],
            ),
        ],
    );
}

#[test]
fn mux_gives_the_same_results() {
    let lab = Program::new();
    lab.write("reset.toml", include_str!("../../examples/mux/reset.toml"));
    assert_same(
        &lab,
        ["mux", ""],
        &[
            (
                "mux run reset.toml --shots 20 --excited 0.3",
                &["iq", "states"],
            ),
            ("mux capture reset.toml --shots 4", &["traces", "labels"]),
        ],
    );
}

#[test]
fn a_second_client_is_told_who_has_control_until_the_first_has_left() {
    let lab = Program::new();
    let server = Server::start(&lab, "qubit");
    let line = format!("qubit run --shots 3 {}", server.option());
    let first = server.device();
    lab.fails(
        1,
        &line,
        &["the network client at 127.0.0.1", "has control"],
    );
    drop(first);
    drop(server.device_when_free());
    lab.succeeds(&line);

    lab.save("points.npy", &[2], &[1.0, 2.0]);
    lab.fails(
        2,
        &format!("qubit run --points points.npy {}", server.option()),
        &["cannot be sent"],
    );
}

#[test]
fn a_batch_is_made_in_order_and_stops_at_a_refusal() {
    let lab = Program::new();
    let server = Server::start(&lab, "vna");
    let (mut device, shots) = (server.device(), shell("vna").shots.address());
    let (mut magic, mut read) = ([0], [0]);
    let accesses = &mut [
        Access::Read(0, &mut magic),
        Access::Write(shots, &[7]),
        Access::Read(shots, &mut read),
    ];
    device.batch(accesses).unwrap();
    assert_eq!((magic[0].to_le_bytes(), read), (*b"qrdt", [7]));

    let refused = device.batch(&mut [Access::Write(0, &[1]), Access::Write(shots, &[8])]);
    assert!(matches!(refused, Err(Error::Refused { address: 0 })));
    let too_long = &mut [
        Access::Write(shots, &[9]),
        Access::Read(0, &mut vec![0; 1 << 16]),
    ];
    assert!(matches!(device.batch(too_long), Err(Error::Remote(_))));
    device.read(shots, &mut read).unwrap();
    assert_eq!(read, [7]);
}

#[test]
fn a_client_that_vanishes_has_its_run_stopped() {
    let lab = Program::new();
    let (server, shell) = (Server::start(&lab, "qubit"), shell("qubit"));
    let is_running = |device: &mut Network| {
        let mut word = [0];
        device.read(shell.run_state.address(), &mut word).unwrap();
        shell.run_state.shape().unpack(word[0].into(), "running") == Ok(1)
    };
    let mut device = server.device();
    let start = shell.command.shape().pack(&[("start", 1)]).unwrap() as u32;
    device.write(shell.command.address(), &[start]).unwrap();
    device.receive(Duration::from_millis(1)).unwrap();
    assert!(is_running(&mut device));
    drop(device);
    assert!(!is_running(&mut server.device_when_free()));
}

#[test]
fn garbage_is_answered_and_the_server_goes_on() {
    let lab = Program::new();
    let server = Server::start(&lab, "vna");
    for (bytes, part) in [
        (&b"GET / HTTP/1.1\r\n\r\n"[..], "not its greeting"),
        (&[0xff; 5000], "not its greeting"),
        (b"\x08\0\0\0\x01qrdt\x02\0\0\0", "speaks version 1"),
        (
            &[HELLO, b"\xff\xff\xff\xff\x02"].concat(),
            "longer than the limit",
        ),
        (
            &[
                HELLO,
                b"\x01\0\0\0\x63?\x03\0\0\0\x02???\xff\xff\xff\xff\x02",
            ]
            .concat(),
            "malformed",
        ),
    ] {
        let reply = server.exchange("device", bytes);
        assert!(reply.contains(part), "{reply}");
    }

    let mut device = server.device_when_free();
    let scene = |clock_hz: f64, wiring| json!({"clock_hz": clock_hz, "gain": 1, "has_reference": true, "wiring": wiring});
    for request in [
        json!("dance"),
        json!({"generator": {"index": 2, "tones": []}}),
        json!({"stage": {"seed": 1, "scene": scene(0.0, json!({"steady": []}))}}),
        json!({"stage": {"seed": 1, "scene": scene(1e8, json!({"direct": []}))}}),
    ] {
        assert!(
            matches!(device.laboratory(&request), Err(Error::Remote(_))),
            "{request}"
        );
    }
    drop(device);
    lab.succeeds(&format!("vna sweep --points 3 {}", server.option()));
}

#[test]
fn a_reader_that_stalls_loses_its_control() {
    let lab = Program::new();
    let rows: Vec<_> = (1..20_000)
        .map(|hz| format!("{hz} 0.123456789 0.123456789\n"))
        .collect();
    lab.write("dut.s1p", format!("# MHz S RI\n{}", rows.concat()));
    let server = Server::start(&lab, "vna --dut dut.s1p");
    let mut stalled = server.socket("device");
    stalled.write_all(HELLO).unwrap();
    stalled.read_exact(&mut [0; 25]).unwrap();
    // Each reply holds the whole file, so these fill the sockets many times over.
    stalled
        .write_all(&b"\x0a\0\0\0\x04\"describe\"".repeat(500))
        .unwrap();
    server.device_when_free().read(0, &mut [0]).unwrap();
}

#[test]
fn a_client_whose_server_dies_fails_and_keeps_its_data() {
    const OWN: &str = "the user's own file";
    for (line, array, own) in [
        ("ion run --shots 4000000000", "counts", "states"),
        ("qubit run --shots 4000000000", "iq", "histogram"),
        (
            "spectrum run --averages 2 --shots 4000000000",
            "spectra",
            "power",
        ),
        ("mux capture --shots 4000000000", "traces", "labels"),
    ] {
        let lab = Program::new();
        lab.write(&format!("out/{own}.npy"), OWN);
        let server = Server::start(&lab, line.split(' ').next().unwrap());
        let mut command = lab.command(&format!("{line} {}", server.option()));
        let mut client = command
            .stderr(Stdio::piped())
            .stdout(Stdio::null())
            .spawn()
            .unwrap();
        let is_data = |entry: walkdir::DirEntry| {
            entry
                .metadata()
                .is_ok_and(|m| m.is_file() && m.len() > 1000)
        };
        while !walkdir::WalkDir::new(lab.path("out"))
            .into_iter()
            .flatten()
            .any(is_data)
        {
            assert_eq!(client.try_wait().unwrap(), None, "{line}");
            std::thread::sleep(Duration::from_millis(20));
        }
        drop(server);

        let output = client.wait_with_output().unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(
            output.status.code() == Some(1) && message.contains("has gone"),
            "{message}"
        );
        assert!(lab.load::<f64>(&format!("out/{array}.npy")).0[0] > 0);
        assert_eq!(
            lab.json("out/summary.json")["failures"]
                .as_array()
                .unwrap()
                .len(),
            1
        );
        // The user's file is kept, and does not pass for one of the results.
        let is_users = |path: &Path| std::fs::read(path).is_ok_and(|bytes| bytes == OWN.as_bytes());
        let mut files = walkdir::WalkDir::new(lab.path("out")).into_iter().flatten();
        assert!(files.any(|entry| is_users(entry.path())), "{line}");
        let is_result = lab.json("out/summary.json")["arrays"][own].is_object();
        assert_eq!(is_users(&lab.path(&format!("out/{own}.npy"))), !is_result);
    }
}
