//! Logs and flash dumps.

use hufflet::packed::{self, Codebook, Dump, Form, Sample};
use hufflet_cli::internal::read_pages;
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::arrays::{Bytes, Description, wanted_rows, with_type};
use crate::error;

fn open(bytes: &[u8]) -> PyResult<Dump<'_>> {
    Dump::new(bytes).map_err(|cause| match cause {
        packed::Error::WrongMagic => error("this is not a packed file or a log"),
        cause => error(format_args!("no page of a log is intact; at the start, {cause}")),
    })
}

fn describe(dump: &Dump<'_>, codebook: Option<&[u8]>) -> PyResult<Description> {
    let first = dump.pages()[0];
    let is_needed = |file: &&[u8]| {
        Codebook::new(file).is_ok_and(|codebook| Some(codebook.tag()) == first.codebook_tag())
    };
    let form = codebook.filter(is_needed).map_or(Ok(Form::Raw), Form::of).map_err(error)?;
    Ok(Description::new(first.sample_type(), first.channels(), dump.rows(), form))
}

#[pyfunction]
pub fn describe_log(data: Bytes<'_>, codebook: Option<&[u8]>) -> PyResult<Description> {
    let bytes = data.as_slice()?;
    data.py().detach(|| describe(&open(bytes)?, codebook))
}

/// Returns the samples, what they are, and a sentence for each loss.
#[pyfunction]
pub fn unpack_log<'py>(
    data: Bytes<'py>,
    start: u64,
    stop: Option<u64>,
    codebook: Option<&[u8]>,
) -> PyResult<(Bound<'py, PyAny>, Description, Vec<String>)> {
    let py = data.py();
    let bytes = data.as_slice()?;
    let dump = py.detach(|| open(bytes))?;
    let losses = dump.findings().iter().filter(|finding| finding.is_loss());
    let mut losses: Vec<String> = losses.map(ToString::to_string).collect();
    let samples = with_type!(dump.pages()[0].sample_type().name(), |T| {
        let samples = py.detach(|| read::<T>(&dump, start, stop, codebook, &mut losses))?;
        Ok(samples.into_pyarray(py).into_any())
    })?;
    Ok((samples, describe(&dump, codebook)?, losses))
}

fn read<T: Sample>(
    dump: &Dump<'_>,
    start: u64,
    stop: Option<u64>,
    codebook: Option<&[u8]>,
    losses: &mut Vec<String>,
) -> PyResult<Vec<T>> {
    let codebook = codebook.map(Codebook::new).transpose().map_err(error)?;
    let wanted = wanted_rows(start, stop, dump.rows())?;
    let mut samples = Vec::new();
    let take = |more: &[T]| {
        samples.extend(more);
        Ok(())
    };
    let damaged = |damage| {
        losses.push(damage);
        Ok(())
    };
    read_pages(dump, codebook.as_ref(), wanted, take, damaged).map_err(error)?;
    Ok(samples)
}
