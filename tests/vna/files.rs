//! Touchstone files and tables.

use num_complex::Complex64;
use qreadout::files::{Error, touchstone};
use qreadout::vna::fit::Resonance;
use qreadout::vna::{Trace, TraceFile};
use rand::SeedableRng;
use rand::rngs::SmallRng;

use crate::program::Program;

fn read(name: &str, text: &str, columns: Option<&str>) -> Result<TraceFile, Error> {
    let lab = Program::new();
    lab.write(name, text);
    TraceFile::read(
        lab.path(name),
        None,
        columns.map(|text| text.parse().unwrap()).as_ref(),
    )
}

#[test]
fn every_spelling_of_touchstone_gives_the_same_s21() {
    let version_2 = "[Version] 2.0\n# Hz S RI R 50\n[Number of Frequencies] 1\n";
    for (name, text) in [
        (
            "a.s2p",
            "# Hz S RI R 50\n5922000000 1 0 0 0.1 3 0 4 0".to_owned(),
        ),
        (
            "a.S2P",
            "! é\r\n  #\r\n5.922 1 0 .1 90 3 0 4 0 ! remark\r\n".into(),
        ),
        (
            "a.s2p",
            "# db r (50+5j) MHZ s\n# Hz S RI\n5922\t0\t0\t-20\t90\t3\t0\t4\t0".into(),
        ),
        (
            "a.s2p",
            "# kHz S RI\n5,922e6 1 0 0 0,1\n3 0 4 0\n1 0.5 0 134 0.1\n2 1 0 134 0.1".into(),
        ),
        ("a.txt", "# GHz S RI R 50\n5.922 1 0 0 0.1 3 0 4 0".into()),
        ("a.s1p", "# GHz S RI\n5.922 0 0.1".into()),
        (
            "a.s3p",
            "# GHz S RI\n5.922 1 0 2 0 3 0\n0 0.1 5 0 6 0\n7 0 8 0 9 0".into(),
        ),
        (
            "a.ts",
            format!(
                "{version_2}[Number of Ports] 2\n[Two-Port Data Order] 12_21\n[Reference] 50\n75\n[Network Data]\n5922e6 1 0 3 0 0 0.1 4 0\n[Noise Data]\n9e9 1 2 3 4\n[End]"
            ),
        ),
        (
            "a.ts",
            format!(
                "{version_2}[number of ports] 3\n[Matrix Format] Upper\n[Begin Information]\n[Any] 1\n[End Information]\n[Network Data]\n5922e6 1 0 0 0.1 3 0\n5 0 6 0\n9 0"
            ),
        ),
        (
            "a.ts",
            format!(
                "{version_2}[Number of Ports] 3\n[Matrix Format] Lower\n[Network Data]\n5922e6 1 0\n0 0.1 5 0\n7 0 8 0 9 0"
            ),
        ),
    ] {
        let trace = read(name, &text, None).unwrap().trace;
        let &[(hz, value)] = trace.points() else {
            panic!("{text} gave {trace:?}")
        };
        assert!(
            hz == 5.922e9 && (value - 0.1 * Complex64::I).norm() < 1e-15,
            "{text}"
        );
    }
}

#[test]
fn damaged_touchstone_is_refused_with_its_line() {
    let row = "1 1 0 2 0 3 0 4 0\n";
    for (text, line, words) in [
        (
            format!("#\n{row}2 1 0 2 0 3 0\n3 1 0 2 0 3 0 4 0"),
            Some(3),
            "9 numbers",
        ),
        (format!("#\n{row}2 1 0 2 0"), Some(3), "9 numbers"),
        (format!("#\n{row}2 1 0 nan 0 3 0 4 0"), Some(3), "`nan`"),
        (format!("# GHz Z RI\n{row}"), Some(1), "Z-parameters"),
        (format!("# GHz S XY\n{row}"), Some(1), "`XY`"),
        (row.to_owned(), Some(1), "option line"),
        (
            format!("#\n{row}[Number of Ports] 4"),
            Some(3),
            "among the data",
        ),
        (
            format!("[Version] 2.0\n#\n[Number of Frequencies] 2\n[Network Data]\n{row}"),
            None,
            "holds 1",
        ),
        (String::new(), None, "no S-parameters"),
    ] {
        let error = read("a.s2p", &text, None).unwrap_err();
        assert!(error.line == line && error.found.contains(words), "{error}");
    }
}

