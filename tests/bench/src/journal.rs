//! The journal beside `sequential-storage`, whose items are rows in `postcard`.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Result, anyhow, ensure};
use embassy_futures::block_on;
use embedded_storage_async::nor_flash::{ErrorType, NorFlash, NorFlashErrorKind, ReadNorFlash};
use hufflet::journal::{Content, Dump, Journal, Memory, Record, Start, WhenFull};
use hufflet_firmware::app::journal::Reading;
use hufflet_firmware::ram_flash::RamFlash;
use hufflet_tests::board::Board;
use hufflet_tests::host::{self, Folder};
use hufflet_tests::journal::{
    self, CommitCosts, PROBE_FLASH, PROBE_ROWS, REAL_TABLES, WAKING_FLASH, readings, used,
};
use hufflet_tests::probe::{Cost, Probe};
use sequential_storage::cache::Cache;
use sequential_storage::queue::{QueueConfig, QueueStorage};

use crate::Score;
use crate::timing::table;

const PEER: &str = "`sequential-storage`";

pub fn compare(data: Option<&Path>) -> Result<Vec<Score>> {
    let score = sizes()?;
    if let Some(folder) =
        data.and_then(Path::parent).filter(|folder| folder.join(REAL_TABLES[0]).exists())
    {
        real_tables(folder)?;
    }
    reads()?;
    on_air()?;
    in_a_server()?;
    waking()?;
    on_the_boards()?;
    Ok(vec![score])
}

fn item(row: &Reading) -> Vec<u8> {
    let row = (row.uptime, row.acceleration, row.temperature, row.door_open);
    postcard::to_stdvec(&row).expect("a vector has room")
}

/// Pushes `items` into the peer's queue in `flash`.
fn enqueue(flash: impl NorFlash, items: impl IntoIterator<Item = Vec<u8>>) -> Result<()> {
    let config = QueueConfig::new(0..flash.capacity() as u32);
    let mut queue = QueueStorage::new(flash, config, Cache::new_uncached());
    let mut push =
        |item: Vec<u8>| block_on(queue.push(&item, true)).map_err(|error| anyhow!("{error:?}"));
    items.into_iter().try_for_each(&mut push)
}

/// The peer's bytes a row, if an item holds so many `rows`.
fn peer_s_bytes(rows: &[Vec<u8>], commit_every: usize) -> Result<f64> {
    let mut flash = vec![0xFF; 4 << 20];
    enqueue(RamFlash(&mut flash), rows.chunks(commit_every).map(<[_]>::concat))?;
    Ok(used(&flash) as f64 / rows.len() as f64)
}

fn sizes() -> Result<Score> {
    table("Bytes of flash for a reference row", &["Made durable", "Journal", PEER]);
    let rows: Vec<Vec<u8>> = readings().take(10_000).map(|row| item(&row)).collect();
    let mut ratios = Vec::new();
    for (name, commit_every, open_every) in [
        ("every row", 1, usize::MAX),
        ("every 10 rows", 10, usize::MAX),
        ("every 100 rows", 100, usize::MAX),
        ("every row, opened anew each time", 1, 1),
    ] {
        let (ours, peer) =
            (journal::bytes_a_row(commit_every, open_every)?, peer_s_bytes(&rows, commit_every)?);
        println!("| {name} | {ours:.1} | {peer:.1} |");
        ratios.push(ours / peer);
    }
    println!(
        "| every row, in a file that is resumed each time | {:.1} | |",
        journal::bytes_a_row_in_a_file()?
    );
    Ok(Score { work: "Flash for a durable row", peer: PEER, ratio: ratios[0] })
}

fn real_tables(folder: &Path) -> Result<()> {
    let columns = ["Table", "Each row", PEER, "Rare commits", "Of the page log", "A commit adds"];
    table("Bytes of flash for a row of real tables", &columns);
    for name in REAL_TABLES {
        let text = std::fs::read(folder.join(name))?;
        let costs = CommitCosts::of(&text)?;
        let [single, _, rare] = costs.sizes.map(|size| size as f64 / costs.rows as f64);
        let peer = peer_s_bytes(&items_of(&host::convert("journal", &text, &[])?)?, 1)?;
        let ([one, ten], share) = (costs.each_commit(), costs.share_of_pages());
        let (least, most) = (one.min(ten), one.max(ten));
        println!(
            "| {name} | {single:.1} | {peer:.1} | {rare:.2} | {share:.2} | {least:.1} to {most:.1} |"
        );
    }
    Ok(())
}

