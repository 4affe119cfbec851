//! The format of a block, wherever it lies.
//!
//! A block is a `header` and then `commit`s, which hold `item`s. The `encoder` and the `decoder` keep
//! the same `state`.
//!
//! - A commit's check has 24 bits, because with 32 no row of ordinary sensors fits two words of flash.
//! - Calm channels share one bit. A run of zeros would need to look ahead, which a commit for each row rules out.
//! - A device never parses a schema. It compares fingerprints, and a definition says how to decode.

pub mod commit;
pub mod decoder;
pub mod encoder;
pub mod header;
pub mod item;
pub mod state;
