//! Seeks to the middle of a packed file in flash, and fills a chunk of 16 values from there.
#![no_std]
#![no_main]

use hufflet::packed::Reader;

hufflet_probes::shape!();

hufflet_probes::probe!(|bench| {
    let [file, index] = bench.inputs;
    let mut reader = Reader::<Sample, CHANNELS>::new(file);
    reader.seek(u64::from_le_bytes(*index.first_chunk()?)).ok()?;
    let mut chunk = [0; 16];
    let count = reader.fill(&mut chunk).ok()?;
    bench.put(chunk.get(..count)?);
    Some(())
});
