//! Unpacking the blocks of a packed file side by side.

use std::ops::Range;
use std::sync::Mutex;
use std::thread;

use hufflet::packed::{BlockHead, Error, Header, Sample, Unpacker};
use hufflet_common::packed::{keep_wanted, rows_of};

/// Fewer values are done before a further thread has started.
const VALUES_A_THREAD: usize = 100_000;
/// So many are decoded side by side on one core.
const BLOCKS_A_JOB: usize = 4;

/// The `wanted` rows of `file`, and the offset behind the last block that holds any.
pub fn unpack_rows<T: Sample>(
    file: &[u8],
    unpacker: &Unpacker<'_, T>,
    wanted: &Range<u64>,
) -> Result<(Vec<T>, usize), Error> {
    let header = unpacker.header();
    let block_rows = header.block_rows() as u64;
    let blocks = wanted.start / block_rows..wanted.end.div_ceil(block_rows);
    // This comes first, since a header may claim more rows than the blocks deliver.
    let (offsets, end) = find_blocks(file, header, blocks.end)?;
    let held = rows_of(header, blocks.clone());
    let mut samples = vec![T::default(); (held.end - held.start) as usize * header.channels()];
    let shares = samples.len() / VALUES_A_THREAD;

    let places = samples.chunks_mut(BLOCKS_A_JOB * header.block_rows() * header.channels());
    let jobs = Mutex::new(blocks.clone().step_by(BLOCKS_A_JOB).zip(places));
    let next_job = || jobs.lock().expect("taking a job cannot panic").next();
    let first_damage = || {
        let mut block = Vec::new();
        while let Some((number, place)) = next_job() {
            block.clear();
            let numbers = number as u32..blocks.end.min(number + BLOCKS_A_JOB as u64) as u32;
            match unpacker.blocks(numbers, &file[offsets[number as usize]..], &mut block) {
                Ok(_) => place.copy_from_slice(&block),
                Err(cause) => return Some((number, cause)),
            }
        }
        None
    };
    let damage = on_each_core(shares, first_damage).into_iter().flatten();
    if let Some((_, cause)) = damage.min_by_key(|&(number, _)| number) {
        return Err(cause);
    }
    keep_wanted(&mut samples, header.channels(), &held, wanted);
    Ok((samples, end))
}

/// Where the first `count` blocks start, and where they end. Their contents are not looked at.
fn find_blocks(file: &[u8], header: &Header, count: u64) -> Result<(Vec<usize>, usize), Error> {
    let mut offsets = Vec::new();
    let mut end = header.head_len();
    for number in 0..count {
        offsets.push(end);
        let rest = &file[end..];
        end += match BlockHead::parse(header, rest) {
            Some(head) if head.block_len() <= rest.len() => head.block_len(),
            None if rest.len() >= BlockHead::LEN => return Err(Error::DamagedBlock(number as u32)),
            _ => return Err(Error::Truncated),
        };
    }
    Ok((offsets, end))
}

/// Runs `work` on up to `most` threads, of which this is one, and gives what each returns.
fn on_each_core<R: Send>(most: usize, work: impl Fn() -> R + Sync) -> Vec<R> {
    let cores = || thread::available_parallelism().map_or(1, usize::from);
    let threads = if most > 1 { most.min(cores()) } else { 1 };
    thread::scope(|scope| {
        let start = |_| thread::Builder::new().spawn_scoped(scope, &work).ok();
        let others: Vec<_> = (1..threads).filter_map(start).collect();
        let own = work();
        let join = |other: thread::ScopedJoinHandle<'_, R>| {
            other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        };
        others.into_iter().map(join).chain([own]).collect()
    })
}
