//! Codes rows into packets, with a codebook in flash that was checked at start-up.
#![no_std]
#![no_main]

use hufflet::packed::{Codebook, PacketWriter};
use hufflet_probes::Bench;

hufflet_probes::shape!();

hufflet_probes::probe!(|bench| Codebook::new(bench.inputs[1]).ok(), |bench, packet, codebook| {
    let mut writer = PacketWriter::<Sample, CHANNELS>::new(codebook.as_ref()?, packet).ok()?;
    for row in bench.inputs[0].as_chunks().0.as_chunks::<CHANNELS>().0 {
        let row: [Sample; CHANNELS] = core::array::from_fn(|at| Sample::from_le_bytes(row[at]));
        while writer.push(&row).is_err() {
            send(&mut writer, bench);
        }
    }
    send(&mut writer, bench);
    Some(())
});

#[inline(never)]
fn send(writer: &mut PacketWriter<'_, Sample, CHANNELS>, bench: &mut Bench) {
    bench.put(writer.packet());
    writer.clear();
}
