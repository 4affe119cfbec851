//! Putting blocks together from the pieces that a device has sent.

use alloc::collections::BTreeSet;
use alloc::vec::Vec;

use super::finding::Fact;
use super::scan::Block;
use crate::journal::block::commit::{self, MAX_WORD};
use crate::journal::block::header;
use crate::journal::blocking_io::walk::Ending;
use crate::journal::piece::{HEAD_LEN, Piece};

/// The blocks that the pieces in `bytes` make up, by number, and what is wrong with them.
pub fn join(bytes: &[u8]) -> (Vec<Block<'static>>, Vec<Fact>) {
    let (mut pieces, mut facts) = (Vec::new(), Vec::new());
    let (mut at, mut end) = (0, 0);
    while at <= bytes.len() {
        let piece = Piece::parse(&bytes[at..]);
        let is_foreign = || !bytes[end..at].iter().all(|&byte| commit::is_blank(byte));
        if (piece.is_some() || at == bytes.len()) && is_foreign() {
            facts.push(Fact::Foreign(end..at));
        }
        let Some(piece) = piece else {
            at += 1;
            continue;
        };
        pieces.push((at, piece));
        at += HEAD_LEN + piece.bytes.len();
        end = at;
    }
    pieces.sort_by_key(|(_, piece)| (piece.block, piece.offset));
    let by_block = pieces.chunk_by(|(_, one), (_, next)| one.block == next.block);
    (by_block.filter_map(|pieces| block_of(pieces, &mut facts)).collect(), facts)
}

/// `pieces` are those of one block by offset, each with its place in the input.
fn block_of(pieces: &[(usize, Piece<'_>)], facts: &mut Vec<Fact>) -> Option<Block<'static>> {
    let (start, Piece { block: number, .. }) = pieces[0];
    let mut bytes = Vec::new();
    let mut has_hole = false;
    let mut contradictions = BTreeSet::new();
    for (_, piece) in pieces {
        let offset = usize::from(piece.offset);
        let Some(known) = bytes.get(offset..) else {
            has_hole = true;
            break;
        };
        let pairs = known.iter().zip(piece.bytes).zip(offset..);
        contradictions.extend(pairs.filter(|((one, other), _)| one != other).map(|(_, at)| at));
        bytes.extend(piece.bytes.get(known.len()..).unwrap_or_default());
    }
    // One torn word may read differently each time.
    if contradictions.len() > MAX_WORD {
        facts.push(Fact::Contradiction(number));
    }
    let Some((mut block, len)) = Block::parse(&bytes, start) else {
        let is_begun = !has_hole && bytes.len() < header::LEN;
        facts.extend((!is_begun).then_some(Fact::HeadlessPieces(number)));
        return None;
    };
    block.look_at_the_rest(&bytes[..len]);
    let ending = if has_hole { Ending::Damaged } else { block.ending };
    Some(Block { bytes: block.bytes.into_owned().into(), header: block.header, start, ending })
}
