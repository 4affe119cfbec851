//! `hufflet journal`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::options::Destination;
use crate::input::{Choices, Format, Numbers, Request, Source};
use crate::journal::{Rows, write_image};
use crate::terminal::report;

const EXAMPLES: &str = "\
Examples:
  hufflet journal rows.csv --commit-every 10 --word 8 -o flash.bin
  hufflet inspect flash.bin          shows the bytes a record
  hufflet unpack flash.bin -o -      gives the table back";

/// Write a table as a device's journal would, to see how much flash it takes
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A table of numbers, times, and true or false; - is standard input
    input: PathBuf,
    #[command(flatten)]
    destination: Destination,
    /// Make the rows durable after every so many
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    commit_every: u32,
    /// The least that the flash can write; its sectors have 4 KiB
    #[arg(long, value_name = "BYTES", default_value = "4", value_parser = word())]
    word: usize,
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
        let default = || Ok(self.input.with_added_extension("hfj"));
        let mut output = self.destination.open(&self.input, default, true, &[source.identity()])?;
        let request = Request::new(&self.choices, Format::Text);
        let rows = Rows::read(Numbers::of_log(source, &request)?, &name)?;
        output.write(&write_image(&rows, self.commit_every as usize, self.word).context(name)?)?;
        let name = output.name().to_owned();
        report::summary(bytes_read, output.finish()?, name);
        Ok(())
    }
}
