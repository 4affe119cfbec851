//! What the tests, the benchmark and `make firmware` share.

pub mod board;
pub mod budgets;
pub mod c;
pub mod containers;
pub mod fuzzing;
pub mod host;
pub mod journal;
pub mod logs;
pub mod probe;
pub mod records;
pub mod remote;
pub mod schemas;
pub mod signals;
pub mod tables;
pub mod tasks;

use std::io::Write;

use hufflet_archive::{Encoder, Options};

use std::path::Path;

/// The root of the checkout.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the crate lies in the checkout")
}

/// The file with this `name` in `tests/golden`.
pub fn golden(name: &str) -> Vec<u8> {
    std::fs::read(root().join("tests/golden").join(name)).expect(name)
}

/// The archive of `file` at this `level`. It panics unless the file comes back.
pub fn archived(file: &[u8], level: u8) -> Vec<u8> {
    let mut encoder = Encoder::with_options(Vec::new(), Options::default().level(level));
    let archive = encoder.write_all(file).and_then(|()| encoder.finish()).unwrap();
    let start = String::from_utf8_lossy(&file[..file.len().min(2000)]);
    assert!(hufflet_archive::decompress(&archive).unwrap() == file, "{start}");
    archive
}
