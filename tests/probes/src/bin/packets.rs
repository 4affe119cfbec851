//! Codes samples into packets, with a codebook in flash that was checked at start-up.
#![no_std]
#![no_main]

use hufflet::packed::{Codebook, PacketWriter};
use hufflet_probes::Bench;

hufflet_probes::probe!(|bench| Codebook::new(bench.inputs[0]).ok(), |bench, packet, codebook| {
    let mut writer = PacketWriter::<i16>::new(codebook.as_ref()?, packet).ok()?;
    while let Some((&sample, rest)) = bench.inputs[1].split_first_chunk() {
        match writer.push(&[i16::from_le_bytes(sample)]) {
            Ok(()) => bench.inputs[1] = rest,
            Err(_) => send(&mut writer, bench),
        }
    }
    send(&mut writer, bench);
    Some(())
});

#[inline(never)]
fn send(writer: &mut PacketWriter<'_, i16>, bench: &mut Bench) {
    bench.put(writer.packet());
    writer.clear();
}
