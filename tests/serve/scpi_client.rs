//! A SCPI client on a raw socket.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;

use crate::server::Server;

pub struct Client(pub BufReader<TcpStream>);

impl Client {
    pub fn new(server: &Server) -> Self {
        Self(BufReader::new(server.socket("scpi")))
    }

    pub fn write(&mut self, line: &str) {
        self.0
            .get_mut()
            .write_all(format!("{line}\r\n").as_bytes())
            .unwrap();
    }

    pub fn ask(&mut self, line: &str) -> String {
        let mut reply = String::new();
        self.write(line);
        self.0.read_line(&mut reply).unwrap();
        reply.strip_suffix('\n').unwrap().to_owned()
    }

    pub fn numbers(&mut self, line: &str) -> Vec<f64> {
        self.ask(line)
            .split(',')
            .map(|number| number.parse().unwrap())
            .collect()
    }

    #[track_caller]
    pub fn assert_error(&mut self, start: &str) {
        let error = self.ask("syst:err?");
        assert!(error.starts_with(start), "{error}");
    }
}
