//! The core for C. `include/hufflet.h` is made from these files, and says what callers must do.
//!
//! The functions in `typed` exist once for each sample type, for one channel and for several, so
//! that a program holds the same code as one in Rust would.
#![no_std]
#![allow(unsafe_code, reason = "the C boundary")]
#![allow(clippy::missing_safety_doc, reason = "the header has the same rules for all functions")]
#![allow(clippy::duplicate_mod, reason = "`typed` is compiled once for each shape")]

mod boundary;
mod info;
mod io;
mod journal;
mod pair;
mod status;

macro_rules! shapes {
    ($channels:expr => $($shape:ident: $sample:ty),*) => {$(
        #[path = "typed"]
        mod $shape {
            type Sample = $sample;
            const CHANNELS: usize = $channels;

            macro_rules! symbol {
                ($name:literal) => { concat!("hufflet_", stringify!($shape), "_", $name) };
            }

            mod channel;
            mod logger;
            mod packets;
            mod pages;
            mod reader;
            mod stream;
        }
    )*};
}

shapes!(1 => u8: u8, i8: i8, u16: u16, i16: i16, u32: u32, i32: i32);
shapes!(hufflet::packed::MAX_CHANNELS =>
    u8_multi: u8, i8_multi: i8, u16_multi: u16, i16_multi: i16, u32_multi: u32, i32_multi: i32);

/// A library without `std` must have one. A test shows that nothing leads here.
#[cfg(panic = "abort")]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    loop {
        core::hint::spin_loop();
    }
}
