//! Samples in files with no header.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::{BLOCK, Opened, Selection, pick};
use qreadout_formats::Error;
use qreadout_formats::binary::{Packing, Scalar};

/// How the values of a raw file are stored.
#[derive(Clone, Copy, Debug)]
pub(in crate) struct RawType(Packing);

impl RawType {
    /// Reads numpy's names, such as `int16` and `>i2`, and those that end in `le` or `be`.
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let text = text.trim().to_lowercase();
        let name = text.trim_start_matches(['<', '>', '|']);
        let name = ["le", "be"]
            .iter()
            .find_map(|end| name.strip_suffix(end))
            .unwrap_or(name);
        let scalar = match name.trim_end_matches(['-', '_']) {
            "int8" | "i1" => Scalar::I8,
            "uint8" | "u1" => Scalar::U8,
            "int16" | "i2" | "i16" => Scalar::I16,
            "uint16" | "u2" | "u16" => Scalar::U16,
            "int32" | "i4" | "i32" => Scalar::I32,
            "uint32" | "u4" | "u32" => Scalar::U32,
            "float32" | "f4" | "f32" => Scalar::F32,
            "float64" | "f8" | "f64" => Scalar::F64,
            _ => {
                return Err(
                    "write int8, uint8, int16, uint16, int32, uint32, float32 or float64, \
                            followed by `be` if the high byte comes first",
                );
            }
        };
        let big_endian = text.starts_with('>') || text.ends_with("be");
        Ok(Self(Packing { scalar, big_endian }))
    }
}

pub(super) fn open(
    path: &Path,
    RawType(packing): RawType,
    channels: usize,
    selection: &Selection,
) -> Result<Opened, Error> {
    let wanted = selection.channels(path, channels)?;
    let mut file = File::open(path).map_err(|cause| Error::reading(path, cause))?;
    let (path, sample_bytes) = (path.to_owned(), packing.bytes() * channels);

    let mut offset = 0;
    let mut next_block = move || {
        let (mut bytes, mut values) = (Vec::new(), Vec::new());
        let mut block = (&mut file).take((BLOCK * sample_bytes) as u64);
        let read = block.read_to_end(&mut bytes);
        read.map_err(|cause| Error::reading(&path, cause))?;
        if bytes.len() % sample_bytes != 0 {
            let length = offset + bytes.len();
            let found = format!("its {length} bytes are not whole samples of {sample_bytes} bytes");
            return Err(Error::new(&path, found, "check --dtype and --interleaved"));
        }
        packing.decode(&bytes, &mut values).map_err(|misfit| {
            let byte = offset + misfit.index * packing.bytes();
            let found = format!("the value at byte {byte} is {}", misfit.value);
            Error::new(&path, found, "check --dtype")
        })?;
        offset += bytes.len();
        Ok((!values.is_empty()).then_some(values))
    };
    let values = std::iter::from_fn(move || next_block().transpose());
    Ok(Opened {
        channels: wanted.len(),
        captures: 1,
        values: pick(Box::new(values), channels, &wanted),
    })
}
