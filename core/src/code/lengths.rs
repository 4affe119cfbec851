//! Huffman's algorithm: from weights to optimal code lengths.
//!
//! No tree is linked. Subtrees leave the heap lightest first and are joined two by two, so read
//! backwards that order lists the tree level by level, and each level is twice as wide as the
//! number of inner nodes in the level above. Noting the order is enough.

use core::cmp::Ordering;
use core::num::NonZeroU64;

use crate::heap::MinHeap;

/// Stands in for the symbol of an inner node. Being the largest, it lets leaves win ties, which
/// keeps the longest code as short as an optimal code allows.
const INNER: u32 = u32::MAX;

/// Why no code could be built.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum BuildError {
    /// The heap needs room for every symbol whose weight is not zero.
    #[error("the heap is too small for this many symbols")]
    HeapFull,
    /// The workspace or the output is shorter than its documentation asks.
    #[error("the workspace is too small for this many symbols")]
    WorkspaceTooSmall,
    /// The weights add up to more than `u64::MAX`.
    #[error("the weights add up to more than 64 bits hold")]
    Overflow,
    /// The lengths are not those of a Huffman code.
    #[error("the lengths do not make a complete prefix code")]
    BadLengths,
}

/// The heap item of Huffman's algorithm: one subtree, or a run of equally heavy ones.
///
/// Subtrees that compare equal are interchangeable, so every heap builds the same code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Subtree {
    weight: u64,
    /// The symbol above the number of copies. Never zero, so that an `Option` of it is no larger.
    tag: NonZeroU64,
}

impl Subtree {
    #[inline]
    fn new(weight: u64, symbol: u32, copies: u32) -> Self {
        let tag = NonZeroU64::new(u64::from(symbol) << 32 | u64::from(copies));
        Self { weight, tag: tag.unwrap_or(NonZeroU64::MIN) }
    }

    #[inline]
    fn symbol(self) -> u32 {
        (self.tag.get() >> 32) as u32
    }

    #[inline]
    fn copies(self) -> u32 {
        self.tag.get() as u32
    }

    /// One wide number compares without a branch; a pair of fields does not.
    #[inline]
    fn key(&self) -> u128 {
        u128::from(self.weight) << 64 | u128::from(self.tag.get())
    }
}

impl Default for Subtree {
    #[inline]
    fn default() -> Self {
        Self::new(0, 0, 1)
    }
}

impl Ord for Subtree {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.key().cmp(&other.key())
    }
}

