//! Packed files.

use hufflet::packed::{self, BlockHead, FileKind, Form, Header, Options, Sample, Unpacker};
use hufflet_common::packed::{is_erased, keep_wanted};
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::arrays::{Bytes, Description, wanted_rows, with_type};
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
    let mut samples = packed::unpack(file).map_err(error)?;
    let mut offset = file_len(file, header)?;
    while let rest = &file[offset..]
        && !is_erased(rest)
    {
        let is_alike = |next: &Header| {
            (next.sample_type(), next.channels()) == (header.sample_type(), header.channels())
                && Form::of(rest) == Form::of(file)
        };
        let next =
            Header::parse(FileKind::Packed, rest).ok().filter(is_alike).ok_or_else(|| {
                error(format_args!(
                    "the bytes from {offset} on are no packed file with the same columns"
                ))
            })?;
        samples.append(&mut packed::unpack(rest).map_err(error)?);
        offset += file_len(rest, &next)?;
    }
    Ok(samples)
}

/// The length of the intact file that `bytes` start with.
fn file_len(bytes: &[u8], header: &Header) -> PyResult<usize> {
    const END_MARK_LEN: usize = 4;
    Ok(block_offset(bytes, header, header.blocks())? + END_MARK_LEN)
}

/// Hops over the blocks before block `number`, without looking at their contents.
fn block_offset(file: &[u8], header: &Header, number: u64) -> PyResult<usize> {
    (0..number).try_fold(header.head_len(), |offset, block| {
        let end = BlockHead::parse(header, &file[offset..]).map(|head| offset + head.block_len());
        end.filter(|&end| end <= file.len())
            .ok_or_else(|| error(packed::Error::DamagedBlock(block as u32)))
    })
}

fn some_rows<T: Sample>(file: &[u8], start: u64, stop: Option<u64>) -> PyResult<Vec<T>> {
    let unpacker = Unpacker::<T>::new(file).map_err(error)?;
    let header = unpacker.header();
    let wanted = wanted_rows(start, stop, header.rows())?;
    let block_rows = header.block_rows() as u64;
    let blocks = wanted.start / block_rows..wanted.end.div_ceil(block_rows);
    let mut offset = block_offset(file, header, blocks.start)?;
    let mut samples = Vec::new();
    for number in blocks {
        offset += unpacker.block(number as u32, &file[offset..], &mut samples).map_err(error)?;
        let held = number * block_rows..header.rows().min((number + 1) * block_rows);
        keep_wanted(&mut samples, header.channels(), &held, &wanted);
    }
    Ok(samples)
}
