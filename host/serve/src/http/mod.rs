//! The live page, and the requests that it makes.

mod request;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Seek};
use std::net::{IpAddr, TcpStream};
use std::sync::Arc;
use std::time::Duration;

use qreadout_device::Cancel;
use qreadout_experiment::Setting;
use serde_json::json;
use zip::write::{SimpleFileOptions, ZipWriter};

use super::controller::{Results, State};
use super::settings::{has_only_choices, page_name};
use super::{Client, Front, Protocol, Server, SessionError};
use request::{Refusal, Reply, Request};

pub(super) const PROTOCOL: Protocol = Protocol { serve, refuse };

/// The name under which any page has control. All open pages show the same.
const HOLDER: &str = "the live page";
/// A request for a newer state is answered after this long in any case.
const LONGEST_POLL: Duration = Duration::from_secs(1);

const HTML: &str = "text/html; charset=utf-8";
const FILES: [(&str, &str, &str); 4] = [
    ("/", HTML, include_str!("live.html")),
    (
        "/live.js",
        "text/javascript; charset=utf-8",
        include_str!("live.js"),
    ),
    ("/live.css", "text/css", include_str!("live.css")),
    ("/report.css", "text/css", qreadout_report::STYLE),
];

fn serve(client: &Client, server: &Server) -> Result<(), SessionError> {
    let reply = Request::read(client)?.and_then(|request| answer(&request, server));
    Ok(reply.unwrap_or_else(Reply::from).send(&client.stream)?)
}

fn refuse(stream: &TcpStream, cause: &str) -> io::Result<()> {
    Reply::from(Refusal(503, cause.into())).send(stream)
}

fn answer(request: &Request, server: &Server) -> Result<Reply, Refusal> {
    check_site(request, server)?;
    let route = (request.method.as_str(), request.path.as_str());
    if let Some(&(_, kind, text)) = FILES.iter().find(|file| route == ("GET", file.0)) {
        return Ok(Reply::text(kind, text));
    }
    let token = request
        .header("authorization")
        .and_then(|text| text.strip_prefix("Bearer "));
    if !server.guard.accepts(token.unwrap_or_default().as_bytes()) {
        return Err(Refusal(401, "the token is wrong or missing".into()));
    }

    let controller = &server.controller;
    match route {
        ("GET", "/state") => {
            let seen = request
                .query
                .strip_prefix("after=")
                .and_then(|n| n.parse().ok());
            controller.watch();
            controller.wait(LONGEST_POLL, |state| Some(state.version) != seen);
        }
        ("GET", "/report") => {
            let report = std::fs::read_to_string(latest(server)?.folder().join("report.html"))?;
            return Ok(Reply::text(HTML, report));
        }
        ("GET", "/data.zip") => return Ok(archive(&*latest(server)?)?),
        ("POST", "/settings") => change(request, server)?,
        ("POST", "/start") => start(server, false)?,
        ("POST", "/watch") => start(server, true)?,
        ("POST", "/stop") if controller.state().is_repeating() => controller.stop(),
        ("POST", "/stop") => (),
        _ => return Err(Refusal(404, "there is no such page".into())),
    }
    Ok(describe(server, &controller.state()))
}

/// Refuses what a browser sends on behalf of another web site.
fn check_site(request: &Request, server: &Server) -> Result<(), Refusal> {
    let refuse = |why: &str| Err(Refusal(403, why.into()));
    let host = request.header("host").unwrap_or_default();
    let name = host
        .rsplit_once(':')
        .filter(|(_, port)| !port.ends_with(']'));
    let name = name.map_or(host, |(name, _)| name).trim_matches(['[', ']']);
    // Another site's name can be made to point at this machine. It would not know a token.
    let is_own = name.eq_ignore_ascii_case("localhost") || name.parse::<IpAddr>().is_ok();
    if !is_own && !server.guard.has_token() {
        return refuse("without a token, open the page as localhost or by its address");
    }
    let site = request
        .header("origin")
        .map(|origin| origin.split_once("://").map(|parts| parts.1));
    if site.is_some_and(|site| site != Some(host)) {
        return refuse("the request came from another web site");
    }
    // A form cannot send this type, and a script elsewhere must ask first, which is never granted.
    if request.method != "GET" && request.header("content-type") != Some("application/json") {
        return refuse("a request that changes something must be application/json");
    }
    Ok(())
}

