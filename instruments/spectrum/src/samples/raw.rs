//! Samples in files with no header.

use std::io::Read;
use std::str::FromStr;

use super::{BLOCK, Opened, Selection, chosen, pick};
use qreadout_experiment::{Kind, Setting, SettingType, Value};
use qreadout_formats::binary::{Packing, Scalar};
use qreadout_formats::{Error, Input};

/// Each type's names, of which the first is numpy's.
const SCALARS: [(Scalar, &[&str]); 8] = [
    (Scalar::I8, &["int8", "i1"]),
    (Scalar::U8, &["uint8", "u1"]),
    (Scalar::I16, &["int16", "i2", "i16"]),
    (Scalar::U16, &["uint16", "u2", "u16"]),
    (Scalar::I32, &["int32", "i4", "i32"]),
    (Scalar::U32, &["uint32", "u4", "u32"]),
    (Scalar::F32, &["float32", "f4", "f32"]),
    (Scalar::F64, &["float64", "f8", "f64"]),
];

/// How the values of a raw file are stored. Parse it from a name such as `int16` or `>i2`.
#[derive(Clone, Copy, Debug)]
pub struct RawType {
    packing: Packing,
    name: &'static str,
}

impl FromStr for RawType {
    type Err = &'static str;

    /// Reads numpy's names, and those that end in `le` or `be`.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim().to_lowercase();
        let name = text.trim_start_matches(['<', '>', '|']);
        let name = ["le", "be"]
            .iter()
            .find_map(|end| name.strip_suffix(end))
            .unwrap_or(name)
            .trim_end_matches(['-', '_']);
        let found = SCALARS.iter().find(|(_, names)| names.contains(&name));
        let &(scalar, names) = found.ok_or(
            "write int8, uint8, int16, uint16, int32, uint32, float32 or float64, followed by \
             `be` if the high byte comes first",
        )?;
        let big_endian = text.starts_with('>') || text.ends_with("be");
        Ok(Self {
            packing: Packing { scalar, big_endian },
            name: names[0],
        })
    }
}

impl SettingType for RawType {
    const KIND: Kind = Kind::Text;

    fn parse(value: &Value, _: &Setting) -> Result<Self, String> {
        Ok(value.to_string().parse()?)
    }

    fn value(&self) -> Option<Value> {
        let order = if self.packing.big_endian { "be" } else { "" };
        Some(Value::Text(format!("{}{order}", self.name)))
    }
}

pub(super) fn open(
    input: &Input,
    RawType { packing, .. }: RawType,
    channels: usize,
    selection: &Selection,
) -> Result<Opened, Error> {
    let wanted = chosen(input.name(), "channel", selection.channel, channels)?;
    let mut file = input.open()?;
    let (path, sample_bytes) = (input.name().to_owned(), packing.bytes() * channels);

    let mut offset = 0;
    let mut next_block = move || {
        let (mut bytes, mut values) = (Vec::new(), Vec::new());
        let mut block = (&mut file).take((BLOCK * sample_bytes) as u64);
        let read = block.read_to_end(&mut bytes);
        read.map_err(|cause| Error::reading(&path, cause))?;
        if bytes.len() % sample_bytes != 0 {
            let length = offset + bytes.len();
            let found = format!("its {length} bytes are not whole samples of {sample_bytes} bytes");
            return Err(Error::new(&path, found, "check 'dtype' and 'interleaved'"));
        }
        packing.decode(&bytes, &mut values).map_err(|misfit| {
            let byte = offset + misfit.index * packing.bytes();
            let found = format!("the value at byte {byte} is {}", misfit.value);
            Error::new(&path, found, "check 'dtype'")
        })?;
        offset += bytes.len();
        Ok((!values.is_empty()).then_some(values))
    };
    let values = std::iter::from_fn(move || next_block().transpose());
    Ok(Opened {
        channels: wanted.len(),
        captures: 1,
        values: pick(Box::new(values), channels, wanted),
    })
}
