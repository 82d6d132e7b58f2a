//! numpy's array files, streamed by rows of the first axis.
//!
//! ```
//! use qreadout_formats::{Output, npy};
//!
//! # let folder = tempfile::tempdir()?;
//! let out = Output::create(&folder)?;
//! let mut counts = npy::Writer::<i64>::create(&out, "counts.npy", &[2])?;
//! counts.write(&[7, 9])?;
//! counts.finish()?;
//! out.commit()?;
//!
//! let mut counts = npy::Reader::open(folder.path().join("counts.npy"))?;
//! assert_eq!(counts.shape(), [1, 2]);
//! assert_eq!(counts.read_all::<f64>()?, [7.0, 9.0]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod fortran;
mod header;
mod reader;
mod writer;

pub use super::binary::Element;
pub use header::{is_npy, tuple};
pub use reader::Reader;
pub use writer::{Writer, header, write};
