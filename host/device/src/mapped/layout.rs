//! Where the registers lie, and the memory that may be lent to the FPGA.

use std::fs;
use std::ops::Range;
use std::path::Path;

use qreadout_formats::number::whole;

/// The instrument's registers, with the board's among them.
pub(super) const REGISTER_BYTES: u32 = 1 << 24;
const PAGE: u32 = 4096;

/// A stretch of physical memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub address: u32,
    pub bytes: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    pub registers: Span,
    pub ring: Option<Span>,
    pub capture: Option<Span>,
}

impl Span {
    pub fn new(address: u32, bytes: u32) -> Self {
        Self { address, bytes }
    }

    fn range(self) -> Range<u64> {
        self.address.into()..u64::from(self.address) + u64::from(self.bytes)
    }

    fn overlaps(self, other: Range<u64>) -> bool {
        self.range().start < other.end && other.start < self.range().end
    }
}

impl Layout {
    pub fn new(registers: u32, ring: Option<Span>, capture: Option<Span>) -> Result<Self, String> {
        let layout = Self {
            registers: Span::new(registers, REGISTER_BYTES),
            ring,
            capture,
        };
        let spans = layout.spans();
        for (index, &(name, span)) in spans.iter().enumerate() {
            let whole_pages = (span.address | span.bytes).is_multiple_of(PAGE);
            if !whole_pages || span.bytes == 0 || span.range().end > 1 << 32 {
                return Err(format!(
                    "`{name}` must be whole pages of {PAGE} bytes, below 4 GiB"
                ));
            }
            let mut earlier = spans[..index].iter();
            if let Some((other, _)) = earlier.find(|other| span.overlaps(other.1.range())) {
                return Err(format!("`{name}` overlaps `{other}`"));
            }
        }
        Ok(layout)
    }

    /// Reads the folder `maps` of a UIO device: registers, ring and capture, in that order.
    pub fn of_uio(maps: &Path) -> Result<Self, String> {
        let span = |index: u32| {
            let map = maps.join(format!("map{index}"));
            let read = |name| whole(&fs::read_to_string(map.join(name)).ok()?);
            let both = || Some(Span::new(read("addr")?, read("size")?));
            let wrong = || format!("its map {index} must lie below 4 GiB");
            map.exists().then(|| both().ok_or_else(wrong)).transpose()
        };
        match span(0)? {
            Some(first) if first.bytes >= REGISTER_BYTES => {
                Self::new(first.address, span(1)?, span(2)?)
            }
            _ => Err("its first map must be the 16 MiB of registers".into()),
        }
    }

    /// The name of a span that Linux uses itself, by the text of `/proc/iomem`.
    pub fn used_by_linux(&self, iomem: &str) -> Option<&'static str> {
        let system_ram = |line: &str| {
            let (first, last) = line.strip_suffix(" : System RAM")?.split_once('-')?;
            let [first, last] = [first, last].map(|text| u64::from_str_radix(text, 16).ok());
            // Without root, every address reads as 0.
            Some(first?..last.filter(|&last| last > 0)?.saturating_add(1))
        };
        let ram = || iomem.lines().filter_map(system_ram);
        let in_use = |span: Span| ram().any(|range| span.overlaps(range));
        let mut spans = self.spans().into_iter();
        spans.find(|&(_, span)| in_use(span)).map(|(name, _)| name)
    }

    fn spans(&self) -> Vec<(&'static str, Span)> {
        let all = [
            ("registers", Some(self.registers)),
            ("ring", self.ring),
            ("capture", self.capture),
        ];
        let given = all.into_iter();
        given
            .filter_map(|(name, span)| Some((name, span?)))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_uio_device_states_its_layout() {
        let maps = tempfile::tempdir().unwrap();
        let add = |index: u32, address: u64, bytes: u32| {
            let map = maps.path().join(format!("map{index}"));
            fs::create_dir(&map).unwrap();
            fs::write(map.join("addr"), format!("{address:#018x}\n")).unwrap();
            fs::write(map.join("size"), format!("{bytes:#018x}\n")).unwrap();
            Layout::of_uio(maps.path())
        };
        assert!(Layout::of_uio(maps.path()).unwrap_err().contains("16 MiB"));
        assert_eq!(add(0, 0xa000_0000, 1 << 24).unwrap().ring, None);
        let ring = add(1, 0x7000_0000, 1 << 20).unwrap().ring;
        assert_eq!(ring, Some(Span::new(0x7000_0000, 1 << 20)));
        assert!(add(2, 0x8_0000_0000, 4096).unwrap_err().contains("4 GiB"));
    }

    #[test]
    fn memory_that_linux_uses_is_found_to_the_page() {
        let iomem = "00000000-1dffffff : System RAM\n  00008000-009fffff : Kernel code\n";
        let used = |ring| {
            let layout = Layout::new(0x4000_0000, Some(Span::new(ring, 8192)), None);
            layout.unwrap().used_by_linux(iomem)
        };
        assert_eq!(used(0x1e00_0000), None);
        assert_eq!(used(0x1dff_f000), Some("ring"));
    }
}
