//! The four-way, cache-optimised heap.

use core::hint::{cold_path, select_unpredictable};
use core::mem;

use super::MinHeap;
use super::arena::{Arena, Inline, Slots};

/// With the root here, the children of slot `i` are exactly line `i - 2`.
const ROOT: usize = 3;

#[derive(Default)]
#[repr(align(64))]
struct Line<T>([T; 4]);

/// The arena size that a [`FourWayHeap`] of `items` items needs.
pub const fn cache_lines(items: usize) -> usize {
    (ROOT + items).div_ceil(4)
}

/// A four-way heap in which every four siblings start a 64-byte cache line.
///
/// It is half as deep as a binary heap and touches one line a level, for items of up to 16 bytes.
/// One more byte a line remembers its smallest item, so the way down waits for no comparison.
/// Its arena is counted in lines: see [`cache_lines`]. `T::default()` fills the unused slots.
///
/// ```
/// use hufflet::heap::{FourWayHeap, Inline, MinHeap, cache_lines};
///
/// let mut heap = FourWayHeap::<u128, Inline<{ cache_lines(9) }>>::new();
/// assert_eq!(heap.capacity(), 9);
/// heap.push(7).unwrap();
/// assert_eq!(heap.replace_top(8), Ok(7));
/// ```
pub struct FourWayHeap<T, A: Arena> {
    lines: A::Slots<Line<T>>,
    /// Where in each full line its smallest item is.
    smallest: A::Slots<u8>,
    len: usize,
    capacity: usize,
}

impl<T, const LINES: usize> FourWayHeap<T, Inline<LINES>> {
    /// An empty heap with room for `4 * LINES - 3` items.
    pub const fn new() -> Self {
        Self {
            lines: heapless::Vec::new(),
            smallest: heapless::Vec::new(),
            len: 0,
            capacity: (4 * LINES).saturating_sub(ROOT),
        }
    }
}

impl<T, const LINES: usize> Default for FourWayHeap<T, Inline<LINES>> {
    fn default() -> Self {
        Self::new()
    }
}

#[cfg(feature = "alloc")]
impl<T> FourWayHeap<T, super::Allocated> {
    /// An empty heap with room for `capacity` items.
    pub fn with_capacity(capacity: usize) -> Self {
        use alloc::vec::Vec;
        let lines = cache_lines(capacity);
        Self {
            lines: Vec::with_capacity(lines),
            smallest: Vec::with_capacity(lines),
            len: 0,
            capacity,
        }
    }
}

impl<T: Ord + Default, A: Arena> MinHeap<T> for FourWayHeap<T, A> {
    #[inline]
    fn push(&mut self, item: T) -> Result<(), T> {
        let hole = Slot::numbered(ROOT + self.len);
        let fits = self.len < self.capacity
            && (hole.line < self.lines.len()
                || (self.lines.push(Line::default()).is_ok() && self.smallest.push(0).is_ok()));
        if !fits {
            return Err(item);
        }
        self.len += 1;
        let used = ..=hole.line;
        let mut tree = Tree { lines: &mut self.lines[used], smallest: &mut self.smallest[used] };
        tree.fill_upwards(hole, item);
        Ok(())
    }

    #[inline]
    fn pop(&mut self) -> Option<T> {
        self.len = self.len.checked_sub(1)?;
        let end = Slot::numbered(ROOT + self.len);
        let last = mem::take(&mut self.lines[end.line].0[end.at]);
        let (Ok(top) | Err(top)) = self.replace_top(last);
        Some(top)
    }

    fn peek(&self) -> Option<&T> {
        (self.len > 0).then(|| &self.lines[0].0[ROOT])
    }

    #[inline(always)]
    fn replace_top(&mut self, mut item: T) -> Result<T, T> {
        if self.len == 0 {
            return Err(item);
        }
        let end = Slot::numbered(ROOT + self.len);
        let (lines, rest) = self.lines.split_at_mut(end.line);
        let mut tree = Tree { lines, smallest: &mut self.smallest[..end.line] };
        let mut hole = Slot::numbered(ROOT);
        let top = tree.take(hole);
        // The hole sinks to the bottom without a look at `item`, which seldom belongs higher.
        if let Some(child) = tree.smallest_child(hole) {
            // The root has no siblings to be ranked among.
            tree.lines[0].0[ROOT] = tree.take(child);
            hole = child;
            while let Some(child) = tree.smallest_child(hole) {
                tree.smallest[hole.line] = tree.smallest_with(hole, tree.get(child));
                tree.lines[hole.line].0[hole.at] = tree.take(child);
                hole = child;
            }
        }
        // The last line may not be full, and is then no part of the tree.
        if hole.children() == end.line {
            cold_path();
            let children = rest.iter_mut().flat_map(|line| &mut line.0).take(end.at);
            if let Some(child) = children.min().filter(|child| **child < item) {
                mem::swap(child, &mut item);
            }
        }
        tree.fill_upwards(hole, item);
        Ok(top)
    }

