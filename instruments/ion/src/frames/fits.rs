//! Frames in a FITS file: the images and cubes of its primary array and its image extensions.
//!
//! Rows keep the order in which they are stored, as in astropy.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use super::stack::{Place, Size, Stack, Survey};
use qreadout_formats::binary::{Misfit, Packed, Packing, Scalar, Value};
use qreadout_formats::{Error, quoted};

const BLOCK_BYTES: u64 = 2880;
const CARD_BYTES: usize = 80;

/// Extensions that by custom describe another image and are no exposure themselves.
const ANCILLARY: [&str; 7] = ["MASK", "UNCERT", "ERR", "ERROR", "VAR", "DQ", "WEIGHT"];

pub(super) struct Fits {
    path: PathBuf,
    file: BufReader<File>,
    length: u64,
    next_header: u64,
    cube: Option<Cube>,
}

/// An image or a cube. A pixel is `zero + scale × stored`.
#[derive(Clone, Copy)]
struct Cube {
    size: Size,
    frames: usize,
    packing: Packing,
    zero: f64,
    scale: f64,
    blank: Option<i64>,
}

impl Fits {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let unreadable = |cause| Error::reading(path, cause);
        let file = File::open(path).map_err(unreadable)?;
        let length = file.metadata().map_err(unreadable)?.len();
        Ok(Self {
            path: path.to_owned(),
            file: BufReader::new(file),
            length,
            next_header: 0,
            cube: None,
        })
    }

    /// Moves to the first pixel of the next image. `before` counts the frames ahead of it.
    fn next_cube(&mut self, before: usize) -> Result<Option<Cube>, Error> {
        while let Some((header, data_start)) = self.next_header()? {
            let bytes = header.data_bytes()?;
            let cube = header.cube()?;
            let held = self.length.saturating_sub(data_start);
            if bytes > held {
                let whole = cube.map_or(0, |cube| held / (bytes / cube.frames as u64));
                let frame = (before as u64).saturating_add(whole + 1);
                let evidence = format!(
                    "a header claims {bytes} bytes of data, and {held} follow it, so frame {frame} is not whole"
                );
                return Err(Error::truncated(&self.path, evidence));
            }
            self.next_header = data_start + bytes.next_multiple_of(BLOCK_BYTES);
            if cube.is_some() {
                return Ok(cube);
            }
        }
        Ok(None)
    }

    /// The next header, and where its data starts.
    fn next_header(&mut self) -> Result<Option<(Header, u64)>, Error> {
        let unreadable = |cause| Error::reading(&self.path, cause);
        let mut end = self.next_header;
        self.file.seek(SeekFrom::Start(end)).map_err(unreadable)?;
        let mut header = Header {
            path: self.path.clone(),
            values: HashMap::new(),
        };
        loop {
            let mut block = Vec::new();
            (&mut self.file)
                .take(BLOCK_BYTES)
                .read_to_end(&mut block)
                .map_err(unreadable)?;
            let extension = block.iter().zip(b"XTENSION").all(|(a, b)| a == b);
            if end > 0 && end == self.next_header && (block.is_empty() || !extension) {
                return Ok(None);
            }
            if (block.len() as u64) < BLOCK_BYTES {
                return Err(Error::truncated(&self.path, "it ends in a FITS header"));
            }
            end += BLOCK_BYTES;
            for card in block.chunks(CARD_BYTES) {
                let key = String::from_utf8_lossy(card[..8].trim_ascii_end());
                if key == "END" {
                    return Ok(Some((header, end)));
                }
                if card[8] == b'=' {
                    let text = String::from_utf8_lossy(&card[9..]);
                    let uncommented = text.split('/').next().unwrap_or_default();
                    let value = uncommented.trim_matches([' ', '\'']).to_uppercase();
                    header.values.entry(key.into_owned()).or_insert(value);
                }
            }
        }
    }
}

impl Stack for Fits {
    fn survey(&mut self, survey: &mut Survey) -> Result<(), Error> {
        while let Some(cube) = self.next_cube(survey.count)? {
            survey.add(cube.size, cube.frames)?;
        }
        Ok(())
    }

    fn read(&mut self, place: Place) -> Result<Vec<u16>, Error> {
        if self.cube.is_none_or(|cube| cube.frames == 0) {
            self.cube = self.next_cube(place.frame - 1)?;
        }
        let cube = self
            .cube
            .as_mut()
            .filter(|cube| cube.size == place.size)
            .ok_or_else(|| place.changed())?;
        cube.frames -= 1;
        let mut bytes = vec![0; place.pixels() * cube.packing.bytes()];
        self.file
            .read_exact(&mut bytes)
            .map_err(|cause| Error::reading(&self.path, cause))?;
        cube.pixels(&bytes).map_err(|misfit| place.misfit(misfit))
    }
}

