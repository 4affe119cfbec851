//! `hufflet journal`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::options::Destination;
use crate::input::{Choices, Format, Numbers, Request, Source};
use crate::journal::{Rows, write_image, write_parcels};
use crate::terminal::report;

const EXAMPLES: &str = "\
Examples:
  hufflet journal rows.csv --commit-every 10 --word 8 -o flash.bin
  hufflet inspect flash.bin          shows the bytes a record
  hufflet unpack flash.bin -o -      gives the table back
  hufflet journal rows.csv --parcel-size 51 -o uplinks.hex";

/// Write a table as a device would log or send it, to see the bytes that it takes
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A table of numbers, times, true or false, and words; - is standard input
    input: PathBuf,
    #[command(flatten)]
    destination: Destination,
    /// Make the rows durable after every so many
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    commit_every: u32,
    /// The least that the flash can write; its sectors have 4 KiB
    #[arg(long, value_name = "BYTES", default_value = "4", value_parser = word())]
    word: usize,
    /// Write parcels of at most so many bytes instead, one a line in hexadecimal, the schema's first
    #[arg(long, value_name = "BYTES", conflicts_with_all = ["commit_every", "word"], value_parser = clap::value_parser!(u16).range(8..=4096))]
    parcel_size: Option<u16>,
    #[command(flatten)]
    choices: Choices,
}

fn word() -> impl TypedValueParser<Value = usize> {
    PossibleValuesParser::new(["1", "2", "4", "8", "16", "32"]).try_map(|bytes| bytes.parse())
}

impl Args {
    pub fn run(self) -> Result<()> {
        let source = Source::open(&self.input)?;
        let name = source.name().to_owned();
        let bytes_read = source.identity().map_or(0, |identity| identity.metadata.len());
        let is_image = self.parcel_size.is_none();
        let default = || Ok(self.input.with_added_extension(if is_image { "hfj" } else { "hex" }));
        let mut output =
            self.destination.open(&self.input, default, is_image, &[source.identity()])?;
        let request = Request { skips_gaps: true, ..Request::new(&self.choices, Format::Text) };
        let rows = Rows::read(Numbers::of_log(source, &request)?, &name)?;
        let written = match self.parcel_size {
            Some(size) => write_parcels(&rows, size.into()).map(String::into_bytes),
            None => write_image(&rows, self.commit_every as usize, self.word),
        };
        output.write(&written.context(name)?)?;
        let name = output.name().to_owned();
        report::summary(bytes_read, output.finish()?, name);
        Ok(())
    }
}
