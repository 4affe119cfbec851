//! `hufflet formatter`.

use std::path::PathBuf;

use anyhow::{Context, Result};

use super::options::Destination;
use crate::input::{Kind, Source};
use crate::lorawan::{packet_formatter, parcel_formatter, schemas_in};
use crate::packed::CodebookFile;

const EXAMPLES: &str = "\
Examples:
  hufflet formatter flash.bin > decoder.js      for parcels
  hufflet formatter sensor.hfb > decoder.js     for packets";

/// Print a script with which The Things Stack or ChirpStack decodes parcels or packets
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A journal, a dump or parcels with the schemas, or the packets' codebook; - is standard input
    #[arg(value_name = "FILE")]
    input: PathBuf,
    #[command(flatten)]
    destination: Destination,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let source = Source::open(&self.input)?;
        let (name, inputs) = (source.name().to_owned(), [source.identity()]);
        let script = match Kind::of(source.preview()) {
            None | Some(Kind::Log) => {
                parcel_formatter(&schemas_in(source)?.kinds()).context(name)?
            }
            Some(_) => packet_formatter(&CodebookFile::read(source)?)?,
        };
        let mut output = self.destination.open(&self.input, || Ok("-".into()), false, &inputs)?;
        output.write(script.as_bytes())?;
        output.finish().map(drop)
    }
}
