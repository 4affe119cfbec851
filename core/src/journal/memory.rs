//! The RAM that the caller lends.

use super::block::header::Header;
use super::block::state::State;
use super::block::{commit, header};
use super::books::Books;
use super::channel::Channel;
use super::kept;
use super::ring::Ring;

/// The RAM that a journal or a reader works in: about 620 bytes, and 32 for each channel.
///
/// `CHANNELS` is best the sum of [`Record::CHANNELS`](super::Record::CHANNELS) over all your kinds.
/// That of the largest will do, but then a change of kind can cost its schema again, as it does with
/// more than eight kinds. A reader needs as many channels as the journal that wrote the records had.
pub type Memory<const CHANNELS: usize> = Workspace<[Channel; CHANNELS]>;

/// A [`Memory`] of any size, which a reference to one turns into by itself.
#[derive(Debug)]
pub struct Workspace<C: ?Sized = [Channel]> {
    pub(super) scratch: Aligned<{ header::MAX_LEN }>,
    pub(super) buffer: Aligned<{ commit::MAX_LEN }>,
    /// A journal keeps these here, since each move of it would put another copy on the stack.
    pub(super) ring: Option<Ring>,
    pub(super) header: Header,
    pub(super) books: Books,
    pub(super) state: State<C>,
}

impl<const CHANNELS: usize> Memory<CHANNELS> {
    /// How many words [`Journal::keep`](super::Journal::keep) needs for a journal with this memory.
    pub const KEPT_WORDS: usize = kept::words_for(CHANNELS);

    /// Memory that is not in use.
    pub const fn new() -> Self {
        Self {
            scratch: Aligned([0; _]),
            buffer: Aligned([0; _]),
            ring: None,
            header: Header::NEW,
            books: Books::NEW,
            state: State::NEW,
        }
    }
}

impl<const CHANNELS: usize> Default for Memory<CHANNELS> {
    fn default() -> Self {
        Self::new()
    }
}

/// Some drivers take no other buffers.
#[derive(Debug)]
#[repr(align(4))]
pub struct Aligned<const LEN: usize>(pub [u8; LEN]);
