//! What a codebook's bytes mean.
//!
//! Each channel has a *model*: a predictor, a step, and up to eight Huffman codes, one for each
//! *context*. Their symbols are *bins*, and each bin names the context of the channel's next
//! residual. [`Model`] reads one in place; `spec` and `layout` turn it into lists and back.
//!
//! The shortcuts, and the links and the index in the annex, only repeat what the codes say, to save
//! a device instructions.

pub mod annex;
pub mod bin;
pub mod built_in;
mod bytes;
#[cfg(feature = "alloc")]
mod check;
pub mod code;
#[cfg(feature = "alloc")]
pub mod coverage;
mod in_place;
pub mod index;
#[cfg(feature = "alloc")]
pub mod layout;
pub mod links;
pub mod predictor;
pub mod read_shortcuts;
pub mod slots;
#[cfg(feature = "alloc")]
pub mod spec;
pub mod write_shortcuts;

pub use bin::MAX_CONTEXTS;
pub use in_place::Model;
