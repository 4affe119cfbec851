//! Serves one job after another, and logs how each went.
#![no_std]
#![no_main]

use defmt_semihosting as _;
use hufflet_firmware::link::{Fault, Job, Link, Report};
use hufflet_firmware::{app, board};

#[board::entry]
fn main() -> ! {
    let mut link = Link::new(board::start());
    defmt::info!("{=str} is ready", board::NAME);
    loop {
        let Some(job) = link.next_job() else { continue };
        let outcome = job.and_then(|job| run(job, &mut link));
        match outcome {
            Ok(report) => defmt::info!("{}: {}", job.ok(), report),
            Err(fault) => defmt::warn!("{}: {}", job.ok(), fault),
        }
        link.finish(outcome);
        if job == Ok(Job::Reset) {
            board::reset();
        }
    }
}

fn run(job: Job, link: &mut Link<board::Uart>) -> Result<Report, Fault> {
    match job {
        Job::Reset => Ok(Report::Sent),
        #[cfg(feature = "microbit")]
        Job::Flash(job) => app::in_flash(job, link, board::Flash, board::LOG_REGION),
        _ => app::run(job, link, board::count_instructions),
    }
}
