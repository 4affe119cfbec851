//! Writing a log as a device would.

use anyhow::{Result, anyhow};
use hufflet::packed::{Error, Logger, MAX_CHANNELS};

use super::{CodebookFile, Integer, Samples};
use crate::input::Recording;
use crate::output::Output;
use crate::terminal::report;

const ROWS_AT_ONCE: u64 = 16 << 10;

/// Writes `samples` as pages of `size` bytes, with the built-in code.
pub fn write_pages<T: Integer>(
    samples: &mut Samples,
    size: usize,
    output: &mut Output,
) -> Result<()> {
    let mut page = vec![0; size];
    let mut logger =
        Logger::<T, MAX_CHANNELS>::with_channels(&mut page, samples.channels).map_err(refusal)?;
    note_what_is_not_kept(samples);
    let mut pages = Vec::new();
    for start in (0..samples.rows()).step_by(ROWS_AT_ONCE as usize) {
        for row in samples.get::<T>(start..start + ROWS_AT_ONCE)?.chunks_exact(samples.channels) {
            logger.push(row, &mut pages)?;
        }
        output.write(&std::mem::take(&mut pages))?;
    }
    logger.flush(&mut pages)?;
    output.write(&pages)
}

/// Writes `recording` as pages of `size` bytes, each as soon as it is full. Returns the number of
/// bytes read.
pub fn write_trained_pages<T: Integer>(
    recording: Recording,
    file: &CodebookFile,
    size: usize,
    threads: usize,
    output: &mut Output,
) -> Result<u64> {
    let mut page = vec![0; size];
    let mut logger =
        Logger::<T, MAX_CHANNELS>::with_codebook(&mut page, &file.codebook()?).map_err(refusal)?;
    let bytes_read =
        file.code_rows(recording, threads, output, |row, pages| Ok(logger.push(row, pages)?))?;
    let mut last = Vec::new();
    logger.flush(&mut last)?;
    output.write(&last)?;
    Ok(bytes_read)
}

fn refusal(error: Error) -> anyhow::Error {
    match error {
        Error::BufferTooSmall(least) => {
            anyhow!("--page-size is too small: a page with one such row needs {least} bytes")
        }
        error => error.into(),
    }
}

fn note_what_is_not_kept(samples: &Samples) {
    let scaled = samples.columns.iter().enumerate().filter(|(_, column)| !column.is_plain());
    let mut parts: Vec<String> = scaled
        .map(|(place, column)| {
            format!("what {} stands for ({})", column.title(place), column.kind())
        })
        .collect();
    if samples.columns.iter().any(|column| !column.name.is_empty()) {
        parts.insert(0, "the columns' names".to_owned());
    }
    if !parts.is_empty() {
        report::note(format_args!(
            "{}: pages hold only integers, not {}; a codebook from `hufflet train` keeps that",
            samples.name,
            parts.join(", nor ")
        ));
    }
}
