//! SCPI's syntax and errors. `python/tests/test_clients.py` tries real clients.

use std::io::Read;
use std::net::Shutdown;

use crate::program::Program;
use crate::scpi_client::Client;
use crate::server::Server;

const FOR_HOURS: &str = "SENS:BWID 1;SWE:POIN 10000;:INIT";

fn vna() -> (Program, Server) {
    let lab = Program::new();
    lab.write(
        "dut.s2p",
        "# GHz S RI\n4 0 0 0.5 0 0 0 0 0\n8 0 0 0 0.5 0 0 0 0\n",
    );
    let server = Server::start(&lab, "vna --scpi 0 --dut dut.s2p");
    (lab, server)
}

#[test]
fn a_sweep_is_set_in_any_spelling_and_read_in_each_format() {
    let (_lab, server) = vna();
    let mut vna = Client::new(&server);
    vna.write("SENSe1:FREQuency:CENTer 6 GHz;span 2e9;:sens:swe:poin 3.0E+0;SENS1:BWID 50kHz");
    assert_eq!(
        vna.ask("SENS:FREQ:STAR?;*OPC?;STOP?;:SENS:BAND:RES?"),
        "5000000000;1;7000000000;50000"
    );
    vna.write("TRIG:SOUR BUS;:INIT");
    assert_eq!(vna.ask("CALC1:TRAC1:DATA:FDAT?"), "");
    vna.assert_error("-230");

    assert_eq!(vna.ask("TRIG:SEQ:SING;*OPC?"), "1");
    assert_eq!(vna.numbers("SENS:FREQ:DATA?"), [5e9, 6e9, 7e9]);
    for (format, middle) in [
        ("POLar", [0.25, 0.25]),
        ("mlog", [-9.031, 0.0]),
        ("PHAS", [45.0, 0.0]),
    ] {
        let values = vna.numbers(&format!("CALC:FORM {format};DATA:FDAT?"));
        assert!(
            (0..2).all(|part| (values[2 + part] - middle[part]).abs() < 0.01),
            "{values:?}"
        );
    }

    vna.write("SENS:AVER:COUN 3;STAT ON");
    assert_eq!(vna.ask("FETC:ARR? s21"), "");
    vna.assert_error("-230,\"Data corrupt or stale;a setting has changed");
    assert_eq!(vna.numbers("*TRG;FETC:ARR? 'passes'"), [3.0; 3]);
    assert_eq!(
        vna.ask("*RST;SENS:SWE:POIN?;:SENS:AVER?;:TRIG:SOUR?;:SYST:ERR:COUN?"),
        "2;0;INT;0"
    );
}

#[test]
fn errors_are_queued_in_order_and_a_bad_value_changes_nothing() {
    let (_lab, server) = vna();
    let mut vna = Client::new(&server);
    let long = "x".repeat(100_000);
    for line in [
        "SENS2:SWE:POIN 3",
        "SENS:SWE:POIN 0",
        "CONF:POINTS",
        "CONF:DUT?",
        "*IDN",
        &long,
    ] {
        vna.write(line);
    }
    assert_eq!(vna.ask("*STB?;*ESR?;*ESR?;SENS:SWE:POIN?"), "4;48;0;2");
    for code in ["-113", "-224", "-109", "-113", "-113", "-223", "0,"] {
        vna.assert_error(code);
    }

    vna.write("SENS:FREQ:STOP 9GHz;:INIT;*WAI");
    vna.assert_error("-200,\"Execution error;the server's --dut: the sweep reaches 9");
    vna.write(&"what;".repeat(100));
    assert_eq!(vna.ask("SYST:ERR:COUN?"), "32");
    (0..31).for_each(|_| vna.assert_error("-113"));
    vna.assert_error("-350");
}

#[test]
fn a_second_client_is_told_so_and_one_that_leaves_ends_its_run() {
    let (_lab, server) = vna();
    let (mut first, mut second) = (Client::new(&server), Client::new(&server));
    assert_eq!(
        first.ask(&format!("{FOR_HOURS};*OPC;*ESR?;:ABOR;*ESR?")),
        "0;1"
    );
    assert!(
        second
            .ask("SOUR:POW -3;*IDN?")
            .starts_with("qreadout,vna,simulated")
    );
    second.assert_error("-203,\"Command protected;the SCPI client at");

    first.write("INIT;*OPC?");
    std::thread::sleep(std::time::Duration::from_millis(100));
    first.write("ABOR");
    drop(first);
    drop(server.device_when_free());
    assert_eq!(second.ask("SOUR:POW -3;POW?"), "-3");
}

