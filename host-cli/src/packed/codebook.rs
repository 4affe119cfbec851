//! A trained codebook, and recordings as the rows that it codes.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use hufflet::packed::{Codebook, Error, FileKind, Form, Header, SampleType, summarize};
use hufflet_common::packed::Column;

use super::Integer;
use crate::input::{Batch, Identity, Recording, Source};
use crate::output::Output;

/// A `.hfb` file that has been read.
pub struct CodebookFile {
    pub name: String,
    pub bytes: Vec<u8>,
    pub identity: Option<Identity>,
}

impl CodebookFile {
    pub fn open(path: &Path) -> Result<Self> {
        Self::read(Source::open(path)?)
    }

    pub fn read(mut source: Source) -> Result<Self> {
        let name = source.name().to_owned();
        let header = match Header::parse(FileKind::Codebook, source.preview()) {
            Err(Error::WrongMagic) => {
                bail!("{name}: this is not a codebook; `hufflet train` makes one")
            }
            header => header.context(name.clone())?,
        };
        let mut bytes = Vec::new();
        let overlong = source.append(header.head_len() + 1, &mut bytes)?;
        let file = Self { name, bytes, identity: source.identity() };
        // A device trusts the codes, but here there is room to check them.
        file.codebook().and_then(|_| summarize(&file.bytes).with_context(|| file.name.clone()))?;
        ensure!(!overlong, "{}: bytes follow the end of the codebook", file.name);
        Ok(file)
    }

    pub fn codebook(&self) -> Result<Codebook<'_>> {
        Codebook::new(&self.bytes).with_context(|| self.name.clone())
    }

    pub fn form(&self) -> Result<Form<'_>> {
        Form::of(&self.bytes).with_context(|| self.name.clone())
    }

    /// Hands `code` each row of `recording`, and writes what that appends as soon as the rows that
    /// have arrived are done. Returns the number of bytes read.
    pub fn code_rows<T: Integer>(
        &self,
        recording: Recording,
        threads: usize,
        output: &mut Output,
        mut code: impl FnMut(&[T], &mut Vec<u8>) -> Result<()> + Send,
    ) -> Result<u64> {
        let columns = Column::all_of(self.form()?, self.codebook()?.channels());
        let range = T::TYPE.range();
        let mut row = Vec::new();
        let take = |(): &mut (), batch: &Batch| {
            let mut coded = Vec::new();
            for (index, value) in batch.exact().enumerate() {
                let column = &columns[row.len()];
                let Some(sample) = column.sample(value).filter(|sample| range.contains(sample))
                else {
                    output.write(&coded)?;
                    return Err(batch.error(index, misfit(column, row.len(), T::TYPE, &self.name)));
                };
                row.push(T::wrap(sample as u32));
                if row.len() == columns.len() {
                    code(&row, &mut coded)?;
                    row.clear();
                }
            }
            output.write(&coded)
        };
        recording.read(threads, |(), _| (), take)
    }
}

fn misfit(column: &Column, place: usize, sample_type: SampleType, codebook: &str) -> String {
    let (least, greatest) = sample_type.range().into_inner();
    format!(
        "is out of range or too fine for {} of {codebook}, whose {sample_type} samples stand for {} to {}; \
         train on a log that has such values, or round it with --decimals {}",
        column.title(place),
        column.value(least),
        column.value(greatest),
        column.scale
    )
}
