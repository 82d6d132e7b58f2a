//! The stored tables, and the shape of a JSON value as they give it.

use std::collections::BTreeSet;

use serde_json::Value;

/// Each heading of a table, with the indented lines below it. `#` starts a comment.
pub fn sections(table: &str) -> Vec<(&str, Vec<&str>)> {
    let mut sections = Vec::new();
    for line in table.lines() {
        match line.chars().next() {
            None | Some('#') => (),
            Some(' ') => {
                let (_, lines): &mut (_, Vec<_>) = sections.last_mut().unwrap();
                lines.push(line.trim());
            }
            Some(_) => sections.push((line, Vec::new())),
        }
    }
    sections
}

pub fn words<'a>(lines: &[&'a str]) -> impl Iterator<Item = &'a str> {
    lines.iter().flat_map(|line| line.split_whitespace())
}

/// Every path into a value, bare and with its type: `a.b`, `a.b:list`, `a.b[]:int`.
/// An `int` is also a `number`.
pub fn shape(value: &Value) -> BTreeSet<String> {
    let mut found = BTreeSet::new();
    add_shape(value, "", &mut found);
    found
}

fn add_shape(value: &Value, path: &str, found: &mut BTreeSet<String>) {
    let types: &[&str] = match value {
        Value::Null => &[],
        Value::Bool(_) => &["bool"],
        Value::Number(number) if number.is_f64() => &["number"],
        Value::Number(_) => &["int", "number"],
        Value::String(_) => &["text"],
        Value::Array(items) => {
            for item in items {
                add_shape(item, &format!("{path}[]"), found);
            }
            &["list"]
        }
        Value::Object(entries) => {
            for (key, entry) in entries {
                add_shape(
                    entry,
                    format!("{path}.{key}").trim_start_matches('.'),
                    found,
                );
            }
            &["object"]
        }
    };
    found.insert(path.to_owned());
    found.extend(types.iter().map(|name| format!("{path}:{name}")));
}

#[track_caller]
pub fn assert_has<'a>(
    what: &str,
    found: &BTreeSet<String>,
    promised: impl IntoIterator<Item = &'a str>,
) {
    let lost = Vec::from_iter(promised.into_iter().filter(|one| !found.contains(*one)));
    assert!(lost.is_empty(), "`{what}` has lost {lost:?}");
}
