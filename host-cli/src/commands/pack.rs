//! `hufflet pack`.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use hufflet::packed::{Options, Packer, Shortfall};

use super::options::{self, Destination};
use crate::input::Source;
use crate::output::Output;
use crate::packed::{CodebookFile, Integer, Reading, Samples, with_sample_type, write_packets};
use crate::{parallel, report};

const EXAMPLES: &str = "\
Examples:
  hufflet pack log.csv                           writes log.csv.hfl
  hufflet pack imu.raw --type i16 --channels 6   raw little-endian samples
  hufflet pack log.csv --codebook sensor.hfb --packet-size 51 -o packets.hex";

const VALUES_A_JOB: usize = 64 << 10;

/// Compress integers into a checksummed .hfl file, or into radio packets
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// One integer a line, integer columns, or raw samples; - is standard input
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
        let source = Source::open(&self.input)?;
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
        let reading = self.samples.reading(&source, true);
        let mut samples = Samples::read(
            source,
            reading,
            self.samples.channels,
            &output.scratch_folder(),
            threads,
        )?;
        with_sample_type!(samples.sample_type(), |T| self.blocks::<T>(
            &mut samples,
            threads,
            output
        ))?;
        Ok(samples.bytes_read)
    }

    fn packer<T: Integer>(&self, samples: &mut Samples) -> Result<Packer<T>> {
        let train = |samples: &Samples, excerpts: Vec<Vec<T>>| {
            let mut options = Options::default();
            options.channels = samples.channels;
            options.form = samples.form();
            options.block_rows = self.block_rows.map(usize::from);
            options.max_codebook = self.samples.max_codebook.unwrap_or(options.max_codebook);
            options.fingerprint = Some(samples.fingerprint);
            let excerpts: Vec<&[T]> = excerpts.iter().map(Vec::as_slice).collect();
            Packer::new(&excerpts, samples.rows(), &options).with_context(|| samples.name.clone())
        };
        let excerpts = samples.excerpts()?;
        let mut packer = train(samples, excerpts)?;
        if packer.shortfall() == Some(Shortfall::NeedsAllRows) {
            let all = samples.get(0..samples.rows())?;
            packer = train(samples, vec![all])?;
        }
        if let Some(limit) = self.samples.max_codebook
            && samples.rows() > 0
            && packer.shortfall() == Some(Shortfall::NoRoomForCodes)
        {
            report::note(format_args!(
                "{}: no code that saves space fits --max-codebook {limit}, \
                 so the samples are stored uncompressed; raise the limit",
                samples.name
            ));
        }
        Ok(packer)
    }

    fn blocks<T: Integer>(
        &self,
        samples: &mut Samples,
        threads: usize,
        output: &mut Output,
    ) -> Result<()> {
        let packer = self.packer::<T>(samples)?;
        output.write(packer.head())?;

        report::begin("packing", Some(samples.rows() * samples.row_len() as u64));
        let (block_rows, unload) = (packer.header().block_rows() as u64, samples.unloader());
        let block_values = block_rows as usize * samples.channels;
        let blocks_a_job = VALUES_A_JOB.div_ceil(block_values);
        let mut firsts = (0..packer.header().blocks()).step_by(blocks_a_job);
        parallel::in_order(
            threads,
            |job: &mut Job<T>| {
                let Some(first) = firsts.next() else {
                    return Ok(false);
                };
                job.first_block = first as u32;
                samples
                    .load(
                        first * block_rows..(first + blocks_a_job as u64) * block_rows,
                        &mut job.loaded,
                    )
                    .map(|()| true)
            },
            |job| {
                unload(&job.loaded, &mut job.samples);
                job.packed.clear();
                let mut blocks = job.samples.chunks(block_values).zip(job.first_block..);
                Ok(blocks
                    .try_for_each(|(block, number)| packer.block(number, block, &mut job.packed))?)
            },
            |job| {
                report::advance(job.loaded.len());
                output.write(&job.packed)
            },
        )?;
        output.write(&packer.end_mark())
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

        let reading = match self.samples.reading(&source, false) {
            Reading::Text(_) => Reading::Text(Some(sample_type)),
            raw @ Reading::Raw(_) => raw,
        };
        let mut samples =
            Samples::read(source, reading, Some(channels), &output.scratch_folder(), threads)?;
        samples.check_names(file.form()?, name);
        with_sample_type!(sample_type, |T| write_packets::<T>(
            &mut samples,
            &codebook,
            size,
            output
        ))?;
        Ok(samples.bytes_read)
    }
}

#[derive(Default)]
struct Job<T> {
    first_block: u32,
    loaded: Vec<u8>,
    samples: Vec<T>,
    packed: Vec<u8>,
}
