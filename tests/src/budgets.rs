//! What the firmware may cost, so that it cannot slip unnoticed.

use anyhow::{Context, Result, ensure};

use crate::board::Board;
use crate::host::{self, Folder};
use crate::probe::{Bench, Cost, Row};
use crate::signals::to_text;

/// How many values are coded.
pub const VALUES: usize = 20_000;

/// Flash, RAM and instructions a value (for the pair: a bit), for each probe in the order of
/// [`Bench::ours`]. The Cortex-M3's pair, flash and packet figures are promises; the others are
/// the larger of what rustup's and Debian's compilers give, with a little room.
const fn budgets(board: Board) -> [(u64, u64, u64); 5] {
    match board {
        Board::Microbit => {
            [(5120, 9700, 19), (4300, 304, 90), (7300, 1520, 265), (1900, 160, 2), (4350, 240, 135)]
        }
        Board::Lm3s6965evb => {
            [(3900, 9600, 12), (4096, 256, 49), (7000, 1440, 165), (1800, 120, 2), (3700, 128, 80)]
        }
        Board::SifiveE => {
            [(5750, 9520, 15), (5000, 272, 54), (6500, 1420, 155), (2000, 96, 2), (4650, 128, 112)]
        }
    }
}

/// Measures our tasks on the start of `signal`, with packets trained on its last half.
pub fn measure(bench: &Bench<'_>, signal: &[i64]) -> Result<[Row; 5]> {
    bench.ours(&signal[..signal.len().min(VALUES)], &signal[signal.len() / 2..])
}

/// Fails if a task on a heartbeat `signal` passes its budget, or what `hufflet inspect` promises.
pub fn check(bench: &Bench<'_>, signal: &[i64]) -> Result<()> {
    let rows = measure(bench, signal)?;
    for (Row { probe, size, cost }, (flash, ram, each)) in rows.iter().zip(budgets(bench.board)) {
        let units = if *probe == "pair" { 8 * size } else { VALUES };
        let kept =
            cost.flash <= flash && cost.ram <= ram && cost.instructions <= each * units as u64;
        ensure!(
            kept,
            "{probe} on {}: {cost:?} for {units} units passes its budget of {:?}",
            bench.board.name(),
            (flash, ram, each)
        );
    }

    // The probes' arena holds 1,000 values, and their codebook buffer 1,024 bytes.
    let text = to_text(&Vec::from_iter(0..1000)).into_bytes();
    let (packed, codebook) =
        (host::convert("pack", &text, &[])?, host::convert("train", &text, &[])?);
    let header = hufflet::packed::Header::parse(hufflet::packed::FileKind::Packed, &packed)?;
    let [pair, flash, stream, _, packets] = rows.map(|row| row.cost);
    for (file, task, cost) in [
        (&text, 0, pair),
        (&packed, 0, Cost { flash: flash.flash + packed.len() as u64, ..flash }),
        (&packed, 1, Cost { ram: stream.ram - 1024 + header.codebook_len() as u64, ..stream }),
        (&codebook, 0, Cost { flash: packets.flash + codebook.len() as u64, ..packets }),
    ] {
        let report =
            Folder::with(&[("in", file)])?.run("inspect @in --json -o @out")?.read("out")?;
        let need = &serde_json::from_slice::<serde_json::Value>(&report)?["device"][task];
        let promised = |what: &str| need[what].as_u64().context("inspect gave no figure");
        ensure!(
            cost.ram <= promised("ram")? && cost.flash <= promised("flash")?,
            "{cost:?} passes what inspect promises: {need}"
        );
    }
    Ok(())
}
