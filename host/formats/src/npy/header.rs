//! The header of an NPY file: a Python dictionary of the type, the memory order and the shape.
//!
//! It is parsed here so that every size is checked against the file before memory is taken.

use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use crate::binary::{Packing, Scalar};
use crate::{Error, InputReader, ToInput, quoted};

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

/// numpy itself refuses headers over 10,000 bytes.
const LONGEST: usize = 1 << 16;

/// Whether the file starts as an NPY file does, whatever its name.
pub fn is_npy(input: impl ToInput) -> bool {
    let mut start = [0; MAGIC.len()];
    let file = input.to_input().open();
    file.is_ok_and(|mut file| file.read_exact(&mut start).is_ok()) && start == MAGIC
}

/// A shape as Python prints it.
pub fn tuple(shape: &[usize]) -> String {
    let sizes: Vec<String> = shape.iter().map(usize::to_string).collect();
    let comma = if shape.len() == 1 { "," } else { "" };
    format!("({}{comma})", sizes.join(", "))
}

pub(super) struct Header {
    pub packing: Packing,
    pub fortran: bool,
    pub shape: Vec<usize>,
    pub data_start: u64,
}

impl Header {
    /// Leaves `file` at the first value. No product of the sizes in the result overflows.
    pub fn read(path: &Path, file: &mut InputReader) -> Result<Self, Error> {
        let (text, data_start) = read_text(path, file)?;
        let damaged = || {
            let found = format!("the NPY header {} is damaged", quoted(text.trim()));
            Error::new(path, found, "save the array again with numpy.save")
        };
        let descr = after_key(&text, "descr").ok_or_else(damaged)?;
        let packing = packing(path, descr)?;
        let fortran = match after_key(&text, "fortran_order") {
            Some(value) if value.starts_with("True") => true,
            Some(value) if value.starts_with("False") => false,
            _ => return Err(damaged()),
        };
        let shape = after_key(&text, "shape")
            .and_then(shape)
            .ok_or_else(damaged)?;

        let length = file.size().map_err(|cause| Error::reading(path, cause))?;
        let held = length.saturating_sub(data_start);
        let mut sizes = shape.iter().map(|size| *size.max(&1));
        let bound = sizes
            .try_fold(packing.bytes(), usize::checked_mul)
            .ok_or_else(damaged)?;
        let needed = if shape.contains(&0) { 0 } else { bound as u64 };
        if needed > held {
            let shape = tuple(&shape);
            return Err(Error::truncated(
                path,
                format!("shape {shape} needs {needed} bytes of data, and it holds {held}"),
            ));
        }
        let mut next = [0; MAGIC.len()];
        if held > needed && peek(file, data_start + needed, &mut next).is_ok() && next == MAGIC {
            return Err(Error::new(
                path,
                "it holds several arrays, saved one after another",
                "stack them and save them with one call of numpy.save",
            ));
        }
        file.seek(SeekFrom::Start(data_start))
            .map_err(|cause| Error::reading(path, cause))?;
        Ok(Self {
            packing,
            fortran,
            shape,
            data_start,
        })
    }
}

fn peek(file: &mut InputReader, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
    file.seek(SeekFrom::Start(offset))?;
    file.read_exact(bytes)
}

/// The dictionary, and the offset of the data after it.
fn read_text(path: &Path, file: &mut InputReader) -> Result<(String, u64), Error> {
    let unreadable = |cause| Error::reading(path, cause);
    let mut start = Vec::new();
    file.take(8).read_to_end(&mut start).map_err(unreadable)?;
    let refuse = |found: &str| Err(Error::new(path, found, "save the array with numpy.save"));
    let length_bytes = match start.strip_prefix(MAGIC) {
        Some([1, _]) => 2,
        Some([2 | 3, _]) => 4,
        Some([version, _]) => return refuse(&format!("NPY version {version} is unknown")),
        _ if start.is_empty() => return refuse("the file is empty"),
        _ if MAGIC.starts_with(&start) || start.starts_with(MAGIC) => {
            return Err(Error::truncated(path, "it ends in its header"));
        }
        _ if start.starts_with(b"PK") => {
            return refuse("this is an NPZ or zip archive, not one array");
        }
        _ => return refuse("this is not an NPY file"),
    };
    let mut length = [0; 4];
    file.read_exact(&mut length[..length_bytes])
        .map_err(unreadable)?;
    let length = u32::from_le_bytes(length) as usize;
    if length > LONGEST {
        return refuse(&format!("the NPY header claims to be {length} bytes long"));
    }
    let mut text = vec![0; length];
    file.read_exact(&mut text).map_err(unreadable)?;
    let data_start = start.len() + length_bytes + length;
    Ok((
        String::from_utf8_lossy(&text).replace('"', "'"),
        data_start as u64,
    ))
}

fn after_key<'a>(text: &'a str, key: &str) -> Option<&'a str> {
    let (_, rest) = text.split_once(&format!("'{key}'"))?;
    Some(rest.trim_start().strip_prefix(':')?.trim_start())
}

fn shape(value: &str) -> Option<Vec<usize>> {
    let (sizes, _) = value.strip_prefix('(')?.split_once(')')?;
    // Python 2 wrote long integers with an L.
    let size = |size: &str| size.trim().trim_end_matches('L').parse().ok();
    sizes.trim().split_terminator(',').map(size).collect()
}

fn packing(path: &Path, value: &str) -> Result<Packing, Error> {
    let refuse = |what: &str| {
        let remedy = "save a plain array of integers, or of floats or complex numbers up to double precision";
        Error::new(path, format!("the array holds {what}"), remedy)
    };
    let descr = value
        .strip_prefix('\'')
        .and_then(|rest| rest.split('\'').next());
    let descr = descr.ok_or_else(|| refuse("records with named fields"))?;
    let scalar = match descr.trim_start_matches(['<', '>', '|', '=']) {
        "b1" | "?" => Scalar::Bool,
        "u1" => Scalar::U8,
        "i1" => Scalar::I8,
        "u2" => Scalar::U16,
        "i2" => Scalar::I16,
        "u4" => Scalar::U32,
        "i4" => Scalar::I32,
        "u8" => Scalar::U64,
        "i8" => Scalar::I64,
        "f2" => Scalar::F16,
        "f4" => Scalar::F32,
        "f8" => Scalar::F64,
        "c8" => Scalar::ComplexF32,
        "c16" => Scalar::ComplexF64,
        "O" => {
            return Err(refuse(
                "Python objects, as a list of arrays of unequal size does",
            ));
        }
        _ => return Err(refuse(&format!("values of type {}", quoted(descr)))),
    };
    Ok(Packing {
        scalar,
        big_endian: descr.starts_with('>'),
    })
}
