//! Reserving a file's blocks just before they are written.

use std::fs::File;

/// Tells the file system that `len` bytes are about to be written at `offset`, where that pays.
///
/// Ext4 otherwise books each block on its own, which takes two fifths of the time of a long write.
/// Others are not told: Btrfs, for one, would no longer compress the file.
#[cfg(target_os = "linux")]
pub fn reserve(file: &File, offset: u64, len: usize) {
    use rustix::fs::{FallocateFlags, FsWord, fallocate, fstatfs};
    const EXT4: FsWord = 0xEF53;
    const LEAST_LEN: usize = 64 << 10;

    if len >= LEAST_LEN && fstatfs(file).is_ok_and(|system| system.f_type == EXT4) {
        // If the disk is full, the write will say so.
        let _ = fallocate(file, FallocateFlags::KEEP_SIZE, offset, len as u64);
    }
}

#[cfg(not(target_os = "linux"))]
pub fn reserve(_: &File, _: u64, _: usize) {}
