//! `hufflet pack`.

use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::options::{self, Destination};
use crate::input::{Column, Recording, Request, Source};
use crate::output::Output;
use crate::packed::{CodebookFile, Gatherer, Limits, with_sample_type, write_file, write_packets};
use crate::report;

const EXAMPLES: &str = "\
Examples:
  hufflet pack log.csv                           writes log.csv.hfl
  hufflet pack log.csv --columns time,ax,ay      only these columns
  hufflet pack imu.raw --type i16 --channels 6   raw little-endian samples
  hufflet pack log.csv --codebook sensor.hfb --packet-size 51 -o packets.hex";

/// Compress a file's numbers into a .hfl for a device or a program, or into radio packets
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A log, a WAV, .npy or PGM file, a C or Rust array, or raw samples; - is standard input
    input: PathBuf,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    samples: options::Samples,
    /// Rows in a block; fewer make seeking faster and the file larger [default: 16384, if they fit]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    block_rows: Option<u16>,
    /// Write packets with this trained codebook, one a line in hexadecimal
    #[arg(
        long,
        value_name = "FILE",
        requires = "packet_size",
        conflicts_with_all = ["max_codebook", "block_rows"]
    )]
    codebook: Option<PathBuf>,
    /// The most bytes in a packet
    #[arg(long, value_name = "BYTES", requires = "codebook")]
    packet_size: Option<u16>,
}

impl Args {
    pub fn run(self, threads: usize) -> Result<()> {
        let is_live = self.codebook.is_some() && self.samples.needs_no_preview();
        let source =
            if is_live { Source::open_by_line(&self.input)? } else { Source::open(&self.input)? };
        let codebook = self.codebook.as_deref().map(CodebookFile::open).transpose()?;
        let inputs = [source.identity(), codebook.as_ref().and_then(|file| file.identity.clone())];
        let default =
            || Ok(self.input.with_added_extension(if codebook.is_some() { "hex" } else { "hfl" }));
        let mut output =
            self.destination.open(&self.input, default, codebook.is_none(), &inputs)?;

        let bytes_read = match codebook.zip(self.packet_size) {
            Some((codebook, size)) => {
                self.packets(source, &codebook, size.into(), threads, &mut output)?
            }
            None => self.file(source, threads, &mut output)?,
        };
        let name = output.name().to_owned();
        report::summary(bytes_read, output.finish()?, name);
        Ok(())
    }

    fn file(&self, source: Source, threads: usize, output: &mut Output) -> Result<u64> {
        let request = self.samples.request(&source, true);
        let recording = Recording::open(source, &request)?;
        recording.check_width()?;
        let mut gatherer =
            Gatherer::new(&recording, self.samples.sample_type, &output.scratch_folder());
        gatherer.add(recording, threads)?;
        let mut samples = gatherer.finish()?;
        let limits =
            Limits { block_rows: self.block_rows, max_codebook: self.samples.max_codebook };
        write_file(&mut samples, threads, limits, |bytes| output.write(bytes))?;
        Ok(samples.bytes_read)
    }

    fn packets(
        &self,
        source: Source,
        file: &CodebookFile,
        size: usize,
        threads: usize,
        output: &mut Output,
    ) -> Result<u64> {
        let (codebook, name) = (file.codebook()?, &file.name);
        let (sample_type, channels, least) =
            (codebook.sample_type(), codebook.channels(), codebook.min_packet_len());
        ensure!(
            size >= least,
            "--packet-size {size} is too small: one row of {name} needs {least} bytes"
        );
        ensure!(
            self.samples.sample_type.is_none_or(|given| given == sample_type),
            "{name} is for {sample_type} samples; check --type"
        );
        ensure!(
            self.samples.channels.is_none_or(|given| given == channels),
            "{name} has {channels} channels; check --channels"
        );

        let columns = Column::all_of(file.form()?, channels);
        let request = Request {
            known: Some((&columns, name)),
            cuts_one_column: true,
            ..self.samples.request(&source, false)
        };
        let recording = Recording::open(source, &request)?;
        with_sample_type!(sample_type, |T| write_packets::<T>(
            recording, file, size, threads, output
        ))
    }
}
