//! Encoding: a contract pair with a code built on the board, and packets with a trained one.

use core::fmt::Write as _;

use embedded_io::{ErrorType, Read, Write};
use heapless::{String, Vec};
use hufflet::bits::BitOrder;
use hufflet::code::{CanonicalCodes, Code, Subtree, code_lengths};
use hufflet::contract::{Encoder, table_order};
use hufflet::heap::{BinaryHeap, FourWayHeap, Inline, Merging, MinHeap, PairingHeap, cache_lines};
use hufflet::packed::{Codebook, PacketWriter, Sample, SampleType};

use super::{CHANNELS, MAX_CODEBOOK, Meter};
use crate::link::{Fault, Link, MAX_PACKET, Reply, Report};

/// The most distinct values in a pair that the board writes.
const SYMBOLS: usize = 128;

#[inline(never)]
pub fn pair<P: Read + Write>(link: &mut Link<P>, meter: Meter) -> Result<Report, Fault> {
    let mut values = Vec::<i32, SYMBOLS>::new();
    let mut weights = Vec::<u64, SYMBOLS>::new();
    while let Some(value) = link.sample()? {
        match values.binary_search(&value) {
            Ok(at) => weights[at] += 1,
            Err(at) if values.insert(at, value).is_ok() && weights.insert(at, 1).is_ok() => {}
            Err(_) => return Err(Fault::TooManyValues),
        }
    }

    // One heap is enough for real work. All three are here to be compared.
    let (lengths, binary) = build(&weights, BinaryHeap::<_, Inline<SYMBOLS>>::new, meter)?;
    let (second, four_way) =
        build(&weights, FourWayHeap::<_, Inline<{ cache_lines(SYMBOLS) }>>::new, meter)?;
    let (third, pairing) =
        build(&weights, || PairingHeap::<_, Inline<SYMBOLS>>::new(Merging::TwoPass), meter)?;
    let codes =
        CanonicalCodes::new(&lengths).ok().filter(|_| lengths == second && lengths == third);
    let codes: Vec<Code, SYMBOLS> = codes.ok_or(Fault::HeapsDisagree)?.collect();

    let link = core::cell::RefCell::new(link);
    let mut encoder =
        Encoder::new(Payload { link: &link, bytes: Vec::new() }, &codes, BitOrder::MsbFirst);
    let next_sample = || link.borrow_mut().sample();
    while let Some(value) = next_sample()? {
        encoder.push(codes[values.binary_search(&value).map_err(|_| Fault::BadSample)?])?;
    }
    for symbol in table_order(&codes, encoder.finish()?) {
        let mut line = String::<112>::new();
        writeln!(line, "{} {}", values[symbol], codes[symbol]).map_err(|_| Fault::TooManyValues)?;
        link.borrow_mut().send(&Reply::TableLine(&line));
    }
    Ok(Report::Encoded { binary, four_way, pairing })
}

/// The code lengths, and the instructions that they took.
#[inline(never)]
fn build<H: MinHeap<Subtree>>(
    weights: &[u64],
    new_heap: fn() -> H,
    meter: Meter,
) -> Result<([u8; SYMBOLS], u32), Fault> {
    let mut heap = new_heap();
    let mut workspace = [0; 2 * SYMBOLS];
    let mut lengths = [0; SYMBOLS];
    let mut built = Ok(());
    let instructions =
        meter(&mut || built = code_lengths(weights, &mut heap, &mut workspace, &mut lengths));
    built.map(|()| (lengths, instructions)).map_err(|_| Fault::TooManyValues)
}

/// Gathers the payload's bytes into frames, on the link that the samples also come from.
struct Payload<'a, 'b, P> {
    link: &'a core::cell::RefCell<&'b mut Link<P>>,
    bytes: Vec<u8, 64>,
}

impl<P> ErrorType for Payload<'_, '_, P> {
    type Error = Fault;
}

impl<P: Read + Write> Write for Payload<'_, '_, P> {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, Fault> {
        if self.bytes.is_full() {
            self.flush()?;
        }
        Ok(bytes.iter().take_while(|&&byte| self.bytes.push(byte).is_ok()).count())
    }

    fn flush(&mut self) -> Result<(), Fault> {
        self.link.borrow_mut().send(&Reply::Payload(&self.bytes));
        self.bytes.clear();
        Ok(())
    }
}

/// A sensor would keep its codebook in flash, and need only `send_packets`.
#[inline(never)]
pub fn packets<P: Read + Write>(link: &mut Link<P>, size: usize) -> Result<Report, Fault> {
    let mut file = [0; MAX_CODEBOOK + 1];
    let mut buffer = [0; MAX_PACKET];
    let file = Some(link.fill(&mut file)?).filter(|file| file.len() <= MAX_CODEBOOK);
    let (file, buffer) = file.zip(buffer.get_mut(..size)).ok_or(Fault::Unsupported)?;
    let codebook = Codebook::new(file)?;
    match codebook.sample_type() {
        SampleType::I16 => send_packets::<i16, P>(link, &codebook, buffer),
        SampleType::I32 => send_packets::<i32, P>(link, &codebook, buffer),
        _ => Err(Fault::Unsupported),
    }
}

#[inline(never)]
fn send_packets<T: Sample + TryFrom<i32>, P: Read + Write>(
    link: &mut Link<P>,
    codebook: &Codebook<'_>,
    buffer: &mut [u8],
) -> Result<Report, Fault> {
    let mut writer = PacketWriter::<T, CHANNELS>::new(codebook, buffer)?;
    let mut row = Vec::<T, CHANNELS>::new();
    while let Some(sample) = link.sample()? {
        T::try_from(sample)
            .ok()
            .and_then(|sample| row.push(sample).ok())
            .ok_or(Fault::BadSample)?;
        if row.len() == codebook.channels() {
            // An empty packet takes any row, so this runs at most once.
            while writer.push(&row).is_err() {
                link.send(&Reply::Packet(writer.packet()));
                writer.clear();
            }
            row.clear();
        }
    }
    if writer.rows() > 0 {
        link.send(&Reply::Packet(writer.packet()));
    }
    if row.is_empty() { Ok(Report::Sent) } else { Err(Fault::CutOff) }
}
