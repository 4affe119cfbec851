//! What the firmware may cost, so that it cannot slip unnoticed.

use anyhow::{Context, Result, ensure};
use hufflet::packed::{FileKind, Header};

use crate::board::Board;
use crate::host::{self, Pair};
use crate::probe::Cost;
use crate::tasks::{PAGE_SIZE, Task, Workload, measure_pair};

/// On the Cortex-M3, the most instructions a value for reading any series from flash.
const READING: f64 = 100.0;
/// The most that a stream adds to that.
const STREAMING: f64 = 40.0;
/// The most for writing a sensor's packets, or any log.
pub const WRITING: f64 = 150.0;
/// The most for writing packets of thousands of unrelated symbols.
pub const WRITING_SYMBOLS: f64 = 400.0;

#[derive(Debug)]
struct Budget {
    flash: u64,
    /// For a stream, without its codebook.
    ram: u64,
    /// Instructions a value, or for the pair, a bit.
    each: u64,
}

/// For one channel of a heartbeat. The Cortex-M3's pair, flash, packet and log figures are promises;
/// the others are what the compiler gives, with a little room.
const fn budget(board: Board, task: Task) -> Budget {
    let (flash, ram, each) = match (board, task) {
        (Board::Microbit, Task::Pair) => (5250, 9700, 19),
        (Board::Microbit, Task::Flash) => (5900, 328, 64),
        (Board::Microbit, Task::Seek) => (7000, 376, 34),
        (Board::Microbit, Task::Stream) => (7700, 496, 82),
        (Board::Microbit, Task::Codebook) => (1900, 160, 2),
        (Board::Microbit, Task::Packets) => (5400, 240, 128),
        (Board::Microbit, Task::Log) => (5600, 224, 210),
        (Board::Lm3s6965evb, Task::Pair) => (3900, 9600, 12),
        (Board::Lm3s6965evb, Task::Flash) => (5120, 256, 38),
        (Board::Lm3s6965evb, Task::Seek) => (6200, 304, 20),
        (Board::Lm3s6965evb, Task::Stream) => (7200, 416, 52),
        (Board::Lm3s6965evb, Task::Codebook) => (1800, 120, 2),
        (Board::Lm3s6965evb, Task::Packets) => (4100, 192, 70),
        (Board::Lm3s6965evb, Task::Log) => (6144, 160, 150),
        (Board::SifiveE, Task::Pair) => (5750, 9520, 15),
        (Board::SifiveE, Task::Flash) => (7000, 296, 46),
        (Board::SifiveE, Task::Seek) => (8250, 304, 25),
        (Board::SifiveE, Task::Stream) => (7800, 396, 60),
        (Board::SifiveE, Task::Codebook) => (2000, 96, 2),
        (Board::SifiveE, Task::Packets) => (5100, 184, 96),
        (Board::SifiveE, Task::Log) => (7000, 168, 170),
    };
    Budget { flash, ram, each }
}

/// Fails if a task on a heartbeat `signal` passes its budget.
pub fn check_heartbeat(board: Board, signal: &[i64]) -> Result<()> {
    let workload = Workload::new(signal, 1)?;
    let codebook_len = Header::parse(FileKind::Packed, &workload.packed()?)?.codebook_len();
    for task in Task::ALL {
        let measured = workload.measure(board, task)?;
        let Cost { flash, ram, instructions } = measured.cost;
        let ram = if task == Task::Stream { ram - codebook_len as u64 } else { ram };
        let units = if task == Task::Pair { 8 * measured.size } else { workload.values.len() };
        let budget = budget(board, task);
        ensure!(
            flash <= budget.flash
                && ram <= budget.ram
                && instructions <= budget.each * units as u64,
            "{task:?} on {board:?}: {measured:?} for {units} units passes {budget:?}"
        );
    }
    Ok(())
}

/// Fails if the Cortex-M3 is too slow on one of the named workloads, each with its budget for
/// writing, or reads them slower than `miniz_oxide` does in the geometric mean.
pub fn check_speed<'a>(cases: impl Iterator<Item = (&'a str, Workload<'a>, f64)>) -> Result<()> {
    const BOARD: Board = Board::Lm3s6965evb;
    let mut table = String::from("flash, stream, packets and miniz_oxide:");
    let mut each_is_kept = true;
    let mut share_of_miniz = 1.0;
    for (name, workload, writing) in cases {
        let each = |task| workload.measure(BOARD, task).map(|measured| workload.each(measured));
        let [flash, stream, packets] =
            [each(Task::Flash)?, each(Task::Stream)?, each(Task::Packets)?];
        let miniz = workload.each(workload.measure_miniz(BOARD)?);
        table += &format!("\n{name:14}{flash:7.1}{stream:7.1}{packets:7.1}{miniz:7.1}");
        each_is_kept &= flash <= READING && stream <= flash + STREAMING && packets <= writing;
        share_of_miniz *= flash / miniz;
    }
    println!("{table}");
    ensure!(each_is_kept, "a series passes its budget; {table}");
    ensure!(share_of_miniz <= 1.0, "miniz_oxide is faster; {table}");
    Ok(())
}

