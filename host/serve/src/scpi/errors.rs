//! SCPI's errors, their queue, and the event status that they set.

use std::collections::VecDeque;
use std::fmt;

const QUEUE_LENGTH: usize = 32;
const LONGEST_DETAIL: usize = 200;

/// A standard error, with what caused it.
#[derive(Clone, Debug)]
pub struct Fault(pub Code, pub String);

/// The number of an error.
#[allow(missing_docs, reason = "the SCPI standard defines each")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Code {
    MissingParameter = -109,
    UndefinedHeader = -113,
    Execution = -200,
    Protected = -203,
    TooMuchData = -223,
    IllegalValue = -224,
    NoData = -230,
    System = -310,
    QueueOverflow = -350,
}

impl Fault {
    /// A value that the command does not take.
    pub fn illegal(detail: impl ToString) -> Self {
        Self(Code::IllegalValue, detail.to_string())
    }

    /// There are no results to fetch. The query gets an empty reply.
    pub fn no_data(detail: impl ToString) -> Self {
        Self(Code::NoData, detail.to_string())
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = match self.0 {
            Code::MissingParameter => "Missing parameter",
            Code::UndefinedHeader => "Undefined header",
            Code::Execution => "Execution error",
            Code::Protected => "Command protected",
            Code::TooMuchData => "Too much data",
            Code::IllegalValue => "Illegal parameter value",
            Code::NoData => "Data corrupt or stale",
            Code::System => "System error",
            Code::QueueOverflow => "Queue overflow",
        };
        write!(f, "{},\"{name};{}\"", self.0 as i32, self.1)
    }
}

#[derive(Default)]
pub(super) struct Errors {
    queue: VecDeque<Fault>,
    /// The standard event status register.
    pub events: u8,
}

impl Errors {
    pub fn push(&mut self, Fault(code, detail): Fault) {
        self.events |= match code as i32 {
            -199..=-100 => 32,
            -299..=-200 => 16,
            _ => 8,
        };
        // Clients decode replies as ASCII, and a line's end or a quote would end the reply.
        let plain = |c| match c {
            'µ' => 'u',
            '"' => '\'',
            ' '..='~' => c,
            _ => ' ',
        };
        let detail = detail.chars().take(LONGEST_DETAIL).map(plain).collect();
        let mut fault = Fault(code, detail);
        if self.queue.len() == QUEUE_LENGTH {
            self.queue.pop_back();
            fault = Fault(Code::QueueOverflow, "later errors were lost".into());
        }
        self.queue.push_back(fault);
    }

    pub fn pop(&mut self) -> String {
        let oldest = self.queue.pop_front();
        oldest.map_or("0,\"No error\"".into(), |fault| fault.to_string())
    }

    pub fn count(&self) -> usize {
        self.queue.len()
    }
}