/// The first rows of integers in a journal, as `postcard` has them.
fn items_of(flash: &[u8]) -> Result<Vec<Vec<u8>>> {
    let dump = Dump::new(flash)?;
    let (kind, mut items) = (dump.kinds()[0].0, Vec::new());
    dump.for_each(|_, content| {
        let Content::Record(_, mut values) = content else { return };
        let varints = kind.fields().map(|field| match values.take_bits(&field) {
            bits if field.value_type.is_signed() => postcard::to_stdvec(&bits.cast_signed()),
            bits => postcard::to_stdvec(&bits),
        });
        items.push(varints.flatten().flatten().collect());
    });
    items.truncate(10_000);
    Ok(items)
}

/// Flash that counts its reads and their bytes.
struct Counted<'a>(RamFlash<'a>, [usize; 2]);

impl Counted<'_> {
    fn take_counts(&mut self) -> [usize; 2] {
        std::mem::take(&mut self.1)
    }
}

impl ErrorType for Counted<'_> {
    type Error = NorFlashErrorKind;
}

impl ReadNorFlash for Counted<'_> {
    const READ_SIZE: usize = RamFlash::READ_SIZE;

    async fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), NorFlashErrorKind> {
        self.1 = [self.1[0] + 1, self.1[1] + bytes.len()];
        self.0.read(offset, bytes).await
    }

    fn capacity(&self) -> usize {
        self.0.capacity()
    }
}

impl NorFlash for Counted<'_> {
    const WRITE_SIZE: usize = RamFlash::WRITE_SIZE;
    const ERASE_SIZE: usize = RamFlash::ERASE_SIZE;

    async fn erase(&mut self, from: u32, to: u32) -> Result<(), NorFlashErrorKind> {
        self.0.erase(from, to).await
    }

    async fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), NorFlashErrorKind> {
        self.0.write(offset, bytes).await
    }
}

fn reads() -> Result<()> {
    const LEN: usize = 16 << 20;
    table("Reads in 16 MiB of flash, and their bytes", &["To", "Journal", PEER]);
    let show = |task: &str, [reads, bytes]: [usize; 2], [peer_reads, peer_bytes]: [usize; 2]| {
        println!("| {task} | {reads}, {bytes} | {peer_reads}, {peer_bytes} |");
    };
    for (state, rows) in [("blank", 0), ("full", 4_500_000)] {
        let (mut ours, mut theirs) = (vec![0xFF; LEN], vec![0xFF; LEN]);
        journal::log(&mut ours, rows, 10, usize::MAX)?;
        let items: Vec<Vec<u8>> = readings().take(rows / 3).map(|row| item(&row)).collect();
        enqueue(RamFlash(&mut theirs), items.chunks(10).map(<[_]>::concat))?;
        let mut theirs = Counted(RamFlash(&mut theirs), [0; 2]);

        let (mut memory, mut reader_s) =
            (Memory::<{ Reading::CHANNELS }>::new(), Memory::<{ Reading::CHANNELS }>::new());
        let flash = Counted(RamFlash(&mut ours), [0; 2]);
        let mut journal =
            block_on(Journal::open(flash, 0..LEN as u32, WhenFull::Overwrite, &mut memory))?;
        // The peer has no opening. It looks for the end at its first push.
        enqueue(&mut theirs, [vec![0; 16]])?;
        show(
            &format!("find the end, {state}"),
            journal.flash().take_counts(),
            theirs.take_counts(),
        );
        let middle = rows as u64 * 2 / 3;
        for (task, start) in
            [("record", Start::Number(middle)), ("time", Start::Time(100 * middle as i64))]
        {
            if rows > 0 {
                let mut reader = block_on(journal.reader(start, &mut reader_s))?;
                ensure!(block_on(journal.read(&mut reader))?.is_some(), "no record was found");
                let ours = journal.flash().take_counts();
                iterate(&mut theirs, rows / 90)?;
                show(&format!("find a {task} near the middle"), ours, theirs.take_counts());
            }
        }
    }
    Ok(())
}

/// The peer finds an item only by reading those before it.
fn iterate(flash: impl NorFlash, items: usize) -> Result<()> {
    let config = QueueConfig::new(0..flash.capacity() as u32);
    let mut queue = QueueStorage::new(flash, config, Cache::new_uncached());
    let mut all = block_on(queue.iter()).map_err(|error| anyhow!("{error:?}"))?;
    for _ in 0..items {
        ensure!(
            block_on(all.next(&mut [0; 256])).is_ok_and(|item| item.is_some()),
            "an item is missing"
        );
    }
    Ok(())
}

