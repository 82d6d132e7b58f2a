//! SCPI's commands, and each instrument's settings and arrays.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;

use crate::program::Program;
use crate::server::Server;
use crate::table::assert_has;

struct Client {
    socket: BufReader<TcpStream>,
    server: Server,
    _lab: Program,
}

impl Client {
    fn new(instrument: &str) -> Self {
        let lab = Program::new();
        let server = Server::start(&lab, &format!("{instrument} --scpi 0 --http 0"));
        let socket = BufReader::new(server.socket("scpi"));
        Self {
            socket,
            server,
            _lab: lab,
        }
    }

    fn write(&mut self, line: &str) {
        self.socket
            .get_mut()
            .write_all(format!("{line}\n").as_bytes())
            .unwrap();
    }

    /// Sends a message that must queue no error, and gives its reply, if it has one.
    #[track_caller]
    fn ask(&mut self, line: &str) -> String {
        let mut reply = String::new();
        self.write(&format!("{line};:SYSTem:ERRor:NEXT?"));
        self.socket.read_line(&mut reply).unwrap();
        let own = reply.trim_end().strip_suffix("0,\"No error\"");
        own.unwrap_or_else(|| panic!("{line}: {reply}"))
            .trim_end_matches(';')
            .to_owned()
    }

    fn list(&mut self, query: &str) -> BTreeSet<String> {
        self.ask(query).split(',').map(String::from).collect()
    }

    /// The bytes of a block, which starts with `#`, the digits in its length, and its length.
    fn block(&mut self, query: &str) -> Vec<u8> {
        self.write(query);
        let mut take = |count: usize| {
            let mut bytes = vec![0; count];
            self.socket.read_exact(&mut bytes).unwrap();
            bytes
        };
        let number = |digits: Vec<u8>| String::from_utf8(digits).unwrap().parse().unwrap();
        assert_eq!(take(1), b"#");
        let digits = number(take(1));
        let length = number(take(digits));
        let bytes = take(length);
        assert_eq!(take(1), b"\n");
        bytes
    }
}

/// `settings` are `NAME=VALUE`. A short run of `count` then gives `arrays`.
fn check(instrument: &str, settings: &str, count: &str, arrays: &str) {
    let mut client = Client::new(instrument);
    let identity = client.ask("*IDN?");
    assert!(
        identity.starts_with(&format!("qreadout,{instrument},simulated,")),
        "{identity}"
    );

    let catalog = client.list("CONFigure:CATalog?");
    let state = client.server.state_when(|_| true);
    let fields = state["settings"].as_array().unwrap();
    for setting in settings.split(' ') {
        let (name, value) = setting.split_once('=').unwrap();
        assert!(catalog.contains(name), "{instrument} lacks {name}");
        assert!(
            fields
                .iter()
                .any(|field| field["name"] == name.replace('_', "-")),
            "{name}"
        );
        let read = client.ask(&format!("CONFigure:{name} {value};{name}?"));
        assert_eq!(read, if value == "ON" { "1" } else { value }, "{name}");
    }

    client.ask(&format!("*RST;CONF:{count} 2;:INITiate:IMMediate;*WAI"));
    assert_has(
        instrument,
        &client.list("FETCh:CATalog?"),
        arrays.split(' '),
    );
    assert_eq!(client.ask(&format!("FETCh:SUMMary? {count}")), "2");
}

#[test]
fn ion_keeps_its_settings_and_arrays() {
    check(
        "ion",
        "shots=3 gate=ON timeout=2",
        "shots",
        "counts states times flags",
    );
}

#[test]
fn qubit_keeps_its_settings_and_arrays() {
    let settings = "shots=3 if=50MHz delay=20ns length=1us skip=2 offset=1,-2 threshold=5 \
                    bin_width=64 bin_origin=-8,8 on_edge=ON timeout=2";
    check(
        "qubit",
        settings,
        "shots",
        "iq iq_raw states flags histogram",
    );
}

#[test]
fn vna_keeps_its_settings_and_arrays() {
    let settings =
        "start=6GHz stop=6.1GHz points=5 ifbw=10kHz power=-30 averages=2 delay=auto log=ON";
    check(
        "vna",
        settings,
        "averages",
        "frequencies s21 powers clipped passes",
    );
}

#[test]
fn spectrum_keeps_its_settings_and_arrays() {
    let settings = "averages=4 window=hann diff=ON wait=1us mix=quarter pad=ON trigger=rising \
                    one_trigger=ON timeout=2";
    check("spectrum", settings, "averages", "power frequencies g1");
}

#[test]
fn mux_keeps_its_settings_and_arrays() {
    check(
        "mux",
        "shots=3 triggered=ON limit=1ms excited=0.25",
        "shots",
        "iq states",
    );
}

