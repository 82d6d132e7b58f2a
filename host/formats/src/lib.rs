//! Reading files as people save them, and writing results that are never half there.

#[doc(hidden)]
pub mod binary;
mod error;
mod input;
pub mod npy;
#[doc(hidden)]
pub mod number;
mod output;
pub mod stored;
pub mod table;
pub mod text;
pub mod touchstone;
pub mod units;

pub use error::{Error, quoted};
pub use input::{Input, InputReader, ToInput};
pub use output::{Moves, Origin, Output, OutputFile, REPORT, SUMMARY, discard_unfinished, write};
