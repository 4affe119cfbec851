//! Tables of megabytes.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use anyhow::{Context, Result};
use bytemuck::Pod;
use memmap2::MmapMut;
use prefetch_index::prefetch_index;

const HUGE_PAGE: usize = 2 << 20;
/// How many lookups ahead of its use an item is asked for: about as long as memory takes to answer.
pub const AHEAD: usize = 48;

/// A zeroed array on huge pages, where the system has them. On small pages nearly every lookup
/// at random would also miss the address cache, and filling it would be mostly page faults.
pub struct Pages<T> {
    map: MmapMut,
    len: usize,
    item: PhantomData<T>,
}

impl<T: Pod> Pages<T> {
    pub fn zeroed(len: usize) -> Result<Self> {
        let bytes = len * size_of::<T>();
        let huge = bytes >= HUGE_PAGE / 2;
        let map =
            MmapMut::map_anon(if huge { bytes.next_multiple_of(HUGE_PAGE) } else { bytes.max(1) });
        let map = map.context("out of memory")?;
        #[cfg(target_os = "linux")]
        if huge {
            // Only advice: without it the table is merely slower.
            let _ = map.advise(memmap2::Advice::HugePage);
        }
        Ok(Self { map, len, item: PhantomData })
    }

    pub fn collect(items: impl ExactSizeIterator<Item = T>) -> Result<Self> {
        let mut pages = Self::zeroed(items.len())?;
        pages.iter_mut().zip(items).for_each(|(slot, item)| *slot = item);
        Ok(pages)
    }

    /// The items at `indices`, in that order.
    pub fn pick(&self, indices: impl ExactSizeIterator<Item = u32>) -> Result<Self> {
        let items: &[T] = self;
        Self::collect(indices.map(|index| items[index as usize]))
    }
}

impl<T: Pod> Deref for Pages<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.map[..self.len * size_of::<T>()])
    }
}

impl<T: Pod> DerefMut for Pages<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.map[..self.len * size_of::<T>()])
    }
}

/// The items of `table` at `indices`. They miss the cache, so each is asked for well before its
/// turn, and arrives while the caller works on others. That takes half the time.
#[inline(always)]
pub fn look_up<T: Copy>(table: &[T], indices: &[u32]) -> impl Iterator<Item = T> {
    indices.iter().enumerate().map(move |(at, &index)| {
        if let Some(&later) = indices.get(at + AHEAD) {
            prefetch_index(table, later as usize);
        }
        table[index as usize]
    })
}
