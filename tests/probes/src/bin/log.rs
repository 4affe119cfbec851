//! Logs rows with the built-in code, into pages of the lent buffer's size.
#![no_std]
#![no_main]

use hufflet::packed::Logger;

hufflet_probes::shape!();

hufflet_probes::probe!(|_| (), |bench, page, ()| {
    let mut logger = Logger::<Sample, CHANNELS>::new(page).ok()?;
    for row in bench.inputs[0].as_chunks().0.as_chunks::<CHANNELS>().0 {
        let row: [Sample; CHANNELS] = core::array::from_fn(|at| Sample::from_le_bytes(row[at]));
        logger.push(&row, bench).ok()?;
    }
    logger.flush(bench).ok()
});
