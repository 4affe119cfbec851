//! Archives: any bytes, at once or as a stream.

use std::io::Read;

use anyhow::bail;
use hufflet_cli::internal;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::arrays::Bytes;
use crate::error;

/// An exception that a Python file has raised goes on as it is.
fn to_python(cause: anyhow::Error) -> PyErr {
    cause.downcast().unwrap_or_else(error)
}

#[pyfunction]
pub fn compress(data: Bytes<'_>) -> PyResult<Vec<u8>> {
    let mut input = data.as_slice()?;
    let mut archive = Vec::new();
    let append = |frame: &[u8]| {
        archive.extend(frame);
        Ok(())
    };
    let fill = |room: &mut [u8]| Ok(input.read(room)?);
    let threads = internal::default_threads();
    data.py().detach(|| internal::compress(fill, None, threads, append)).map_err(to_python)?;
    Ok(archive)
}

#[pyfunction]
pub fn decompress(data: Bytes<'_>) -> PyResult<Vec<u8>> {
    let mut input = data.as_slice()?;
    if !internal::is_archive(input) {
        return Err(error(internal::NO_ARCHIVE));
    }
    let mut original = Vec::new();
    let append = |chunk: &[u8], _| {
        original.extend(chunk);
        Ok(())
    };
    let fill = |room: &mut [u8]| Ok(input.read(room)?);
    let threads = internal::default_threads();
    let work = || internal::decompress(fill, threads, append, |damage| bail!("{damage}"));
    data.py().detach(work).map_err(to_python)?;
    Ok(original)
}

#[pyclass(module = "hufflet._native")]
pub struct Compressor(internal::Compressor);

#[pymethods]
impl Compressor {
    #[new]
    fn new() -> Self {
        Self(internal::Compressor::default())
    }

    fn push(&mut self, data: Bytes<'_>) -> PyResult<Vec<u8>> {
        let bytes = data.as_slice()?;
        data.py().detach(|| self.0.push(bytes)).map_err(to_python)
    }

    fn finish(&mut self, py: Python<'_>) -> PyResult<Vec<u8>> {
        py.detach(|| self.0.finish()).map_err(to_python)
    }
}

type Fill = Box<dyn FnMut(&mut [u8]) -> anyhow::Result<usize> + Send + Sync>;

#[pyclass(module = "hufflet._native")]
pub struct Decompressor(internal::Decompressor<Fill>);

#[pymethods]
impl Decompressor {
    /// `read` is that of a binary file.
    #[new]
    fn new(read: Py<PyAny>) -> Self {
        let fill = move |room: &mut [u8]| Ok(Python::attach(|py| fill(read.bind(py), room))?);
        Self(internal::Decompressor::new(Box::new(fill)))
    }

    fn next_chunk(&mut self, py: Python<'_>) -> PyResult<Option<&[u8]>> {
        py.detach(|| self.0.next_chunk()).map_err(to_python)
    }
}

fn fill(read: &Bound<'_, PyAny>, room: &mut [u8]) -> PyResult<usize> {
    let mut filled = 0;
    while filled < room.len() {
        let piece: PyBackedBytes = read.call1((room.len() - filled,))?.extract()?;
        match (&piece[..]).read(&mut room[filled..])? {
            0 => break,
            count => filled += count,
        }
    }
    Ok(filled)
}
