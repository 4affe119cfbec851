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

use std::fmt::Display;

use pyo3::prelude::*;

pyo3::create_exception!(
    hufflet,
    Error,
    pyo3::exceptions::PyValueError,
    "The data is damaged, is not of the expected kind, or does not fit the format."
);

fn error<E: Display>(cause: E) -> PyErr {
    Error::new_err(cause.to_string())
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
}
