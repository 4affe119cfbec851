//! Packed files.

use hufflet::packed::{self, FileKind, Form, Header, Options, Sample, Unpacker};
use hufflet_common::packed::is_erased;
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::arrays::{Bytes, Description, wanted_rows, with_type};
use crate::blocks::unpack_rows;
use crate::error;

/// How samples are to be packed or trained on: a dictionary from Python.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Choices {
    pub sample_type: String,
    channels: usize,
    /// With line feeds between them, if the samples are a table.
    names: Option<String>,
    block_rows: Option<usize>,
    max_codebook: Option<usize>,
}

impl Choices {
    pub fn options(&self) -> Options<'_> {
        let mut options = Options::default();
        options.channels = self.channels;
        options.block_rows = self.block_rows;
        options.max_codebook = self.max_codebook.unwrap_or(usize::MAX);
        options.form = match &self.names {
            Some(names) => Form::Columns { separator: b',', names: names.as_bytes() },
            None => Form::Lines,
        };
        options
    }
}

#[pyfunction]
pub fn pack(samples: &Bound<'_, PyAny>, choices: Choices) -> PyResult<Vec<u8>> {
    with_type!(choices.sample_type.as_str(), |T| {
        let array: PyReadonlyArray1<'_, T> = samples.extract()?;
        let slice = array.as_slice()?;
        samples.py().detach(|| packed::pack(slice, &choices.options())).map_err(error)
    })
}

#[pyfunction]
pub fn is_packed(data: Bytes<'_>) -> PyResult<bool> {
    Ok(FileKind::of(data.as_slice()?) == Some(FileKind::Packed))
}

#[pyfunction]
pub fn describe_file(data: Bytes<'_>) -> PyResult<Description> {
    let file = data.as_slice()?;
    let header = Header::parse(FileKind::Packed, file).map_err(error)?;
    let form = Form::of(file).map_err(error)?;
    Ok(Description::new(header.sample_type(), header.channels(), header.rows(), form))
}

#[pyfunction]
pub fn unpack_file<'py>(
    data: Bytes<'py>,
    start: u64,
    stop: Option<u64>,
) -> PyResult<Bound<'py, PyAny>> {
    let py = data.py();
    let file = data.as_slice()?;
    let header = Header::parse(FileKind::Packed, file).map_err(error)?;
    with_type!(header.sample_type().name(), |T| {
        let samples = py.detach(|| match (start, stop) {
            (0, None) => all_rows::<T>(file, &header),
            _ => some_rows::<T>(file, start, stop),
        });
        Ok(samples?.into_pyarray(py).into_any())
    })
}

/// Those of `file`, and of any files with the same columns that are joined to it.
fn all_rows<T: Sample>(file: &[u8], header: &Header) -> PyResult<Vec<T>> {
    let (mut samples, mut offset) = whole_file(file).map_err(error)?;
    while let rest = &file[offset..]
        && !is_erased(rest)
    {
        let is_alike = |next: Header| {
            (next.sample_type(), next.channels()) == (header.sample_type(), header.channels())
                && Form::of(rest) == Form::of(file)
        };
        if !Header::parse(FileKind::Packed, rest).is_ok_and(is_alike) {
            return Err(error(format_args!(
                "the bytes from {offset} on are no packed file with the same columns"
            )));
        }
        let (mut more, len) = whole_file(rest).map_err(error)?;
        samples.append(&mut more);
        offset += len;
    }
    Ok(samples)
}

/// The samples of the file that `bytes` start with, and its length.
fn whole_file<T: Sample>(bytes: &[u8]) -> Result<(Vec<T>, usize), packed::Error> {
    let unpacker = Unpacker::new(bytes)?;
    let (samples, end) = unpack_rows(bytes, &unpacker, &(0..unpacker.header().rows()))?;
    Ok((samples, end + unpacker.end_mark(&bytes[end..])?))
}

fn some_rows<T: Sample>(file: &[u8], start: u64, stop: Option<u64>) -> PyResult<Vec<T>> {
    let unpacker = Unpacker::new(file).map_err(error)?;
    let wanted = wanted_rows(start, stop, unpacker.header().rows())?;
    Ok(unpack_rows(file, &unpacker, &wanted).map_err(error)?.0)
}
