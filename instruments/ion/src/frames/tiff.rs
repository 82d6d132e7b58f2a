//! Frames in the greyscale pages of a TIFF or BigTIFF file.

use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use tiff::decoder::Decoder;
use tiff::tags::{CompressionMethod, PhotometricInterpretation as Photometric, SampleFormat, Tag};
use tiff::{TiffError, TiffResult};

use super::stack::{Place, Size, Stack, Survey, colour_error};
use qreadout_formats::Error;
use qreadout_formats::binary::{Packing, Scalar};

pub(super) struct Tiff {
    decoder: Decoder<BufReader<File>>,
    length: u64,
    big_endian: bool,
    /// The frames that the first page's description promises.
    promised: Option<usize>,
    /// Whether the decoder's page has been handed out.
    page_taken: bool,
    /// The one page of a stack whose further frames follow its pixels with no pages of their own.
    /// ImageJ saves stacks over 4 GB in this way.
    only_page: Option<Page>,
}

/// The tags of a page.
#[derive(Clone, Copy)]
struct Page {
    size: Size,
    grey: bool,
    white_is_zero: bool,
    compressed: bool,
    bits: u16,
    format: SampleFormat,
    data_start: u64,
    data_end: u64,
}

impl Tiff {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let unreadable = |cause| Error::reading(path, cause);
        let mut file = BufReader::new(File::open(path).map_err(unreadable)?);
        let length = file.get_ref().metadata().map_err(unreadable)?.len();
        let big_endian = file.fill_buf().map_err(unreadable)?.starts_with(b"MM");
        let mut decoder =
            guarded(|| Decoder::new(file)).map_err(|cause| explain(path, 1, cause))?;
        let description = decoder
            .get_tag_ascii_string(Tag::ImageDescription)
            .unwrap_or_default();
        let promised = promised_frames(path, &description)?;
        let mut tiff = Self {
            decoder,
            length,
            big_endian,
            promised,
            page_taken: false,
            only_page: None,
        };
        if promised.is_some_and(|frames| frames > 1) && !tiff.decoder.more_images() {
            tiff.only_page = Some(tiff.page().map_err(|cause| explain(path, 1, cause))?)
                .filter(|page| !page.compressed);
        }
        Ok(tiff)
    }

    /// The next page that is not a thumbnail.
    fn next_page(&mut self) -> TiffResult<Option<Page>> {
        const REDUCED_RESOLUTION: u32 = 1;
        loop {
            if std::mem::replace(&mut self.page_taken, true) {
                if !self.decoder.more_images() {
                    return Ok(None);
                }
                guarded(|| self.decoder.next_image())?;
            }
            let kind: u32 = self
                .decoder
                .find_tag_unsigned(Tag::NewSubfileType)?
                .unwrap_or(0);
            if kind & REDUCED_RESOLUTION == 0 {
                return self.page().map(Some);
            }
        }
    }

    fn page(&mut self) -> TiffResult<Page> {
        let (width, height) = self.decoder.dimensions()?;
        let mut list = |tag| {
            self.decoder
                .find_tag_unsigned_vec::<u64>(tag)
                .map(Option::unwrap_or_default)
        };
        let starts = [list(Tag::StripOffsets)?, list(Tag::TileOffsets)?].concat();
        let lengths = [list(Tag::StripByteCounts)?, list(Tag::TileByteCounts)?].concat();
        let ends = starts
            .iter()
            .zip(lengths)
            .map(|(start, length)| start.saturating_add(length));
        let mut first =
            |tag| list(tag).map(|values| values.first().map_or(1, |value| *value as u16));
        let photometric = Photometric::from_u16(first(Tag::PhotometricInterpretation)?);
        let white_is_zero = photometric == Some(Photometric::WhiteIsZero);
        Ok(Page {
            size: (width as usize, height as usize),
            grey: first(Tag::SamplesPerPixel)? == 1
                && (white_is_zero || photometric == Some(Photometric::BlackIsZero)),
            white_is_zero,
            compressed: first(Tag::Compression)? != CompressionMethod::None.to_u16(),
            bits: first(Tag::BitsPerSample)?,
            format: SampleFormat::from_u16_exhaustive(first(Tag::SampleFormat)?),
            data_start: starts.first().copied().unwrap_or(0),
            data_end: ends.max().unwrap_or(0),
        })
    }
}

impl Stack for Tiff {
    fn survey(&mut self, survey: &mut Survey) -> Result<(), Error> {
        let path = survey.path;
        let cut_in = |frame| Error::truncated(path, format!("frame {frame} is not whole"));
        while let Some(page) = self
            .next_page()
            .map_err(|cause| explain(path, survey.count + 1, cause))?
        {
            let packing = page.packing(path, survey.count + 1, self.big_endian)?;
            survey.add(page.size, 1)?;
            if page.data_end > self.length {
                return Err(cut_in(survey.count));
            }
            if let Some(promised) = self.only_page.and(self.promised) {
                let frame_bytes = (page.size.0 * page.size.1 * packing.bytes()) as u64;
                let held = (self.length - page.data_start) / frame_bytes;
                survey.add(page.size, promised.min(held as usize).saturating_sub(1))?;
            }
        }
        if self
            .promised
            .is_some_and(|promised| survey.count < promised)
        {
            return Err(cut_in(survey.count + 1));
        }
        Ok(())
    }

