//! The journal's reference rows, and what logging them costs.

use std::io::Cursor;

use anyhow::{Context, Result, ensure};
use embedded_io_adapters::std::FromStd;
use hufflet::journal::blocking::Journal;
use hufflet::journal::{Dump, FileJournal, Memory, ParcelWriter, Record, WhenFull};
use hufflet_firmware::app::journal::Reading;
use hufflet_firmware::ram_flash::RamFlash;

use crate::board::{Board, Emulator};
use crate::host;
use crate::probe::{Cost, Probe};
use crate::remote::{Answer, Remote};
use crate::signals::Random;

/// The rows that a probe logs, and the bytes of its flash.
pub const PROBE_ROWS: usize = 3000;
/// See [`PROBE_ROWS`].
pub const PROBE_FLASH: usize = 8 << 10;

/// Ten rows a second: a clock with jitter, three noisy axes, a float made from a count, and a flag.
pub fn readings() -> impl Iterator<Item = Reading> {
    let (mut random, mut uptime) = (Random(22), 0);
    (0..).map(move |row: u32| {
        uptime += 100 + random.below(2) as u32;
        let axes = [(12, 6), (-30, 6), (1000, 9)];
        let acceleration = axes.map(|(level, noise)| (level + random.normal(noise)) as i16);
        let count = (24_903 + random.normal(4)) as f32;
        let temperature = -45.0 + 175.0 * count / 65535.0;
        Reading { uptime, acceleration, temperature, door_open: row / 700 % 2 == 1 }
    })
}

/// Logs so many reference `rows` to `flash`, with a commit and an opening every so many.
pub fn log(flash: &mut [u8], rows: usize, commit_every: usize, open_every: usize) -> Result<()> {
    let (rows, mut memory) =
        (Vec::from_iter(readings().take(rows)), Memory::<{ Reading::CHANNELS }>::new());
    for boot in rows.chunks(open_every) {
        let region = 0..flash.len() as u32;
        let mut journal = Journal::open(RamFlash(flash), region, WhenFull::Overwrite, &mut memory)?;
        for commit in boot.chunks(commit_every) {
            commit.iter().try_for_each(|row| journal.push(row))?;
            journal.commit()?;
        }
    }
    Ok(())
}

/// The bytes of flash that a reference row takes, with all that lies between rows.
pub fn bytes_a_row(commit_every: usize, open_every: usize) -> Result<f64> {
    const ROWS: usize = 10_000;
    let mut flash = vec![0xFF; 1 << 20];
    log(&mut flash, ROWS, commit_every, open_every)?;
    ensure!(Dump::new(&flash)?.records() == ROWS as u64, "rows are missing");
    Ok(used(&flash) as f64 / ROWS as f64)
}

/// Likewise in a file, which is resumed for each row.
pub fn bytes_a_row_in_a_file() -> Result<f64> {
    const ROWS: usize = 2000;
    let (mut file, mut memory) = (Cursor::new(Vec::new()), Memory::<{ Reading::CHANNELS }>::new());
    for row in readings().take(ROWS) {
        let mut journal = FileJournal::resume(FromStd::new(&mut file), &mut memory)?;
        journal.push(&row).and_then(|()| journal.commit())?;
    }
    ensure!(Dump::new(file.get_ref())?.records() == ROWS as u64, "rows are missing");
    Ok(file.get_ref().len() as f64 / ROWS as f64)
}

/// The bytes of `flash` up to the last that is not erased.
pub fn used(flash: &[u8]) -> usize {
    flash.iter().rposition(|&byte| byte != 0xFF).map_or(0, |last| last + 1)
}

/// Runs the journal's probe, or a peer's that finds `start` in its flash and leaves `expected`.
pub fn run_probe(
    probe: Probe<'_>,
    board: Board,
    commit_every: usize,
    start: &[u8],
    expected: &[u8],
) -> Result<Cost> {
    let mut rows = Vec::new();
    for (row, count) in readings().zip(1..=PROBE_ROWS) {
        rows.extend(row.uptime.to_le_bytes());
        rows.extend(row.acceleration.map(i16::to_le_bytes).as_flattened());
        rows.extend(row.temperature.to_le_bytes());
        rows.extend([row.door_open, count % commit_every == 0].map(u8::from));
    }
    let probe = Probe { inputs: [&rows, start], buffer: probe.buffer.max(PROBE_FLASH), ..probe };
    probe.measure(board, expected.iter().map(|&byte| byte.into()))
}

/// What it costs one of our probes to open a journal and log the reference rows. It writes the host's bytes.
///
/// The journal ends in two commits that cannot be mended, since trying to takes the most stack.
pub fn cost(probe: &str, board: Board, commit_every: usize) -> Result<Cost> {
    let mut flash = [0xFF; PROBE_FLASH];
    log(&mut flash, 3, 1, 1)?;
    let last = used(&flash) - 1;
    flash[last] ^= 1;
    flash[last - 12] ^= 1;
    let start = flash[..=last].to_vec();
    log(&mut flash, PROBE_ROWS, commit_every, usize::MAX)?;
    run_probe(Probe::new(probe), board, commit_every, &start, &flash)
}

/// The bytes of the ring in which waking is measured. It has gone round.
pub const WAKING_FLASH: usize = 32 << 10;

