//! The resumable, bit-level decoder of `encoded.bin`.

use embedded_io::Read;

use super::error::DecodeError;
use super::padding::{LastByte, Layout};
use crate::ReadError;
use crate::bits::{BitOrder, BitReader};
use crate::code::{DecodeTree, Link, Step, Walk};

/// Decodes a payload that arrives in pieces of any size, in time linear in its bits.
///
/// The newest byte is held back, because it may be the last and end in padding. See the
/// [module](super) for an example.
#[derive(Debug)]
pub struct Decoder<'a, V, L = u16> {
    tree: Walk<'a, V, L>,
    layout: Layout,
    order: BitOrder,
    held: Option<u8>,
    /// Where the unfinished code has led so far.
    branch: usize,
    /// The bytes before the held one.
    offset: u64,
}

impl<'a, V: Copy + PartialEq, L: Link> Decoder<'a, V, L> {
    /// A decoder at the start of a payload.
    pub fn new(tree: &'a DecodeTree<'_, V, L>, layout: Layout, order: BitOrder) -> Self {
        Self { tree: tree.walk(), layout, order, held: None, branch: 0, offset: 0 }
    }

    /// Decodes the next piece, and gives `emit` each value: at most eight for each byte.
    pub fn feed(&mut self, piece: &[u8], mut emit: impl FnMut(V)) -> Result<(), DecodeError> {
        let Some((&newest, older)) = piece.split_last() else {
            return Ok(());
        };
        if let Some(held) = self.held.replace(newest) {
            self.walk(&[held], &mut emit)?;
        }
        self.walk(older, &mut emit)
    }

    /// Decodes the last byte, and returns how many of the last values could be padding.
    ///
    /// That is zero for our own pairs. With another encoder's, only the true count can tell.
    pub fn finish(self, emit: impl FnMut(V)) -> Result<u8, DecodeError> {
        let mut last = LastByte { leftover: (self.branch != 0).into(), ..LastByte::default() };
        let mut values = heapless::Vec::<V, 8>::new();
        let mut branch = self.branch;
        last.bits = self.held.map_or(0, |held| self.order.convert(held));
        for (bit, place) in BitReader::new(self.held.as_slice(), self.order).zip((0..8).rev()) {
            last.leftover += 1;
            match self.tree.step(branch, bit) {
                _ if last.led_nowhere => {}
                Step::Branch(next) => branch = next,
                Step::Leaf(value) => {
                    last.code_ends |= u8::from(values.push(value).is_ok()) << place;
                    branch = 0;
                    last.leftover = 0;
                }
                Step::Nowhere => last.led_nowhere = true,
            }
        }
        let (kept, doubtful) = self.layout.settle(&last)?;
        values.into_iter().take(kept).for_each(emit);
        Ok(doubtful)
    }

    /// Feeds all of `reader`, then finishes.
    pub fn read_to_end<R: Read>(
        mut self,
        reader: &mut R,
        mut emit: impl FnMut(V),
    ) -> Result<u8, ReadError<R::Error, DecodeError>> {
        crate::io::for_each_piece(reader, |piece| self.feed(piece, &mut emit))?;
        self.finish(emit).map_err(ReadError::Data)
    }

    /// Never inlined, so that its loop has the registers to itself.
    #[inline(never)]
    fn walk(&mut self, bytes: &[u8], emit: &mut impl FnMut(V)) -> Result<(), DecodeError> {
        let tree = self.tree;
        let mut unread = bytes.iter();
        let mut decode = || {
            let Some((root, mut branch)) = tree.branch(0).zip(tree.branch(self.branch)) else {
                return unread.next().is_none().then_some(0);
            };
            for &byte in &mut unread {
                // Two bits a turn, with a marker behind the byte in place of a count.
                let mut bits = u32::from(self.order.convert(byte)) << 24 | 1 << 23;
                while bits != 1 << 31 {
                    branch = tree.advance(branch, bits >> 31 == 1, root, emit)?;
                    branch = tree.advance(branch, bits >> 30 & 1 == 1, root, emit)?;
                    bits <<= 2;
                }
            }
            Some(branch.link)
        };
        let branch = decode();
        self.offset += (bytes.len() - unread.len()) as u64;
        self.branch = branch.ok_or_else(|| DecodeError::NoSuchCode { offset: self.offset - 1 })?;
        Ok(())
    }
}
