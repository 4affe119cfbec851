//! Three min-heaps behind one trait, each in an arena that never grows.
//!
//! The arena is part of the type: [`Inline`] is a `heapless` array, and `Allocated` (feature
//! `alloc`) is one allocation of a size chosen at run time.
//!
//! ```
//! use hufflet::heap::{BinaryHeap, Inline, MinHeap};
//!
//! let mut heap = BinaryHeap::<u8, Inline<2>>::new();
//! assert_eq!(heap.push(7), Ok(()));
//! assert_eq!(heap.push(3), Ok(()));
//! assert_eq!(heap.push(5), Err(5)); // full: the item comes back
//! assert_eq!(heap.pop(), Some(3));
//! ```

mod arena;
mod binary;
mod four_way;
mod pairing;

#[cfg(feature = "alloc")]
pub use arena::Allocated;
pub use arena::{Arena, Inline};
pub use binary::BinaryHeap;
pub use four_way::{FourWayHeap, cache_lines};
pub use pairing::{Merging, PairingHeap};

/// A priority queue of fixed capacity that hands out its smallest item first.
pub trait MinHeap<T: Ord> {
    /// Adds `item`, or hands it back if the heap is full.
    fn push(&mut self, item: T) -> Result<(), T>;

    /// Removes the smallest item.
    fn pop(&mut self) -> Option<T>;

    /// The smallest item.
    fn peek(&self) -> Option<&T>;

    /// Swaps the smallest item for `item` in one pass. An empty heap hands `item` back.
    fn replace_top(&mut self, item: T) -> Result<T, T>;

    /// Removes every item.
    fn clear(&mut self);

    /// The number of items held.
    fn len(&self) -> usize;

    /// The number of items that fit.
    fn capacity(&self) -> usize;

    /// Whether the heap holds no item.
    fn is_empty(&self) -> bool {
        self.len() == 0
    }
}
