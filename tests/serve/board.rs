//! A served board that is unplugged and comes back.

use std::os::unix::fs::symlink;

use qreadout::device::{Clocks, Device, Network, Physics};

use crate::program::Program;
use crate::scpi_client::Client;
use crate::server::Server;
use crate::terminal::Terminal;

/// A board with a trigger every 5 µs, on the serial port `port` until it is dropped.
fn plug_in(lab: &Program, instrument: &str) -> Terminal {
    let design = qreadout::rtl::instrument(instrument).unwrap().defaults();
    let world = Physics::new(Clocks::new(100e6, 90e6), |sim| {
        let (trigger, mut clock) = (sim.pin("trigger_i")?, 0);
        Ok(move |sim: &mut qreadout::cosim::Simulation| {
            clock = (clock + 1) % 500;
            sim.set(trigger, u64::from(clock == 0));
        })
    });
    let terminal = crate::bridge::board(&design, world);
    std::fs::remove_file(lab.path("port")).ok();
    symlink(&terminal.device["serial:".len()..], lab.path("port")).unwrap();
    terminal
}

/// Another test's terminal may get the name of this one.
fn unplug(lab: &Program, board: Terminal) {
    std::fs::remove_file(lab.path("port")).unwrap();
    drop(board);
}

#[test]
fn it_is_opened_again_for_the_next_client_unless_it_holds_another_design() {
    let lab = Program::new();
    let board = plug_in(&lab, "qubit");
    let server = Server::start(&lab, "qubit --device serial:port");
    let run = format!("qubit run --shots 3 --length 1us {}", server.option());

    let mut client = server.device();
    unplug(&lab, board);
    let board = plug_in(&lab, "qubit");
    // The board has lost this client's settings, so the client must not carry on with it.
    for _ in 0..2 {
        assert!(client.read(0, &mut [0]).is_err());
    }
    drop(client);
    drop(server.device_when_free());
    lab.succeeds(&run);

    unplug(&lab, board);
    lab.fails(1, &run, &["the server's board cannot be opened"]);
    let board = plug_in(&lab, "mux");
    let refusal = Network::connect(server.address("device"), None).unwrap_err();
    assert!(
        refusal.to_string().contains("another design, `mux`"),
        "{refusal}"
    );
    unplug(&lab, board);
    let _board = plug_in(&lab, "qubit");
    lab.succeeds(&run);
}

#[test]
fn it_is_opened_again_for_the_next_run_of_scpi_and_of_the_page() {
    let lab = Program::new();
    let board = plug_in(&lab, "qubit");
    let line = "qubit --device serial:port --scpi 0 --http 0 -- --shots 3 --length 1us";
    let server = Server::start(&lab, line);
    let mut client = Client::new(&server);
    assert_eq!(client.ask("INIT;FETC:SHAP? iq"), "3,2");
    unplug(&lab, board);
    client.write("INIT;*WAI");
    client.assert_error("-200,\"Execution error;the server's board cannot be opened");
    let board = plug_in(&lab, "qubit");
    assert_eq!(client.ask("INIT;FETC:SHAP? iq"), "3,2");
    drop(client);
    server.state_when(|state| state["other_client"].is_null());

    unplug(&lab, board);
    server.http("POST /start", &[], "");
    server.state_when(|state| state["error"].is_string());
    let _board = plug_in(&lab, "qubit");
    let state = server.state_when(|state| state["error"].is_null());
    assert!(state["run"].as_u64() > Some(3), "{state}");
    // A board has no use for the seed that the page gives each run.
    assert!(!server.http("GET /report", &[], "").1.contains("no effect"));
}
