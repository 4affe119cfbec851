//! How hard to look for the best way to code a chunk.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    /// Each column is coded as it stands.
    Fast,
    /// Choices are made on small samples.
    #[default]
    Quick,
    /// Choices are made on all the values.
    Thorough,
}

impl Effort {
    /// The effort at `level`. A chunk that `is_brief` work, however it is done, gets more.
    pub fn at(level: u8, is_brief: bool) -> Self {
        match level {
            ..=3 => Self::Fast,
            4 | 5 => Self::Quick,
            6 if !is_brief => Self::Quick,
            _ => Self::Thorough,
        }
    }

    pub fn is_thorough(self) -> bool {
        self == Self::Thorough
    }
}
