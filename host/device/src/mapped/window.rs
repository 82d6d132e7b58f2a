//! A mapping of words that something else also reads and writes.

use std::fs::File;
use std::io;

use memmap2::{MmapOptions, MmapRaw};

/// Each access is one aligned, volatile word, as registers and uncached memory require.
pub(super) struct Window(MmapRaw);

impl Window {
    /// Maps `bytes` from `offset`, which is a multiple of 4,096.
    pub fn map(file: &File, offset: u64, bytes: u32) -> io::Result<Self> {
        // A device has no length. Beyond that of a plain file, an access would end the program.
        let (about, end) = (file.metadata()?, offset + u64::from(bytes));
        if about.is_file() && about.len() < end {
            let found = format!("it has {} bytes, and {end} are needed", about.len());
            return Err(io::Error::other(found));
        }
        let mut options = MmapOptions::new();
        options.offset(offset).len(bytes as usize);
        options.map_raw(file).map(Self)
    }

    pub fn holds(&self, address: u32) -> bool {
        address.is_multiple_of(4) && (address as usize) < self.0.len()
    }

    pub fn read(&self, address: u32) -> u32 {
        // SAFETY: `word` gives an aligned place within the mapping, which lives as long as `self`.
        unsafe { self.word(address).read_volatile() }
    }

    pub fn write(&mut self, address: u32, value: u32) {
        // SAFETY: as in `read`, and no reference into the mapping is ever made.
        unsafe { self.word(address).write_volatile(value) }
    }

    fn word(&self, address: u32) -> *mut u32 {
        assert!(self.holds(address), "{address:#x} is outside the window");
        self.0.as_mut_ptr().wrapping_add(address as usize).cast()
    }
}