#[test]
fn no_sweep_passes_for_another() {
    let (_lab, server) = vna();
    let (mut first, mut second) = (Client::new(&server), Client::new(&server));
    let runs = |client: &mut Client| client.ask("CALC:DATA:SDAT?;:SYST:ERR:COUN?");
    assert!(runs(&mut first).ends_with(";0"));
    assert_eq!(runs(&mut second), ";1");
    assert_eq!(second.ask("FETC:ARR? s21"), "");

    assert_eq!(first.ask("SOUR:POW -50;POW;POW?"), "-50");
    first.assert_error("-109");
    first.write("SENS:SWE:POIN 100000;:INIT");
    std::thread::sleep(std::time::Duration::from_millis(500));
    assert_eq!(first.ask("ABOR;FETC:ARR? s21"), "");
    first.assert_error("-230,\"Data corrupt or stale;the run was aborted");
}

#[test]
fn each_trace_on_the_internal_trigger_is_a_new_sweep_and_averaging_turns_off() {
    let lab = Program::new();
    let server = Server::start(&lab, "vna --scpi 0 --http 0 -- --points 3 --averages 4");
    let mut vna = Client::new(&server);
    vna.ask("SENS:FREQ:DATA?;:CALC:DATA:SDAT?;SDAT?;:SENS:FREQ:DATA?");
    assert_eq!(server.state_when(|_| true)["run"], 2);
    let passes = "SENS:AVER?;AVER OFF;AVER?;AVER:COUN?;:INIT;FETC:ARR? passes";
    assert_eq!(vna.ask(passes), "1;0;4;1.0,1.0,1.0");
}

/// Sends a message, and closes the sending half as `nc -N` does.
fn half_closed(server: &Server, message: &str) -> Client {
    let mut client = Client::new(server);
    client.write(message);
    client.0.get_ref().shutdown(Shutdown::Write).unwrap();
    client
}

fn replies(mut client: Client) -> String {
    let mut replies = String::new();
    client.0.read_to_string(&mut replies).unwrap();
    replies
}

#[test]
fn a_client_that_half_closes_gets_exactly_its_replies() {
    let (_lab, server) = vna();
    let message = "SENS:BWID 100;SWE:POIN 2;:INIT;*OPC?\nFETC:ARR? frequencies\n\
                   INIT;FETC:SHAP? s21;:SYST:ERR:COUN?";
    assert_eq!(
        replies(half_closed(&server, message)),
        "1\n4000000000.0,8000000000.0\n2;0\n"
    );
}

#[test]
fn the_run_of_a_client_that_has_gone_stops_though_nobody_else_wants_control() {
    let lab = Program::new();
    let server = Server::start(&lab, "vna --scpi 0 --http 0");
    let mut client = Client::new(&server);
    assert_eq!(client.ask(&format!("{FOR_HOURS};*STB?")), "0");
    client.write("*WAI;INIT;*WAI");
    drop(client);
    server.state_when(|state| state["other_client"].is_null());
}

/// Behind a tunnel, this is how a client that has gone looks.
#[test]
fn a_client_that_stays_half_closed_gives_way_in_the_end() {
    let lab = Program::new();
    let server = Server::start(&lab, "vna --scpi 0 --http 0");
    let client = half_closed(&server, &format!("{FOR_HOURS};FETC:ARR? s21;:SYST:ERR?"));
    server.state_when(|state| state["other_client"].is_string());
    drop(server.device_when_free());
    let replies = replies(client);
    assert!(
        replies.starts_with(";-230") && replies.contains("gave way"),
        "{replies}"
    );
}

#[test]
fn messages_name_settings_as_scpi_writes_them() {
    let (_lab, server) = vna();
    let mut vna = Client::new(&server);
    vna.write("CONF:POINTS many");
    vna.assert_error("-224,\"Illegal parameter value;invalid value `many` for CONF:POINTS:");
    let error = vna.ask("CONF:START 7GHz;STOP 5GHz;:INIT;*WAI;SYST:ERR?");
    assert!(error.contains("below CONF:STOP"), "{error}");
}

#[test]
fn the_servers_own_settings_bring_no_conflict_and_no_warning() {
    let lab = Program::new();
    lab.write("list.txt", "6.0120e9\n6.0121e9\n");
    for line in [
        "vna --scpi 0 -- --frequency 6GHz --points 3",
        "vna --scpi 0 -- --list list.txt",
        "qubit --scpi 0 -- --shots 3 --bin-width 4096",
        "ion --scpi 0 -- --shots 2",
        "mux --scpi 0 -- --shots 2",
    ] {
        let server = Server::start(&lab, line);
        let reply = Client::new(&server).ask("INIT;FETC:SUMM? warnings;:SYST:ERR:COUN?");
        assert!(
            reply.ends_with("];0") && !reply.contains("no effect"),
            "{line}: {reply}"
        );
    }
}
