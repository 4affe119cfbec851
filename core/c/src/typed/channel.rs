//! The part of each struct that grows with the channels.

use super::Sample;

/// What a reader or a writer keeps for each channel.
#[repr(C)]
pub struct Channel {
    private_words: [u32; 4],
    private_samples: [Sample; 4],
}
