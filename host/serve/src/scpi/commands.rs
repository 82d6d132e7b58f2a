//! The SCPI commands that every instrument has.

use std::path::PathBuf;

use qreadout_experiment::Kind;
use qreadout_formats::{binary, npy, number};

use super::errors::Errors;
use super::syntax::{Unit, is_form_of, short_form};
use super::{Code, Command, Fault, Reply, Session};

/// An array is held whole while it is sent.
const MOST_VALUES: usize = 1 << 24;

#[rustfmt::skip]
pub(super) const COMMON: &[Command] = &[
    Command("*IDN", None, Some(identity)),
    Command("*RST", Some(reset), None),
    Command("*CLS", Some(clear), None),
    Command("*OPC", Some(signal_end), Some(|session, _| wait(session, "").and(Reply::text(1)))),
    Command("*WAI", Some(wait), None),
    Command("*TRG", Some(|session, _| session.initiate()), None),
    Command("*ESR", None, Some(|session, _| Reply::text(std::mem::take(&mut session.errors.events)))),
    Command("*STB", None, Some(|session, _| Reply::text(4 * session.errors.count().min(1)))),
    Command("SYSTem:ERRor:[NEXT]", None, Some(|session, _| Reply::text(session.errors.pop()))),
    Command("SYSTem:ERRor:COUNt", None, Some(|session, _| Reply::text(session.errors.count()))),
    Command("SYSTem:PRESet", Some(reset), None),
    Command("INITiate#:[IMMediate]", Some(|session, _| session.initiate()), None),
    Command("ABORt", Some(abort), None),
    Command("CONFigure:CATalog", None, Some(setting_names)),
    Command("FETCh:CATalog", None, Some(array_names)),
    Command("FETCh:SUMMary", None, Some(summary)),
    Command("FETCh:SHAPe", None, Some(shape)),
    Command("FETCh:ARRay", None, Some(|session, name| array(session, name).map(Reply::Numbers))),
    Command("FORMat:[DATA]", Some(set_format), Some(|session, _| Reply::text(session.mode("format", "ASC")))),
    Command("FORMat:BORDer", Some(set_byte_order), Some(|session, _| Reply::text(session.mode("byte order", "NORM")))),
];

/// `CONFigure:NAME`, for each of the instrument's settings. `None` is another header.
pub(super) fn configure(
    session: &mut Session,
    header: &str,
    unit: &Unit,
) -> Option<Result<Option<Reply>, Fault>> {
    let (_, name) = header
        .split_once(':')
        .filter(|(root, _)| is_form_of("CONFigure", root))?;
    let name = name.to_lowercase().replace('-', "_");
    let kind = session.server.controller.settings.find(&name)?.kind;
    if unit.is_query {
        let value = session.value(&name);
        return Some(Ok(Some(Reply::Text(match kind {
            Kind::Switch => u8::from(value.is_some()).to_string(),
            _ => value.map_or("DEF".into(), |value| value.replace(['µ', 'μ'], "u")),
        }))));
    }

    // LabVIEW and MATLAB write a count as 1.000000E+3.
    let count = number::parse(unit.argument).filter(|n| kind == Kind::Count && n.fract() == 0.0);
    let value = match unit.argument {
        "" => return Some(Err(Fault(Code::MissingParameter, header.into()))),
        word if is_form_of("DEFault", word) => String::new(),
        text => count.map_or(text.into(), |count| count.to_string()),
    };
    Some(session.set(&[(&name, &value)]).map(|()| None))
}

/// Keeps the short form of whichever of `names` was sent, as the mode `mode`.
pub fn choose(
    session: &mut Session,
    mode: &'static str,
    names: &[&str],
    word: &str,
) -> Result<(), Fault> {
    let name = names.iter().find(|name| is_form_of(name, word));
    let name =
        name.ok_or_else(|| Fault::illegal(format!("the {mode} is {}", names.join(" or "))))?;
    session.modes.insert(mode, short_form(name));
    Ok(())
}

/// An array of the results, in C order. A complex number is its real and its imaginary part.
pub fn array(session: &mut Session, name: &str) -> Result<Vec<f64>, Fault> {
    let mut reader = open(session, name)?;
    if reader.rows() * reader.row_len() > MOST_VALUES {
        return Err(Fault::no_data(format!(
            "it has over {MOST_VALUES} values; take fewer shots"
        )));
    }
    let values = match reader.is_complex() {
        true => Parts::<2>::read_all(&mut reader),
        false => Parts::<1>::read_all(&mut reader),
    };
    values.map_err(Fault::no_data)
}

/// A real number, or both parts of a complex one. Unlike `f64` it may be read as NaN, which a
/// result has where nothing was measured.
#[derive(Clone, Copy)]
struct Parts<const N: usize>([f64; N]);

