//! Writing samples as a packed file.

use anyhow::{Context, Result};
use hufflet::packed::{Options, Packer, Shortfall};

use super::{Integer, Samples, with_sample_type};
use crate::terminal::report;
use crate::work::parallel;

const VALUES_A_JOB: usize = 64 << 10;

#[derive(Clone, Copy, Default)]
pub struct Limits {
    pub block_rows: Option<u16>,
    pub max_codebook: Option<usize>,
}

/// Gives `write` the head, and then the rest in pieces.
pub fn write_file(
    samples: &mut Samples,
    threads: usize,
    limits: Limits,
    write: impl FnMut(&[u8]) -> Result<()> + Send,
) -> Result<()> {
    with_sample_type!(samples.sample_type(), |T| blocks::<T>(samples, threads, limits, write))
}

fn packer<T: Integer>(samples: &mut Samples, limits: Limits) -> Result<Packer<T>> {
    let train = |samples: &Samples, excerpts: Vec<Vec<T>>| {
        let mut options = Options::default();
        options.channels = samples.channels;
        options.form = samples.form();
        options.block_rows = limits.block_rows.map(usize::from);
        options.max_codebook = limits.max_codebook.unwrap_or(options.max_codebook);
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
    if let Some(limit) = limits.max_codebook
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
    samples: &mut Samples,
    threads: usize,
    limits: Limits,
    mut write: impl FnMut(&[u8]) -> Result<()> + Send,
) -> Result<()> {
    let packer = packer::<T>(samples, limits)?;
    write(packer.head())?;

    report::begin("packing", Some(samples.rows() * samples.row_len() as u64));
    let block_rows = packer.header().block_rows() as u64;
    let unload = samples.unloader();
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
            write(&job.packed)
        },
    )?;
    write(&packer.end_mark())
}

#[derive(Default)]
struct Job<T> {
    first_block: u32,
    loaded: Vec<u8>,
    samples: Vec<T>,
    packed: Vec<u8>,
}
