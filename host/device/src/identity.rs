//! What a device says that it holds.

use qreadout_rtl::shell::ShellRegisters;
use qreadout_rtl::{INSTRUMENTS, Instrument, Parameters};

use super::{Device, Error, read_register};

/// The bytes of an instrument's name that its identity register holds.
const NAME_BYTES: usize = 8;

fn shell(parameters: &Parameters) -> ShellRegisters {
    ShellRegisters::declare(parameters, 0, |_| ()).0
}

/// The start of the name of the instrument that a device holds, whichever it is.
pub(super) fn held_name(device: &mut dyn Device) -> Result<String, Error> {
    let any = shell(&INSTRUMENTS[0].defaults());
    match read_register(device, &any.magic) {
        Ok(magic) if magic == any.magic.reset() => (),
        Ok(_) | Err(Error::Refused { .. }) => {
            let found = "the device holds no qreadout instrument; load a bitstream first";
            return Err(Error::WrongGateware(found.into()));
        }
        Err(other) => return Err(other),
    }
    let name = read_register(device, &any.instrument)?.to_le_bytes();
    Ok(String::from_utf8_lossy(&name).replace('\0', ""))
}

/// Whether `held`, as a device gave it, names the instrument called `name`.
pub fn is_named(held: &str, name: &str) -> bool {
    held.bytes().eq(name.bytes().take(NAME_BYTES))
}

/// The design that a device was built with, which must be of one of the `known` instruments.
pub fn identify(device: &mut dyn Device, known: &[Instrument]) -> Result<Parameters, Error> {
    let foreign = |cause: qreadout_rtl::Error| {
        Error::WrongGateware(format!(
            "the device's design is not one of this program's: {cause}; use the qreadout that \
             built its bitstream"
        ))
    };
    let held = held_name(device)?;
    let mut names = known.iter().map(Instrument::name);
    let name = names.find(|name| is_named(&held, name)).unwrap_or(&held);
    let defaults = Instrument::among(known, name).map_err(foreign)?.defaults();

    let mut parameters = defaults.clone();
    for ((parameter, _), register) in defaults.iter().zip(&shell(&defaults).built_with) {
        let value = parameter.spell(read_register(device, register)? as u32);
        parameters = parameters.with(parameter.name, value).map_err(foreign)?;
    }
    Ok(parameters)
}
