//! The jobs. Each keeps its arenas on the stack, so the RAM needed is that of the largest alone.

mod decode;
mod encode;
pub mod journal;
mod log;

use embedded_io::{Read, Write};

use crate::link::{Fault, Job, Link, Report};

pub use decode::{ASSET, MAX_VALUES};
pub use log::{PAGE_SIZE, dump, in_flash};

/// Runs the work that it is given, and returns the instructions that it took.
pub type Meter = fn(&mut dyn FnMut()) -> u32;

/// The most channels in packed files, packets and logs. Each costs some tens of bytes.
const CHANNELS: usize = hufflet::packed::MAX_CHANNELS;
/// The room for a codebook that comes over the link.
pub const MAX_CODEBOOK: usize = 8 << 10;

/// Runs one job to its end, unless it needs more of the board than the link.
pub fn run<P: Read + Write>(job: Job, link: &mut Link<P>, meter: Meter) -> Result<Report, Fault> {
    match job {
        Job::DecodePair { lsb_first } => decode::pair(link, lsb_first),
        Job::DecodeAsset => decode::asset(link),
        Job::DecodePacked => decode::packed(link),
        Job::EncodePair => encode::pair(link, meter),
        Job::WritePackets { size } => encode::packets(link, size.into()),
        Job::SendLog { channels } => log::send(link, channels.into()),
        Job::Flash(_) | Job::Reset => Err(Fault::Unsupported),
    }
}
