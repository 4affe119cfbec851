//! Runs the sensor node of `app::journal` through a reset, and then sends a dump of its flash.
#![no_std]
#![no_main]

use defmt_semihosting as _;
use hufflet_firmware::link::{Fault, Link, Reply, Report};
use hufflet_firmware::{app, board};

#[board::entry]
fn main() -> ! {
    let mut link = Link::new(board::start());
    let (mut flash, region) = board::journal_flash();
    let radio = |piece: &[u8]| link.send(&Reply::Packet(piece));
    let outcome = match app::journal::boot(&mut flash, region.clone(), radio) {
        Ok(None) => {
            defmt::info!("the first boot has logged, and resets");
            board::reset()
        }
        Ok(Some(hottest)) => {
            defmt::info!("sent, released and logged on; lately it was {} degrees at most", hottest);
            app::dump(&mut link, flash, region).map(|()| Report::Sent)
        }
        Err(_) => Err(Fault::Storage),
    };
    link.finish(outcome);
    loop {
        core::hint::spin_loop();
    }
}
