//! How long a wait lasts, on a device that stands in for a board.

use std::time::Duration;

use qreadout::device::{Clocks, Connection, Device, Error, Record};
use qreadout::rtl::shell::ShellRegisters;

/// A board that sends a record at once whenever it is asked, and ends its shot after many of them.
struct Streaming {
    shell: ShellRegisters,
    batches_left: u32,
}

impl Device for Streaming {
    fn read(&mut self, address: u32, words: &mut [u32]) -> Result<(), Error> {
        let shell = &self.shell;
        let identity = [&shell.magic, &shell.instrument, &shell.map_version];
        let mut constants = identity.into_iter().chain(&shell.built_with);
        let (register, value) = match constants.find(|register| register.address() == address) {
            Some(register) => (register, register.reset()),
            None => {
                let fields = [("running", 1), ("applying", (self.batches_left > 0).into())];
                (&shell.run_state, shell.run_state.shape().pack(&fields)?)
            }
        };
        words.copy_from_slice(&register.encode(value)?);
        Ok(())
    }

    fn write(&mut self, _: u32, _: &[u32]) -> Result<(), Error> {
        Ok(())
    }

    fn receive(&mut self, _: Duration) -> Result<Vec<Record>, Error> {
        self.batches_left -= 1;
        Ok(vec![Record::parse(vec![0, 0])?])
    }

    fn clocks(&self) -> Clocks {
        Clocks::new(1e8, 1e8)
    }
}

#[test]
fn records_that_stream_do_not_use_up_the_time_that_apply_waits() {
    const BATCHES: u32 = 200_000;
    let design = qreadout::rtl::qubit::INSTRUMENT.defaults();
    let shell = ShellRegisters::declare(&design, 1, |_| ()).0;
    let device = Streaming {
        shell: shell.clone(),
        batches_left: BATCHES,
    };
    let mut connection = Connection::open(Box::new(device), shell).unwrap();

    connection.apply().unwrap();
    for _ in 0..BATCHES {
        assert!(connection.next_record(Duration::ZERO).unwrap().is_some());
    }
    assert!(!connection.has_record());
}
