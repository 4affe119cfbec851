//! Unpacking packed files.

use anyhow::{Context, Result};
use hufflet::packed::{Form, Unpacker};

use super::Args;
use crate::commands::options::without_extension;
use crate::commands::salvage::Salvage;
use crate::input::Source;
use crate::output::Output;
use crate::packed::{Integer, PackedFile, Renderer, read_blocks, with_wide_type};

impl Args {
    pub(super) fn files(&self, mut source: Source, threads: usize) -> Result<()> {
        let name = source.name().to_owned();
        let mut file = PackedFile::open(&mut source)?;
        let is_binary = self.file_renderer(&file).context(name.clone())?.is_binary();
        let default = || match source.was_image() {
            true => Ok(self.input.with_added_extension(if is_binary { "raw" } else { "csv" })),
            false => without_extension(&self.input, "hfl"),
        };
        let mut output = self.open_output(default, is_binary, &[source.identity()])?;
        let salvage = Salvage::new(&name, self.salvage, "--salvage");
        while with_wide_type!(file.header.sample_type(), |T| self.blocks::<T>(
            &mut source,
            &file,
            threads,
            &mut output,
            &salvage
        ))? {
            file = PackedFile::open(&mut source)?;
        }
        self.finish(
            output,
            source.bytes_read(),
            salvage.finish()?.then(|| format!("{name} is damaged")),
        )
    }

    /// Tells whether another packed file follows that is wanted too.
    fn blocks<T: Integer>(
        &self,
        source: &mut Source,
        file: &PackedFile,
        threads: usize,
        output: &mut Output,
        salvage: &Salvage,
    ) -> Result<bool> {
        let name = source.name().to_owned();
        let unpacker = Unpacker::<T>::new(&file.head).context(name.clone())?;
        let rows = self.rows(file.header.rows()).context(name.clone())?;
        let renderer = self.file_renderer(file).context(name.clone())?;
        output.write(&renderer.header())?;

        source.show_progress("unpacking");
        let is_followed = read_blocks(
            source,
            &unpacker,
            rows,
            threads,
            |(text, len): &mut (Vec<u8>, usize), samples| *len = renderer.rows(samples, text),
            |(text, len), _| salvage.intact(*len).and_then(|()| output.write(&text[..*len])),
            |damage| salvage.damaged(damage),
        )?;
        Ok(is_followed && self.range.is_none())
    }

    fn file_renderer<'a>(&self, file: &'a PackedFile) -> Result<Renderer<'a>> {
        Ok(self.renderer(Form::of(&file.head)?, file.header.sample_type(), file.header.channels()))
    }
}
