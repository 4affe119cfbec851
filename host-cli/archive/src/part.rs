//! Where a chunk's bytes go, for `inspect`.

/// A column, or something else that takes bytes of a chunk.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Part {
    /// Such as `column 3`.
    pub place: String,
    /// What a header or a key calls it, if anything.
    pub name: String,
    pub kind: String,
    pub bytes: u64,
}

impl Part {
    pub fn new(place: impl ToString, kind: impl ToString, bytes: usize) -> Self {
        Self {
            place: place.to_string(),
            name: String::new(),
            kind: kind.to_string(),
            bytes: bytes as u64,
        }
    }
}
