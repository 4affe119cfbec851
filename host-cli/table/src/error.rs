//! Why there is no table.

use std::{fmt, io};

/// Why a table cannot be read. Each sentence names the input, and the place in it.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The input with this name cannot be read.
    Io(String, io::Error),
    /// An input is damaged, or parcels are missing. A [salvage](crate::Query::salvage) gives the rest.
    Damaged(String),
    /// An input holds something else.
    NoTable(String),
    /// The query asks for what the table does not have.
    Query(String),
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Io(name, cause) => write!(f, "cannot read {name}: {cause}"),
            Self::Damaged(sentence) | Self::NoTable(sentence) | Self::Query(sentence) => {
                f.write_str(sentence)
            }
        }
    }
}

impl std::error::Error for Error {}
