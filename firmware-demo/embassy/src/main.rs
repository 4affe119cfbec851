//! A battery sensor: it wakes, logs a row, sometimes sends a parcel, and sleeps.
//!
//! The UART stands in for a radio. It gets a parcel a line, which `hufflet unpack` reads.
#![no_std]
#![no_main]

mod board;

use board::{Board, Radio};
use embassy_executor::Spawner;
use hufflet::journal::{Error, Flash, Journal, Memory, Record, Start, WhenFull};

#[derive(Record)]
enum Door {
    Closed,
    Open,
}

#[derive(Record)]
struct Reading {
    #[record(time, unit = "min")]
    uptime: u32,
    #[record(scale = 0.01, unit = "°C")]
    temperature: Option<i16>,
    door: Door,
}

type SensorMemory = Memory<{ Reading::CHANNELS }>;
type Kept = [u32; SensorMemory::KEPT_WORDS];

/// The payload of LoRaWAN's slowest rate in Europe.
const FRAME_LEN: usize = 51;
const MINUTES_A_FRAME: u32 = 10;
const MINUTES_A_SCHEMA: u32 = 24 * 60;

#[embassy_executor::main]
async fn main(_spawner: Spawner) {
    let Board { flash, mut radio, timer, kept } = Board::start();
    // Nothing is lost by an error, so the next wake simply tries again.
    let _ = work(flash, &mut radio, kept).await;
    board::sleep(timer).await
}

async fn work<F: Flash>(
    flash: F,
    radio: &mut Radio,
    kept: &mut Kept,
) -> Result<(), Error<F::Error>> {
    let mut memory = SensorMemory::new();
    let mut journal =
        Journal::wake(flash, board::REGION, WhenFull::Overwrite, &mut memory, kept).await?;
    let minute = journal.next_number() as u32;
    journal.push(&measure(minute)).await?;
    journal.commit().await?;

    if minute.is_multiple_of(MINUTES_A_SCHEMA) {
        let mut offset = 0;
        while let Some((parcel, next)) = Reading::KIND.parcel(offset, &mut [0; FRAME_LEN])? {
            radio.send(parcel).await;
            offset = next;
        }
    }
    if minute.is_multiple_of(MINUTES_A_FRAME)
        && let Some(parcel) = journal.parcel(Start::Unreleased, &mut [0; FRAME_LEN]).await?
    {
        radio.send(parcel.bytes()).await;
        journal.release(parcel.end()).await?;
    }
    journal.keep(kept);
    Ok(())
}

/// Stands in for the sensors. The thermometer does not always answer.
fn measure(minute: u32) -> Reading {
    Reading {
        uptime: minute,
        temperature: (minute % 50 != 7).then_some(2100 + (minute % 13) as i16),
        door: if minute % 100 < 5 { Door::Open } else { Door::Closed },
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    cortex_m::peripheral::SCB::sys_reset()
}
