//! Archives: any bytes, at once or as a stream.

use std::io::{self, BufRead, Read, Seek, SeekFrom, Write};
use std::mem;

use hufflet_archive::{Decoder, Encoder, Error, Options};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use crate::arrays::Bytes;
use crate::error;

const EACH_CORE: usize = 0;

pyo3::import_exception!(hufflet._errors, DamagedArchive);
pyo3::import_exception!(hufflet._errors, UnfinishedArchive);

/// Damage becomes our exception. One that a Python file has raised goes on as it is.
fn to_python(cause: io::Error) -> PyErr {
    match cause.downcast::<Error>() {
        Ok(cut @ (Error::Unfinished { .. } | Error::CutShort { .. })) => {
            UnfinishedArchive::new_err(cut.to_string())
        }
        Ok(damage) => DamagedArchive::new_err(damage.to_string()),
        Err(other) => other.into(),
    }
}

fn sentences(damage: Vec<Error>) -> Vec<String> {
    damage.iter().map(Error::to_string).collect()
}

#[pyfunction]
pub fn compress(data: Bytes<'_>, level: u8, record: Option<&str>) -> PyResult<Vec<u8>> {
    let bytes = data.as_slice()?;
    let mut options = Options::default().level(level).threads(EACH_CORE);
    if let Some(record) = record {
        options = options.record(record.parse().map_err(error)?);
    }
    let mut encoder = Encoder::with_options(Vec::new(), options);
    Ok(data.py().detach(|| encoder.write_all(bytes).and_then(|()| encoder.finish()))?)
}

/// Returns the bytes, and a sentence for each loss.
#[pyfunction]
pub fn decompress(data: Bytes<'_>, salvage: bool) -> PyResult<(Bound<'_, PyBytes>, Vec<String>)> {
    let options = Options::default().threads(EACH_CORE).salvage(salvage);
    let mut decoder = Decoder::with_options(data.as_slice()?, options);
    // Each chunk goes straight into an object, and `join` copies nothing if there is only one.
    let (py, mut chunks) = (data.py(), Vec::new());
    while let chunk @ [_, ..] = py.detach(|| decoder.fill_buf()).map_err(to_python)? {
        let len = chunk.len();
        chunks.push(PyBytes::new(py, chunk));
        decoder.consume(len);
    }
    let original = PyBytes::new(py, b"").call_method1("join", (chunks,))?.cast_into()?;
    Ok((original, sentences(decoder.take_damage())))
}

/// Each method returns the frames that it completes.
#[pyclass(module = "hufflet._native")]
pub struct Compressor(Encoder<Vec<u8>>);

#[pymethods]
impl Compressor {
    #[new]
    fn new(level: u8) -> Self {
        Self(Encoder::with_options(Vec::new(), Options::default().level(level)))
    }

    fn push(&mut self, data: Bytes<'_>) -> PyResult<Vec<u8>> {
        let bytes = data.as_slice()?;
        data.py().detach(|| self.0.write_all(bytes))?;
        Ok(mem::take(self.0.get_mut()))
    }

    fn flush(&mut self, py: Python<'_>) -> PyResult<Vec<u8>> {
        py.detach(|| self.0.flush())?;
        Ok(mem::take(self.0.get_mut()))
    }

    fn finish(&mut self, py: Python<'_>) -> PyResult<Vec<u8>> {
        let encoder = mem::replace(&mut self.0, Encoder::new(Vec::new()));
        Ok(py.detach(|| encoder.finish())?)
    }
}

#[pyclass(module = "hufflet._native")]
pub struct Decompressor(Decoder<PythonFile>);

#[pymethods]
impl Decompressor {
    #[new]
    fn new(file: Py<PyAny>, salvage: bool) -> Self {
        Self(Decoder::with_options(PythonFile(file), Options::default().salvage(salvage)))
    }

    /// Up to `most` bytes, and none only at the end.
    fn read<'py>(&mut self, py: Python<'py>, most: usize) -> PyResult<Bound<'py, PyBytes>> {
        let ready = py.detach(|| self.0.fill_buf()).map_err(to_python)?;
        let count = ready.len().min(most);
        let bytes = PyBytes::new(py, &ready[..count]);
        self.0.consume(count);
        Ok(bytes)
    }

    fn seek(&mut self, py: Python<'_>, offset: i64, whence: u8) -> PyResult<u64> {
        let from = match (whence, u64::try_from(offset)) {
            (0, Ok(position)) => SeekFrom::Start(position),
            (1, _) => SeekFrom::Current(offset),
            (2, _) => SeekFrom::End(offset),
            _ => return Err(error(format_args!("cannot seek to {offset} with whence {whence}"))),
        };
        py.detach(|| self.0.seek(from)).map_err(to_python)
    }

    fn tell(&mut self) -> PyResult<u64> {
        Ok(self.0.stream_position()?)
    }

    /// A sentence for each loss since the last call.
    fn take_damage(&mut self) -> Vec<String> {
        sentences(self.0.take_damage())
    }
}

/// A binary file.
pub struct PythonFile(pub Py<PyAny>);

impl Read for PythonFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let piece: PyBackedBytes = Python::attach(|py| -> PyResult<_> {
            Ok(self.0.bind(py).call_method1("read", (buffer.len(),))?.extract()?)
        })?;
        (&piece[..]).read(buffer)
    }
}

impl Seek for PythonFile {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        let arguments = match from {
            SeekFrom::Start(position) => (position.cast_signed(), 0),
            SeekFrom::Current(distance) => (distance, 1),
            SeekFrom::End(distance) => (distance, 2),
        };
        Ok(Python::attach(|py| self.0.bind(py).call_method1("seek", arguments)?.extract::<u64>())?)
    }
}