/// Fails if one of `tasks` takes over 1.15 times the flash or the instructions in C as in Rust.
pub fn check_c(board: Board, workload: Workload<'_>, tasks: &[Task]) -> Result<()> {
    let mut table =
        format!("{board:?}, {} channels: flash, instructions and RAM in C", workload.channels);
    let mut each_is_kept = true;
    for &task in tasks {
        let rust = workload.measure(board, task)?.cost;
        let c = Workload { in_c: true, ..workload }.measure(board, task)?.cost;
        let flash = c.flash as f64 / rust.flash as f64;
        let instructions = c.instructions as f64 / rust.instructions as f64;
        table += &format!(
            "\n{:10}{:6} {flash:.2} of Rust's,  {instructions:.2}, {:6}",
            task.name(),
            c.flash,
            c.ram
        );
        each_is_kept &= flash <= 1.15 && instructions <= 1.15;
    }
    println!("{table}");
    ensure!(each_is_kept, "C costs too much; {table}");
    Ok(())
}

/// Fails if logging one of the named workloads takes the Cortex-M3 too much time, RAM or flash.
pub fn check_logging<'a>(cases: impl Iterator<Item = (&'a str, Workload<'a>)>) -> Result<()> {
    let mut table = String::from("logging, in instructions a value, RAM and flash:");
    let mut each_is_kept = true;
    for (name, workload) in cases {
        let measured = workload.measure(Board::Lm3s6965evb, Task::Log)?;
        let (each, Cost { ram, flash, .. }) = (workload.each(measured), measured.cost);
        table += &format!("\n{name:14}{each:7.1}{ram:7}{flash:7}");
        each_is_kept &=
            each <= WRITING && ram <= 128 + 32 * workload.channels as u64 && flash <= 6 << 10;
    }
    println!("{table}");
    ensure!(each_is_kept, "a series passes its budget; {table}");
    Ok(())
}

/// Fails if reading or writing `workload` takes more than `hufflet inspect` says.
pub fn check_inspect(board: Board, workload: &Workload<'_>) -> Result<()> {
    let (packed, codebook, log) = (workload.packed()?, workload.codebook()?, workload.log()?);
    for (task, file, promise, data_in_flash) in [
        (Task::Flash, &packed, "decode from flash", packed.len()),
        (Task::Seek, &packed, "decode from flash", packed.len()),
        (Task::Stream, &packed, "decode a stream", 0),
        (Task::Codebook, &codebook, "write packets", codebook.len()),
        (Task::Packets, &codebook, "write packets", codebook.len()),
        (Task::Log, &log, "write a log", 0),
    ] {
        let mut cost = workload.measure(board, task)?.cost;
        cost.ram += if task == Task::Log { PAGE_SIZE as u64 } else { 0 };
        let Workload { channels, sample_type, .. } = workload;
        check_promise(file, promise, Cost { flash: cost.flash + data_in_flash as u64, ..cost })
            .with_context(|| format!("{task:?} on {board:?}, {channels} of {sample_type}"))?;
    }
    Ok(())
}

/// Likewise for decoding `pair`, which must fill the probe's arena.
pub fn check_inspect_on_pair(board: Board, pair: &Pair) -> Result<()> {
    let mut cost = measure_pair(board, pair, None)?.cost;
    // The probe has as many values as branches, where a deep code needs far fewer.
    let unused_values = 1000usize.saturating_sub(pair.table.split(|&byte| byte == b'\n').count());
    cost.ram -= (unused_values * size_of::<hufflet::contract::Value>()) as u64;
    check_promise(&pair.table, "decode the pair", cost)
}

fn check_promise(file: &[u8], task: &str, cost: Cost) -> Result<()> {
    let report: serde_json::Value =
        serde_json::from_slice(&host::convert("inspect --json", file, &[])?)?;
    let mut needs = report["device"].as_array().into_iter().flatten();
    let need = needs.find(|need| need["task"] == task).context("inspect lacks the task")?;
    let promised = |what: &str| need[what].as_u64().context("inspect gave no figure");
    ensure!(
        cost.ram <= promised("ram")? && cost.flash <= promised("flash")?,
        "{cost:?} passes what inspect promises: {need}"
    );
    Ok(())
}
