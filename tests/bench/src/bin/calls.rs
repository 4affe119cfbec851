//! Times the Rust calls for the Python benchmark, so that the two can take turns.
//!
//! It takes a packed file of `i16` or `i32`. For each line, `pack` or `unpack`, it prints the seconds.

use std::hint::black_box;
use std::time::Instant;

use anyhow::{Context, Result};
use hufflet::packed::{FileKind, Header, Options, Sample, SampleType, pack, unpack};

fn main() -> Result<()> {
    let file = std::fs::read(std::env::args().nth(1).context("usage: calls FILE")?)?;
    let header = Header::parse(FileKind::Packed, &file)?;
    match header.sample_type() {
        SampleType::I16 => serve::<i16>(&file, header.channels()),
        _ => serve::<i32>(&file, header.channels()),
    }
}

fn serve<T: Sample>(file: &[u8], channels: usize) -> Result<()> {
    let samples = unpack::<T>(file)?;
    let mut options = Options::default();
    options.channels = channels;
    for line in std::io::stdin().lines() {
        let is_packing = line? == "pack";
        let start = Instant::now();
        if is_packing {
            black_box(pack(&samples, &options)?);
        } else {
            black_box(unpack::<T>(file)?);
        }
        println!("{}", start.elapsed().as_secs_f64());
    }
    Ok(())
}
