//! `qreadout register`.

use anyhow::Result;
use clap::Args;

use super::print;
use qreadout_device::Address;
use qreadout_formats::number;

#[derive(Args)]
pub(super) struct Register {
    /// The byte address, as registers.md or board_registers.md lists it
    #[arg(value_parser = parse_word)]
    address: u32,

    /// The word to write [default: read it]
    #[arg(value_parser = parse_word)]
    value: Option<u32>,

    /// The board: tcp://HOST:PORT, serial:PATH or mem:PATH
    #[arg(long)]
    device: Address,
}

impl Register {
    pub fn run(&self) -> Result<()> {
        let (mut device, mut word) = (self.device.open()?, [0]);
        if let Some(value) = self.value {
            return Ok(device.write(self.address, &[value])?);
        }
        device.read(self.address, &mut word)?;
        print(format_args!("{:#010x}", word[0]))
    }
}

fn parse_word(text: &str) -> Result<u32, &'static str> {
    number::whole(text).ok_or("write a whole number of 32 bits, like 4096 or 0x1000")
}