impl<const N: usize> Parts<N> {
    fn read_all(reader: &mut npy::Reader) -> Result<Vec<f64>, qreadout_formats::Error> {
        let values: Vec<Self> = reader.read_all()?;
        Ok(values.iter().flat_map(|parts| parts.0).collect())
    }
}

impl<const N: usize> binary::Packed for Parts<N> {
    const DESCR: &str = if N == 1 { "<f8" } else { "<c16" };

    fn expected() -> String {
        "a number".into()
    }

    fn exactly(value: binary::Value) -> Option<Self> {
        let parts = match value {
            binary::Value::Complex(value) => [value.re, value.im],
            binary::Value::Real(value) => [value, 0.0],
            whole => [f64::exactly(whole)?, 0.0],
        };
        parts.first_chunk().copied().map(Self)
    }

    fn pack(self, bytes: &mut Vec<u8>) {
        bytes.extend(self.0.iter().flat_map(|part| part.to_le_bytes()));
    }
}

fn identity(session: &mut Session, _: &str) -> Result<Reply, Fault> {
    let server = session.server;
    let kind = if server.simulation.is_some() {
        "simulated"
    } else {
        "0"
    };
    let (instrument, version) = (server.design.instrument(), env!("CARGO_PKG_VERSION"));
    Reply::text(format!("qreadout,{instrument},{kind},{version}"))
}

fn reset(session: &mut Session, _: &str) -> Result<(), Fault> {
    abort(session, "")?;
    session.modes.clear();
    session.server.controller.reset();
    Ok(())
}

fn clear(session: &mut Session, _: &str) -> Result<(), Fault> {
    (session.errors, session.signals_end) = (Errors::default(), false);
    Ok(())
}

fn signal_end(session: &mut Session, _: &str) -> Result<(), Fault> {
    session.signals_end = true;
    Ok(())
}

fn wait(session: &mut Session, _: &str) -> Result<(), Fault> {
    session.finish();
    Ok(())
}

fn abort(session: &mut Session, _: &str) -> Result<(), Fault> {
    session.control()?;
    session.server.controller.stop();
    session.notice_end();
    Ok(())
}

fn set_format(session: &mut Session, format: &str) -> Result<(), Fault> {
    let format = format.replace([',', ' '], "");
    let format = format.trim_end_matches("64").trim_end_matches('0');
    choose(session, "format", &["ASCii", "REAL", "REAL32"], format)
}

fn set_byte_order(session: &mut Session, order: &str) -> Result<(), Fault> {
    choose(session, "byte order", &["NORMal", "SWAPped"], order)
}

fn setting_names(session: &mut Session, _: &str) -> Result<Reply, Fault> {
    let settings = session.server.controller.settings.offered.iter();
    Reply::text(Vec::from_iter(settings.map(|own| own.name)).join(","))
}

/// Each array's name and file.
fn arrays(session: &mut Session) -> Result<Vec<(String, PathBuf)>, Fault> {
    let named = |path: PathBuf| {
        let name = path.file_name()?.to_str()?.strip_suffix(".npy")?;
        Some((name.to_owned(), path))
    };
    let files = session.results()?.files();
    Ok(files.into_iter().filter_map(named).collect())
}

fn array_names(session: &mut Session, _: &str) -> Result<Reply, Fault> {
    Reply::text(Vec::from_iter(arrays(session)?.into_iter().map(|array| array.0)).join(","))
}

fn open(session: &mut Session, name: &str) -> Result<npy::Reader, Fault> {
    let found = arrays(session)?
        .into_iter()
        .find(|array| array.0.eq_ignore_ascii_case(name));
    let unknown = || Fault::no_data(format!("there is no array `{name}`; FETC:CAT? lists them"));
    npy::Reader::open(found.ok_or_else(unknown)?.1).map_err(Fault::no_data)
}

fn shape(session: &mut Session, name: &str) -> Result<Reply, Fault> {
    let sizes = Vec::from_iter(open(session, name)?.shape().iter().map(usize::to_string));
    Reply::text(sizes.join(","))
}

/// The whole summary or one key of it, as JSON in ASCII.
fn summary(session: &mut Session, key: &str) -> Result<Reply, Fault> {
    let results = session.results()?;
    let value = match key {
        "" => Some(&results.summary),
        key => results.summary.get(key.to_lowercase()),
    };
    let value = value.ok_or_else(|| Fault::no_data(format!("the summary has no `{key}`")))?;
    let escaped = |unit: u16| match u8::try_from(unit) {
        Ok(byte @ ..0x80) => char::from(byte).to_string(),
        _ => format!("\\u{unit:04x}"),
    };
    let json = value.to_string();
    Reply::text(json.encode_utf16().map(escaped).collect::<String>())
}