/// The mean instructions on the Cortex-M3 to wake, push and commit a row, and to keep the state if it `keeps`.
pub fn wake_cost(keeps: bool) -> Result<f64> {
    let mut flash = vec![0xFF; WAKING_FLASH];
    log(&mut flash, PROBE_ROWS, 1, 1)?;
    let start = flash.clone();
    log(&mut flash, PROBE_ROWS, 1, if keeps { usize::MAX } else { 1 })?;
    let probe = Probe {
        settings: vec![("KEEPS", keeps.into())],
        buffer: WAKING_FLASH,
        ..Probe::new("wake")
    };
    Ok(run_probe(probe, Board::Lm3s6965evb, 1, &start, &flash)?.instructions as f64
        / PROBE_ROWS as f64)
}

/// The parcels of this `size` that so many reference `rows` make.
pub fn parcels(rows: usize, size: usize) -> Result<Vec<Vec<u8>>> {
    let (mut frame, mut memory) = (vec![0; size], Memory::<{ Reading::CHANNELS }>::new());
    let (mut writer, mut parcels) = (ParcelWriter::new(0, &mut frame, &mut memory), Vec::new());
    for row in readings().take(rows) {
        if writer.push(&row).is_err() {
            parcels.extend(writer.parcel().map(|parcel| parcel.bytes().to_vec()));
            writer.clear();
            writer.push(&row)?;
        }
    }
    parcels.extend(writer.parcel().map(|parcel| parcel.bytes().to_vec()));
    Ok(parcels)
}

/// The bytes that a reference row takes in parcels of this `size`, over a day's rows.
pub fn bytes_a_row_in_parcels(size: usize) -> Result<f64> {
    const ROWS: usize = 864_000;
    Ok(parcels(ROWS, size)?.iter().map(Vec::len).sum::<usize>() as f64 / ROWS as f64)
}

/// What it costs to log 500 reference rows and send them in parcels of 51 bytes, and how many those are.
pub fn parcel_cost(board: Board) -> Result<(Cost, usize)> {
    let expected = parcels(500, 51)?;
    Ok((run_probe(Probe::new("parcels"), board, 1, &[], &expected.concat())?, expected.len()))
}

/// The instructions a value in `cost`.
pub fn each(cost: Cost) -> f64 {
    cost.instructions as f64 / (PROBE_ROWS * Reading::CHANNELS) as f64
}

/// Runs the journal's demo, and returns what it has sent and its log.
pub fn run_demo(board: Board) -> Result<(Answer, Vec<String>)> {
    let emulator = Emulator::boot(board, &board.build("journal-demo", &[])?, None)?;
    let mut remote = Remote { emulator };
    let answer = remote.exchange(&[])?;
    answer.outcome.transpose().context("the board reported a fault")?;
    Ok((answer, remote.emulator.log()?))
}

/// Runs the sensor on Embassy until it has sent so many `parcels`, and returns their lines.
pub fn run_embassy_sensor(parcels: usize) -> Result<Vec<u8>> {
    let board = Board::Microbit;
    let emulator = Emulator::boot(board, &board.build("embassy-sensor", &[])?, None)?;
    let mut lines = Vec::new();
    for _ in 0..parcels {
        while *lines.push_mut(emulator.receive()?) != b'\n' {}
    }
    Ok(lines)
}

/// What committing costs on a table of real rows, in bytes with words of four.
#[derive(Clone, Copy, Debug)]
pub struct CommitCosts {
    /// Its rows.
    pub rows: usize,
    /// The journal with a commit for each row, for each ten, and with only those that it makes itself.
    pub sizes: [usize; 3],
    /// The page log at its best page size.
    pub pages: usize,
}

impl CommitCosts {
    /// Measures them, and checks that `table` comes back.
    pub fn of(table: &[u8]) -> Result<Self> {
        let mut rows = 0;
        let mut sizes = [0; 3];
        for (size, commit_every) in sizes.iter_mut().zip([1, 10, u32::MAX]) {
            let flash =
                host::convert(&format!("journal --commit-every {commit_every}"), table, &[])?;
            let returned = host::convert("unpack", &flash, &[])?;
            // A logger repeats its header after a reset.
            let is_row = |line: &&str| line.starts_with(|first: char| first.is_ascii_digit());
            let [given, returned] = [table, &returned].map(|text| String::from_utf8_lossy(text));
            let is_same = given.lines().filter(is_row).eq(returned.lines().filter(is_row));
            ensure!(is_same, "the table came back otherwise");
            rows = Dump::new(&flash)?.records() as usize;
            *size = used(&flash);
        }
        let log = |size| host::convert(&format!("pack --page-size {size}"), table, &[]);
        let logs = [256, 512, 1024, 2048, 4096].map(log).into_iter().collect::<Result<Vec<_>>>()?;
        Ok(Self { rows, sizes, pages: logs.iter().map(Vec::len).min().unwrap_or(0) })
    }

    /// What a commit adds, if there is one for each row and for each ten.
    pub fn each_commit(&self) -> [f64; 2] {
        let [single, tens, rare] = self.sizes.map(|size| size as f64);
        [(single - rare) / self.rows as f64, (tens - rare) / (self.rows as f64 / 10.0)]
    }

    /// The size with rare commits, as a share of the page log's.
    pub fn share_of_pages(&self) -> f64 {
        self.sizes[2] as f64 / self.pages as f64
    }
}

/// Real tables in the folder of data: a rocket's sensors, two meters, and an ECG.
pub const REAL_TABLES: [&str; 4] = [
    "logs/arduino-rocket-imu.txt",
    "logs/homewizard-meter.csv",
    "logs/toon-gas-meter.csv",
    "series/ecg.txt",
];
