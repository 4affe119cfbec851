//! Serves one job after another, and logs how each went.
#![no_std]
#![no_main]

use defmt_semihosting as _;
use hufflet_firmware::link::Link;
use hufflet_firmware::{app, board};

#[board::entry]
fn main() -> ! {
    let mut link = Link::new(board::start());
    defmt::info!("{=str} is ready", board::NAME);
    loop {
        let Some(job) = link.next_job() else { continue };
        let outcome = job.and_then(|job| app::run(job, &mut link, board::count_instructions));
        match outcome {
            Ok(report) => defmt::info!("{}: {}", job.ok(), report),
            Err(fault) => defmt::warn!("{}: {}", job.ok(), fault),
        }
        link.finish(outcome);
    }
}