/// The peer's frames hold whole rows in `postcard`, and no numbers, kinds or check.
fn on_air() -> Result<()> {
    table("Bytes on air for a reference row", &["Frames of", "Parcels", "`postcard`"]);
    let rows: Vec<Vec<u8>> = readings().take(864_000).map(|row| item(&row)).collect();
    let peer = rows.iter().map(Vec::len).sum::<usize>() as f64 / rows.len() as f64;
    for size in [51, 115, 222, 1024] {
        println!("| {size} | {:.1} | {peer:.1} |", journal::bytes_a_row_in_parcels(size)?);
    }
    Ok(())
}

/// MuJS is a plain interpreter. Each run also reads the script, as a server may for each uplink.
fn in_a_server() -> Result<()> {
    const RUNS: u32 = 50;
    ensure!(
        Command::new(hufflet_tests::root().join("firmware-demo/setup"))
            .arg("mujs")
            .status()?
            .success()
    );
    let mut flash = [0xFF; PROBE_FLASH];
    journal::log(&mut flash, 1, 1, 1)?;
    let script = String::from_utf8(host::convert("formatter", &flash, &[])?)?;
    let parcel = journal::parcels(100, 242)?.swap_remove(0);
    let call = format!(
        "{script}\nif (decodeUplink({{ bytes: {parcel:?} }}).data.rows.length < 40) throw 1;"
    );
    let folder = Folder::with(&[("call.js", call.as_bytes())])?;
    let started = Instant::now();
    for _ in 0..RUNS {
        ensure!(
            Command::new("mujs").arg(folder.path().join("call.js")).status()?.success(),
            "the formatter failed"
        );
    }
    println!(
        "\nThe formatter takes {:.1?} for a parcel of 242 bytes in MuJS, as a whole process.",
        started.elapsed() / RUNS
    );
    Ok(())
}

fn waking() -> Result<()> {
    table("Instructions on the Cortex-M3 to wake and log one row", &["", "Journal", PEER]);
    let (mut queue, items) =
        (vec![0xFF; WAKING_FLASH], || readings().take(PROBE_ROWS).map(|row| item(&row)));
    enqueue(RamFlash(&mut queue), items())?;
    let start = queue.clone();
    enqueue(RamFlash(&mut queue), items())?;
    // With no cache the peer keeps nothing from one push to the next.
    let probe = Probe { buffer: WAKING_FLASH, ..Probe::new("queue") };
    let peer = journal::run_probe(probe, Board::Lm3s6965evb, 1, &start, &queue)?.instructions
        / PROBE_ROWS as u64;
    println!("| with kept state | {:.0} | |", journal::wake_cost(true)?);
    println!("| with none | {:.0} | {peer} |", journal::wake_cost(false)?);
    Ok(())
}

fn on_the_boards() -> Result<()> {
    let columns =
        ["Board", "Library", "Flash", "RAM", "Instructions a value", "With a commit for 10 rows"];
    table("Logging reference rows, each made durable", &columns);
    let mut queue = [0xFF; PROBE_FLASH];
    enqueue(RamFlash(&mut queue), readings().take(PROBE_ROWS).map(|row| item(&row)))?;
    for board in Board::ALL {
        let show = |library: &str, cost: Cost, tens: String| {
            let (name, each) = (board.name(), journal::each(cost));
            println!(
                "| `{name}` | {library} | {} | {} | {each:.0} | {tens} |",
                cost.flash, cost.ram
            );
        };
        for (library, probe) in
            [("Journal, blocking", "journal"), ("Journal, async", "journal-async")]
        {
            let tens = format!("{:.0}", journal::each(journal::cost(probe, board, 10)?));
            show(library, journal::cost(probe, board, 1)?, tens);
        }
        let (cost, parcels) = journal::parcel_cost(board)?;
        let (name, each) = (board.name(), cost.instructions / parcels as u64);
        println!(
            "| `{name}` | Journal and parcels, blocking | {} | {} | {each} a parcel | |",
            cost.flash, cost.ram
        );
        show(PEER, journal::run_probe(Probe::new("queue"), board, 1, &[], &queue)?, String::new());
    }
    Ok(())
}
