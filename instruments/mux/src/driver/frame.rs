//! One frame of data, as plain bytes and as values.

use qreadout_rtl::mux::{Flag, Kind};

use qreadout_device::{Error, Header, Record};

/// Data of one kind. The readers of the other kinds give nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    kind: Kind,
    header: Header,
    bytes: Vec<u8>,
    sample_bytes: usize,
}

impl Frame {
    pub(super) fn new(record: &Record, sample_bytes: usize) -> Result<Self, Error> {
        let header = record.header();
        let kind = Kind::ALL
            .into_iter()
            .find(|kind| kind.code() == header.kind);
        let kind =
            kind.ok_or_else(|| Error::BadRecord(format!("mux has no kind {}", header.kind)))?;
        let mut bytes: Vec<u8> = record
            .payload()
            .iter()
            .flat_map(|word| word.to_le_bytes())
            .collect();
        if Flag::Padded.is_in(header.flags) {
            bytes.truncate(bytes.len().saturating_sub(4));
        }
        Ok(Self {
            kind,
            header,
            bytes,
            sample_bytes,
        })
    }

    /// What it holds.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// Its flags, its time, and its number among the frames of its kind.
    pub fn header(&self) -> Header {
        self.header
    }

    /// The plain big-endian bytes, with no header or padding.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Whether its last sample is the last of a waveform.
    pub fn ends_waveform(&self) -> bool {
        Flag::WaveformEnds.is_in(self.header.flags)
    }

    /// A waveform's samples, earliest first.
    pub fn samples(&self) -> impl Iterator<Item = i16> {
        self.of(Kind::Waveform)
            .chunks_exact(self.sample_bytes)
            .map(|sample| match *sample {
                [high, low] => i16::from_be_bytes([high, low]),
                _ => sample[0].cast_signed().into(),
            })
    }

    /// I and Q of each calibrated qubit in turn, for one acquisition after another.
    pub fn iq(&self) -> impl Iterator<Item = [i32; 2]> {
        self.words(Kind::Iq).map(|pair| pair.map(u32::cast_signed))
    }

    /// The states of 16 qubits in each acquisition. One that was not measured reads 0.
    pub fn states(&self) -> impl Iterator<Item = [u8; 16]> {
        self.words(Kind::States)
            .map(|[word]| std::array::from_fn(|qubit| (word >> (2 * qubit)) as u8 & 3))
    }

    /// The counts of states 0 to 3, for each calibrated qubit in turn.
    pub fn counts(&self) -> impl Iterator<Item = [u32; 4]> {
        self.words(Kind::Counters)
    }

    fn of(&self, kind: Kind) -> &[u8] {
        if self.kind == kind { &self.bytes } else { &[] }
    }

    fn words<const N: usize>(&self, kind: Kind) -> impl Iterator<Item = [u32; N]> {
        let items = self.of(kind).as_chunks::<4>().0.as_chunks::<N>().0;
        items.iter().map(|item| item.map(u32::from_be_bytes))
    }
}
