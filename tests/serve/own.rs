//! An instrument of a user's own, served from this process.

use std::io::{BufReader, Read, Write};
use std::net::TcpStream;
use std::sync::Arc;

use num_complex::Complex64;
use qreadout::device::{Clocks, Physics, Stimulus};
use qreadout::experiment::simulation::{Scene, SimulatedSetup};
use qreadout::experiment::{Array, Experiment, Experiments, Input, Result, Run, Served, Settings};
use qreadout_serve::{Front, Hardware, Server, ServerOptions};
use serde_json::{Value, json};

use crate::scpi_client::Client;

/// Saves arrays with gaps in them.
#[derive(Clone, Settings)]
struct Gaps {
    /// The one value that is measured, unless there is a 'table'.
    #[setting(default = 2e6, unit = "Hz")]
    beat_note: f64,
    /// Does nothing.
    polish: bool,
    /// A file, which no client may name.
    table: Option<Input>,
}

impl Experiment for Gaps {
    const NAME: &str = "gaps";
    type Summary = Value;

    fn run(&self, run: &mut Run) -> Result<Value> {
        let real = run.rows(Array::new("real", &["shot"]), &[])?;
        let complex = run.rows(Array::new("complex", &["shot"]), &[])?;
        for value in [self.beat_note, f64::NAN] {
            run.append(&real, &[value]);
            run.append(&complex, &[Complex64::new(1.0, value)]);
        }
        run.no_effect(&["polish"], "at any 'beat_note'");
        Ok(json!({}))
    }
}

struct Serving(Arc<Server>);

impl Serving {
    fn new(experiments: Experiments) -> Self {
        let (design, options) = (
            experiments.instrument().defaults(),
            ServerOptions::default(),
        );
        Self(Server::new(experiments, design, Hardware::Simulation(None), options).unwrap())
    }

    fn socket(&self, front: Front) -> TcpStream {
        let address = self.0.listen(front, ([127, 0, 0, 1], 0).into());
        TcpStream::connect(address.unwrap()).unwrap()
    }

    fn scpi(&self) -> Client {
        Client(BufReader::new(self.socket(Front::Scpi)))
    }

    fn page(&self, path: &str) -> String {
        let (mut socket, mut reply) = (self.socket(Front::Page), String::new());
        write!(socket, "GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n").unwrap();
        socket.read_to_string(&mut reply).unwrap();
        reply.split_once("\r\n\r\n").unwrap().1.to_owned()
    }
}

impl Drop for Serving {
    fn drop(&mut self) {
        self.0.close();
    }
}

/// Any hardware will do, and this one needs no compiler.
fn bare() -> Experiments {
    Experiments::new(qreadout::rtl::instrument("qubit").unwrap())
}

#[test]
fn one_with_no_experiment_offers_the_run_that_saves_records() {
    let server = Serving::new(bare());
    let mut client = server.scpi();
    assert_eq!(client.ask("CONF:CAT?"), "shots,write,timeout");
    client.write("CONF:TIMEOUT 100us;:INIT;*WAI");
    client.assert_error(
        "-200,\"Execution error;no record arrived within 100 us; check the trigger, or raise CONF:TIMEOUT",
    );
}

#[test]
fn its_experiment_gets_scpi_and_the_page_but_no_setting_that_takes_data() {
    let server = Serving::new(bare().with::<Gaps>());
    let mut client = server.scpi();
    assert_eq!(client.ask("CONF:CAT?;BEAT_NOTE?"), "beat_note,polish;DEF");
    assert_eq!(
        client.ask("CONF:BEAT_NOTE 3kHz;POLISH ON;:INIT;FETC:ARR? real;ARR? complex"),
        "3000.0,9.91e37;1.0,3000.0,1.0,9.91e37"
    );
    let warning = "CONF:POLISH has no effect at any CONF:BEAT_NOTE";
    assert_eq!(
        client.ask("FETC:SUMM? warnings"),
        json!([warning]).to_string()
    );

    let state: Value = serde_json::from_str(&server.page("/state")).unwrap();
    assert_eq!(
        state["values"],
        json!({"beat-note": "3kHz", "polish": "true"})
    );
    assert_eq!(state["settings"][0]["default"], "2 MHz");
    assert!(server.page("/report").contains(warning));
}

#[test]
fn a_switch_that_the_server_sets_brings_no_warning() {
    let served = Served {
        switches: &["polish"],
        ..Served::new(Gaps::NAME)
    };
    let experiments = Experiments::with_scene::<Dark>(bare().instrument(), served);
    let server = Serving::new(experiments.with::<Gaps>());
    let reply = server.scpi().ask("CONF:POLISH?;:INIT;FETC:SUMM? warnings");
    assert_eq!(reply, "1;[]");
}

#[derive(serde::Serialize, serde::Deserialize)]
struct Dark;

impl Scene for Dark {
    fn usual(_: &SimulatedSetup) -> Result<Self> {
        Ok(Self)
    }

    fn stimulus(self, _: &SimulatedSetup) -> Result<impl Stimulus + 'static> {
        Ok(Physics::new(Clocks::new(100e6, 90e6), |_| {
            Ok(|_: &mut _| ())
        }))
    }
}
