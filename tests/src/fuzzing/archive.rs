//! The fuzz checks of `.hfz` archives.

use std::io::Read;

use anyhow::{Context, Result, ensure};
use hufflet_archive::{Decoder, Options};
use hufflet_table::Query;

use crate::signals::Random;
use crate::{containers, logs, records, tables};

/// The chunks, bytes and checksum before; whether it is the last; its length, checksum and body's length.
type Head = ((u64, u64, [u8; 4]), bool, u64, [u8; 4], u64);
/// A chunk with its description uncompressed, so that mutations reach what reads that: length,
/// checksum, method and description. Its series follow.
type OpenChunk<'a> = (u16, [u8; 4], u8, &'a [u8]);

const START: &[u8] = b"\x89HFZ\x02";
/// The method whose lists stand where the others have their series.
const REGIONS: u8 = 5;

/// Any bytes come back as they were.
pub fn compress(data: &[u8]) {
    assert!(hufflet_archive::decompress(&hufflet_archive::compress(data)).unwrap() == data);
}

/// Any text is the same table whether it is read from columns or not.
pub fn query(data: &[u8]) {
    let (first, second) = data.split_at(data.len() / 2);
    let at = second.iter().position(|&byte| byte == b'\n').map_or(0, |at| at + 1);
    let (first, second) = data.split_at(first.len() + at);
    tables::assert_plain(&Query::default(), tables::in_chunks([first, second]), data);
}

/// An archive, or a chunk in a right frame, is refused or gives the bytes that it has the checksum of.
pub fn decompress(data: &[u8]) {
    if hufflet_archive::is_archive(data) {
        let mut decoder = Decoder::with_options(data, Options::default().salvage(true));
        let mut salvaged = Vec::new();
        decoder.read_to_end(&mut salvaged).unwrap();
        let whole = decoder.take_damage().is_empty().then_some(salvaged);
        return assert_eq!(whole, hufflet_archive::decompress(data).ok());
    }
    let Ok((chunk, series)) = postcard::take_from_bytes::<OpenChunk<'_>>(data) else { return };
    if let Ok(bytes) = hufflet_archive::decompress(&closed(chunk, series).unwrap()) {
        assert_eq!((bytes.len(), crc32fast::hash(&bytes).to_le_bytes()), (chunk.0.into(), chunk.1));
    }
}

/// A table takes a later chunk's columns with no look at its checksum, and may only refuse them.
pub fn columns(data: &[u8]) {
    let Ok((chunk, series)) = postcard::take_from_bytes::<OpenChunk<'_>>(data) else { return };
    let opening =
        tables::without_columns(format!("{:#<16000}\nt,x,y\n1,2.5,3\n", "").repeat(17).as_bytes());
    drop(tables::read(&Query::default(), [opening, closed(chunk, series).unwrap()].concat()));
}

pub fn seeds() -> Result<Vec<(&'static str, Vec<u8>)>> {
    let (mut seeds, mut chunks) = (Vec::new(), Vec::new());
    let files = [
        logs::dialects(100),
        logs::recordings(100),
        logs::captures(40),
        records::all(150),
        containers::all(150),
        vec![("long", long_log())],
    ];
    for (name, file) in files.concat() {
        let archive = hufflet_archive::compress(&file);
        chunks.extend(opened(&archive)?);
        seeds.extend((name == "json").then(|| ("decompress", archive.repeat(2))));
        seeds.push(("compress", file));
    }
    let regions = hufflet_archive::compress(&containers::labelled(&containers::arrays(2200)));
    let regions = opened(&regions)?.context("the regions are too long")?;
    ensure!(postcard::from_bytes::<OpenChunk<'_>>(&regions)?.2 == REGIONS, "no regions were found");
    chunks.push(regions);
    seeds.push(("compress", containers::tar(&containers::arrays(8200)[..1])));
    seeds.extend(logs::dialects(100).into_iter().map(|(_, file)| ("query", file)));
    for version in ["hfz-v1", "hfz-v3"] {
        for entry in std::fs::read_dir(crate::root().join("tests/golden").join(version))? {
            chunks.extend(opened(&std::fs::read(entry?.path())?)?);
        }
    }
    for chunk in chunks {
        seeds.extend([("decompress", chunk.clone()), ("columns", chunk)]);
    }
    Ok(seeds)
}

/// Rows enough to be read and printed in batches, and decoded in lanes.
fn long_log() -> Vec<u8> {
    let mut random = Random(5);
    let row = |at: i64| {
        let reading = logs::decimal(random.normal(300), 2);
        format!("{:02}:{:02},{reading}\n", at / 200, at / 4 % 50)
    };
    (0..4200).map(row).collect::<String>().into_bytes()
}

fn closed((len, checksum, method, description): OpenChunk<'_>, series: &[u8]) -> Result<Vec<u8>> {
    let packed = zstd::bulk::compress(description, 1)?;
    // Version 2 takes a description that is as long as its frame for a stored one.
    let stored = if method == 3 { description } else { &packed };
    let mut body = match method {
        REGIONS => vec![method],
        _ => postcard::to_stdvec(&(method, description.len(), stored))?,
    };
    body.extend(series);
    let head: Head = (Default::default(), true, len.into(), checksum, body.len() as u64);
    let mut frame = [START, &postcard::to_stdvec(&head)?, &body].concat();
    frame.extend(crc32fast::hash(&frame).to_le_bytes());
    Ok(frame)
}

/// The first chunk of `archive`, if it is short and has columns.
fn opened(archive: &[u8]) -> Result<Option<Vec<u8>>> {
    let ((_, _, len, checksum, body_len), rest): (Head, _) =
        postcard::take_from_bytes(&archive[START.len()..])?;
    // A first chunk has no front, which version 3 says in a byte.
    let rest = &rest[usize::from(archive[4] == 3)..];
    let ([method @ (1..=3 | REGIONS), body @ ..], Ok(len)) =
        (&rest[..body_len as usize], len.try_into())
    else {
        return Ok(None);
    };
    let ((description_len, stored), series): ((usize, &[u8]), _) = match *method {
        REGIONS => ((0, &[]), body),
        _ => postcard::take_from_bytes(body)?,
    };
    let description =
        zstd::bulk::decompress(stored, description_len).unwrap_or_else(|_| stored.to_vec());
    let chunk: OpenChunk<'_> = (len, checksum, *method, &description);
    Ok(Some([&postcard::to_stdvec(&chunk)?, series].concat()))
}
