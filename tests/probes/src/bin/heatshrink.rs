//! Decodes heatshrink data (window 8, lookahead 4), 32 bytes at a time.
#![no_std]
#![no_main]

use heatshrink::{DefaultDecoder, Poll};

hufflet_probes::probe!(|bench| {
    let (mut input, mut decoder, mut chunk) = (bench.inputs[0], DefaultDecoder::new(), [0; 32]);
    while !input.is_empty() {
        input = input.get(decoder.sink(input).ok()?..)?;
        loop {
            let polled = decoder.poll(&mut chunk).ok()?;
            bench.put(chunk.get(..polled.bytes_written())?);
            if let Poll::Empty(_) = polled {
                break;
            }
        }
    }
    Some(())
});
