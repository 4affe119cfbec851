//! Decodes a packed stream, with 1 KiB of room for its codebook.
#![no_std]
#![no_main]

use hufflet::packed::StreamDecoder;

hufflet_probes::probe!(|bench| {
    let (mut source, mut codebook, mut chunk) = (bench.inputs[0], [0; 1024], [0; 16]);
    let mut decoder = StreamDecoder::<i16>::new(&mut codebook);
    while let count @ 1.. = decoder.read(&mut source, &mut chunk).ok()? {
        bench.put(chunk.get(..count)?);
    }
    Some(())
});