    fn clear(&mut self) {
        self.lines.clear();
        self.smallest.clear();
        self.len = 0;
    }

    fn len(&self) -> usize {
        self.len
    }

    fn capacity(&self) -> usize {
        self.capacity
    }
}

#[derive(Clone, Copy)]
struct Slot {
    line: usize,
    at: usize,
}

impl Slot {
    #[inline(always)]
    fn numbered(number: usize) -> Self {
        Self { line: number / 4, at: number % 4 }
    }

    /// The line of its children.
    #[inline(always)]
    fn children(self) -> usize {
        4 * self.line + self.at - 2
    }

    #[inline(always)]
    fn parent(self) -> Option<Self> {
        (self.line > 0).then(|| Self::numbered(self.line + 2))
    }
}

/// Some lines, while an item moves in them. The slices are equally long, which saves bounds checks.
struct Tree<'a, T> {
    lines: &'a mut [Line<T>],
    smallest: &'a mut [u8],
}

impl<T: Ord + Default> Tree<'_, T> {
    #[inline(always)]
    fn get(&self, slot: Slot) -> &T {
        &self.lines[slot.line].0[slot.at]
    }

    #[inline(always)]
    fn take(&mut self, slot: Slot) -> T {
        mem::take(&mut self.lines[slot.line].0[slot.at])
    }

    #[inline(always)]
    fn smallest_child(&self, parent: Slot) -> Option<Slot> {
        let line = parent.children();
        Some(Slot { line, at: usize::from(self.smallest.get(line)? % 4) })
    }

    /// Moves the hole up to where `item` belongs, and puts it there.
    #[inline(always)]
    fn fill_upwards(&mut self, mut hole: Slot, item: T) {
        while let Some(parent) = hole.parent()
            && item < *self.get(parent)
        {
            self.smallest[hole.line] = hole.at as u8;
            self.lines[hole.line].0[hole.at] = self.take(parent);
            hole = parent;
        }
        self.smallest[hole.line] = self.smallest_with(hole, &item);
        self.lines[hole.line].0[hole.at] = item;
    }

    /// Where the line's smallest item will be once `item` is in `hole`.
    ///
    /// Which sibling wins is as good as random, so this has no branches. And it comes before the
    /// move: loads that may or may not meet that store make the heap take a third longer.
    #[inline(always)]
    fn smallest_with(&self, hole: Slot, item: &T) -> u8 {
        let items = &self.lines[hole.line].0;
        let twin = hole.at ^ 1;
        let twin_wins = items[twin] < *item;
        let near = select_unpredictable(twin_wins, twin, hole.at);
        let near_item = select_unpredictable(twin_wins, &items[twin], item);
        let other_pair = !hole.at & 2;
        let far = other_pair + usize::from(items[other_pair + 1] < items[other_pair]);
        select_unpredictable(items[far] < *near_item, far, near) as u8
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_aligned<A: Arena>(heap: &mut FourWayHeap<u128, A>) {
        (0..101).for_each(|item| heap.push(item).unwrap());
        let address = |item: &u128| core::ptr::from_ref(item).addr();
        assert_eq!(address(heap.peek().unwrap()) % 64, 3 * 16);
        for parent in ROOT..ROOT + 25 {
            let children = &heap.lines[parent - 2].0;
            assert_eq!(address(&children[0]) % 64, 0);
            assert_eq!(address(&children[3]) - address(&children[0]), 48);
            assert_eq!(children[0], 4 * (parent - ROOT) as u128 + 1);
        }
    }

    #[test]
    fn siblings_share_a_cache_line() {
        assert_aligned(&mut FourWayHeap::<_, Inline<{ cache_lines(101) }>>::new());
        assert_aligned(&mut FourWayHeap::with_capacity(101));
    }
}
