//! How hard to look for the best way to code a chunk.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Effort {
    /// For a chunk of a long input: choices are made on small samples.
    #[default]
    Quick,
    /// For an input of one chunk, which is soon done in any case.
    Thorough,
}
