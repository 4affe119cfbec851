//! What a codebook's bytes mean.
//!
//! Each channel has a *model*: a predictor, a step, and up to eight Huffman codes, one for each
//! *context*. Their symbols are *bins*, and each bin names the context of the channel's next
//! residual. [`Model`] reads one in place; `spec` and `layout` turn it into lists and back.
//!
//! The shortcuts, and the links and the index in the annex, only repeat what the codes say, to save
//! a device instructions.
//!
//! - Differences need one addition an order, and no multiplier. The step catches left-justified
//!   converters and coarse clocks.
//! - Bins are aligned powers of two, so one mechanism serves small alphabets, wide residuals and unseen
//!   values. Runs serve data such as rainfall, where one bit a value is twice too much.
//! - Since each bin names the next context, a decoder needs no logic for contexts, and the trainer is free
//!   to learn any machine of eight states.
//! - Codes have at most 15 bits, so one 32-bit load holds a code and nearly always its raw bits.
//! - The tables lie in the file because a device has no RAM to build them in. Channels of 2 KB get them,
//!   and so do all the busy channels of a file of 4 KB.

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
