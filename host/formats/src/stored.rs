//! TOML files that carry a `format` number: designs, calibrations and sequences.
//!
//! The number belongs to this module, so a stored type has no `format` field. Give the type
//! `#[serde(deny_unknown_fields)]`, and a misspelt key is refused with the nearest name.

use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;
use toml::de::{DeTable, DeValue, Deserializer};

use super::{Error, Output, ToInput, quoted, text};

/// The limits on what is parsed. The largest calibration has 790,000 values and 2.1 million marks.
const MOST_VALUES: usize = 1_000_000;
const MOST_MARKS: usize = 2_500_000;

/// Reads a file of any format from 1 to `newest`. A file that states no format has format 1.
pub fn read<T: DeserializeOwned>(input: impl ToInput, newest: u32) -> Result<T, Error> {
    let input = input.to_input();
    let (path, text) = (input.name(), text::read(&input)?);
    check_size(path, &text)?;
    let mut table = DeTable::parse(&text).map_err(|cause| {
        let found = format!("this is not valid TOML: {}", cause.message().trim());
        Error::new(
            path,
            found,
            "write `name = value`, with text in quotes and a decimal point",
        )
        .at_line(cause.span().map(|span| line_at(&text, span.start)))
    })?;
    if let Some(format) = table.get_mut().remove("format") {
        let written = text.get(format.span()).unwrap_or_default();
        check_format(path, written, newest)
            .map_err(|error| error.at_line(line_at(&text, format.span().start)))?;
    }
    let whole_file = table.span();
    T::deserialize(Deserializer::from(table)).map_err(|cause| {
        let span = cause.span().filter(|span| *span != whole_file);
        let line = span.map(|span| line_at(&text, span.start));
        let written = line.and_then(|line| text.lines().nth(line as usize - 1));
        explain(path, cause.message().trim(), written).at_line(line)
    })
}

/// The text of the file `name` that holds `value`, under a first line `format = N`.
pub fn to_text(name: &str, format: u32, value: &impl Serialize) -> Result<String, Error> {
    let body = toml::to_string(value).map_err(|cause| {
        let found = format!("the result cannot be stored as TOML: {cause}");
        Error::new(name, found, "report this as a bug")
    })?;
    Ok(format!("format = {format}\n{body}"))
}

/// Adds `value` to `out` as the file `name`.
pub fn write(out: &Output, name: &str, format: u32, value: &impl Serialize) -> Result<(), Error> {
    out.write(name, to_text(name, format, value)?)
}

/// The line of a value, for faults that show only after reading. `keys` lead from the top of the
/// file, with positions in arrays counted from 0: `["ion", "2", "threshold"]`.
pub fn line_of(input: impl ToInput, keys: &[&str]) -> Option<u64> {
    let text = text::read(input).ok()?;
    let table = DeTable::parse(&text).ok()?;
    let (first, rest) = keys.split_first()?;
    let mut value = table.get_ref().get(*first)?;
    for key in rest {
        value = match value.get_ref() {
            DeValue::Table(table) => table.get(*key)?,
            DeValue::Array(items) => items.get(key.parse::<usize>().ok()?)?,
            _ => return None,
        };
    }
    Some(line_at(&text, value.span().start))
}

/// The known name that `name` is most likely a misspelling of, if any is close.
pub fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let likeness = |near: &&str| strsim::jaro_winkler(&name.to_lowercase(), &near.to_lowercase());
    qreadout_hdl::nearest(name, known).filter(|near| likeness(near) > 0.7)
}

/// The parser takes over 100 bytes for a value, more for a key, and some for each mark between them.
fn check_size(path: &Path, text: &str) -> Result<(), Error> {
    let (mut values, mut marks, mut previous) = (0, 0, 0);
    for byte in text.bytes() {
        values += match byte {
            b',' | b'[' => 1,
            b'=' | b'{' => 4,
            _ => 0,
        };
        let starts_space = b" \t".contains(&byte) && !b" \t".contains(&previous);
        marks += usize::from(starts_space || b",.=[]{}\n\"'".contains(&byte));
        previous = byte;
    }
    if values <= MOST_VALUES && marks <= MOST_MARKS {
        return Ok(());
    }
    let found = "it holds far more values than any design, calibration or sequence";
    Err(Error::new(path, found, "check that this is the right file"))
}

fn line_at(text: &str, offset: usize) -> u64 {
    let before_last_newline = offset.min(text.len().saturating_sub(1));
    1 + text
        .bytes()
        .take(before_last_newline)
        .filter(|byte| *byte == b'\n')
        .count() as u64
}

fn check_format(path: &Path, written: &str, newest: u32) -> Result<(), Error> {
    match written.parse::<u64>() {
        Ok(format) if format > newest.into() => Err(Error::new(
            path,
            format!("the file has format {format}, which is newer than this program's {newest}"),
            "update qreadout, or make the file again with this version",
        )),
        Ok(1..) => Ok(()),
        _ => Err(Error::new(
            path,
            format!(
                "the format is {}, not a whole number from 1",
                quoted(written)
            ),
            format!("write `format = {newest}`"),
        )),
    }
}

/// Rewords serde's messages, which put the name found and then the names known in backticks.
fn explain(path: &Path, message: &str, written: Option<&str>) -> Error {
    let names: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
    let unknown = |what: &str, name: &str, known: &[&str]| {
        let remedy = match nearest(name, known.iter().copied()) {
            Some(near) => format!("did you mean `{near}`?"),
            None if known.is_empty() => "remove it".to_owned(),
            None => format!("use one of {}", known.join(", ")),
        };
        Error::new(path, format!("unknown {what} {}", quoted(name)), remedy)
    };
    match (names.split_first(), written) {
        (Some((name, known)), _) if message.starts_with("unknown field") => {
            unknown("key", name, known)
        }
        (Some((name, known)), _) if message.starts_with("unknown variant") => {
            unknown("value", name, known)
        }
        (Some((name, _)), _) if message.starts_with("missing field") => Error::new(
            path,
            format!("the key `{name}` is missing"),
            "add it, or check that this is the right kind of file",
        ),
        (_, Some(written)) => Error::new(
            path,
            format!("{message}, in {}", quoted(written.trim())),
            "correct the value",
        ),
        (_, None) => Error::new(path, message, "correct the value"),
    }
}