impl Cube {
    fn pixels(&self, bytes: &[u8]) -> Result<Vec<u16>, Misfit> {
        if matches!(self.packing.scalar, Scalar::F32 | Scalar::F64) {
            return self.convert(bytes, |stored: f64| self.scaled(stored));
        }
        // Unsigned 64-bit pixels have a zero of 2⁶³, which would swamp them in floating point.
        let exact_zero =
            (self.scale == 1.0 && self.zero.fract() == 0.0).then_some(self.zero as i128);
        self.convert(bytes, |stored: i64| match exact_zero {
            _ if self.blank == Some(stored) => Value::Real(f64::NAN),
            Some(zero) => {
                let sum = zero.saturating_add(stored.into());
                sum.try_into()
                    .map_or_else(|_| self.scaled(stored as f64), Value::Signed)
            }
            None => self.scaled(stored as f64),
        })
    }

    fn convert<T: Packed>(
        &self,
        bytes: &[u8],
        physical: impl Fn(T) -> Value,
    ) -> Result<Vec<u16>, Misfit> {
        let mut stored = Vec::new();
        self.packing.decode(bytes, &mut stored)?;
        let mut pixels = Vec::with_capacity(stored.len());
        for (index, stored) in stored.into_iter().enumerate() {
            let value = physical(stored);
            pixels.push(u16::exactly(value).ok_or(Misfit { index, value })?);
        }
        Ok(pixels)
    }

    fn scaled(&self, stored: f64) -> Value {
        let value = self.zero + self.scale * stored;
        // A scale such as 0.1 has no exact binary form.
        let nearly_whole = self.scale != 1.0 && (value - value.round()).abs() < 1e-9;
        Value::Real(if nearly_whole { value.round() } else { value })
    }
}

struct Header {
    path: PathBuf,
    values: HashMap<String, String>,
}

impl Header {
    fn text(&self, key: &str) -> Option<&str> {
        self.values.get(key).map(String::as_str)
    }

    fn optional<T: FromStr>(&self, key: &str) -> Result<Option<T>, Error> {
        // Fortran writes exponents with a D.
        let parsed = self.text(key).map(|text| text.replace('D', "E").parse());
        parsed.transpose().map_err(|_| self.damaged(key))
    }

    fn required<T: FromStr>(&self, key: &str) -> Result<T, Error> {
        self.optional(key)?.ok_or_else(|| self.damaged(key))
    }

    fn damaged(&self, key: &str) -> Error {
        let value = self.text(key).map_or("missing".to_owned(), quoted);
        let found = format!("the FITS header is damaged: {key} is {value}");
        Error::new(&self.path, found, "save the file again")
    }

    fn axes(&self) -> Result<Vec<usize>, Error> {
        (1..=self.required::<u16>("NAXIS")?)
            .map(|axis| self.required(&format!("NAXIS{axis}")))
            .collect()
    }

    fn packing(&self) -> Result<Packing, Error> {
        let scalar = match self.required("BITPIX")? {
            8 => Scalar::U8,
            16 => Scalar::I16,
            32 => Scalar::I32,
            64 => Scalar::I64,
            -32 => Scalar::F32,
            -64 => Scalar::F64,
            _ => return Err(self.damaged("BITPIX")),
        };
        Ok(Packing {
            scalar,
            big_endian: true,
        })
    }

    /// |BITPIX| / 8 × GCOUNT × (PCOUNT + NAXIS1 × NAXIS2 × …), held at the largest `u64`.
    fn data_bytes(&self) -> Result<u64, Error> {
        let axes = self.axes()?.into_iter().map(|size| size as u64);
        let values = axes.reduce(u64::saturating_mul).unwrap_or(0);
        Ok(values
            .saturating_add(self.optional("PCOUNT")?.unwrap_or(0))
            .saturating_mul(self.optional("GCOUNT")?.unwrap_or(1).max(1))
            .saturating_mul(self.packing()?.bytes() as u64))
    }

    /// `None` for a table, an empty array or anything else that holds no frames.
    fn cube(&self) -> Result<Option<Cube>, Error> {
        if self.text("ZIMAGE") == Some("T") {
            let found = "the FITS image is tile-compressed";
            return Err(Error::new(&self.path, found, "unpack it with funpack"));
        }
        let axes = self.axes()?;
        let image = self.text("XTENSION").is_none_or(|kind| kind == "IMAGE");
        let ancillary = self
            .text("EXTNAME")
            .is_some_and(|name| ANCILLARY.contains(&name));
        let [width, height, ref outer @ ..] = axes[..] else {
            return Ok(None);
        };
        if !image || ancillary || axes.contains(&0) {
            return Ok(None);
        }
        if outer.iter().filter(|size| **size > 1).count() > 1 {
            let found = format!("the FITS image has axes of {axes:?}");
            let remedy = "save a cube of columns, rows and frames";
            return Err(Error::new(&self.path, found, remedy));
        }
        Ok(Some(Cube {
            size: (width, height),
            frames: outer.iter().product(),
            packing: self.packing()?,
            zero: self.optional("BZERO")?.unwrap_or(0.0),
            scale: self.optional("BSCALE")?.unwrap_or(1.0),
            blank: self.optional("BLANK")?,
        }))
    }
}
