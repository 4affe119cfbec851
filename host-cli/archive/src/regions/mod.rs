//! Cutting a chunk that holds several things into regions. None of this is part of the format.
//!
//! A `tar` states where its members lie. In anything else, `texture` tells where the bytes change
//! their character.

pub mod tar;
mod texture;

pub use texture::find;
