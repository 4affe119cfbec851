//! `hufflet pack`.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use clap::builder::TypedValueParser;
use hufflet::packed::Page;
use hufflet_common::packed::Column;

use super::options::{self, Destination};
use crate::input::{Recording, Request, Source};
use crate::output::Output;
use crate::packed::{
    CodebookFile, Gatherer, Limits, with_sample_type, write_file, write_packets, write_pages,
    write_trained_pages,
};
use crate::terminal::report;

const EXAMPLES: &str = "\
Examples:
  hufflet pack log.csv                           writes log.csv.hfl
  hufflet pack log.csv --columns time,ax,ay      only these columns
  hufflet pack imu.raw --type i16 --channels 6   raw little-endian samples
  hufflet pack imu.txt --page-size 256           writes imu.txt.hfp, as a logger would
  hufflet pack log.csv --codebook sensor.hfb --packet-size 51 -o packets.hex";

/// Compress a file's numbers into a .hfl, a page log or radio packets
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group = clap::ArgGroup::new("size").args(["packet_size", "page_size"]))]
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
    /// Use this trained codebook, for packets or pages
    #[arg(
        long,
        value_name = "FILE",
        requires = "size",
        conflicts_with_all = ["max_codebook", "block_rows"]
    )]
    codebook: Option<PathBuf>,
    /// Write packets of at most this size, one a line in hexadecimal
    #[arg(long, value_name = "BYTES", requires = "codebook")]
    packet_size: Option<u16>,
    /// Write a log in pages of this size, 64 to 4096: the same bytes as a device
    #[arg(
        long,
        value_name = "BYTES",
        value_parser = clap::value_parser!(u16).range(page_sizes()).map(usize::from),
        conflicts_with_all = ["max_codebook", "block_rows"]
    )]
    page_size: Option<usize>,
}

fn page_sizes() -> RangeInclusive<i64> {
    *Page::SIZES.start() as i64..=*Page::SIZES.end() as i64
}

impl Args {
    pub fn run(self, threads: usize) -> Result<()> {
        let is_live = self.codebook.is_some() && self.samples.needs_no_preview();
        let source =
            if is_live { Source::open_by_line(&self.input)? } else { Source::open(&self.input)? };
        let codebook = self.codebook.as_deref().map(CodebookFile::open).transpose()?;
        let inputs = [source.identity(), codebook.as_ref().and_then(|file| file.identity.clone())];
        let extension = match (self.packet_size, self.page_size) {
            (Some(_), _) => "hex",
            (_, Some(_)) => "hfp",
            _ => "hfl",
        };
        let default = || Ok(self.input.with_added_extension(extension));
        let is_binary = self.packet_size.is_none();
        let mut output = self.destination.open(&self.input, default, is_binary, &inputs)?;

        let bytes_read = match &codebook {
            Some(codebook) => self.trained(source, codebook, threads, &mut output)?,
            None => self.untrained(source, threads, &mut output)?,
        };
        let name = output.name().to_owned();
        report::summary(bytes_read, output.finish()?, name);
        Ok(())
    }

    fn untrained(&self, source: Source, threads: usize, output: &mut Output) -> Result<u64> {
        let request = self.samples.request(&source, true);
        let recording = Recording::open(source, &request)?;
        recording.check_width()?;
        let mut gatherer =
            Gatherer::new(&recording, self.samples.sample_type, &output.scratch_folder());
        if self.page_size.is_none() {
            gatherer = gatherer.with_rests();
        }
        gatherer.add(recording, threads)?;
        let mut samples = gatherer.finish()?;
        if let Some(size) = self.page_size {
            with_sample_type!(samples.sample_type(), |T| write_pages::<T>(
                &mut samples,
                size,
                output
            ))?;
        } else {
            let limits =
                Limits { block_rows: self.block_rows, max_codebook: self.samples.max_codebook };
            write_file(&mut samples, threads, limits, |bytes| output.write(bytes))?;
        }
        Ok(samples.bytes_read)
    }

    fn trained(
        &self,
        source: Source,
        file: &CodebookFile,
        threads: usize,
        output: &mut Output,
    ) -> Result<u64> {
        let codebook = file.codebook()?;
        let name = &file.name;
        let sample_type = codebook.sample_type();
        let channels = codebook.channels();
        let least = codebook.min_packet_len();
        if let Some(size) = self.packet_size.filter(|&size| usize::from(size) < least) {
            bail!("--packet-size {size} is too small: one row of {name} needs {least} bytes");
        }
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
        with_sample_type!(sample_type, |T| match (self.packet_size, self.page_size) {
            (Some(size), _) => write_packets::<T>(recording, file, size.into(), threads, output),
            (_, Some(size)) => write_trained_pages::<T>(recording, file, size, threads, output),
            _ => bail!("--codebook needs --packet-size or --page-size"),
        })
    }
}
