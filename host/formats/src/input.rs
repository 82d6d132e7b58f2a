//! Data to read: a file, or the same content in memory.

use std::fmt;
use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::Error;
use crate::npy::{self, Element};

/// A file, or an array or a file's content in memory. Any path converts into one.
#[derive(Clone)]
pub struct Input {
    name: PathBuf,
    memory: Option<SharedBytes>,
}

#[derive(Clone)]
struct SharedBytes(Arc<dyn AsRef<[u8]> + Send + Sync>);

impl AsRef<[u8]> for SharedBytes {
    fn as_ref(&self) -> &[u8] {
        (*self.0).as_ref()
    }
}

impl Input {
    /// The content of a file, such as a calibration. Messages call it `name`.
    pub fn bytes(name: &str, bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Self {
        Self {
            name: name.into(),
            memory: Some(SharedBytes(Arc::new(bytes))),
        }
    }

    /// An array of this `shape`, with its `values` in C order. Messages call it `name`.
    ///
    /// # Panics
    /// If the values do not fill the shape exactly.
    pub fn array<T: Element>(name: &str, shape: &[usize], values: &[T]) -> Self {
        let size: usize = shape.iter().product();
        assert_eq!(size, values.len(), "the values must fill the shape");
        let mut bytes = npy::header(T::DESCR, shape);
        values.iter().for_each(|value| value.pack(&mut bytes));
        Self::bytes(name, bytes)
    }

    /// What messages call it. For a file, that is its path.
    pub fn name(&self) -> &Path {
        &self.name
    }

    /// Its path, unless it is in memory.
    pub fn path(&self) -> Option<&Path> {
        self.memory.is_none().then_some(&self.name)
    }

    /// Starts to read it from its first byte.
    #[doc(hidden)]
    pub fn open(&self) -> Result<InputReader, Error> {
        if let Some(bytes) = &self.memory {
            return Ok(Box::new(Cursor::new(bytes.clone())));
        }
        let file = File::open(&self.name).map_err(|cause| Error::reading(&self.name, cause))?;
        Ok(Box::new(file))
    }
}

impl<P: AsRef<Path>> From<P> for Input {
    fn from(path: P) -> Self {
        path.to_input()
    }
}

impl From<&Input> for Input {
    fn from(input: &Input) -> Self {
        input.clone()
    }
}

/// What a reader takes: any path, or an [`Input`].
///
/// It only borrows, so that a temporary file that is passed by value lasts while it is being read.
pub trait ToInput {
    /// The input that this names.
    fn to_input(&self) -> Input;
}

impl<P: AsRef<Path>> ToInput for P {
    fn to_input(&self) -> Input {
        Input {
            name: self.as_ref().to_owned(),
            memory: None,
        }
    }
}

impl ToInput for Input {
    fn to_input(&self) -> Input {
        self.clone()
    }
}

impl ToInput for &Input {
    fn to_input(&self) -> Input {
        Input::clone(self)
    }
}

impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.name.display().fmt(f)
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.name.fmt(f)
    }
}

/// The bytes of an [`Input`].
pub type InputReader = Box<dyn Source>;

/// A file, or bytes in memory.
pub trait Source: Read + Seek + Send + Sync {
    /// The number of bytes in the whole input.
    fn size(&self) -> io::Result<u64>;
}

impl Source for File {
    fn size(&self) -> io::Result<u64> {
        Ok(self.metadata()?.len())
    }
}

impl Source for Cursor<SharedBytes> {
    fn size(&self) -> io::Result<u64> {
        Ok(self.get_ref().as_ref().len() as u64)
    }
}
