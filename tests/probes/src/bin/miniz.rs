//! Inflates raw deflate data through a 32 KiB window, which is its fastest way.
#![no_std]
#![no_main]

use miniz_oxide::inflate::TINFLStatus;
use miniz_oxide::inflate::core::{DecompressorOxide, decompress};

hufflet_probes::probe!(|bench| {
    let (mut input, mut state, mut window) =
        (bench.inputs[0], DecompressorOxide::new(), [0; 32 << 10]);
    loop {
        let (status, read, written) = decompress(&mut state, input, &mut window, 0, 0);
        bench.put(window.get(..written)?);
        match status {
            TINFLStatus::HasMoreOutput => input = input.get(read..)?,
            TINFLStatus::Done => return Some(()),
            _ => return None,
        }
    }
});
