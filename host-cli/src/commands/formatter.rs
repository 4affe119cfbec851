//! `hufflet formatter`.

use std::path::PathBuf;

use anyhow::Result;

use super::options::Destination;
use crate::lorawan;
use crate::packed::CodebookFile;

/// Print a script with which The Things Stack or ChirpStack decodes packets
#[derive(clap::Args)]
#[command(after_help = "Example:\n  hufflet formatter sensor.hfb > decoder.js")]
pub struct Args {
    /// The packets' codebook, from `hufflet train`; - is standard input
    codebook: PathBuf,
    #[command(flatten)]
    destination: Destination,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let file = CodebookFile::open(&self.codebook)?;
        let script = lorawan::formatter(&file)?;
        let mut output =
            self.destination.open(&self.codebook, || Ok("-".into()), false, &[file.identity])?;
        output.write(script.as_bytes())?;
        output.finish().map(drop)
    }
}
