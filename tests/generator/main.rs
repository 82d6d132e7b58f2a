//! The SCPI driver, against a simulated generator that each test starts on 127.0.0.1.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;

use qreadout::generator::{Error, Generator, Listener, Scpi, Simulated, Tone};

fn open(text: &str) -> Result<Scpi, Error> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("source.toml");
    std::fs::write(&path, text).unwrap();
    Scpi::open(path)
}

fn connect(settings: &str) -> (Simulated, Listener, Result<Scpi, Error>) {
    let generator = Simulated::new();
    let listener = Listener::start(&generator).unwrap();
    let driver = open(&format!("address = \"{}\"\n{settings}", listener.address()));
    (generator, listener, driver)
}

fn message<T>(result: Result<T, Error>) -> String {
    result.err().expect("an error").to_string()
}

#[test]
fn a_tone_reaches_the_output_to_the_last_digit() {
    let (generator, _listener, driver) = connect("");
    let (mut driver, tone) = (driver.unwrap(), Tone::new(5_922_518_690.125, -31.5));
    assert_eq!(driver.identity(), generator.identity());
    driver.set_tone(tone).unwrap();
    assert_eq!(generator.output(), Some(tone));
    driver.switch_off().unwrap();
    assert_eq!(generator.output(), None);
}

#[test]
fn a_list_steps_at_each_trigger_and_restarts_when_loaded_again() {
    let (generator, _listener, driver) = connect("");
    let mut driver = driver.unwrap();
    let tones = [4e9, 5e9, 6e9].map(|hz| Tone::new(hz, -hz / 1e9));
    for _ in 0..2 {
        driver.load_list(&tones).unwrap();
        assert_eq!(generator.output(), Some(tones[0]));
        generator.trigger();
        assert_eq!(generator.output(), Some(tones[1]));
    }
}

#[test]
fn the_file_sets_the_commands_and_the_triggers() {
    let (generator, _listener, driver) = connect(
        r#"list = ["LIST:FREQ {ghz}E9", "POW {first_dbm}", "OUTP 1", "*OPC?"]
           errors = ""
           settling = "250 us"
           trigger_length = 1e-6
           trigger_inverted = true
           longest_list = 2"#,
    );
    let mut driver = driver.unwrap();
    let stepping = driver.stepping();
    assert_eq!((stepping.settling, stepping.pulse), (250e-6, 1e-6));
    assert!(stepping.inverted && !stepping.first_point);

    let tones = [Tone::new(4.5e9, -3.0), Tone::new(5.5e9, -3.0)];
    driver.load_list(&tones).unwrap();
    generator.trigger();
    assert_eq!(generator.output(), Some(tones[1]));
    assert!(message(driver.load_list(&[tones[0]; 3])).contains("takes 1 to 2"));
    assert!(message(driver.load_list(&[tones[0], Tone::new(5e9, 0.0)])).contains("{dbm}"));
}

#[test]
fn a_refused_command_is_named_with_the_generators_words() {
    let (_generator, _listener, driver) = connect("");
    let text = message(driver.unwrap().set_tone(Tone::new(90e9, 0.0)));
    assert!(
        text.contains("FREQ 90000000000") && text.contains("out of range"),
        "{text}"
    );

    let text = message(connect("setup = [\"ROSC EXT\"]").2);
    assert!(
        text.contains("ROSC EXT") && text.contains("Undefined header"),
        "{text}"
    );
}

#[test]
fn a_silent_generator_is_named() {
    let socket = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = socket.local_addr().unwrap();
    let text = message(open(&format!(
        "address = \"{address}\"\ntimeout = \"50ms\""
    )));
    assert!(
        text.contains(&format!("{address} is silent")) && text.contains("*IDN?"),
        "{text}"
    );
}

#[test]
fn a_generator_that_goes_away_is_named() {
    let (_generator, listener, driver) = connect("");
    let (mut driver, address) = (driver.unwrap(), listener.address());
    drop(listener);
    assert!(message(driver.switch_off()).contains(&format!("reach the generator at {address}")));
}

/// Serves one connection, closes it after the first query for errors, and gives what it was sent.
fn serve_one_command(socket: &TcpListener) -> Vec<String> {
    let (stream, _) = socket.accept().unwrap();
    let mut received = Vec::new();
    for line in BufReader::new(&stream).lines() {
        let line = line.unwrap();
        received.push(line.clone());
        if line == "*IDN?" {
            (&stream).write_all(b"mock\n").unwrap();
        } else if line == "SYST:ERR?" {
            (&stream).write_all(b"+0,\"No error\"\n").unwrap();
            break;
        }
    }
    received
}

#[test]
fn a_generator_that_drops_its_connection_is_switched_off_on_a_new_one() {
    let socket = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = socket.local_addr().unwrap();
    let mock = std::thread::spawn(move || [serve_one_command(&socket), serve_one_command(&socket)]);

    let mut driver = open(&format!("address = \"{address}\"\nsetup = [\"*CLS\"]")).unwrap();
    driver.switch_off().unwrap();

    let [first, second] = mock.join().unwrap();
    assert_eq!(first, ["*IDN?", "*CLS", "SYST:ERR?"]);
    assert_eq!(second, ["OUTP OFF", "SYST:ERR?"]);
}

#[test]
fn a_wrong_file_is_refused_with_its_line() {
    assert!(message(open("format = 1")).contains("there is no `address`"));
    for (line, words) in [
        ("tone = [\"FREQ {freq}\"]", "cannot fill"),
        ("list = [\"INIT\"]", "sets the frequency"),
        ("setling = \"1ms\"", "did you mean `settling`"),
        ("settling = \"soon\"", "give a time"),
        ("longest_list = 0", "1 or more"),
    ] {
        let text = message(connect(line).2);
        assert!(text.contains("line 2") && text.contains(words), "{text}");
    }
}
