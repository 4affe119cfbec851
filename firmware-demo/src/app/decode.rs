//! Decoding: a contract pair, a packed file in flash, and a packed stream.

use embedded_io::{Read, Write};
use hufflet::bits::BitOrder;
use hufflet::code::DecodeTree;
use hufflet::contract::{Decoder, TableReader, Value};
use hufflet::packed::{Error, FileKind, Header, Reader, Sample, SampleType, StreamDecoder};

use super::{CHANNELS, MAX_CODEBOOK};
use crate::link::{Fault, Link, Report};

/// The most distinct values in a table. Each costs nine bytes.
pub const MAX_VALUES: usize = 1200;
/// The longest table line: room for a code of 1,024 bits.
const MAX_LINE: usize = 1024 + 16;
/// A packed file of `i16` samples, which stays in flash.
pub static ASSET: &[u8] = include_bytes!("../../assets/pulse.hfl");

#[inline(never)]
pub fn pair<P: Read + Write>(link: &mut Link<P>, lsb_first: bool) -> Result<Report, Fault> {
    let mut branches = [[0u16; 2]; MAX_VALUES];
    let mut values = [Value::default(); MAX_VALUES];
    let mut tree = DecodeTree::new(&mut branches, &mut values);
    let layout = TableReader::<MAX_LINE>::new().read_to_end(link, &mut tree)?;

    let order = if lsb_first { BitOrder::LsbFirst } else { BitOrder::MsbFirst };
    let mut decoder = Decoder::new(&tree, layout, order);
    let mut piece = [0; 32];
    while let len @ 1.. = link.read(&mut piece)? {
        decoder.feed(&piece[..len], |value| link.send_value(value.get()))?;
    }
    let doubtful = decoder.finish(|value| link.send_value(value.get()))?;
    Ok(Report::Decoded { doubtful })
}

#[inline(never)]
pub fn asset<P: Read + Write>(link: &mut Link<P>) -> Result<Report, Fault> {
    for sample in Reader::<i16>::new(ASSET) {
        link.send_value(sample?.into());
    }
    Ok(Report::Decoded { doubtful: 0 })
}

/// Firmware that knows its sample type needs only `stream`.
pub fn packed<P: Read + Write>(link: &mut Link<P>) -> Result<Report, Fault> {
    let mut start = [0; Header::MAX_LEN];
    let start = link.fill(&mut start)?;
    match Header::parse(FileKind::Packed, start)?.sample_type() {
        SampleType::U32 => stream::<u32, P>(link, start),
        _ => stream::<i32, P>(link, start),
    }
}

#[inline(never)]
fn stream<T: Sample + Into<i64>, P: Read + Write>(
    link: &mut Link<P>,
    mut start: &[u8],
) -> Result<Report, Fault> {
    let mut codebook = [0; MAX_CODEBOOK];
    let mut decoder = StreamDecoder::<T, CHANNELS>::new(&mut codebook);
    let mut chunk = [T::default(); 16];
    let ended = start.len() < Header::MAX_LEN;
    loop {
        let count = match decoder.decode(start, &mut chunk)? {
            progress if progress.read + progress.written > 0 => {
                start = &start[progress.read..];
                progress.written
            }
            _ if decoder.is_finished() => break,
            _ if ended => return Err(Error::Truncated.into()),
            _ => decoder.read(link, &mut chunk)?,
        };
        chunk[..count].iter().for_each(|&sample| link.send_value(sample.into()));
    }
    match start.is_empty() && (ended || link.read(&mut [0])? == 0) {
        true => Ok(Report::Decoded { doubtful: 0 }),
        false => Err(Fault::Damaged),
    }
}
