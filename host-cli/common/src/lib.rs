//! What two or more of Hufflet's tables, commands and Python package need.
//!
//! This crate has no stable API. Use `hufflet-archive` or `hufflet`.

#![forbid(unsafe_code)]
#![allow(missing_docs, reason = "only Hufflet's own crates use it")]

pub mod dump;
pub mod events;
pub mod flash_image;
pub mod kind;
pub mod packed;
pub mod parcels;
pub mod records;
pub mod show;
pub mod text;