    fn read(&mut self, place: Place) -> Result<Vec<u16>, Error> {
        let failed = |cause| explain(place.path, place.frame, cause);
        let page = match self.only_page {
            Some(page) => Some(page),
            None => self.next_page().map_err(failed)?,
        };
        let page = page
            .filter(|page| page.size == place.size)
            .ok_or_else(|| place.changed())?;
        let mut packing = page.packing(place.path, place.frame, self.big_endian)?;
        let mut bytes = vec![0; place.pixels() * packing.bytes()];
        if self.only_page.is_some() {
            let start = page.data_start + (place.frame as u64 - 1) * bytes.len() as u64;
            let read = self
                .decoder
                .goto_offset_u64(start)
                .and_then(|()| self.decoder.inner().read_exact(&mut bytes));
            read.map_err(|cause| failed(cause.into()))?;
        } else {
            guarded(|| self.decoder.read_image_bytes(&mut bytes)).map_err(failed)?;
            packing.big_endian = cfg!(target_endian = "big");
            // The decoder inverts such pages for display, but the stored values are the counts.
            if page.white_is_zero {
                bytes.iter_mut().for_each(|byte| *byte = !*byte);
            }
        }
        let mut pixels = Vec::new();
        packing
            .decode(&bytes, &mut pixels)
            .map_err(|misfit| place.misfit(misfit))?;
        Ok(pixels)
    }
}

impl Page {
    fn packing(&self, path: &Path, frame: usize, big_endian: bool) -> Result<Packing, Error> {
        use SampleFormat::{IEEEFP, Int, Uint};
        if !self.grey {
            let evidence = format!("frame {frame} has a palette or several samples a pixel");
            let mut error = colour_error(path, &evidence);
            // By default tifffile takes a stack of three or four frames for one colour image.
            error.remedy += " (with tifffile, photometric=\"minisblack\")";
            return Err(error);
        }
        let refuse = |found| Err(Error::new(path, found, PLAIN));
        let scalar = match (self.format, self.bits) {
            (Uint, 8) => Scalar::U8,
            (Uint, 16) => Scalar::U16,
            (Uint, 32) => Scalar::U32,
            (Uint, 64) => Scalar::U64,
            (Int | IEEEFP, _) if self.white_is_zero => {
                return refuse(format!("frame {frame} is inverted"));
            }
            (Int, 8) => Scalar::I8,
            (Int, 16) => Scalar::I16,
            (Int, 32) => Scalar::I32,
            (Int, 64) => Scalar::I64,
            (IEEEFP, 16) => Scalar::F16,
            (IEEEFP, 32) => Scalar::F32,
            (IEEEFP, 64) => Scalar::F64,
            (format, bits) => {
                return refuse(format!(
                    "frame {frame} has {bits}-bit pixels of type {format:?}"
                ));
            }
        };
        Ok(Packing { scalar, big_endian })
    }
}

const PLAIN: &str = "save it again as 16-bit greyscale with no compression";

/// The number of frames according to ImageJ's or tifffile's description.
fn promised_frames(path: &Path, description: &str) -> Result<Option<usize>, Error> {
    if description.starts_with("ImageJ=") {
        let value = |key| {
            description
                .lines()
                .find_map(|line| line.strip_prefix(key)?.trim().parse::<usize>().ok())
        };
        // tifffile calls the first axis of a plain stack its channels.
        if let Some(channels) =
            value("channels=").filter(|n| *n > 1 && Some(*n) != value("images="))
        {
            let found = format!("the stack interleaves {channels} channels");
            return Err(Error::new(path, found, "split the channels, and save one"));
        }
        return Ok(value("images="));
    }
    #[derive(serde::Deserialize)]
    struct Shaped {
        shape: Vec<usize>,
        truncated: bool,
    }
    match serde_json::from_str::<Shaped>(description) {
        Ok(shaped) if shaped.truncated => {
            let outer_axes = shaped.shape.into_iter().rev().skip(2);
            Ok(Some(outer_axes.fold(1, usize::saturating_mul)))
        }
        _ => Ok(None),
    }
}

/// The decoder panics on some damaged tags, such as a `SampleFormat` with no value.
fn guarded<T>(step: impl FnOnce() -> TiffResult<T>) -> TiffResult<T> {
    catch_unwind(AssertUnwindSafe(step))
        .unwrap_or_else(|_| Err(io::Error::other("its tags are damaged").into()))
}

fn explain(path: &Path, frame: usize, cause: TiffError) -> Error {
    match cause {
        TiffError::IoError(cause) if cause.kind() == ErrorKind::UnexpectedEof => {
            Error::truncated(path, format!("frame {frame} is not whole"))
        }
        cause => Error::new(
            path,
            format!("frame {frame} cannot be read as TIFF: {cause}"),
            PLAIN,
        ),
    }
}
