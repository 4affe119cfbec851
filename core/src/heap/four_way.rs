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
    /// The slot of the smallest item in each line but the root's.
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

impl<T: Ord + Default, A: Arena> FourWayHeap<T, A> {
    /// Moves the hole up to where `item` belongs, and puts it there.
    #[inline(always)]
    fn fill_upwards(&mut self, mut hole: usize, item: T) {
        let lines = &mut *self.lines;
        while hole > ROOT && item < *slot(lines, hole / 4 + 2) {
            *slot(lines, hole) = mem::take(slot(lines, hole / 4 + 2));
            self.smallest[hole / 4] = hole as u8 % 4;
            hole = hole / 4 + 2;
        }
        *slot(lines, hole) = item;
        self.rank(hole / 4);
    }

    /// Notes the smallest item of a line that may be the last, and not full.
    #[inline(always)]
    fn rank(&mut self, line: usize) {
        let items = &self.lines[line].0;
        self.smallest[line] = match ROOT + self.len - 4 * line {
            4.. => smallest_of(items),
            used => (0..used).min_by_key(|&at| &items[at]).unwrap_or(0) as u8,
        };
    }
}

impl<T: Ord + Default, A: Arena> MinHeap<T> for FourWayHeap<T, A> {
    fn push(&mut self, item: T) -> Result<(), T> {
        let hole = ROOT + self.len;
        let fits = self.len < self.capacity
            && (hole / 4 < self.lines.len()
                || (self.lines.push(Line::default()).is_ok() && self.smallest.push(0).is_ok()));
        if !fits {
            return Err(item);
        }
        self.len += 1;
        self.fill_upwards(hole, item);
        Ok(())
    }

    fn pop(&mut self) -> Option<T> {
        self.len = self.len.checked_sub(1)?;
        let end = ROOT + self.len;
        let last = mem::take(slot(&mut self.lines, end));
        if usize::from(self.smallest[end / 4]) == end % 4 {
            self.rank(end / 4);
        }
        let (Ok(top) | Err(top)) = self.replace_top(last);
        Some(top)
    }

    fn peek(&self) -> Option<&T> {
        (self.len > 0).then(|| &self.lines[0].0[ROOT])
    }

    #[inline(always)]
    fn replace_top(&mut self, item: T) -> Result<T, T> {
        if self.len == 0 {
            return Err(item);
        }
        let used = cache_lines(self.len);
        let (lines, smallest) = (&mut self.lines[..used], &mut self.smallest[..used]);
        let top = mem::take(slot(lines, ROOT));
        // The hole sinks to the bottom without a look at `item`, which seldom belongs higher.
        // A line that has a line of children is full.
        let (mut line, mut at) = (0, ROOT);
        while let Some(&next) = smallest.get(4 * line + at - 2) {
            let (children, next) = (4 * line + at - 2, usize::from(next % 4));
            lines[line].0[at] = mem::take(&mut lines[children].0[next]);
            smallest[line] = smallest_of(&lines[line].0);
            (line, at) = (children, next);
        }
        self.fill_upwards(4 * line + at, item);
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

fn slot<T>(lines: &mut [Line<T>], at: usize) -> &mut T {
    &mut lines[at / 4].0[at % 4]
}

/// A knock-out without branches: which sibling wins is as good as random.
#[inline(always)]
fn smallest_of<T: Ord>(items: &[T; 4]) -> u8 {
    let left = usize::from(items[1] < items[0]);
    let right = 2 + usize::from(items[3] < items[2]);
    select_unpredictable(items[right] < items[left], right, left) as u8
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
