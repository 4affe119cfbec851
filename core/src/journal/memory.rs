//! The RAM that the caller lends.

use super::block::commit::{self, Chain};
use super::block::header::Header;
use super::block::state::State;
use super::channel::Channel;
use super::ring::Ring;

/// The RAM that a journal or a reader works in: about 530 bytes, and 32 for each channel.
///
/// `CHANNELS` is best the sum of [`Record::CHANNELS`](super::Record::CHANNELS) over all your kinds.
/// That of the largest will do, but then a change of kind can cost its schema again, as it does with
/// more than eight kinds. A reader needs as many channels as the journal that wrote the records had.
pub type Memory<const CHANNELS: usize> = Workspace<[Channel; CHANNELS]>;

/// A [`Memory`] of any size, which a reference to one turns into by itself.
#[derive(Debug)]
pub struct Workspace<C: ?Sized = [Channel]> {
    pub(super) scratch: Aligned<64>,
    pub(super) buffer: Aligned<{ commit::MAX_LEN }>,
    /// A journal keeps these here, since each move of it would put another copy on the stack.
    pub(super) ring: Option<Ring>,
    pub(super) books: Books,
    pub(super) state: State<C>,
}

impl<const CHANNELS: usize> Memory<CHANNELS> {
    /// Memory that is not in use.
    pub const fn new() -> Self {
        Self {
            scratch: Aligned([0; _]),
            buffer: Aligned([0; _]),
            ring: None,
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

/// What a journal knows of its flash.
#[derive(Debug)]
pub struct Books {
    /// That of the newest block.
    pub header: Option<Header>,
    /// Where its next commit goes, where it ends, and what that commit is chained to.
    pub address: u32,
    pub block_end: u32,
    pub chain: Chain,
    pub tail: Tail,
    /// Whether the block after it is known to be free.
    pub may_move_on: bool,
    /// The last block behind it to which something may have been written.
    pub last_tried: Option<u32>,
    pub committed: u64,
    /// The first record that is not released: as the user has said, and as the flash says.
    pub released: u64,
    pub stored_release: u64,
}

impl Books {
    pub const NEW: Self = Self {
        header: None,
        address: 0,
        block_end: 0,
        chain: Chain::start(0),
        tail: Tail::Closed,
        may_move_on: false,
        last_tried: None,
        committed: 0,
        released: 0,
        stored_release: 0,
    };
}

/// What the rest of the newest block is good for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tail {
    Open,
    /// A write may have touched it. The pending commit goes into a copy of the block.
    Doubtful,
    Closed,
}
