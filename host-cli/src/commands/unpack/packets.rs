//! Unpacking packets, one a line or in a LoRaWAN server's events.

use anyhow::{Result, bail, ensure};

use super::Args;
use crate::commands::options::{UsageError, without_extension};
use crate::input::{Lines, Source};
use crate::lorawan::{Uplinks, are_uplinks};
use crate::packed::{CodebookFile, read_packets, with_wide_type};
use crate::terminal::show;

impl Args {
    pub(super) fn packets(&self, source: Source, file: &CodebookFile) -> Result<()> {
        if self.range.is_some() || self.salvage {
            bail!(UsageError("--range and --salvage cannot be used with packets"));
        }
        let codebook = file.codebook()?;
        let inputs = [source.identity(), file.identity.clone()];
        let renderer = self.renderer(file.form()?, codebook.sample_type(), codebook.channels());
        let has_events = are_uplinks(&source);
        let mut lines = Lines::new(source)?;
        let (bad, output) = with_wide_type!(codebook.sample_type(), |T| if has_events {
            let extension = if renderer.is_binary() { "raw" } else { "csv" };
            let default = || Ok(self.input.with_added_extension(extension));
            let mut output = self.open_output(default, renderer.is_binary(), &inputs)?;
            let uplinks = Uplinks::<T>::read(&mut lines, &codebook, self.port)?;
            ensure!(
                !(renderer.is_binary() && uplinks.has_several_devices()),
                UsageError("raw samples have no column for the device; use --text")
            );
            uplinks.write(&renderer, &mut output)?;
            (uplinks.bad_lines, output)
        } else {
            let default = || without_extension(&self.input, "hex");
            let mut output = self.open_output(default, renderer.is_binary(), &inputs)?;
            output.write(&renderer.header())?;
            (read_packets::<T>(&mut lines, &codebook, &renderer, &mut output)?, output)
        });
        let loss = (bad > 0)
            .then(|| format!("{} has {}", lines.source().name(), show::counted(bad, "bad line")));
        self.finish(output, lines.source().bytes_read(), loss)
    }
}
