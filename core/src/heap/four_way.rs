//! The four-way, cache-optimised heap.

use core::hint::select_unpredictable;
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
    len: usize,
    capacity: usize,
}

impl<T, const LINES: usize> FourWayHeap<T, Inline<LINES>> {
    /// An empty heap with room for `4 * LINES - 3` items.
    pub const fn new() -> Self {
        Self { lines: heapless::Vec::new(), len: 0, capacity: (4 * LINES).saturating_sub(ROOT) }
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
        Self { lines: alloc::vec::Vec::with_capacity(cache_lines(capacity)), len: 0, capacity }
    }
}

impl<T: Ord + Default, A: Arena> MinHeap<T> for FourWayHeap<T, A> {
    fn push(&mut self, item: T) -> Result<(), T> {
        let hole = ROOT + self.len;
        let needs_line = hole / 4 == self.lines.len();
        if self.len == self.capacity || (needs_line && self.lines.push(Line::default()).is_err()) {
            return Err(item);
        }
        self.len += 1;
        fill_upwards(&mut self.lines, hole, item);
        Ok(())
    }

    fn pop(&mut self) -> Option<T> {
        self.len = self.len.checked_sub(1)?;
        let last = mem::take(slot(&mut self.lines, ROOT + self.len));
        let (Ok(top) | Err(top)) = self.replace_top(last);
        Some(top)
    }

    fn peek(&self) -> Option<&T> {
        (self.len > 0).then(|| &self.lines[0].0[ROOT])
    }

    fn replace_top(&mut self, item: T) -> Result<T, T> {
        if self.len == 0 {
            return Err(item);
        }
        let end = ROOT + self.len;
        let lines = &mut *self.lines;
        let top = mem::take(slot(lines, ROOT));
        // The hole sinks to the bottom without a look at `item`, which seldom belongs higher.
        let mut hole = ROOT;
        while hole - 2 < end / 4 {
            let child = 4 * (hole - 2) + smallest(&lines[hole - 2].0);
            *slot(lines, hole) = mem::take(slot(lines, child));
            hole = child;
        }
        let last_children = 4 * (hole - 2)..end;
        if let Some(child) = last_children.min_by_key(|at| &lines[at / 4].0[at % 4]) {
            *slot(lines, hole) = mem::take(slot(lines, child));
            hole = child;
        }
        fill_upwards(lines, hole, item);
        Ok(top)
    }

    fn clear(&mut self) {
        self.lines.clear();
        self.len = 0;
    }

    fn len(&self) -> usize {
        self.len
    }

    fn capacity(&self) -> usize {
        self.capacity
    }
}

fn slot<T>(lines: &mut [Line<T>], at: usize) -> &mut T {
    &mut lines[at / 4].0[at % 4]
}

/// A knock-out without branches: which sibling wins is as good as random.
fn smallest<T: Ord>([a, b, c, d]: &[T; 4]) -> usize {
    let left = select_unpredictable(b < a, (1, b), (0, a));
    let right = select_unpredictable(d < c, (3, d), (2, c));
    select_unpredictable(right.1 < left.1, right.0, left.0)
}

/// Moves the hole up to where `item` belongs, and puts it there.
fn fill_upwards<T: Ord + Default>(lines: &mut [Line<T>], mut hole: usize, item: T) {
    while hole > ROOT && item < *slot(lines, hole / 4 + 2) {
        *slot(lines, hole) = mem::take(slot(lines, hole / 4 + 2));
        hole = hole / 4 + 2;
    }
    *slot(lines, hole) = item;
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
