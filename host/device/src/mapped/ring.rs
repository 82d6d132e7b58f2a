//! The host's end of the ring of records.

use qreadout_rtl::boards::zynq::Ring;

use super::window::Window;
use crate::{Error, Record};

pub(super) struct Reader {
    memory: Window,
    bytes: u32,
    /// The bytes read so far, modulo 2³² as the FPGA counts them.
    taken: u32,
    /// Where the next word lies. It is kept apart, since the size need not divide 2³².
    place: u32,
    /// The words so far of a record that has not ended.
    partial: Vec<u64>,
}

impl Reader {
    pub fn new(memory: Window, bytes: u32) -> Self {
        Self {
            memory,
            bytes,
            taken: 0,
            place: 0,
            partial: Vec::new(),
        }
    }

    /// Reads until `written` bytes have been taken, and gives the records that end on the way.
    pub fn take(&mut self, written: u32) -> Result<Vec<Record>, Error> {
        let waiting = written.wrapping_sub(self.taken);
        if waiting > self.bytes || !waiting.is_multiple_of(8) {
            let found = format!("its ring of {} bytes claims to hold {waiting}", self.bytes);
            return Err(Error::Gone(found));
        }

        let mut records = Vec::new();
        for _ in 0..waiting / 8 {
            let [low, high] = [0, 4].map(|half| u64::from(self.memory.read(self.place + half)));
            self.place = (self.place + 8) % self.bytes;
            let word = high << 32 | low;
            if word != Ring::FILLER || !self.partial.is_empty() {
                records.extend(Record::gather(&mut self.partial, word));
            }
        }
        self.taken = written;
        Ok(records)
    }
}
