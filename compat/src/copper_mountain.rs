//! The commands that laboratory software sends to a network analyser, in Copper Mountain's dialect.

use num_complex::Complex64;
use qreadout_formats::{number, units};
use qreadout_serve::scpi::{Code, Command, Fault, Reply, Session, array, choose};

const LIGHT_METRES_A_SECOND: f64 = 299_792_458.0;
const SWITCH: &[&str] = &["OFF", "ON", "0", "1"];
const FORMATS: &[&str] = &[
    "MLOGarithmic",
    "PHASe",
    "MLINear",
    "REAL",
    "IMAGinary",
    "POLar",
    "SCOMplex",
];

#[rustfmt::skip]
pub(super) const COMMANDS: &[Command] = &[
    Command("SENSe#:FREQuency:STARt", Some(|s, text| s.assign("start", text)), Some(|s, _| Reply::text(hertz(s, "start")?))),
    Command("SENSe#:FREQuency:STOP", Some(|s, text| s.assign("stop", text)), Some(|s, _| Reply::text(hertz(s, "stop")?))),
    Command("SENSe#:FREQuency:CENTer", Some(|s, text| place(s, 0, text)), Some(|s, _| Reply::text(centre_and_span(s)?[0]))),
    Command("SENSe#:FREQuency:SPAN", Some(|s, text| place(s, 1, text)), Some(|s, _| Reply::text(centre_and_span(s)?[1]))),
    Command("SENSe#:FREQuency:DATA", None, Some(|s, _| swept(s, "frequencies").map(Reply::Numbers))),
    Command("SENSe#:SWEep:POINts", Some(|s, text| s.set(&[("points", &count(text)?)])), Some(|s, _| Reply::text(setting(s, "points")?))),
    Command("SENSe#:BWIDth:[RESolution]", Some(|s, text| s.assign("ifbw", text)), Some(|s, _| Reply::text(hertz(s, "ifbw")?))),
    Command("SENSe#:BANDwidth:[RESolution]", Some(|s, text| s.assign("ifbw", text)), Some(|s, _| Reply::text(hertz(s, "ifbw")?))),
    Command("SENSe#:AVERage:[STATe]", Some(set_averaging), Some(|s, _| Reply::text(u8::from(is_averaging(s))))),
    Command("SENSe#:AVERage:COUNt", Some(set_averages), Some(|s, _| Reply::text(averages(s)))),
    Command("SENSe#:ROSCillator:SOURce", Some(|s, text| choose(s, "reference", &["INTernal"], text)), Some(|_, _| Reply::text("INT"))),
    Command("SOURce#:POWer:[LEVel]:[IMMediate]:[AMPLitude]", Some(|s, text| s.assign("power", text)), Some(power)),
    Command("OUTPut:[STATe]", Some(|s, text| choose(s, "output", &["ON", "1"], text)), Some(|_, _| Reply::text(1))),
    Command("CALCulate#:[SELected]:CORRection:EDELay:TIME", Some(|s, text| s.assign("delay", text)), Some(|s, _| Reply::text(delay(s)?))),
    Command("CALCulate#:[SELected]:CORRection:EDELay:DISTance", Some(set_distance), Some(|s, _| Reply::text(delay(s)? * LIGHT_METRES_A_SECOND))),
    Command("CALCulate#:[SELected]:CORRection:EDELay:DISTance:UNITs", Some(|s, text| choose(s, "unit", &["METer"], text)), Some(|_, _| Reply::text("MET"))),
    Command("CALCulate#:PARameter:COUNt", Some(|s, text| choose(s, "number of traces", &["1"], text)), Some(|_, _| Reply::text(1))),
    Command("CALCulate#:PARameter#:DEFine", Some(define), Some(|_, _| Reply::text("S21"))),
    Command("CALCulate#:[SELected]:[TRACe#]:FORMat", Some(|s, text| choose(s, "trace format", FORMATS, text)), Some(|s, _| Reply::text(s.mode("trace format", "MLOG")))),
    Command("CALCulate#:[SELected]:[TRACe#]:DATA:FDATa", None, Some(|s, _| trace(s, &s.mode("trace format", "MLOG")))),
    Command("CALCulate#:[SELected]:[TRACe#]:DATA:SDATa", None, Some(|s, _| trace(s, "POL"))),
    Command("TRIGger:[SEQuence]:SOURce", Some(|s, text| choose(s, "trigger", &["INTernal", "BUS"], text)), Some(|s, _| Reply::text(s.mode("trigger", "INT")))),
    Command("TRIGger:[SEQuence]:AVERage", Some(|s, text| choose(s, "averaging trigger", SWITCH, text)), Some(|_, _| Reply::text(1))),
    Command("TRIGger:[SEQuence]:SINGle", Some(|s, _| s.initiate()), None),
    Command("TRIGger:[SEQuence]:[IMMediate]", Some(|s, _| s.initiate()), None),
    Command("INITiate#:[IMMediate]", Some(initiate), None),
];

