//! The journal, on flash or in a file.

mod file;
mod flash;
mod kind;
mod memory;
mod read;
mod write;