impl PartialOrd for Subtree {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Gives symbol `i`, which occurs `weights[i]` times, its optimal code length in `lengths[i]`.
///
/// There is no length limit. A symbol of weight zero gets length zero, and a lone symbol length
/// one. `heap` takes one item for each symbol that occurs, `workspace` two. See the
/// [module](super) for an example.
pub fn code_lengths(
    weights: &[u64],
    heap: &mut impl MinHeap<Subtree>,
    workspace: &mut [u32],
    lengths: &mut [u8],
) -> Result<(), BuildError> {
    let lengths = lengths.get_mut(..weights.len()).ok_or(BuildError::WorkspaceTooSmall)?;
    fill(heap, weights.iter().map(|&weight| (weight, 1)))?;
    let nodes = (2 * heap.len()).saturating_sub(1);
    let order = workspace.get_mut(..nodes).ok_or(BuildError::WorkspaceTooSmall)?;

    let mut slots = order.iter_mut();
    join_all(heap, |subtree| {
        if let Some(slot) = slots.next() {
            *slot = subtree.symbol();
        }
    })?;

    lengths.fill(0);
    let order = order.iter().map(|&symbol| (symbol, 1));
    assign_depths(order, |symbol, _, length| lengths[symbol as usize] = length);
    Ok(())
}

/// Like [`code_lengths`], but one heap item stands for all the symbols of one weight.
///
/// Large alphabets have few distinct weights, so this does far less heap work (after Moffat and
/// Turpin). The code is as short, though ties may fall differently. `heap` needs the same room.
///
/// ```
/// use hufflet::{code::code_lengths_by_runs, heap::BinaryHeap};
///
/// let lengths = code_lengths_by_runs(&[9; 1024], &mut BinaryHeap::with_capacity(1024))?;
/// assert_eq!(lengths, [10; 1024]);
/// # Ok::<(), hufflet::code::BuildError>(())
/// ```
#[cfg(feature = "alloc")]
pub fn code_lengths_by_runs(
    weights: &[u64],
    heap: &mut impl MinHeap<Subtree>,
) -> Result<alloc::vec::Vec<u8>, BuildError> {
    use alloc::{vec, vec::Vec};

    // A weight below `direct` is its own run number. The few heavier ones are searched for.
    let direct = weights.len().min(1 << 12);
    let mut heavy: Vec<u64> = weights.iter().copied().filter(|&w| w >= direct as u64).collect();
    heavy.sort_unstable();
    heavy.dedup();
    let run_of = |weight: u64| match weight < direct as u64 {
        true => weight as usize,
        false => direct + heavy.partition_point(|&other| other < weight),
    };
    let mut copies = vec![0u32; direct + heavy.len()];
    weights.iter().for_each(|&weight| copies[run_of(weight)] += 1);
    fill(heap, (0..direct as u64).chain(heavy.iter().copied()).zip(copies.iter().copied()))?;

    let mut order = Vec::new();
    join_all(heap, |subtree| order.push((subtree.symbol(), subtree.copies())))?;

    // A run may straddle levels. Its shares lie side by side, and `next` finds the first unused.
    let mut shares = vec![(0u8, u32::MAX)];
    let mut next = vec![0; copies.len()];
    assign_depths(order.into_iter(), |run, copies, length| {
        if next[run as usize] == 0 {
            next[run as usize] = shares.len();
        }
        shares.push((length, copies));
    });
    let length_of = |&weight: &u64| {
        let next = &mut next[run_of(weight)];
        let (length, left) = &mut shares[*next];
        *left -= 1;
        *next += usize::from(*left == 0);
        *length
    };
    Ok(weights.iter().map(length_of).collect())
}

/// Leaves `heap` holding the `(weight, copies)` runs that occur, numbered as they come.
fn fill(
    heap: &mut impl MinHeap<Subtree>,
    runs: impl Iterator<Item = (u64, u32)>,
) -> Result<(), BuildError> {
    heap.clear();
    let mut total = 0u64;
    for (symbol, (weight, copies)) in (0..INNER).zip(runs) {
        if weight != 0 && copies != 0 {
            let sum = weight.checked_mul(copies.into()).and_then(|run| run.checked_add(total));
            total = sum.ok_or(BuildError::Overflow)?;
            heap.push(Subtree::new(weight, symbol, copies)).map_err(|_| BuildError::HeapFull)?;
        }
    }
    Ok(())
}

/// Joins the two lightest subtrees until one is left, and reports each as it leaves the heap.
fn join_all(
    heap: &mut impl MinHeap<Subtree>,
    mut taken: impl FnMut(Subtree),
) -> Result<(), BuildError> {
    // The weight of a subtree that has left the heap and waits for its sibling.
    let mut single = None;
    while let Some(&lightest) = heap.peek() {
        taken(lightest);
        let mut copies = lightest.copies();
        if let Some(weight) = single.take() {
            let parent = Subtree::new(weight + lightest.weight, INNER, 1);
            heap.replace_top(parent).map_err(|_| BuildError::HeapFull)?;
            copies -= 1;
        } else {
            heap.pop();
        }
        if copies >= 2 {
            let parents = Subtree::new(2 * lightest.weight, INNER, copies / 2);
            heap.push(parents).map_err(|_| BuildError::HeapFull)?;
        }
        if copies % 2 == 1 {
            single = Some(lightest.weight);
        }
    }
    Ok(())
}

/// Walks the `(symbol, copies)` order from the root down and reports `(symbol, copies, length)`.
fn assign_depths(
    order: impl DoubleEndedIterator<Item = (u32, u32)>,
    mut leaves: impl FnMut(u32, u32, u8),
) {
    let mut depth = 0u8;
    let mut left_in_level = 1u32;
    let mut inner_in_level = 0u32;
    for (symbol, mut copies) in order.rev() {
        while copies > 0 {
            if left_in_level == 0 {
                depth += 1;
                left_in_level = 2 * inner_in_level;
                inner_in_level = 0;
            }
            let here = copies.min(left_in_level);
            match symbol {
                INNER => inner_in_level += here,
                _ => leaves(symbol, here, depth.max(1)),
            }
            copies -= here;
            left_in_level -= here;
        }
    }
}
