//! The `hufflet`, `encoder` and `decoder` commands.
//!
//! Each function takes a whole command line, program name first. For coding in a program of your
//! own, use the `hufflet` crate.
#![forbid(unsafe_code)]

mod archive;
mod cell;
mod cli;
mod commands;
mod input;
mod inspect;
mod media;
mod output;
mod packed;
mod pair;
mod parallel;
mod report;
mod show;
mod spool;

pub use cli::{decoder, encoder, hufflet};
