//! Decodes a packed file in flash, 16 values at a time.
#![no_std]
#![no_main]

use hufflet::packed::Reader;

hufflet_probes::shape!();

hufflet_probes::probe!(|bench| {
    let mut reader = Reader::<Sample, CHANNELS>::new(bench.inputs[0]);
    let mut chunk = [0; 16];
    while let count @ 1.. = reader.read(&mut chunk).ok()? {
        bench.put(chunk.get(..count)?);
    }
    Some(())
});
