//! Logs and flash dumps.

use hufflet::packed::{self, Codebook, Dump, Form, LogSummary, Sample};
use hufflet_common::dump::{Holdings, Pick, Remark};
use hufflet_common::packed::read_pages;
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::arrays::{Bytes, Description, wanted_rows, with_type};
use crate::error;

/// Sentences on the losses, and on what has been left out.
pub type Sentences = (Vec<String>, Vec<String>);

pub fn sentences(remarks: Vec<Remark>) -> Sentences {
    let (mut losses, mut left_out) = Sentences::default();
    for Remark { sentence, is_loss, gets } in remarks {
        let sentence = match gets {
            Some(Pick::PageLog(number)) => {
                format!("{sentence}; `unpack` with log={number} gets that log")
            }
            Some(Pick::Journal(number)) => {
                format!("{sentence}; `read_journal` with journal={number} gets that journal")
            }
            None if is_loss => sentence,
            None => continue,
        };
        if is_loss { losses.push(sentence) } else { left_out.push(sentence) }
    }
    (losses, left_out)
}

fn open<'a>(holdings: &'a Holdings<'_>, log: Option<usize>) -> PyResult<(Dump<'a>, Vec<Remark>)> {
    holdings.check().map_err(error)?;
    if holdings.page_logs() == 0 {
        return Err(error("this is a journal; `read_journal` reads it"));
    }
    holdings.pages(log).map_err(error)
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
pub fn describe_log(
    data: Bytes<'_>,
    codebook: Option<&[u8]>,
    log: Option<usize>,
) -> PyResult<Description> {
    let bytes = data.as_slice()?;
    data.py().detach(|| describe(&open(&Holdings::of(bytes), log)?.0, codebook))
}

/// For each log: what it holds, the size of its pages, and where it starts and ends.
#[pyfunction]
pub fn list_logs(data: Bytes<'_>) -> PyResult<Vec<(Description, usize, usize, usize)>> {
    let bytes = data.as_slice()?;
    let listed = |LogSummary { first_page: page, rows, bytes, .. }: &LogSummary<'_>| {
        let description = Description::new(page.sample_type(), page.channels(), *rows, Form::Raw);
        (description, page.bytes().len(), bytes.start, bytes.end)
    };
    data.py().detach(|| Ok(open(&Holdings::of(bytes), None)?.0.logs().iter().map(listed).collect()))
}

/// Returns the samples, what they are, a sentence for each loss, and one for each log left out.
#[pyfunction]
#[allow(clippy::type_complexity, reason = "Python takes the tuple apart at once")]
pub fn unpack_log<'py>(
    data: Bytes<'py>,
    start: u64,
    stop: Option<u64>,
    codebook: Option<&[u8]>,
    log: Option<usize>,
) -> PyResult<(Bound<'py, PyAny>, Description, Vec<String>, Vec<String>)> {
    let py = data.py();
    let bytes = data.as_slice()?;
    let holdings = py.detach(|| Holdings::of(bytes));
    let (dump, remarks) = py.detach(|| open(&holdings, log))?;
    let (mut losses, mut left_out) = sentences(remarks);
    left_out.retain(|_| log.is_none());
    let samples = with_type!(dump.pages()[0].sample_type().name(), |T| {
        let samples = py.detach(|| read::<T>(&dump, start, stop, codebook, &mut losses))?;
        Ok(samples.into_pyarray(py).into_any())
    })?;
    Ok((samples, describe(&dump, codebook)?, losses, left_out))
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
    read_pages(dump, codebook.as_ref(), wanted, take, damaged).map_err(error::<packed::Error>)?;
    Ok(samples)
}
