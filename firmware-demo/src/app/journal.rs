//! A sensor node with a journal: it logs, sends what has not been sent, and looks back.

use core::ops::Range;

use embedded_storage::nor_flash::NorFlash;
use hufflet::journal::blocking::Journal;
use hufflet::journal::{Entry, Error, Memory, Record, Start, WhenFull};

/// What is measured ten times a second.
#[derive(Record, Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs, reason = "the names and units say it")]
pub struct Reading {
    #[record(time, unit = "ms")]
    pub uptime: u32,
    #[record(unit = "mg")]
    pub acceleration: [i16; 3],
    pub temperature: f32,
    pub door_open: bool,
}

/// What is measured every two seconds.
#[derive(Record)]
struct Battery {
    #[record(time, unit = "ms")]
    uptime: u32,
    #[record(scale = 0.001, unit = "V")]
    voltage: u16,
}

const CHANNELS: usize = Reading::CHANNELS + Battery::CHANNELS;
/// The readings of one boot.
pub const READINGS: u32 = 100;

/// Logs for a while. If an earlier boot has left records, it first hands those to `radio`.
///
/// `region` must be kept free of the program. Returns the highest temperature of the last three
/// seconds, or `None` on the first boot.
pub fn boot<F: NorFlash>(
    flash: F,
    region: Range<u32>,
    radio: impl FnMut(&[u8]),
) -> Result<Option<f32>, Error<F::Error>> {
    let mut memory = Memory::<CHANNELS>::new();
    let mut journal = Journal::open(flash, region, WhenFull::Stop, &mut memory)?;
    let is_first_boot = journal.next_number() == 0;
    send(&mut journal, radio)?;

    journal.push_text(if is_first_boot { "first boot" } else { "reset" })?;
    for tick in 0..READINGS {
        let reading = measure(tick);
        journal.push(&reading)?;
        if tick % 20 == 0 {
            journal.push(&Battery { uptime: reading.uptime, voltage: 3012 - tick as u16 / 20 })?;
        }
        journal.commit()?;
    }
    if is_first_boot { Ok(None) } else { hottest_since(&mut journal, 7000) }
}

/// Sends the stored bytes in packets that suit LoRaWAN, and frees their room.
fn send<F: NorFlash>(
    journal: &mut Journal<'_, F>,
    mut radio: impl FnMut(&[u8]),
) -> Result<(), Error<F::Error>> {
    let mut sender = journal.sender(Start::Unreleased)?;
    while let Some(piece) = journal.next_piece(&mut sender, &mut [0; 51])? {
        radio(piece);
    }
    journal.release(sender.position()).map(drop)
}

fn hottest_since<F: NorFlash>(
    journal: &mut Journal<'_, F>,
    uptime: i64,
) -> Result<Option<f32>, Error<F::Error>> {
    let mut memory = Memory::<CHANNELS>::new();
    let mut reader = journal.reader(Start::Time(uptime), &mut memory)?;
    let mut hottest = None;
    while let Some(entry) = journal.read(&mut reader)? {
        if let Entry::Record(stored) = entry
            && let Some(Reading { temperature, .. }) = stored.get()
        {
            hottest = Some(temperature.max(hottest.unwrap_or(temperature)));
        }
    }
    Ok(hottest)
}

/// Stands in for the sensors.
pub fn measure(tick: u32) -> Reading {
    let noise = |shift: u32| (tick.wrapping_mul(0x9E37_79B9) >> shift & 15) as i16 - 8;
    Reading {
        uptime: 100 * tick,
        acceleration: [noise(28), noise(24), 1000 + noise(20)],
        temperature: 21.5 + f32::from(noise(16)) / 64.0,
        door_open: (40..60).contains(&tick),
    }
}
