//! Tests of the public interface.

mod bits;
#[path = "../chip/mod.rs"]
mod chip;
mod code;
mod contract;
mod dumps;
mod flash;
mod heaps;
mod logs;
mod packed;
mod packets;
mod recovery;
mod shapes;
mod tables;

use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
