//! The binary heap.

use core::hint::select_unpredictable;
use core::mem;

use super::MinHeap;
use super::arena::{Arena, Inline, Slots};

/// A binary heap: the children of item `i` are items `2i + 1` and `2i + 2`.
///
/// It has the smallest code and no overhead for each item. See the [module](super) for an example.
pub struct BinaryHeap<T, A: Arena> {
    items: A::Slots<T>,
}

impl<T, const N: usize> BinaryHeap<T, Inline<N>> {
    /// An empty heap with room for `N` items.
    pub const fn new() -> Self {
        Self { items: heapless::Vec::new() }
    }
}

impl<T, const N: usize> Default for BinaryHeap<T, Inline<N>> {
    fn default() -> Self {
        Self::new()
    }
}

#[cfg(feature = "alloc")]
impl<T> BinaryHeap<T, super::Allocated> {
    /// An empty heap with room for `capacity` items.
    pub fn with_capacity(capacity: usize) -> Self {
        Self { items: alloc::vec::Vec::with_capacity(capacity) }
    }
}

impl<T: Ord, A: Arena> MinHeap<T> for BinaryHeap<T, A> {
    #[inline]
    fn push(&mut self, item: T) -> Result<(), T> {
        let at = self.items.len();
        self.items.push(item)?;
        sift_up(&mut self.items, at);
        Ok(())
    }

    #[inline]
    fn pop(&mut self) -> Option<T> {
        let last = self.items.pop()?;
        let (Ok(top) | Err(top)) = self.replace_top(last);
        Some(top)
    }

    fn peek(&self) -> Option<&T> {
        self.items.first()
    }

    #[inline]
    fn replace_top(&mut self, item: T) -> Result<T, T> {
        let items = &mut *self.items;
        let Some(root) = items.first_mut() else {
            return Err(item);
        };
        let top = mem::replace(root, item);
        // Which child is smaller is as good as random, so it is chosen without a branch. Splitting the
        // slice there is the level's only bounds check.
        let mut at = 0;
        while let Some((above, [left, right, ..])) = items.split_at_mut_checked(2 * at + 1) {
            let is_right = right < left;
            let child = select_unpredictable(is_right, right, left);
            if above[at] <= *child {
                return Ok(top);
            }
            mem::swap(&mut above[at], child);
            at = 2 * at + 1 + usize::from(is_right);
        }
        if items.get(2 * at + 1).is_some_and(|only_child| *only_child < items[at]) {
            items.swap(at, 2 * at + 1);
        }
        Ok(top)
    }

    fn clear(&mut self) {
        self.items.clear();
    }

    fn len(&self) -> usize {
        self.items.len()
    }

    fn capacity(&self) -> usize {
        self.items.capacity()
    }
}

fn sift_up<T: Ord>(items: &mut [T], mut at: usize) {
    while at > 0 && items[at] < items[(at - 1) / 2] {
        items.swap(at, (at - 1) / 2);
        at = (at - 1) / 2;
    }
}
