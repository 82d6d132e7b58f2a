//! The parameters, ports, registers and memories of the default designs.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::program::Program;
use crate::table::{assert_has, sections, shape};

fn each(list: &Value) -> &[Value] {
    list.as_array().unwrap()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

/// Such as `u32` or `s18`.
fn kind(item: &Value) -> String {
    let sign = if item["signed"] == true { 's' } else { 'u' };
    format!("{sign}{}", item["width"])
}

/// What `render` wrote, as the rows of the table.
fn rows(manifest: &Value, map: &Value) -> BTreeSet<String> {
    let mut rows = BTreeSet::from([format!("top {}", text(&manifest["top"]))]);
    for (name, value) in manifest["parameters"].as_object().unwrap() {
        rows.insert(format!("parameter {name} {value}"));
    }
    for port in each(&manifest["ports"]) {
        let [direction, name, clock] = ["direction", "name", "clock"].map(|key| text(&port[key]));
        rows.insert(format!("{direction} {name} {} {clock}", port["width"]));
    }
    for item in each(&map["registers"]).iter().chain(each(&map["memories"])) {
        let (address, name) = (item["address"].as_u64().unwrap(), text(&item["name"]));
        let access = match item["access"].as_str() {
            Some(access) => access.to_owned(),
            None => format!("memory {}x{}", item["entries"], item["entry_words"]),
        };
        let head = format!("{address:06x} {name} {access}");
        if each(&item["fields"]).is_empty() {
            rows.insert(format!("{head} {}", kind(item)));
        }
        for field in each(&item["fields"]) {
            rows.insert(format!(
                "{head} {}:{}@{}",
                text(&field["name"]),
                kind(field),
                field["lsb"]
            ));
        }
    }
    rows
}

/// A row for each field of a register, so that the register may gain others.
fn by_field(row: &str) -> Vec<String> {
    let (fields, head): (Vec<_>, Vec<_>) = row.split(' ').partition(|word| word.contains('@'));
    match fields.is_empty() {
        true => vec![row.to_owned()],
        false => Vec::from_iter(
            fields
                .iter()
                .map(|field| format!("{} {field}", head.join(" "))),
        ),
    }
}

#[test]
fn each_default_design_keeps_its_ports_and_registers() {
    let (lab, table) = (Program::new(), sections(include_str!("hardware.txt")));
    let ((_, shared), designs) = table.split_first().unwrap();
    for (name, own) in designs {
        lab.succeeds(&format!("render {name}"));
        let (manifest, map) = (
            lab.json("out/manifest.json"),
            lab.json("out/registers.json"),
        );
        let promised = Vec::from_iter(shared.iter().chain(own).flat_map(|row| by_field(row)));
        assert_has(
            name,
            &rows(&manifest, &map),
            promised.iter().map(String::as_str),
        );

        let keys = "format:int instrument:text files[]:text clocks[]:text latency:object \
                    limits:object companions:list";
        assert_has("manifest.json", &shape(&manifest), keys.split(' '));
        let keys = "format:int registers[].words:int registers[].reset:int \
                    registers[].description:text memories[].description:text";
        assert_has("registers.json", &shape(&map), keys.split(' '));

        let define = format!("#define QREADOUT_{}_COMMAND 0x800000u", name.to_uppercase());
        assert!(lab.read("out/registers.h").contains(&define));
    }
}
