//! Unpacking a page log or a journal, from a file or a dump of flash.

use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};
use hufflet::journal;
use hufflet::packed::{Dump, Form};
use hufflet_common::dump::Holdings;
use hufflet_common::packed::read_pages;
use hufflet_common::records::{Contents, Line};

use super::Args;
use crate::commands::options::{UsageError, without_extension};
use crate::commands::salvage::Salvage;
use crate::input::Source;
use crate::output::Output;
use crate::packed::{
    CodebookFile, Held, Integer, LogFile, PackedFile, Renderer, Verdict, with_wide_type,
};

impl Args {
    pub(super) fn log(&self, mut source: Source, given: Option<&CodebookFile>) -> Result<()> {
        let log = LogFile::read(&mut source)?;
        let otherwise = match given {
            Some(_) => "binary data, but no log; packets stand one a line in hexadecimal or base64",
            None => PackedFile::SOMETHING_ELSE,
        };
        let holdings = Holdings::of(&log.bytes);
        let (held, verdict) = log.open(&holdings, self.log.number, otherwise)?;
        let dump = match held {
            Held::Pages(dump) => dump,
            Held::Journal(dump) => return self.journal(&source, &dump, verdict == Verdict::Intact),
        };
        self.refuse_what_is_for_journals()?;
        let first = dump.pages()[0];
        let file = log.codebook_for(&first, given)?;
        let loss = match verdict {
            Verdict::Intact => None,
            Verdict::Mixed => Some(("holds logs of different samples", "--log 1 gets the first")),
            Verdict::Damaged => Some(("is damaged", "--salvage recovers what is intact")),
        };
        if let Some((loss, advice)) = loss.filter(|_| !self.salvage) {
            bail!("{} {loss}; {advice}", log.name);
        }

        let form = file.map(CodebookFile::form).transpose()?;
        let form = form.unwrap_or(Form::Columns { separator: b',', names: &[] });
        let renderer = self.renderer(form, first.sample_type(), first.channels());
        let inputs = [source.identity(), given.and_then(|file| file.identity.clone())];
        // A dump has whatever name its tool gave it.
        let extension = if renderer.is_binary() { "raw" } else { "csv" };
        let default = || {
            without_extension(&self.input, "hfp")
                .or_else(|_| Ok(self.input.with_added_extension(extension)))
        };
        let mut output = self.open_output(default, renderer.is_binary(), &inputs)?;
        let wanted = self.rows(dump.rows()).context(log.name.clone())?;
        let salvage = Salvage::new(&log.name, self.salvage, "--salvage");
        with_wide_type!(first.sample_type(), |T| {
            write_pages::<T>(&dump, wanted, file, &renderer, &mut output, &salvage)
        })?;
        let loss = salvage.finish()?.then_some("is damaged").or(loss.map(|(loss, _)| loss));
        self.finish(output, source.bytes_read(), loss.map(|loss| format!("{} {loss}", log.name)))
    }

    fn journal(&self, source: &Source, dump: &journal::Dump<'_>, is_intact: bool) -> Result<()> {
        let name = source.name();
        ensure!(!self.raw, UsageError("--raw cannot be used with a journal"));
        ensure!(is_intact || dump.records() > 0, "{name} has no intact record");
        ensure!(is_intact || self.salvage, "{name} is damaged; --salvage recovers what is intact");
        let contents = Contents::of(dump);
        let mut lines =
            self.lines_of_records(&contents, None, name, "hfj", &[source.identity()])?;
        dump.try_for_each_with_time(|number, event_time, content| {
            lines.write(0, Line { number, event_time, content })
        })?;
        let output = lines.finish(self).context(name.to_owned())?;
        self.finish(output, source.bytes_read(), (!is_intact).then(|| format!("{name} is damaged")))
    }
}

fn write_pages<T: Integer>(
    dump: &Dump<'_>,
    wanted: Range<u64>,
    file: Option<&CodebookFile>,
    renderer: &Renderer<'_>,
    output: &mut Output,
    salvage: &Salvage,
) -> Result<()> {
    let codebook = file.map(CodebookFile::codebook).transpose()?;
    output.write(&renderer.header())?;
    let mut text = Vec::new();
    let write = |samples: &[T]| {
        let len = renderer.rows(samples, &mut text);
        salvage.intact(len).and_then(|()| output.write(&text[..len]))
    };
    read_pages(dump, codebook.as_ref(), wanted, write, |damage| salvage.damaged(damage))
}
