//! The fuzz target for journals.

use hufflet::journal::blocking::Journal;
use hufflet::journal::{Dump, Entry, FileJournal, Memory, Start, WhenFull};
use hufflet_firmware::ram_flash::RamFlash;

use crate::host::{self, Folder};
use crate::journal::{log, used};

const FLASH_LEN: usize = 12 << 10;

/// Any bytes, as they are and with their checks made right: the host and a device read them without
/// a panic, the commands agree with the library, and a device can log on.
pub fn journal(data: &[u8]) {
    for bytes in [data, &resealed(data)] {
        on_a_device(bytes);
        let Ok(dump) = Dump::new(bytes) else { continue };
        let mut count = 0;
        dump.for_each(|_, _| count += 1);
        assert_eq!(count, dump.records());
        if Dump::starts_with_a_block(bytes)
            && hufflet::packed::Dump::new(bytes).is_err()
            && count < 999
        {
            let is_intact = !dump.findings().iter().any(|finding| finding.is_loss());
            let folder = Folder::with(&[("in", bytes)]).unwrap();
            assert_eq!(folder.run("inspect @in -o /dev/null").is_ok(), is_intact);
            assert_eq!(folder.run("unpack @in --json --salvage -o @out").is_ok(), is_intact);
            let json = folder.read("out").unwrap_or_default();
            let lines =
                serde_json::Deserializer::from_slice(&json).into_iter::<serde_json::Value>();
            assert_eq!(lines.map(Result::unwrap).count() as u64, count);
            let _ = folder.run("unpack @in --salvage -o /dev/null");
        }
    }
}

fn on_a_device(bytes: &[u8]) {
    let mut flash = bytes.to_vec();
    flash.resize(FLASH_LEN, 0xFF);
    let (mut memory, mut reader_s) = (Memory::<16>::new(), Memory::<16>::new());
    let region = 0..FLASH_LEN as u32;
    let opened = Journal::open(RamFlash(&mut flash), region, WhenFull::Overwrite, &mut memory);
    let Ok(mut journal) = opened else { return };
    let logged = journal.push_text("last").and_then(|()| journal.commit());
    if let Ok(mut sender) = journal.sender(Start::Unreleased) {
        while let Ok(Some(_)) = journal.next_piece(&mut sender, &mut [0; 200]) {}
        let _ = journal.release(sender.position()).and_then(|_| journal.space_left());
    }
    let mut is_there = false;
    for start in [Start::Time(5), Start::Number(journal.next_number().saturating_sub(1))] {
        let Ok(mut reader) = journal.reader(start, &mut reader_s) else { return };
        loop {
            match journal.read(&mut reader) {
                Ok(Some(entry)) => is_there = matches!(entry, Entry::Text(_, "last")),
                Ok(None) => break,
                Err(_) => return,
            }
        }
    }
    assert!(is_there || logged.is_err() || journal.next_number() >= 1 << 48);
}

/// Takes `data` for blocks of 4 KiB, with commits of the lengths that they claim.
fn resealed(data: &[u8]) -> Vec<u8> {
    let mut bytes = data.to_vec();
    for block in bytes.chunks_mut(4096) {
        let header_len = if block.get(3) == Some(&1) { 48 } else { 64 };
        let Some((header, mut rest)) = block.split_at_mut_checked(header_len) else { break };
        let mut checksum = crc32fast::Hasher::new();
        for part in header.chunks_mut(48) {
            let (fields, stored) = part.split_at_mut(part.len() - 4);
            checksum.update(fields);
            stored.copy_from_slice(&checksum.clone().finalize().to_le_bytes());
        }
        let mut chain = crc32fast::Hasher::new_with_initial(!u32::from_le_bytes(
            [18, 19, 20, 21].map(|at| header[at]),
        ));
        while let [first @ 2..=0xFE, ..] = *rest
            && let Some(commit) = rest.split_off_mut(..4 * usize::from(first >> 1))
        {
            let (body, check) = commit.split_at_mut(commit.len() - 3);
            chain.update(body);
            check.copy_from_slice(&chain.clone().finalize().to_le_bytes()[..3]);
        }
    }
    bytes
}

pub fn seeds() -> anyhow::Result<Vec<(&'static str, Vec<u8>)>> {
    let mut flash = [0xFF; FLASH_LEN];
    log(&mut flash, 60, 20, 40)?;
    let mut memory = Memory::<6>::new();
    let mut journal = Journal::open(RamFlash(&mut flash), 0..8192, WhenFull::Stop, &mut memory)?;
    let (mut sender, mut pieces) = (journal.sender(Start::Oldest)?, Vec::new());
    while let Some(piece) = journal.next_piece(&mut sender, &mut [0; 99])? {
        pieces.extend(piece);
    }
    journal.release(9)?;
    let mut file = Vec::new();
    let mut events = FileJournal::new(&mut file, &mut memory);
    events
        .push_text("boot")
        .and_then(|()| events.push_bytes(&[1, 2]))
        .and_then(|()| events.commit())?;
    let table = host::convert("journal", b"at,v,on\n2026-03-01 10:00:00.5,1.25,true\n", &[])?;
    let seeds = [&flash[..used(&flash)], &pieces, &file, &table[..used(&table)]];
    Ok(seeds.map(|seed| ("journal", seed.to_vec())).into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hostile_schema_is_refused_and_gives_no_record() {
        let flash = host::convert("journal", b"name\n7\n", &[]).unwrap();
        assert!(resealed(&flash) == flash);
        let schema = flash.windows(4).position(|bytes| bytes == b"\x03row").unwrap();
        for (at, byte) in [(0, 200), (4, 0x0F), (4, 0x80), (5, 0xFF), (6, 0xC3), (6, b'N')] {
            let mut hostile = flash.clone();
            hostile[schema + at] = byte;
            let hostile = resealed(&hostile);
            let dump = Dump::new(&hostile).unwrap();
            assert!(dump.records() == 0 && dump.findings()[0].to_string().contains("bad schema"));
        }
    }
}
