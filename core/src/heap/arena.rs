//! Where a heap keeps its items.

use core::ops::DerefMut;

/// The kind of storage under a heap. Only this crate implements it.
pub trait Arena {
    #[doc(hidden)]
    type Slots<T>: Slots<T>;
}

/// A vector that never grows. It cannot be named outside the crate, which seals [`Arena`].
pub trait Slots<T>: DerefMut<Target = [T]> {
    fn capacity(&self) -> usize;
    fn push(&mut self, slot: T) -> Result<(), T>;
    fn pop(&mut self) -> Option<T>;
    fn clear(&mut self);
}

/// `N` slots inside the heap itself, so that it can be a `static` or a local.
#[derive(Debug)]
pub struct Inline<const N: usize>;

impl<const N: usize> Arena for Inline<N> {
    type Slots<T> = heapless::Vec<T, N>;
}

impl<T, const N: usize> Slots<T> for heapless::Vec<T, N> {
    fn capacity(&self) -> usize {
        N
    }

    fn push(&mut self, slot: T) -> Result<(), T> {
        heapless::Vec::push(self, slot)
    }

    fn pop(&mut self) -> Option<T> {
        heapless::Vec::pop(self)
    }

    fn clear(&mut self) {
        heapless::Vec::clear(self);
    }
}

/// One allocation, made when the heap is.
#[cfg(feature = "alloc")]
#[derive(Debug)]
pub struct Allocated;

#[cfg(feature = "alloc")]
impl Arena for Allocated {
    type Slots<T> = alloc::vec::Vec<T>;
}

#[cfg(feature = "alloc")]
impl<T> Slots<T> for alloc::vec::Vec<T> {
    fn capacity(&self) -> usize {
        Self::capacity(self)
    }

    fn push(&mut self, slot: T) -> Result<(), T> {
        if self.len() == Self::capacity(self) {
            return Err(slot);
        }
        Self::push(self, slot);
        Ok(())
    }

    fn pop(&mut self) -> Option<T> {
        Self::pop(self)
    }

    fn clear(&mut self) {
        Self::clear(self);
    }
}
