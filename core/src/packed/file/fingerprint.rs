//! Tying a head to the content of its file.
//!
//! Blocks are checked against the head's checksum. So if the head depends on all samples, the blocks
//! of another file do not pass, as when an update of a flash was cut off halfway.

use crate::packed::checksum;
use crate::packed::sample::Sample;

/// The size of a fingerprint. It ends the codebook, where no offset leads.
pub const LEN: usize = checksum::LEN;

/// The fingerprint of some samples whose fingerprint is `so_far` (zero for none), followed by
/// `samples`. Only their values count, not their type. See
/// [`Options::fingerprint`](crate::packed::Options::fingerprint).
pub fn fingerprint<T: Sample>(so_far: u32, samples: &[T]) -> u32 {
    let mut words = [[0; 4]; 1024];
    samples.chunks(words.len()).fold(so_far, |so_far, samples| {
        for (word, sample) in words.iter_mut().zip(samples) {
            *word = sample.word().to_le_bytes();
        }
        checksum::extend(so_far, words[..samples.len()].as_flattened())
    })
}
