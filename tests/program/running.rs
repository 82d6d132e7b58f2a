//! A command that is still at work, for tests of how it ends.

use std::io::{BufRead, BufReader};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use super::Program;

/// Only a hung program takes this long.
const LIMIT: Duration = Duration::from_secs(300);

/// It is killed when dropped.
pub struct Running(Option<Child>);

impl Program {
    /// Starts a command, and does not wait for it.
    pub fn start(&self, line: &str) -> Running {
        let mut command = self.command(line);
        command.stdout(Stdio::piped()).stderr(Stdio::piped());
        // The tests themselves may have been started with `nohup`.
        // SAFETY: `signal` may be called between a fork and an exec.
        unsafe {
            command.pre_exec(|| {
                libc::signal(libc::SIGHUP, libc::SIG_DFL);
                Ok(())
            })
        };
        Running(Some(command.spawn().unwrap()))
    }

    /// Starts a command, and waits until it has measured something into the folder `out`.
    #[track_caller]
    pub fn measuring(&self, line: &str, out: &str) -> Running {
        let before = checkpoints(&self.path(out));
        let mut running = self.start(&format!("{line} --out {out}"));
        let began = Instant::now();
        while checkpoints(&self.path(out)) == before {
            if running.child().try_wait().unwrap().is_some() {
                panic!("`{line}` ended too early: {:?}", running.finish());
            }
            assert!(began.elapsed() < LIMIT, "`{line}` measured nothing");
            std::thread::sleep(Duration::from_millis(20));
        }
        running
    }

    /// Starts `serve` with these arguments on a free port, and gives its `tcp://` address.
    pub fn serving(&self, arguments: &str) -> (Running, String) {
        let mut server = self.start(&format!("serve --listen 0 {arguments}"));
        let mut line = String::new();
        let printed = server.child().stdout.as_mut().unwrap();
        BufReader::new(printed).read_line(&mut line).unwrap();
        let address = line.split_whitespace().nth(1).expect("the server starts");
        (server, address.to_owned())
    }
}

fn checkpoints(folder: &Path) -> usize {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    entries
        .filter(|entry| entry.path().join("checkpoint").exists())
        .count()
}

impl Running {
    /// Sends a signal such as `libc::SIGINT`, and gives what [`finish`](Self::finish) does.
    pub fn signal(mut self, signal: i32) -> (Option<i32>, String) {
        // SAFETY: the child has not been waited for, so the number is still its own.
        assert_eq!(unsafe { libc::kill(self.child().id() as i32, signal) }, 0);
        self.finish()
    }

    /// Waits for its end, and gives its exit status and its standard error.
    pub fn finish(mut self) -> (Option<i32>, String) {
        let output = self.0.take().unwrap().wait_with_output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr).into_owned();
        (output.status.code(), message)
    }

    fn child(&mut self) -> &mut Child {
        self.0.as_mut().unwrap()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(mut child) = self.0.take() {
            child.kill().ok();
            child.wait().ok();
        }
    }
}
