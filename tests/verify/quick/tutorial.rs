//! The tutorial, followed in a copy of its crate.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use qreadout::files::npy;

use crate::manual::{self, checkout};
use crate::tool::{attempt, run};

const PAGE: &str = "docs/tutorial.md";
const EXAMPLE: &str = "examples/photon_counter";

fn sources() -> Vec<PathBuf> {
    [".toml", ".rs", ".v"]
        .iter()
        .flat_map(|ending| manual::files(EXAMPLE, ending))
        .collect()
}

/// The copy keeps its place, so that cargo need not build qreadout again for it.
struct Crate(PathBuf);

impl Crate {
    fn copy() -> Self {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("photon counter é");
        fs::remove_dir_all(&folder).ok();
        let here = format!("{:?}", checkout());
        for path in sources()
            .into_iter()
            .filter(|path| !path.starts_with(checkout().join(EXAMPLE).join("out")))
        {
            let name = path.strip_prefix(checkout().join(EXAMPLE)).unwrap();
            let text = manual::read(&path).replace("\"../..\"", &here);
            qreadout::files::write(folder.join(name), text).unwrap();
        }
        fs::copy(checkout().join("Cargo.lock"), folder.join("Cargo.lock")).unwrap();
        Self(folder)
    }

    fn shell(&self, line: &str) -> Command {
        let target = Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap();
        let mut shell = Command::new("sh");
        shell.current_dir(&self.0).args(["-c", line]);
        shell
            .env("CARGO_TARGET_DIR", target)
            .env("CARGO_TERM_QUIET", "true");
        shell
    }

    fn counts(&self, folder: &str) -> Vec<u64> {
        let file = self.0.join(folder).join("payloads.npy");
        npy::Reader::open(file).unwrap().read_all().unwrap()
    }

    /// Serves on free ports, and takes a run from there.
    fn run_through_a_server(&self) {
        let mut serve = self.shell("exec cargo run -- serve photons --listen 0 --http 0");
        let mut server = serve.stdout(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(server.stdout.take().unwrap()).lines();
        let first = lines.next().unwrap().unwrap();
        let device = first.split_whitespace().last().unwrap();
        let line =
            format!("cargo run -- photons run --shots 500 --device {device} --out out/served");
        let (passed, printed) = attempt(&mut self.shell(&line));
        server.kill().unwrap();
        server.wait().unwrap();
        assert!(passed, "{printed}");
    }

    /// Adds the experiment that `docs/rust.md` shows, and runs it by command, SCPI and the page.
    fn add_an_experiment(&self) {
        let edit = |name: &str, old: &str, new: &str| {
            let text = fs::read_to_string(self.0.join(name)).unwrap();
            fs::write(self.0.join(name), text.replace(old, new)).unwrap();
        };
        let serde = "serde = { version = \"1\", features = [\"derive\"] }";
        edit(
            "Cargo.toml",
            "[dependencies]",
            &format!("[dependencies]\n{serde}"),
        );
        let experiment = &manual::code("docs/rust.md", "rust")[1];
        edit(
            "src/main.rs",
            "fn main()",
            &format!("{experiment}\nfn main()"),
        );
        edit("src/main.rs", ".main()", ".with::<Bright>().main()");

        run(&mut self.shell("cargo run -- photons bright --shots 5e2 --out out/bright"));
        let summary = fs::read(self.0.join("out/bright/summary.json")).unwrap();
        let summary: serde_json::Value = serde_json::from_slice(&summary).unwrap();
        let bright = self
            .counts("out/run")
            .into_iter()
            .filter(|&count| count >= 8);
        assert_eq!(summary["fraction"], bright.count() as f64 / 500.0);

        let mut serve = self.shell("exec cargo run -- serve photons --listen 0 --http 0 --scpi 0");
        let mut server = serve.stdout(Stdio::piped()).spawn().unwrap();
        let lines = BufReader::new(server.stdout.take().unwrap()).lines();
        let addresses = Vec::from_iter(lines.take(3).map(Result::unwrap));
        let ask = |line: usize, request: &str| {
            let address = addresses[line].rsplit([' ', '/']).next().unwrap();
            let (mut stream, mut reply) = (TcpStream::connect(address)?, String::new());
            stream.write_all(request.as_bytes())?;
            stream.shutdown(std::net::Shutdown::Write)?;
            stream.read_to_string(&mut reply).map(|_| reply)
        };
        let page = ask(1, "GET /state HTTP/1.1\r\nHost: localhost\r\n\r\n");
        let scpi = ask(2, "CONF:CAT?\nCONF:SHOTS 500\nINIT\nFETC:SUMM? fraction\n");
        server.kill().unwrap();
        server.wait().unwrap();
        assert!(
            page.unwrap()
                .contains("The fewest photons in a bright shot")
        );
        assert_eq!(
            scpi.unwrap(),
            format!("shots,least\n{}\n", summary["fraction"])
        );
    }
}

#[test]
fn the_tutorial_shows_all_of_the_example_and_nothing_else() {
    let shown = ["toml", "rust", "verilog"]
        .map(|language| manual::code(PAGE, language))
        .concat();
    let files: Vec<String> = sources().iter().map(manual::read).collect();
    for block in &shown {
        assert!(files.iter().any(|file| file.contains(block)), "{block}");
    }

    let code = [".rs", ".v"].map(|ending| manual::files(&format!("{EXAMPLE}/src"), ending));
    for file in code.concat().iter().map(manual::read) {
        for line in file.lines().filter(|line| !line.starts_with("//!")) {
            assert!(shown.iter().any(|block| block.contains(line)), "{line}");
        }
    }
}

#[test]
fn its_commands_work_and_its_mistakes_give_the_messages_that_it_shows() {
    let copy = Crate::copy();
    for line in manual::commands(PAGE) {
        match line.contains(" serve ") {
            true => copy.run_through_a_server(),
            false => drop(run(&mut copy.shell(&line))),
        }
    }
    assert_eq!(copy.0.join("out/traces").read_dir().unwrap().count(), 1);
    for counts in ["out/run", "out/served"].map(|folder| copy.counts(folder)) {
        let bright = counts.iter().filter(|&&count| count >= 8).count();
        assert!(
            counts.len() == 500 && (200..300).contains(&bright),
            "{counts:?}"
        );
    }
    let pins = fs::read_to_string(copy.0.join("out/board/pins.xdc")).unwrap();
    for (ball, port) in [("H16", "line_in[1]"), ("G18", "line_out[0]")] {
        assert!(
            pins.lines()
                .any(|line| line.contains(ball) && line.contains(port)),
            "{pins}"
        );
    }

    copy.add_an_experiment();

    let source = copy.0.join("src/lib.rs");
    let sound = fs::read_to_string(&source).unwrap();
    let mistakes = manual::code(PAGE, "diff")
        .into_iter()
        .zip(manual::code(PAGE, "text"));
    assert_eq!(mistakes.len(), 2);
    for (diff, message) in mistakes {
        let side = |mark| {
            String::from_iter(
                diff.split_inclusive('\n')
                    .filter_map(|l| l.strip_prefix(mark)),
            )
        };
        fs::write(&source, sound.replace(&side('-'), &side('+'))).unwrap();
        assert_eq!(
            attempt(&mut copy.shell("cargo run -- render photons")),
            (false, message)
        );
    }
}
