//! The format of a block, wherever it lies.
//!
//! A block is a `header` and then `commit`s, which hold `item`s. The `encoder` and the `decoder` keep
//! the same `state`.

pub mod commit;
pub mod decoder;
pub mod encoder;
pub mod header;
pub mod item;
pub mod state;
