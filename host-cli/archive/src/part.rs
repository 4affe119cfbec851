//! Where a chunk's bytes go.

/// A column, or something else that takes bytes of a chunk. The texts are for people, and may change.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Part {
    /// Such as `column 3`.
    pub place: String,
    /// What a header or a key calls it, if anything.
    pub name: String,
    /// What it holds, and how that is predicted.
    pub kind: String,
    /// What it takes of the archive.
    pub bytes: u64,
}

impl Part {
    pub(crate) fn new(place: impl ToString, kind: impl ToString, bytes: usize) -> Self {
        Self {
            place: place.to_string(),
            name: String::new(),
            kind: kind.to_string(),
            bytes: bytes as u64,
        }
    }
}
