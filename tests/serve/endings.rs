//! What a server leaves behind when a signal ends it.

use std::time::Duration;

use qreadout::generator::{Listener, Simulated};

use crate::program::Program;
use crate::scpi_client::Client;
use crate::server::Server;

/// The temporary folders of a server that was started in `lab`.
fn folders(lab: &Program) -> usize {
    let entries = lab.path("").read_dir().unwrap().flatten();
    entries.filter(|entry| entry.path().is_dir()).count()
}

fn end(mut server: Server, signal: i32) {
    // SAFETY: the child has not been waited for, so the number is still its own.
    assert_eq!(unsafe { libc::kill(server.process.id() as i32, signal) }, 0);
    assert_eq!(server.process.wait().unwrap().code(), Some(0));
}

#[test]
fn a_signal_removes_the_results_of_the_live_page() {
    let lab = Program::new();
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
        let server = Server::start(&lab, "vna --http 0 -- --points 3");
        server.http("POST /start", &[], "");
        server.state_when(|state| state["run"].is_u64());
        assert!(folders(&lab) > 0);
        end(server, signal);
        assert_eq!(folders(&lab), 0);
    }
}

#[test]
fn a_signal_in_mid_run_switches_the_generators_off_and_starts_no_queued_run() {
    for signal in [libc::SIGTERM, libc::SIGHUP] {
        let (lab, generators) = (Program::new(), [Simulated::new(), Simulated::new()]);
        let listeners = generators
            .each_ref()
            .map(|one| Listener::start(one).unwrap());
        for (name, listener) in ["rf.toml", "lo.toml"].into_iter().zip(&listeners) {
            lab.write(name, format!("address = '{}'", listener.address()));
        }
        let server = Server::start(&lab, "vna --scpi 0 -- --generator rf.toml --lo lo.toml");
        let mut client = Client::new(&server);
        client.write("SENS:BWID 1kHz;AVER:COUN 10000;STAT ON;:INIT;INIT;INIT");
        let are_on = || generators.each_ref().map(|one| one.output().is_some());
        let mut looks = (0..6000).map(|_| std::thread::sleep(Duration::from_millis(20)));
        assert!(looks.any(|()| are_on() == [true; 2]));

        assert_eq!(folders(&lab), 1);
        end(server, signal);
        assert_eq!((folders(&lab), are_on()), (0, [false; 2]));
    }
}
