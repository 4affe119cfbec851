//! The native half of the Python package. The other half checks arguments, and has the docstrings.
//!
//! Arrays arrive contiguous and in native byte order, as one of the six sample types.

mod archive;
mod arrays;
mod blocks;
mod files;
mod images;
mod journal;
mod logs;
mod packets;
mod table;

use std::ffi::OsString;
use std::fmt::Display;
use std::process::ExitCode;

use pyo3::prelude::*;

/// Glibc hands a table's memory back page by page, and faulting it in again takes longer than decoding.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

pyo3::create_exception!(
    hufflet,
    Error,
    pyo3::exceptions::PyValueError,
    "The data is damaged, is not of the expected kind, or does not fit the format."
);

fn error<E: Display>(cause: E) -> PyErr {
    Error::new_err(cause.to_string())
}

/// Runs the `hufflet` command, and returns its exit status.
#[pyfunction]
fn run_command(py: Python<'_>, args: Vec<OsString>) -> u8 {
    let status = py.detach(|| hufflet_cli::hufflet(args));
    (0..=u8::MAX).find(|&number| ExitCode::from(number) == status).unwrap_or(1)
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::Error;
    #[pymodule_export]
    const MAX_CHANNELS: usize = hufflet::packed::MAX_CHANNELS;
    #[pymodule_export]
    use super::archive::{Compressor, Decompressor, compress, decompress};
    #[pymodule_export]
    use super::arrays::Description;
    #[pymodule_export]
    use super::files::{describe_file, is_packed, pack, unpack_file};
    #[pymodule_export]
    use super::images::read_image;
    #[pymodule_export]
    use super::journal::{Receiver, read_journal};
    #[pymodule_export]
    use super::logs::{describe_log, list_logs, unpack_log};
    #[pymodule_export]
    use super::packets::{decode_packet, describe_codebook, encode_packets, train};
    #[pymodule_export]
    use super::run_command;
    #[pymodule_export]
    use super::table::Table;
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
