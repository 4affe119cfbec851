//! What is left after an error.

use embedded_io::{ErrorKind, ErrorType, Write};
use hufflet::bits::{BitOrder, BitWriter};
use hufflet::code::{Code, LookupBuilder};
use hufflet::contract::{Encoder, Layout, decode_last_codes};
use hufflet::packed::*;

use crate::packed::{noise, options};

/// Fails once in place of each `period`th byte.
struct Flaky {
    bytes: Vec<u8>,
    calls: usize,
    period: usize,
}

impl ErrorType for Flaky {
    type Error = ErrorKind;
}

impl Write for Flaky {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, ErrorKind> {
        self.calls += 1;
        if self.calls.is_multiple_of(self.period) {
            return Err(ErrorKind::Interrupted);
        }
        self.bytes.extend(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> Result<(), ErrorKind> {
        Ok(())
    }
}

fn flaky(period: usize) -> Flaky {
    Flaky { bytes: Vec::new(), calls: 0, period }
}

#[test]
fn a_retried_push_writes_the_same_bits() {
    let mut next = noise(1);
    let codes: Vec<Code> =
        (0..96).map(|at| Code { bits: next() >> (31 - at % 32), len: 1 + at % 32 }).collect();
    let written = |period| {
        let mut sink = flaky(period);
        let mut encoder = Encoder::new(&mut sink, &codes, BitOrder::MsbFirst);
        for &code in &codes {
            while encoder.push(code).is_err() {}
        }
        encoder.finish().unwrap();
        sink.bytes
    };
    assert_eq!(written(usize::MAX).len(), 3 * 528 / 8);
    for period in 2..9 {
        assert_eq!(written(period), written(usize::MAX));
    }
}

#[test]
fn a_failed_write_is_finished_by_whatever_comes_next() {
    let mut sink = flaky(2);
    let mut writer = BitWriter::new(&mut sink, BitOrder::MsbFirst);
    assert_eq!(writer.write(0xA_BCDE, 20), Err(ErrorKind::Interrupted));
    assert_eq!(writer.padding(), 4);
    while writer.write(0xF, 4).is_err() {}
    assert_eq!(sink.bytes, [0xAB, 0xCD, 0xEF]);
}

#[test]
fn last_codes_past_the_end_are_none() {
    let mut builder = LookupBuilder::default();
    builder.push(b"0");
    builder.push(b"1");
    let lookup = builder.build(|_, _| false).unwrap();
    let ending = decode_last_codes(&lookup, Layout::foreign(), &[7], usize::MAX, |_| panic!());
    assert_eq!(ending, Ok(0));
}

#[test]
fn fill_gives_the_good_values_and_then_the_error() {
    let samples: Vec<u8> = (0..=255).collect();
    let mut file = pack(&samples, &options(1, Some(100))).unwrap();
    *file.iter_mut().nth_back(5).unwrap() ^= 1;
    let mut reader = Reader::<u8>::new(&file);
    let mut out = [0; 256];
    assert_eq!(reader.fill(&mut out), Ok(200));
    assert_eq!(out[..200], samples[..200]);
    assert_eq!(reader.fill(&mut out), Err(Error::DamagedBlock(2)));
}

#[test]
fn blocks_of_another_file_do_not_pass() {
    let mut next = noise(4);
    let stored: Vec<u8> = (0..1 << 16).map(|_| next() as u8).collect();
    // So long that training sees only excerpts, and the difference lies between them.
    let coded: Vec<u8> = (0..9 << 20).map(|_| next() as u8 % 64).collect();
    for (new, at) in [(stored, 9), (coded, 2000)] {
        let mut old = new.clone();
        old.swap(at, at + 1);
        let [old, new] = [old, new].map(|samples| pack(&samples, &Options::default()).unwrap());
        let header = Header::parse(FileKind::Packed, &new).unwrap();
        let first = BlockHead::parse(&header, &new[header.head_len()..]).unwrap();
        let boundary = header.head_len() + first.block_len();
        let spliced = [&new[..boundary], &old[boundary..]].concat();
        assert_eq!(unpack::<u8>(&spliced), Err(Error::DamagedBlock(1)));
    }
}
