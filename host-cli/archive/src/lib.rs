//! The `.hfz` archive.

#![allow(missing_docs)]

pub mod body;
pub mod effort;
pub mod frame;
pub mod general;
pub mod lines;
pub mod part;
pub mod samples;
pub mod series;
pub mod wire;
