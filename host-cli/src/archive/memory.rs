//! Keeping one chunk's memory for the next.

/// Glibc gives freed memory back to the system unless it has seen a block this large freed. Each
/// chunk would then fault its pages in anew, which takes a tenth of all the time.
pub fn keep_freed() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(16 << 20)));
}
