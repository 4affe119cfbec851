//! Checks a codebook in flash, as firmware does once at start-up.
#![no_std]
#![no_main]

hufflet_probes::probe!(|bench| hufflet::packed::Codebook::new(bench.inputs[0]).ok().map(drop));
