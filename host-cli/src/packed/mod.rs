//! Files, threads and text around the core's packed format.

mod blocks;
mod codebook;
mod extent;
mod gather;
mod log;
mod packets;
mod pages;
mod render;
mod rests;
mod samples;
mod words;
mod write;

pub use blocks::{PackedFile, read_blocks};
pub use codebook::CodebookFile;
pub use gather::Gatherer;
pub use log::{Held, LogFile, Verdict};
pub use packets::{decode_packet, read_packets, write_packets};
pub use pages::{write_pages, write_trained_pages};
pub use render::{Renderer, text_cell};
pub use samples::{Samples, narrowest};
pub use write::{Limits, write_file};

/// Evaluates `$work` with `$T` as the Rust type of a `SampleType`.
macro_rules! with_sample_type {
    ($sample_type:expr, |$T:ident| $work:expr) => {
        with_sample_type!($sample_type, $T, $work, U8 u8, I8 i8, U16 u16, I16 i16, U32 u32, I32 i32)
    };
    ($sample_type:expr, $T:ident, $work:expr, $($name:ident $type:ty),*) => {
        match $sample_type {
            $(hufflet::packed::SampleType::$name => {
                type $T = $type;
                $work
            })*
            other => anyhow::bail!("this release cannot handle {other} samples"),
        }
    };
}
pub(crate) use with_sample_type;

/// Likewise, with a 32-bit type that holds the samples. Readers need no more than these two.
macro_rules! with_wide_type {
    ($sample_type:expr, |$T:ident| $work:expr) => {
        if $sample_type == hufflet::packed::SampleType::U32 {
            type $T = u32;
            $work
        } else {
            type $T = i32;
            $work
        }
    };
}
pub(crate) use with_wide_type;

/// A sample type as the host needs it.
pub trait Integer: hufflet::packed::Sample + Into<i64> {
    /// The sample whose bits are the low ones of `word`.
    fn wrap(word: u32) -> Self;
}

macro_rules! integers {
    ($($type:ty),*) => {$(
        impl Integer for $type {
            #[inline(always)]
            fn wrap(word: u32) -> Self {
                word as Self
            }
        }
    )*};
}
integers!(u8, i8, u16, i16, u32, i32);
