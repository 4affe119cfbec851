//! The `hufflet`, `encoder` and `decoder` commands.
//!
//! Each function takes a whole command line, program name first. For coding in a program of your
//! own, use the crates `hufflet-archive` and `hufflet`.

mod archive;
mod cli;
mod commands;
mod input;
mod inspect;
mod journal;
mod lorawan;
mod output;
mod packed;
mod pair;
mod terminal;
mod work;

pub use cli::{decoder, encoder, hufflet};
