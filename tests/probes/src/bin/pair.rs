//! Decodes a contract pair.
#![no_std]
#![no_main]

use hufflet::bits::BitOrder;
use hufflet::code::DecodeTree;
use hufflet::contract::{Decoder, TableReader, Value};

const VALUES: usize = hufflet_probes::setting!("PROBE_VALUES", 1000);
const LINE: usize = hufflet_probes::setting!("PROBE_LINE", 64);

hufflet_probes::probe!(|bench| {
    let [table, payload] = bench.inputs;
    let (mut branches, mut values) = ([[0u16; 2]; VALUES], [Value::default(); VALUES]);
    let mut tree = DecodeTree::new(&mut branches, &mut values);
    let mut reader = TableReader::<LINE>::new();
    reader.feed(table, &mut tree).ok()?;
    let layout = reader.finish(&mut tree).ok()?;
    let mut decoder = Decoder::new(&tree, layout, BitOrder::MsbFirst);

    // Values come one by one, and digesting them is as cheap as throwing them away.
    let mut digest = 0;
    for piece in payload.chunks(32) {
        decoder.feed(piece, |value| digest = hufflet_probes::mix(digest, value.get())).ok()?;
    }
    decoder.finish(|value| digest = hufflet_probes::mix(digest, value.get())).ok()?;
    bench.digest = Some(digest);
    Some(())
});
