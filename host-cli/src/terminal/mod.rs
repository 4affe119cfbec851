//! The person who runs a command: what they are told, and how they stop it.

pub mod report;
pub mod show;
pub mod signals;
