//! The serial port of the simulated camera: lines of ASCII, and replies that end in `OK`.

use std::collections::VecDeque;

use qreadout_cosim::{Pin, Simulation};

use super::physics::Emccd;

const BITS_PER_BYTE: u32 = 10;

pub(super) struct SerialCamera {
    from_fpga: Pin,
    to_fpga: Pin,
    bit_clocks: u32,
    /// Clocks since the start bit of the byte being heard, and its bits so far.
    hearing: Option<(u32, u32)>,
    was_high: bool,
    command: Vec<u8>,
    reply: VecDeque<u8>,
    /// Clocks since the start bit of the first byte of `reply`.
    sending: u32,
}

impl SerialCamera {
    pub fn new(sim: &mut Simulation, clocks_per_bit: f64) -> qreadout_cosim::Result<Self> {
        let to_fpga = sim.pin("cam_serial_i")?;
        sim.set(to_fpga, 1);
        Ok(Self {
            from_fpga: sim.pin("cam_serial_o")?,
            to_fpga,
            bit_clocks: clocks_per_bit.round().max(1.0) as u32,
            hearing: None,
            was_high: false,
            command: Vec::new(),
            reply: VecDeque::new(),
            sending: 0,
        })
    }

    pub fn is_busy(&self) -> bool {
        self.hearing.is_some() || !self.reply.is_empty()
    }

    #[inline]
    pub fn clock(&mut self, sim: &mut Simulation) {
        let high = sim.get(self.from_fpga) == 1;
        if self.was_high && !high && self.hearing.is_none() {
            self.hearing = Some((0, 0));
        }
        self.was_high = high;
        if self.is_busy() {
            self.listen(high);
            self.speak(sim);
        }
    }

    fn listen(&mut self, high: bool) {
        let Some((clocks, bits)) = &mut self.hearing else {
            return;
        };
        *clocks += 1;
        if *clocks % self.bit_clocks != self.bit_clocks / 2 {
            return;
        }
        let bit = *clocks / self.bit_clocks;
        *bits |= u32::from(high) << bit;
        if bit + 1 < BITS_PER_BYTE {
            return;
        }
        match (*bits >> 1) as u8 {
            _ if !high => (),
            b'\r' | b'\n' if self.command.is_empty() => (),
            b'\r' | b'\n' => {
                let command = std::mem::take(&mut self.command);
                self.reply
                    .extend(answer(&String::from_utf8_lossy(&command)).bytes());
            }
            byte => self.command.push(byte),
        }
        self.hearing = None;
    }

    fn speak(&mut self, sim: &mut Simulation) {
        let Some(&byte) = self.reply.front() else {
            return;
        };
        let framed = 1 << (BITS_PER_BYTE - 1) | u64::from(byte) << 1;
        sim.set(self.to_fpga, framed >> (self.sending / self.bit_clocks) & 1);
        self.sending = (self.sending + 1) % (BITS_PER_BYTE * self.bit_clocks);
        if self.sending == 0 {
            self.reply.pop_front();
        }
    }
}

/// `help` lists the sensor, and any other command is acknowledged.
fn answer(command: &str) -> String {
    let body = match command.trim() {
        "help" => format!("simulated camera\r\n{:#?}", Emccd::default()).replace(",\n", "\r\n"),
        other => format!("simulated camera: {other}"),
    };
    body + "\r\nOK\r\n"
}