#[test]
fn written_touchstone_reads_back_to_the_bit() {
    let (lab, trace) = (Program::new(), resonator(0.07));
    let notes = touchstone::Notes {
        simulated: true,
        ..Default::default()
    };
    let text = touchstone::s21_text(notes, trace.points().iter().copied());
    lab.write("a.s2p", text);
    let file = TraceFile::read(lab.path("a.s2p"), None, None).unwrap();
    assert!(file.trace == trace && file.simulated && !file.reflection);
}

fn resonator(size: f64) -> Trace {
    let a = Complex64::from_polar(size, 2.9);
    let truth = Resonance::new(6e9, 1e4, a, -0.6 * a);
    let mut rng = SmallRng::seed_from_u64(1);
    crate::fits::sample(
        |hz| truth.at(hz),
        (5.998e9, 4e6, 201),
        size / 300.0,
        &mut rng,
    )
}

type Row = fn(f64, Complex64) -> String;

const DB_DEG: Row = |hz, s| {
    format!(
        "{},{},{}",
        hz / 1e9,
        20.0 * s.norm().log10(),
        s.arg().to_degrees()
    )
};
const LINEAR_RAD: Row = |hz, s| format!("{hz} {} {}", s.norm(), s.arg());
const RE_IM: Row = |hz, s| format!("{hz}\t{}\t{}", s.re, s.im);
const SHUFFLED: Row = |hz, s| format!("{};7;{};{}", s.im, hz / 1e6, s.re);

fn table(header: &str, row: Row, trace: &Trace) -> String {
    let rows = trace
        .points()
        .iter()
        .rev()
        .map(|&(hz, value)| row(hz, value) + "\n");
    header.to_owned() + &rows.collect::<String>()
}

#[test]
fn a_table_is_read_by_its_header_its_values_or_the_columns_given() {
    let trace = resonator(0.07);
    for (header, row, given, assumed) in [
        ("Freq (GHz),S21 [dB],Phase (°)\n", DB_DEG, None, None),
        ("# frequency_Hz\treal\timag\n", RE_IM, None, None),
        ("Q;run;f/MHz;I\n", SHUFFLED, None, None),
        ("", SHUFFLED, Some("im,skip,MHz,re"), None),
        ("freq,mag,phase\n", DB_DEG, None, Some("GHz,dB,deg")),
        ("", DB_DEG, None, Some("GHz,dB,deg")),
        ("% a note\n", LINEAR_RAD, None, Some("Hz,linear,rad")),
        ("", RE_IM, None, Some("Hz,re,im")),
    ] {
        let file = read("a.csv", &table(header, row, &trace), given).unwrap();
        assert_eq!(
            file.assumed.map(|columns| columns.to_string()).as_deref(),
            assumed,
            "{header}"
        );
        assert_eq!(file.trace.points().len(), 201);
        for (got, want) in file.trace.points().iter().zip(trace.points()) {
            assert!(
                (got.0 - want.0).abs() < 1e-5 && (got.1 - want.1).norm() < 1e-12,
                "{header}"
            );
        }
    }
}

#[test]
fn a_table_that_leaves_doubt_asks_for_its_columns() {
    let in_megahertz: Row = |hz, s| format!("{},{},{}", hz / 1e6, s.re, s.im);
    for (text, given) in [
        // Near a magnitude of 1, a linear magnitude and radians bend just as re and im do.
        (
            table(
                "",
                LINEAR_RAD,
                &resonator(1.0).map(|_, s| s * Complex64::cis(-2.9)),
            ),
            None,
        ),
        (table("", in_megahertz, &resonator(0.07)), None),
        (table("", SHUFFLED, &resonator(0.07)), None),
        ("6.0,0.5,0.1\n6.1,0.4,0.2\n".into(), None),
        (table("", DB_DEG, &resonator(0.07)), Some("GHz,linear,deg")),
    ] {
        assert!(
            read("a.csv", &text, given)
                .unwrap_err()
                .remedy
                .contains("'columns=")
        );
    }
}