fn setting(session: &Session, name: &str) -> Result<String, Fault> {
    let unset = format!("the server's own arguments leave `{name}` unset");
    session.value(name).ok_or(Fault(Code::Execution, unset))
}

fn hertz(session: &Session, name: &str) -> Result<f64, Fault> {
    units::frequency(&setting(session, name)?).map_err(Fault::illegal)
}

fn plain(text: &str) -> Result<f64, Fault> {
    number::parse(text.trim()).ok_or_else(|| Fault::illegal(format!("`{text}` is not a number")))
}

/// A count may be written as 4.01E+2.
fn count(text: &str) -> Result<String, Fault> {
    plain(text).map(|count| count.to_string())
}

fn centre_and_span(session: &Session) -> Result<[f64; 2], Fault> {
    let (start, stop) = (hertz(session, "start")?, hertz(session, "stop")?);
    Ok([(start + stop) / 2.0, stop - start])
}

/// Changes one of the centre and the span.
fn place(session: &mut Session, which: usize, text: &str) -> Result<(), Fault> {
    let mut both = centre_and_span(session)?;
    both[which] = units::frequency(text).map_err(Fault::illegal)?;
    let [start, stop] = [-0.5, 0.5].map(|side| (both[0] + side * both[1]).to_string());
    session.set(&[("start", &start), ("stop", &stop)])
}

fn power(session: &mut Session, _: &str) -> Result<Reply, Fault> {
    let level = setting(session, "power")?;
    Reply::text(plain(level.trim_end_matches(char::is_alphabetic))?)
}

fn is_averaging(session: &Session) -> bool {
    match &*session.mode("averaging", "") {
        "" => session.value("averages").is_some_and(|count| count != "1"),
        state => matches!(state, "ON" | "1"),
    }
}

/// The count is remembered while averaging is off.
fn averages(session: &Session) -> String {
    let used = session.value("averages").filter(|_| is_averaging(session));
    used.unwrap_or_else(|| session.mode("averages", "10"))
}

fn set_averaging(session: &mut Session, text: &str) -> Result<(), Fault> {
    session.control()?;
    let count = averages(session);
    choose(session, "averaging", SWITCH, text)?;
    session.assign("averages", if is_averaging(session) { &count } else { "1" })?;
    session.modes.insert("averages", count);
    Ok(())
}

fn set_averages(session: &mut Session, text: &str) -> Result<(), Fault> {
    let count = count(text)?;
    if !count.parse().is_ok_and(|count: u32| count > 0) {
        return Err(Fault::illegal("the count is a whole number from 1"));
    }
    if is_averaging(session) {
        session.set(&[("averages", &count)])?;
    }
    session.modes.insert("averages", count);
    Ok(())
}

fn delay(session: &mut Session) -> Result<f64, Fault> {
    let text = session.value("delay").unwrap_or("0".into());
    match text.strip_prefix('-') {
        Some(size) => units::time(size).map(|seconds| -seconds),
        None => units::time(&text),
    }
    .map_err(Fault::illegal)
}

fn set_distance(session: &mut Session, text: &str) -> Result<(), Fault> {
    session.set(&[("delay", &(plain(text)? / LIGHT_METRES_A_SECOND).to_string())])
}

/// A client that asks for S11 and reads no errors must not be given S21 in its place.
fn define(session: &mut Session, text: &str) -> Result<(), Fault> {
    session.modes.insert("parameter", "another".into());
    choose(session, "parameter", &["S21"], text)
}

/// On the bus trigger this only arms, and the trigger sweeps.
fn initiate(session: &mut Session, _: &str) -> Result<(), Fault> {
    match &*session.mode("trigger", "INT") {
        "BUS" => session.control().map(drop),
        _ => session.initiate(),
    }
}

/// An analyser on its internal trigger never stops, so each trace that is read is a new sweep.
fn swept(session: &mut Session, name: &str) -> Result<Vec<f64>, Fault> {
    let is_trace = name == "s21";
    if session.mode("trigger", "INT") == "INT"
        && ((is_trace && session.is_read) || !session.has_results())
    {
        session
            .initiate()
            .map_err(|refusal| Fault::no_data(refusal.1))?;
    }
    session.is_read |= is_trace;
    array(session, name)
}

/// Two numbers for each point, of which a scalar format leaves the second at 0.
fn trace(session: &mut Session, format: &str) -> Result<Reply, Fault> {
    if session.mode("parameter", "S21") != "S21" {
        return Err(Fault::no_data("only S21 is measured"));
    }
    let shown = |&[re, im]: &[f64; 2]| {
        let value = Complex64::new(re, im);
        match format {
            "MLOG" => [20.0 * value.norm().log10(), 0.0],
            "PHAS" => [value.arg().to_degrees(), 0.0],
            "MLIN" => [value.norm(), 0.0],
            "REAL" => [re, 0.0],
            "IMAG" => [im, 0.0],
            _ => [re, im],
        }
    };
    let parts = swept(session, "s21")?;
    Ok(Reply::Numbers(
        parts.as_chunks().0.iter().flat_map(shown).collect(),
    ))
}
