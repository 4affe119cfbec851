//! Putting blocks together from the pieces that a device has sent.

use alloc::collections::BTreeSet;
use alloc::vec::Vec;

use super::finding::Fact;
use super::scan::Block;
use crate::journal::block::commit::MAX_WORD;
use crate::journal::block::header;
use crate::journal::blocking_io::walk::Ending;
use crate::journal::piece::Piece;

/// How many pieces of a block are left out on trial. Each trial checks the whole block.
const MAX_TRIALS: usize = 64;

/// A piece, and its place in the input.
type Placed<'a> = (usize, Piece<'a>);

/// The blocks that `pieces` make up, by number, and what is wrong with them.
pub fn join(pieces: &[Placed<'_>]) -> (Vec<Block<'static>>, Vec<Fact>) {
    let (mut pieces, mut facts) = (pieces.to_vec(), Vec::new());
    pieces.sort_by_key(|&(_, piece)| piece);
    pieces.dedup_by_key(|&mut (_, piece)| piece);
    let by_block = pieces.chunk_by(|(_, one), (_, next)| one.block == next.block);
    (by_block.filter_map(|pieces| block_of(pieces.to_vec(), &mut facts)).collect(), facts)
}

/// `pieces` are those of one block, by offset.
fn block_of(mut pieces: Vec<Placed<'_>>, facts: &mut Vec<Fact>) -> Option<Block<'static>> {
    let (start, Piece { block: number, .. }) = pieces[0];
    // One damaged piece in 256 passes its check. Where pieces differ, the commits' checks decide.
    let mut joined = Joined::of(&pieces);
    let is_disputed =
        |(_, piece): &&Placed<'_>| joined.disputed.range(piece.offsets()).next().is_some();
    let suspects = Vec::from_iter(pieces.iter().filter(is_disputed).take(MAX_TRIALS).copied());
    for suspect in suspects {
        let others = Vec::from_iter(pieces.iter().copied().filter(|&placed| placed != suspect));
        let without = Joined::of(&others);
        if without.sound_len() > joined.sound_len() {
            (pieces, joined) = (others, without);
        }
    }

    // One torn word may read differently each time.
    if joined.disputed.len() > MAX_WORD {
        facts.push(Fact::Contradiction(number));
    }
    let Some(mut block) = Block::parse(&joined.bytes, start) else {
        let is_begun = !joined.has_hole && joined.bytes.len() < header::MAX_LEN;
        facts.extend((!is_begun).then_some(Fact::HeadlessPieces(number)));
        return None;
    };
    block.look_at_the_rest(&joined.bytes);
    let ending = if joined.has_hole { Ending::Damaged } else { block.ending };
    Some(Block { bytes: block.bytes.into_owned().into(), ending, ..block })
}

/// A block's bytes up to the first hole. Of pieces that differ, the first counts.
#[derive(Default)]
struct Joined {
    bytes: Vec<u8>,
    has_hole: bool,
    /// The offsets at which they differ.
    disputed: BTreeSet<usize>,
}

impl Joined {
    fn of(pieces: &[Placed<'_>]) -> Self {
        let mut joined = Self::default();
        for (_, piece) in pieces {
            let Some(known) = joined.bytes.get(piece.offsets().start..) else {
                joined.has_hole = true;
                break;
            };
            let pairs = known.iter().zip(piece.bytes).zip(piece.offsets());
            joined
                .disputed
                .extend(pairs.filter(|((one, other), _)| one != other).map(|(_, at)| at));
            joined.bytes.extend(piece.bytes.iter().skip(known.len()));
        }
        joined
    }

    fn sound_len(&self) -> usize {
        Block::parse(&self.bytes, 0).map_or(0, |block| block.bytes.len())
    }
}
