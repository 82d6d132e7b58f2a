//! The live page's requests. `python/tests/test_page.py` tries the page itself.

use crate::program::Program;
use crate::server::Server;

#[test]
fn a_changed_setting_reaches_the_report_and_a_bad_one_changes_nothing() {
    let lab = Program::new();
    let server = Server::start(&lab, "spectrum --http 0 -- --averages 2");
    assert_eq!(server.http("GET /data.zip", &[], "").0, 404);
    server.http("POST /start", &[], "");
    server.state_when(|state| state["run"].is_u64());

    lab.write("weights", "1\n");
    for body in [
        r#"{"averages":"6","window":"weights"}"#,
        r#"{"averages":"-1"}"#,
        r#"{"out":"x"}"#,
        "[]",
    ] {
        assert_eq!(server.http("POST /settings", &[], body).0, 400, "{body}");
    }
    assert_eq!(
        server.state_when(|_| true)["values"],
        serde_json::json!({"averages": "2"})
    );

    server.http("POST /settings", &[], r#"{"averages":"3","diff":"on"}"#);
    let state = server.state_when(|state| state["error"].is_string());
    assert!(state["error"].as_str().unwrap().contains("even"), "{state}");
    server.http("POST /settings", &[], r#"{"averages":"6"}"#);
    server.state_when(|state| state["is_current"] == true && state["error"].is_null());
    assert!(
        server
            .http("GET /report", &[], "")
            .1
            .contains("<dt>Records</dt><dd>6</dd>")
    );
    assert!(
        server
            .http("GET /data.zip", &[], "")
            .1
            .contains("power.npy")
    );
}

#[test]
fn one_that_watches_gives_way_and_one_that_starts_has_control() {
    let lab = Program::new();
    let server = Server::start(&lab, "vna --http 0 -- --ifbw 1Hz");
    server.http("POST /watch", &[], "");
    let device = server.device_when_free();
    for line in ["POST /start", "POST /settings"] {
        let (status, text) = server.http(line, &[], "{}");
        assert!(status == 409 && text.contains("network client"), "{text}");
    }
    drop(device);
    server.state_when(|state| state["other_client"].is_null());

    server.http("POST /start", &[], "");
    let line = format!("vna sweep --points 3 {}", server.option());
    lab.fails(1, &line, &["the live page has control"]);
    server.http("POST /stop", &[], "");
    lab.succeeds(&line);
}

#[test]
fn another_site_and_garbage_change_nothing() {
    let lab = Program::new();
    let server = Server::start(&lab, "vna --http 0");
    for (status, header) in [
        (403, ("Origin", "http://other.example")),
        (403, ("Origin", "null")),
        (403, ("Host", "other.example:80")),
        (403, ("Content-Type", "text/plain")),
        (413, ("Content-Length", "99999999999")),
        (413, ("Cookie", &"x".repeat(20_000))),
    ] {
        assert_eq!(
            server.http("POST /start", &[header], "").0,
            status,
            "{}",
            header.0
        );
    }
    assert_eq!(server.http("GET /start", &[], "").0, 404);
    assert_eq!(server.http("GET /../Cargo.toml", &[], "").0, 404);
    assert!(
        server
            .exchange("page", &[0xff; 100])
            .starts_with("HTTP/1.1 400")
    );
    assert_eq!(server.state_when(|_| true)["repeating"], false);
}

#[test]
fn fields_have_units_and_defaults_and_messages_use_their_names() {
    let lab = Program::new();
    let server = Server::start(&lab, "qubit --http 0");
    let state = server.state_when(|_| true);
    let fields = state["settings"].as_array().unwrap();
    let timeout = fields.iter().find(|field| field["name"] == "timeout");
    let timeout = timeout.unwrap();
    assert_eq!([&timeout["unit"], &timeout["default"]], ["s", "10 s"]);

    let (status, text) = server.http("POST /settings", &[], r#"{"bin-width":"wide"}"#);
    assert!(status == 400 && text.contains("for `bin-width`"), "{text}");
}
