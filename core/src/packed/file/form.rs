//! How the samples were written down before they were packed.

use serde::{Deserialize, Serialize};

use super::header::Header;
use crate::packed::error::Error;

/// The form in which `hufflet unpack` gives the samples back. Decoding does not depend on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Form<'a> {
    /// Little-endian samples, end to end.
    #[default]
    Raw,
    /// One decimal integer a line.
    Lines,
    /// One row a line, each channel a column.
    Columns {
        /// The byte between columns: a comma, a semicolon, a tab or a space.
        separator: u8,
        /// The columns' names with a line feed between them, or nothing. Each may end in a
        /// [`Unit`](crate::packed::Unit).
        names: &'a [u8],
    },
}

impl<'a> Form<'a> {
    /// How many forms there are.
    const KNOWN: u8 = 3;

    /// The form that is noted in the packed file or codebook that starts with `head`.
    pub fn of(head: &'a [u8]) -> Result<Self, Error> {
        let header = Header::of_intact(head)?;
        let bytes = header.form(head);
        match postcard::take_from_bytes(bytes) {
            Ok((form, [])) if Self::is_valid(&form) => Ok(form),
            _ => Err(match bytes.first() {
                Some(&number @ Self::KNOWN..) => Error::UnknownForm(number),
                _ => Error::DamagedHeader,
            }),
        }
    }

    pub(crate) fn is_valid(&self) -> bool {
        match self {
            Self::Columns { separator, .. } => b",;\t ".contains(separator),
            Self::Raw | Self::Lines => true,
        }
    }
}
