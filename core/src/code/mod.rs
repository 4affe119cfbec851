//! From weights to code lengths to codes, and from codes back to values.
//!
//! ```
//! use hufflet::code::{CanonicalCodes, code_lengths};
//! use hufflet::heap::{BinaryHeap, Inline};
//!
//! let weights = [5, 1, 1, 2];
//! let mut lengths = [0; 4];
//! let mut heap = BinaryHeap::<_, Inline<4>>::new();
//! code_lengths(&weights, &mut heap, &mut [0; 8], &mut lengths)?;
//!
//! let codes: Vec<_> = CanonicalCodes::new(&lengths)?.map(|code| code.to_string()).collect();
//! assert_eq!(codes, ["1", "000", "001", "01"]);
//! # Ok::<(), hufflet::code::BuildError>(())
//! ```

mod canonical;
mod lengths;
#[cfg(feature = "alloc")]
mod lookup;
mod tree;

pub use canonical::{CanonicalCodes, Code};
#[cfg(feature = "alloc")]
pub use lengths::code_lengths_by_runs;
pub use lengths::{BuildError, Subtree, code_lengths};
#[cfg(feature = "alloc")]
pub use lookup::{Conflict, Lookup, LookupBuilder};
pub use tree::{DecodeTree, Link, TreeError};
pub(crate) use tree::{Step, Walk};
