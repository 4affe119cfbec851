//! The binary heap.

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
    fn push(&mut self, item: T) -> Result<(), T> {
        let at = self.items.len();
        self.items.push(item)?;
        sift_up(&mut self.items, at);
        Ok(())
    }

    fn pop(&mut self) -> Option<T> {
        let last = self.items.pop()?;
        let (Ok(top) | Err(top)) = self.replace_top(last);
        Some(top)
    }

    fn peek(&self) -> Option<&T> {
        self.items.first()
    }

    fn replace_top(&mut self, item: T) -> Result<T, T> {
        let items = &mut *self.items;
        let Some(root) = items.first_mut() else {
            return Err(item);
        };
        let top = mem::replace(root, item);
        // The new item usually belongs near the bottom, so it sinks all the way at one
        // comparison a level and then climbs back a little.
        let mut at = 0;
        while let Some([left, right]) = items.get(2 * at + 1..2 * at + 3) {
            let child = 2 * at + 1 + usize::from(right < left);
            items.swap(at, child);
            at = child;
        }
        if 2 * at + 1 < items.len() {
            items.swap(at, 2 * at + 1);
            at = 2 * at + 1;
        }
        sift_up(items, at);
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