fn change(request: &Request, server: &Server) -> Result<(), Refusal> {
    let changes: BTreeMap<String, String> = serde_json::from_slice(&request.body)
        .map_err(|_| Refusal(400, "send an object of names and texts".into()))?;
    let names = Vec::from_iter(changes.keys().map(|name| name.replace('-', "_")));
    let changes: Vec<_> = std::iter::zip(&names, changes.values())
        .map(|(name, value)| (&**name, &**value))
        .collect();
    let is_ours = server.controller.state().is_repeating();
    let _lease = match is_ours {
        true => None,
        false => Some(server.control.take(HOLDER, None).map_err(busy)?),
    };
    let changed = server.controller.set(Front::Page, &changes);
    changed.map_err(|message| Refusal(400, message))
}

/// A page that only `watches` starts nothing on a board, and gives way to any other client.
fn start(server: &Server, watches: bool) -> Result<(), Refusal> {
    if watches && (server.simulation.is_none() || server.control.holder().is_some()) {
        return Ok(());
    }
    if server.controller.state().is_repeating() {
        server.controller.stop();
    }
    let whole = Cancel::default();
    let lease = server.control.take(HOLDER, watches.then(|| whole.clone()));
    let lease = lease.map_err(busy)?;
    server.controller.start(Front::Page, lease, whole);
    Ok(())
}

fn busy(error: impl ToString) -> Refusal {
    Refusal(409, error.to_string())
}

fn latest(server: &Server) -> Result<Arc<Results>, Refusal> {
    let latest = server.controller.state().latest;
    latest.ok_or_else(|| Refusal(404, "there are no results yet".into()))
}

fn describe_setting(server: &Server, setting: &Setting) -> serde_json::Value {
    let settings = &server.controller.settings;
    let default = settings
        .initial
        .get(setting.name)
        .or(setting.default.as_ref());
    let choices = setting.choices.iter().filter(|_| has_only_choices(setting));
    json!({
        "name": page_name(setting),
        "help": settings.spell(Front::Page, setting.help),
        "value_name": setting.value_name(),
        "choices": Vec::from_iter(choices.map(|choice| choice.name)),
        "unit": setting.unit,
        "default": default.map(|value| setting.show(value)),
    })
}

fn describe(server: &Server, state: &State) -> Reply {
    let (settings, latest) = (&server.controller.settings, state.latest.as_ref());
    let offered = settings.offered.iter();
    let values = offered.clone().filter_map(|setting| {
        let text = settings.text(&state.values, setting.name)?;
        Some((page_name(setting), text))
    });
    let described = json!({
        "version": state.version,
        "instrument": server.design.instrument(),
        "settings": Vec::from_iter(offered.map(|setting| describe_setting(server, setting))),
        "values": BTreeMap::from_iter(values),
        "repeating": state.is_repeating(),
        "other_client": server.control.holder().filter(|name| name != HOLDER),
        "run": latest.map(|latest| latest.run),
        "is_current": latest.is_some_and(|latest| latest.edits == state.edits),
        "error": state.error,
        "loss": state.loss,
    });
    Reply::text("application/json", described.to_string())
}

fn archive(results: &Results) -> io::Result<Reply> {
    let mut archive = ZipWriter::new(tempfile::tempfile()?);
    for path in results.files() {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        archive.start_file(name, SimpleFileOptions::default().large_file(true))?;
        io::copy(&mut File::open(&path)?, &mut archive)?;
    }
    let mut file = archive.finish()?;
    file.rewind()?;
    let length = file.metadata()?.len();
    Ok(Reply::stream("application/zip", length, file))
}
