//! C's bytes as a journal's memory.

use core::mem::MaybeUninit;

use hufflet::journal::{Memory, Workspace};

use crate::boundary::buffer;
use crate::status::Status;

type Bytes = &'static mut [MaybeUninit<u8>];

/// The largest memory that fits. Rust knows each size as a type, so there are only a few.
pub unsafe fn workspace(start: *mut u8, size: usize) -> Result<&'static mut Workspace, Status> {
    // SAFETY: the caller leaves these bytes to the journal.
    let bytes: Bytes = unsafe { buffer(start.cast(), size)? };
    let workspace = match size {
        _ if size >= size_for(128) => fresh::<128>(bytes),
        _ if size >= size_for(64) => fresh::<64>(bytes),
        _ if size >= size_for(32) => fresh::<32>(bytes),
        _ if size >= size_for(16) => fresh::<16>(bytes),
        _ => fresh::<8>(bytes),
    };
    workspace.ok_or(Status::BufferTooSmall)
}

/// The header's `HUFFLET_MEMORY_SIZE`.
const fn size_for(channels: usize) -> usize {
    640 + 32 * channels
}

fn fresh<const CHANNELS: usize>(bytes: Bytes) -> Option<&'static mut Workspace> {
    const {
        assert!(
            Memory::<CHANNELS>::KEPT_WORDS == 46 + 7 * CHANNELS,
            "the header's HUFFLET_KEPT_WORDS"
        );
        assert!(
            size_of::<Memory<CHANNELS>>() + align_of::<Memory<CHANNELS>>() <= size_for(CHANNELS)
        );
    }
    // SAFETY: any bytes are a `MaybeUninit`.
    let (_, places, _) = unsafe { bytes.align_to_mut::<MaybeUninit<Memory<CHANNELS>>>() };
    Some(places.first_mut()?.write(Memory::new()))
}
