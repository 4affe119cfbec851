//! Tests of the journal.

mod chip;
mod cuts;
mod damage;
mod device;
mod drivers;
mod files;
mod reading;
mod records;
mod sending;

/// Seeded words.
fn noise(seed: u64) -> impl FnMut() -> u32 {
    let mut state = seed.wrapping_mul(0x9E37_79B9_7F4A_7C15) | 1;
    move || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 32) as u32
    }
}
