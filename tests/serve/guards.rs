//! Who may connect, and what they may reach.

use std::io::{Read, Write};

use qreadout::device::{Device, Error, Network};

use crate::program::Program;
use crate::server::Server;

#[test]
fn an_address_beyond_loopback_is_refused_before_it_is_bound() {
    let lab = Program::new();
    lab.write("token.txt", "sesame\n");
    lab.write("empty.txt", "\n");
    for (status, options, part) in [
        (2, "vna --listen 0.0.0.0:0", "needs a token"),
        (2, "vna --http [::]:0 --allow 127.0.0.1", "needs a token"),
        (
            2,
            "vna --scpi 0.0.0.0:0 --token-file token.txt",
            "give --allow",
        ),
        (2, "vna --compat 0.0.0.0:0", "give --allow"),
        (1, "vna --listen 0 --token-file empty.txt", "it is empty"),
        (2, "vna --listen 0 --allow all", "10.0.0.0/24"),
        (2, "qubit --listen 0 --compat 0", "--compat is for"),
        (2, "vna --listen 0 --frames token.txt", "does not apply"),
        (2, "vna --listen 0 -- --pints 3", "--pints"),
    ] {
        lab.fails(status, &format!("serve {options}"), &[part]);
    }
}

#[test]
fn a_token_guards_the_device_and_the_page() {
    let lab = Program::new();
    lab.write("token.txt", "\u{feff}sesame\r\n");
    let server = Server::start(&lab, "vna --http 0 --token-file token.txt");
    for wrong in [None, Some("sesam"), Some("sesame!")] {
        let refusal = Network::connect(server.address("device"), wrong).unwrap_err();
        assert!(refusal.to_string().contains("QREADOUT_TOKEN"), "{refusal}");
    }
    let mut sweep = lab.command(&format!("vna sweep --points 3 {}", server.option()));
    assert!(
        sweep
            .env("QREADOUT_TOKEN", "sesame")
            .output()
            .unwrap()
            .status
            .success()
    );
    assert!(!lab.read("out/summary.json").contains("sesame"));

    for line in ["GET /state", "GET /report", "GET /data.zip", "POST /start"] {
        assert_eq!(
            server.http(line, &[("Authorization", "Bearer no")], "").0,
            401
        );
    }
    let right = [("Authorization", "Bearer sesame"), ("Host", "board.lab:80")];
    assert_eq!(server.http("GET /state", &right, "").0, 200);
}

#[test]
fn only_listed_peers_reach_the_protocols_without_a_token() {
    let lab = Program::new();
    for (allowed, is_admitted) in [("127.0.0.2,127.0.1.0/24", false), ("127.0.0.0/30", true)] {
        let server = Server::start(&lab, &format!("vna --scpi 0 --compat 0 --allow {allowed}"));
        for (label, request) in [("scpi", "*IDN?\n"), ("compat", "q")] {
            let mut socket = server.socket(label);
            socket.write_all(request.as_bytes()).ok();
            let read = socket.read(&mut [0; 64]);
            assert_eq!(read.is_ok_and(|bytes| bytes > 0), is_admitted);
        }
    }
}

/// On a plain file every address answers, so a refusal can only be the server's.
#[test]
fn a_client_reaches_only_the_instruments_registers() {
    let (lab, board) = (
        Program::new(),
        qreadout::rtl::boards::board("red-pitaya").unwrap(),
    );
    let gateware = board.build(&board.defaults("vna").unwrap(), None).unwrap();
    let own = gateware.registers.as_ref().unwrap().registers();
    let mut memory = vec![0; 1 << 24];
    for register in [gateware.hardware.registers.registers(), own].concat() {
        let words = register.encode(register.reset()).unwrap();
        let bytes: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
        memory[register.address() as usize..][..bytes.len()].copy_from_slice(&bytes);
    }
    lab.write("memory", &memory);
    lab.fails(
        1,
        "serve qubit --listen 0 --device mem:memory,registers=0",
        &["another design"],
    );

    let server = Server::start(&lab, "vna --http 0 --device mem:memory,registers=0");
    assert!(
        server
            .http("POST /watch", &[], "")
            .1
            .contains("\"repeating\":false")
    );
    let mut device = server.device();
    device.write(0x3f_fff8, &[1, 2]).unwrap();
    for (first, at) in [
        (0x3f_fffc, 0x40_0000),
        (0x40_010c, 0x40_010c),
        (0xff_fffc, 1 << 24),
        (u32::MAX - 3, u32::MAX - 3),
    ] {
        for refused in [
            device.write(first, &[3, 4]),
            device.read(first, &mut [0; 2]),
        ] {
            assert!(matches!(refused, Err(Error::Refused { address }) if address == at));
        }
    }
    let after = std::fs::read(lab.path("memory")).unwrap();
    assert!(after[0x40_0000..0x80_0000] == memory[0x40_0000..0x80_0000]);
    assert_eq!(after[0x3f_fff8..0x40_0000], [1, 0, 0, 0, 3, 0, 0, 0]);
}

#[test]
fn a_browser_cannot_post_to_the_other_ports() {
    let lab = Program::new();
    let server = Server::start(&lab, "vna --scpi 0 --compat 0");
    for label in ["scpi", "compat"] {
        assert_eq!(
            server.exchange(label, b"POST / HTTP/1.1\r\n\r\n*IDN?\n"),
            ""
        );
    }
}

#[test]
fn a_65th_connection_is_told_so_in_its_own_protocol() {
    let lab = Program::new();
    let server = Server::start(&lab, "vna --http 0 --scpi 0 --compat 0");
    let fill = |label| Vec::from_iter((0..64).map(|_| server.socket(label)));
    let too_many = "Too many connections";
    for (label, request, parts) in [
        ("page", "GET / HTTP/1.1\r\n\r\n", ["HTTP/1.1 503", too_many]),
        ("scpi", "*IDN?\n", ["-310,", too_many]),
        ("compat", "q", ["?", ""]),
    ] {
        let _open = fill(label);
        let (mut socket, mut reply) = (server.socket(label), String::new());
        socket.write_all(request.as_bytes()).unwrap();
        socket.read_to_string(&mut reply).unwrap();
        assert!(
            reply.starts_with(parts[0]) && reply.contains(parts[1]),
            "{reply}"
        );
    }

    let (open, line) = (fill("device"), "vna sweep --points 3");
    lab.fails(1, &format!("{line} {}", server.option()), &[too_many]);
    drop(open);
    server.device_when_free().read(0, &mut [0]).unwrap();
}

#[cfg(target_os = "linux")]
#[test]
fn refused_connections_take_no_threads() {
    let lab = Program::new();
    let server = Server::start(&lab, "vna --scpi 0");
    let open = Vec::from_iter((0..264).map(|_| server.socket("scpi")));
    for mut socket in &open[64..] {
        let mut reply = String::new();
        socket.read_to_string(&mut reply).unwrap();
        assert!(reply.contains("Too many connections"), "{reply}");
    }
    let threads = std::fs::read_dir(format!("/proc/{}/task", server.process.id()));
    assert!(threads.unwrap().count() < 80);
}
