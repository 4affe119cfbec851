//! What a codebook will have to code.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// Exactly the training data, in the same blocks.
    TheseRows,
    /// Likewise, for a host to read, so with no tables.
    Column,
    /// This many rows, from which the training data was drawn.
    SimilarRows { rows: u64 },
    /// Any rows, pushed one at a time, so with no runs.
    Packets,
}

impl Purpose {
    /// Whether residuals may come that training has not seen.
    pub fn is_open(self) -> bool {
        !matches!(self, Self::TheseRows | Self::Column)
    }
}
