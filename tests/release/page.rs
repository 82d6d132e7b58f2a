//! The live page's routes, and the keys of its state.

use serde_json::Value;

use crate::program::Program;
use crate::server::Server;
use crate::table::{assert_has, shape};

const STATE: &str = "version:int instrument:text settings[].name:text settings[].help:text \
    settings[].value_name:text settings[].choices:list values:object repeating:bool other_client \
    run is_current:bool error loss";

#[test]
fn every_route_answers_and_each_post_gives_the_state() {
    let lab = Program::new();
    let server = Server::start(&lab, "qubit --http 0 -- --shots 5");
    for (line, body) in [
        ("GET /state", ""),
        ("POST /settings", r#"{"bin-width":"4096","on-edge":"on"}"#),
        ("POST /watch", ""),
        ("POST /stop", ""),
        ("POST /start", ""),
    ] {
        let (status, text) = server.http(line, &[], body);
        assert_eq!(status, 200, "{line}: {text}");
        let state: Value = serde_json::from_str(&text).unwrap();
        assert_has(line, &shape(&state), STATE.split(' '));
    }

    let state = server.state_when(|state| state["run"].is_u64());
    assert_eq!(state["instrument"], "qubit");
    assert_eq!(state["values"]["bin-width"], "4096");
    assert_eq!(state["repeating"], true);
    for route in [
        "/",
        "/live.js",
        "/live.css",
        "/report.css",
        "/report",
        "/data.zip",
    ] {
        assert_eq!(
            server.http(&format!("GET {route}"), &[], "").0,
            200,
            "{route}"
        );
    }
    let archive = server.http("GET /data.zip", &[], "").1;
    for name in [
        "summary.json",
        "report.html",
        "iq.npy",
        "states.npy",
        "histogram.npy",
    ] {
        assert!(archive.contains(name), "{name}");
    }
}
