//! Programs that a compiler has built.

use std::io::Read;

use elf::endian::AnyEndian;
use elf::file::Class;
use elf::{ElfBytes, abi};
use qreadout_rtl::mux::Sizes;

use super::Program;
use super::driver::words;
use qreadout_formats::{Error, Input, ToInput};

const MOST_BYTES: u64 = 64 << 20;
const FLAGS: &str = "build it with -march=rv32i -mabi=ilp32";
const LAYOUT: &str = "link code at 0, with the entry first, and all data and constants at 0x100000, as examples/mux/link.ld does";

pub(super) fn is_elf(input: &Input) -> Result<bool, Error> {
    Ok(first_bytes(input, 4)? == abi::ELFMAGIC)
}

fn first_bytes(input: &Input, count: u64) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    let read = input.open()?.take(count).read_to_end(&mut bytes);
    read.map_err(|cause| Error::reading(input.name(), cause))?;
    Ok(bytes)
}

impl Program {
    /// These waveforms, with an RV32I executable in both processors. Their `processor` register
    /// tells the program which of them runs it.
    pub fn with_elf(self, input: impl ToInput) -> Result<Self, Error> {
        let [code, data] = memories(&input.to_input())?.map(|bytes| words(bytes.into_iter(), 4));
        Ok(Self {
            code: [code.clone(), code],
            data: [data.clone(), data],
            store: self.store,
            table: self.table,
            sample_depth: self.sample_depth,
            warnings: self.warnings,
            ..Self::default()
        })
    }
}

/// The bytes of the program memory and of the data memory.
fn memories(input: &Input) -> Result<[Vec<u8>; 2], Error> {
    let (path, bytes) = (input.name(), first_bytes(input, MOST_BYTES)?);
    let refuse = |found: &str, remedy: &str| Err(Error::new(path, found, remedy));
    let damaged = |cause| {
        let found = format!("the ELF file is damaged: {cause}");
        Error::new(path, found, "build it again")
    };
    let file = ElfBytes::<AnyEndian>::minimal_parse(&bytes).map_err(damaged)?;
    let header = file.ehdr;
    if header.e_machine != abi::EM_RISCV
        || header.class != Class::ELF32
        || header.endianness != AnyEndian::Little
    {
        return refuse(
            "this is not a program for 32-bit, little-endian RISC-V",
            FLAGS,
        );
    }
    if header.e_flags & abi::EF_RISCV_RVC != 0 {
        return refuse(
            "the program may use compressed instructions, which RV32I lacks",
            FLAGS,
        );
    }
    if header.e_type != abi::ET_EXEC {
        return refuse("this is not a linked, static executable", LAYOUT);
    }
    if header.e_entry != 0 {
        let entry = header.e_entry;
        let found = format!("the entry is at {entry:#x}, and the processors start at 0");
        return refuse(&found, LAYOUT);
    }

    let mut memories = [Vec::new(), Vec::new()];
    let segments = file.segments().into_iter().flatten();
    for segment in segments.filter(|segment| segment.p_type == abi::PT_LOAD && segment.p_memsz > 0)
    {
        let address = segment.p_vaddr;
        let is_data = address >= Sizes::DATA_ADDRESS.into();
        let (name, base) = if is_data {
            ("data", Sizes::DATA_ADDRESS)
        } else {
            ("code", 0)
        };
        let contents = file.segment_data(&segment).map_err(damaged)?;
        let (start, room) = (address - u64::from(base), u64::from(Sizes::MEMORY_BYTES));
        let end = start + segment.p_memsz.max(segment.p_filesz);
        if start >= room || (!is_data && segment.p_flags & abi::PF_X == 0) {
            let found =
                format!("there is a segment at {address:#x}, where the program cannot use it");
            return refuse(&found, LAYOUT);
        }
        if end > room {
            let found = format!("the {name} takes {end} bytes, and its memory holds {room}");
            return refuse(&found, "make it smaller");
        }
        let memory = &mut memories[usize::from(is_data)];
        memory.resize(memory.len().max(end as usize), 0);
        memory[start as usize..][..contents.len()].copy_from_slice(contents);
    }
    if memories[0].is_empty() {
        return refuse("the file holds no code", LAYOUT);
    }
    Ok(memories)
}
