//! The state that each shot was prepared in.

use qreadout_formats::table::{Row, Table, cells};
use qreadout_formats::text::{Line, Lines};
use qreadout_formats::{Error, Input, npy, quoted};

use super::Shots;

/// A table with both columns has the label in `prepared`, and an earlier readout in `state`.
pub(super) const COLUMN: &str = "prepared state|prepared|prep state|prep|state|label";
const REMEDY: &str = "label the states 0, 1 and 2, or g, e and f";
const BATCH: usize = 8192;

type Labels = Box<dyn Iterator<Item = Result<u8, Error>>>;

/// The state in a cell of a table.
pub(super) fn parse(row: &Row, column: usize) -> Result<u8, Error> {
    let text = row.text(column);
    let number = row.whole::<u8>(column).ok().filter(|&state| state <= 2);
    number
        .or_else(|| named(text))
        .ok_or_else(|| row.error(format!("the state is {}", quoted(text)), REMEDY))
}

fn named(text: &str) -> Option<u8> {
    let name = text.trim().trim_matches(['"', '|', '>', '⟩']);
    match name.to_ascii_lowercase().as_str() {
        "0" | "g" | "ground" | "false" => Some(0),
        "1" | "e" | "excited" | "true" => Some(1),
        "2" | "f" => Some(2),
        _ => None,
    }
}

/// A file of one word a line, perhaps under a header. With no numbers, it is no table.
fn from_words(input: &Input) -> Result<Option<Labels>, Error> {
    let is_content =
        |line: &Line| !cells::is_blank(&line.text) && cells::comment(&line.text).is_none();
    let mut lines = Lines::open(input)?.filter(move |line| line.as_ref().map_or(true, is_content));
    let mut first: Vec<Line> = lines.by_ref().take(2).collect::<Result<_, _>>()?;
    let is_word = |line: &Line| {
        named(&line.text).is_some() && !cells::is_number(line.text.trim().trim_matches('"'))
    };
    if !first.last().is_some_and(is_word) {
        return Ok(None);
    }
    first.retain(|line| named(&line.text).is_some());

    let path = input.name().to_owned();
    let state = move |line: Line| {
        let found = || format!("the state is {}", quoted(&line.text));
        named(&line.text).ok_or_else(|| Error::new(&path, found(), REMEDY).at_line(line.number))
    };
    let all = first.into_iter().map(Ok).chain(lines);
    Ok(Some(Box::new(all.map(move |line| state(line?)))))
}

fn from_text(input: &Input) -> Result<Labels, Error> {
    if let Some(words) = from_words(input)? {
        return Ok(words);
    }
    let mut table = Table::open(input)?;
    let [column] = table.columns([COLUMN])?;
    Ok(Box::new(table.map(move |row| parse(&row?, column))))
}

/// Gives each shot its label from `input`, which must have exactly as many.
pub(super) fn attach(mut shots: Shots, input: &Input) -> Result<Shots, Error> {
    let mut labels = match npy::is_npy(input) {
        true => from_array(input)?,
        false => from_text(input)?,
    };
    let (path, mut paired) = (input.name().to_owned(), 0);
    Ok(Box::new(std::iter::from_fn(move || {
        let (label_count, shot_count) = match (shots.next(), labels.next()) {
            (None, None) => return None,
            (Some(Err(error)), _) | (_, Some(Err(error))) => return Some(Err(error)),
            (Some(Ok(mut shot)), Some(Ok(label))) => {
                shot.label = Some(label);
                paired += 1;
                return Some(Ok(shot));
            }
            (Some(_), None) => (paired, paired + 1 + count_sound(&mut shots)),
            (None, Some(_)) => (paired + 1 + count_sound(&mut labels), paired),
        };
        let found = format!("there are {label_count} labels for {shot_count} shots");
        Some(Err(Error::new(&path, found, "give one for each shot")))
    })))
}

fn count_sound<T>(rest: impl Iterator<Item = Result<T, Error>>) -> usize {
    rest.take_while(Result::is_ok).count()
}

fn from_array(input: &Input) -> Result<Labels, Error> {
    let mut reader = npy::Reader::open(input)?;
    if reader.row_len() != 1 {
        return Err(reader.wrong_shape("(shot)"));
    }
    let batches = std::iter::from_fn(move || reader.read::<i64>(BATCH).transpose());
    let values = batches.flat_map(|batch| match batch {
        Ok(values) => values.into_iter().map(Ok).collect(),
        Err(error) => vec![Err(error)],
    });
    let path = input.name().to_owned();
    let labels = values.enumerate().map(move |(index, value)| match value? {
        state @ 0..=2 => Ok(state as u8),
        other => {
            let found = format!("label [{index}] is {other}");
            Err(Error::new(&path, found, REMEDY))
        }
    });
    Ok(Box::new(labels))
}
