//! The pairing heap.

use core::hint::select_unpredictable;
use core::mem;

use super::MinHeap;
use super::arena::{Arena, Inline, Slots};

/// The link that leads nowhere.
const NONE: u32 = u32::MAX;

/// How a [`PairingHeap`] joins the children of a root that has left.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Merging {
    /// Pair them left to right, then fold the pairs right to left.
    #[default]
    TwoPass,
    /// Keep joining the first two of a queue and put the result last (multi-pass).
    Fifo,
}

struct Node<T> {
    /// `None` on the free list.
    item: Option<T>,
    child: u32,
    /// The next sibling, or the next free node.
    next: u32,
}

/// A pairing heap whose nodes link by index. Pushing takes constant time.
///
/// ```
/// use hufflet::heap::{Inline, Merging, MinHeap, PairingHeap};
///
/// let mut heap = PairingHeap::<&str, Inline<8>>::new(Merging::Fifo);
/// heap.push("pear").unwrap();
/// heap.push("apple").unwrap();
/// assert_eq!(heap.pop(), Some("apple"));
/// ```
pub struct PairingHeap<T, A: Arena> {
    nodes: A::Slots<Node<T>>,
    root: u32,
    free: u32,
    len: usize,
    merging: Merging,
}

impl<T, const N: usize> PairingHeap<T, Inline<N>> {
    /// An empty heap with room for `N` items.
    pub const fn new(merging: Merging) -> Self {
        Self { nodes: heapless::Vec::new(), root: NONE, free: NONE, len: 0, merging }
    }
}

#[cfg(feature = "alloc")]
impl<T> PairingHeap<T, super::Allocated> {
    /// An empty heap with room for `capacity` items, at most `u32::MAX`.
    pub fn with_capacity(capacity: usize, merging: Merging) -> Self {
        let nodes = alloc::vec::Vec::with_capacity(capacity.min(NONE as usize));
        Self { nodes, root: NONE, free: NONE, len: 0, merging }
    }
}

impl<T: Ord, A: Arena> MinHeap<T> for PairingHeap<T, A> {
    fn push(&mut self, item: T) -> Result<(), T> {
        if self.free == NONE {
            let index = self.nodes.len() as u32;
            if self.nodes.push(Node { item: None, child: NONE, next: NONE }).is_err() {
                return Err(item);
            }
            self.free = index;
        }
        let index = self.free;
        let node = Node { item: Some(item), child: NONE, next: NONE };
        self.free = mem::replace(&mut self.nodes[index as usize], node).next;
        self.root = if self.root == NONE { index } else { join(&mut self.nodes, self.root, index) };
        self.len += 1;
        Ok(())
    }

    fn pop(&mut self) -> Option<T> {
        let freed = Node { item: None, child: NONE, next: self.free };
        let root = mem::replace(self.nodes.get_mut(self.root as usize)?, freed);
        self.free = self.root;
        self.root = match (root.child, self.merging) {
            (NONE, _) => NONE,
            (first, Merging::TwoPass) => merge_two_pass(&mut self.nodes, first),
            (first, Merging::Fifo) => merge_fifo(&mut self.nodes, first),
        };
        self.len -= 1;
        root.item
    }

    fn peek(&self) -> Option<&T> {
        self.nodes.get(self.root as usize)?.item.as_ref()
    }

    fn replace_top(&mut self, item: T) -> Result<T, T> {
        match self.pop() {
            Some(top) => self.push(item).map(|()| top),
            None => Err(item),
        }
    }

    fn clear(&mut self) {
        self.nodes.clear();
        self.root = NONE;
        self.free = NONE;
        self.len = 0;
    }

    fn len(&self) -> usize {
        self.len
    }

    fn capacity(&self) -> usize {
        self.nodes.capacity()
    }
}

/// Makes the larger root the first child of the smaller, and returns the smaller.
#[inline(always)]
fn join<T: Ord>(nodes: &mut [Node<T>], a: u32, b: u32) -> u32 {
    let b_wins = nodes[b as usize].item < nodes[a as usize].item;
    let (parent, child) = select_unpredictable(b_wins, (b, a), (a, b));
    nodes[child as usize].next = mem::replace(&mut nodes[parent as usize].child, child);
    parent
}

fn merge_two_pass<T: Ord>(nodes: &mut [Node<T>], mut first: u32) -> u32 {
    // The pairs go on a stack, so the second pass meets them right to left.
    let mut stack = NONE;
    while first != NONE {
        let mut pair = first;
        first = nodes[pair as usize].next;
        if let Some(second) = nodes.get(first as usize) {
            let after = second.next;
            pair = join(nodes, pair, first);
            first = after;
        }
        nodes[pair as usize].next = mem::replace(&mut stack, pair);
    }
    let mut root = stack;
    stack = nodes[root as usize].next;
    while let Some(pair) = nodes.get(stack as usize) {
        let below = pair.next;
        root = join(nodes, root, stack);
        stack = below;
    }
    root
}

fn merge_fifo<T: Ord>(nodes: &mut [Node<T>], mut first: u32) -> u32 {
    let mut last = first;
    while nodes[last as usize].next != NONE {
        last = nodes[last as usize].next;
    }
    while first != last {
        let second = nodes[first as usize].next;
        let after = nodes[second as usize].next;
        let pair = join(nodes, first, second);
        if second == last {
            return pair;
        }
        nodes[last as usize].next = pair;
        (first, last) = (after, pair);
    }
    first
}
