//! Decodes a packed stream, 16 values at a time, with the lent buffer for its codebook.
#![no_std]
#![no_main]

use hufflet::packed::StreamDecoder;

hufflet_probes::shape!();

hufflet_probes::probe!(|_| (), |bench, codebook, ()| {
    let mut source = bench.inputs[0];
    let mut decoder = StreamDecoder::<Sample, CHANNELS>::new(codebook);
    let mut chunk = [0; 16];
    while let count @ 1.. = decoder.read(&mut source, &mut chunk).ok()? {
        bench.put(chunk.get(..count)?);
    }
    Some(())
});
