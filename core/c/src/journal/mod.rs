//! The journal, on flash or in a file.

mod event;
mod file;
mod flash;
mod kind;
mod memory;
mod parcels;
mod read;
mod write;
