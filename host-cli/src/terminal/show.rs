//! Names, counts and text from files, as messages show them.

pub use hufflet_archive::show::{path, quoted, shortened};

/// `count` and `noun`, in the plural if need be.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", indicatif::HumanCount(count), if count == 1 { "" } else { "s" })
}

/// A name in UTF-8, or else in the usual code page of Windows.
pub fn decoded(name: &[u8]) -> String {
    str::from_utf8(name)
        .map_or_else(|_| encoding_rs::WINDOWS_1252.decode(name).0.into_owned(), str::to_owned)
}
