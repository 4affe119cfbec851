//! How hard to look for the best way to code a chunk.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    /// Each column is coded as it stands.
    Fast,
    /// Choices are made on small samples.
    #[default]
    Quick,
    /// Choices are made on large samples, and codebooks are trained in full.
    Thorough,
    /// Choices are made on all the values, and Zstandard takes what time it likes.
    Best,
}

impl Effort {
    /// The effort at `level`. A chunk that `is_brief` work, however it is done, gets more.
    pub fn at(level: u8, is_brief: bool) -> Self {
        match level {
            ..=3 => Self::Fast,
            4 | 5 => Self::Quick,
            6 if !is_brief => Self::Quick,
            6..=8 => Self::Thorough,
            _ => Self::Best,
        }
    }

    /// That for each of so many `regions`. A search takes about as long however short its region is.
    pub fn shared_by(self, regions: usize) -> Self {
        if self == Self::Thorough && regions > 16 { Self::Quick } else { self }
    }

    pub fn is_thorough(self) -> bool {
        self >= Self::Thorough
    }
}