#[test]
fn the_common_commands_keep_their_long_forms_and_formats() {
    let mut client = Client::new("qubit");
    for (line, reply) in [
        ("CONF:SKIP?;ON_EDGE?", "DEF;0"),
        (
            "CONF:SKIP 2;SKIP DEFault;SKIP?;ON_EDGE ON;ON_EDGE OFF;ON_EDGE?",
            "DEF;0",
        ),
        ("CONF:SKIP 2;:SYSTem:PRESet;:CONF:SKIP?", "DEF"),
        ("FORMat:DATA?;:FORMat:BORDer?", "ASC;NORM"),
        ("ABORt;*CLS;*ESR?;*STB?;:SYSTem:ERRor:COUNt?", "0;0;0"),
        ("CONF:SHOTS 3.000000E+0;*TRG;*OPC;*OPC?;*ESR?", "1;1"),
        ("FETCh:SHAPe? iq", "3,2"),
        ("FETCh:SUMMary? instrument", "\"qubit\""),
    ] {
        assert_eq!(client.ask(line), reply, "{line}");
    }

    let text = client.ask("FORMat ASCii;:FETCh:ARRay? iq");
    let values: Vec<f64> = text.split(',').map(|one| one.parse().unwrap()).collect();
    let bytes = Vec::from_iter(values.iter().flat_map(|value| value.to_be_bytes()));
    assert_eq!(client.block("FORM REAL;:FETC:ARR? iq"), bytes);
    let bytes = Vec::from_iter(
        values
            .iter()
            .flat_map(|&value| (value as f32).to_le_bytes()),
    );
    assert_eq!(
        client.block("FORM REAL32;:FORM:BORD SWAPped;:FETC:ARR? iq"),
        bytes
    );
}

#[test]
fn the_network_analyser_keeps_its_dialect() {
    let mut client = Client::new("vna");
    for (header, value, reply) in [
        ("SENSe1:FREQuency:STARt", "6GHz", "6000000000"),
        ("SENSe1:FREQuency:STOP", "6.2e9", "6200000000"),
        ("SENSe1:FREQuency:CENTer", "6012 MHz", "6012000000"),
        ("SENSe1:FREQuency:SPAN", "2e6", "2000000"),
        ("SENSe1:SWEep:POINts", "3", "3"),
        ("SENSe1:BWIDth:RESolution", "50kHz", "50000"),
        ("SENSe1:BANDwidth:RESolution", "1e5", "100000"),
        ("SENSe1:AVERage:COUNt", "2", "2"),
        ("SENSe1:AVERage:STATe", "ON", "1"),
        ("SENSe1:ROSCillator:SOURce", "INTernal", "INT"),
        ("SOURce1:POWer:LEVel:IMMediate:AMPLitude", "-25", "-25"),
        ("OUTPut:STATe", "ON", "1"),
        (
            "CALCulate1:SELected:CORRection:EDELay:TIME",
            "1ns",
            "0.000000001",
        ),
        ("CALCulate1:SELected:CORRection:EDELay:DISTance", "0", "0"),
        (
            "CALCulate1:SELected:CORRection:EDELay:DISTance:UNITs",
            "METer",
            "MET",
        ),
        ("CALCulate1:PARameter:COUNt", "1", "1"),
        ("CALCulate1:PARameter1:DEFine", "S21", "S21"),
        ("TRIGger:SEQuence:AVERage", "ON", "1"),
        ("TRIGger:SEQuence:SOURce", "INTernal", "INT"),
        ("TRIGger:SEQuence:SOURce", "BUS", "BUS"),
    ] {
        assert_eq!(
            client.ask(&format!("{header} {value};:{header}?")),
            reply,
            "{header}"
        );
    }

    client
        .ask("INITiate1:IMMediate;:TRIGger:SEQuence:SINGle;*WAI;:TRIGger:SEQuence:IMMediate;*WAI");
    let mut numbers = |line: &str| -> Vec<f64> {
        client
            .ask(line)
            .split(',')
            .map(|one| one.parse().unwrap())
            .collect()
    };
    assert_eq!(
        numbers("SENSe1:FREQuency:DATA?"),
        [6.011e9, 6.012e9, 6.013e9]
    );
    let s21 = numbers("CALCulate1:SELected:TRACe1:DATA:SDATa?");
    let (re, im) = (s21[0], s21[1]);
    for (format, first) in [
        ("MLOGarithmic", [20.0 * re.hypot(im).log10(), 0.0]),
        ("PHASe", [im.atan2(re).to_degrees(), 0.0]),
        ("MLINear", [re.hypot(im), 0.0]),
        ("REAL", [re, 0.0]),
        ("IMAGinary", [im, 0.0]),
        ("POLar", [re, im]),
        ("SCOMplex", [re, im]),
    ] {
        let trace = numbers(&format!(
            "CALCulate1:SELected:TRACe1:FORMat {format};DATA:FDATa?"
        ));
        assert_eq!(trace.len(), 6);
        assert!(
            (0..2).all(|part| (trace[part] - first[part]).abs() < 1e-9),
            "{format}"
        );
    }
}
