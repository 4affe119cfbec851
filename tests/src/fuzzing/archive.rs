//! The fuzz checks of `.hfz` archives.

use anyhow::Result;

use crate::{host, logs};

/// The chunks, bytes and checksum before; whether it is the last; its length, checksum and body's length.
type Head = ((u64, u64, [u8; 4]), bool, u64, [u8; 4], u64);
/// A chunk with its description uncompressed, so that mutations reach what reads that: length,
/// checksum, method and description. Its series follow.
type OpenChunk<'a> = (u16, [u8; 4], u8, &'a [u8]);

const START: &[u8] = b"\x89HFZ\x01";

/// Any bytes come back as they were.
pub fn compress(data: &[u8]) {
    let archive = host::convert("compress --threads 1", data, &[]).expect("nothing is refused");
    assert!(host::convert("decompress --threads 1", &archive, &[]).unwrap() == data);
}

/// An archive, or a chunk in a right frame, is refused or gives the bytes that it has the checksum of.
pub fn decompress(data: &[u8]) {
    if data.starts_with(START) {
        let salvaged = host::convert("decompress --salvage --threads 1", data, &[]).ok();
        return assert_eq!(salvaged, host::convert("decompress --threads 1", data, &[]).ok());
    }
    let Ok((chunk, series)) = postcard::take_from_bytes::<OpenChunk<'_>>(data) else { return };
    let archive = closed(chunk, series).unwrap();
    if let Ok(bytes) = host::convert("decompress --threads 1", &archive, &[]) {
        assert_eq!((bytes.len(), crc32fast::hash(&bytes).to_le_bytes()), (chunk.0.into(), chunk.1));
    }
}

pub fn seeds() -> Result<Vec<(&'static str, Vec<u8>)>> {
    let mut seeds = Vec::new();
    for (name, file) in logs::dialects(100).into_iter().chain(logs::recordings(100)) {
        let archive = host::convert("compress", &file, &[])?;
        seeds.extend(opened(&archive)?.map(|chunk| ("decompress", chunk)));
        seeds.extend((name == "json").then(|| ("decompress", archive.repeat(2))));
        seeds.push(("compress", file));
    }
    Ok(seeds)
}

fn closed((len, checksum, method, description): OpenChunk<'_>, series: &[u8]) -> Result<Vec<u8>> {
    let packed = zstd::bulk::compress(description, 1)?;
    let mut body = postcard::to_stdvec(&(method, description.len(), &packed[..]))?;
    body.extend(series);
    let head: Head = (Default::default(), true, len.into(), checksum, body.len() as u64);
    let mut frame = [START, &postcard::to_stdvec(&head)?, &body].concat();
    frame.extend(crc32fast::hash(&frame).to_le_bytes());
    Ok(frame)
}

/// The first chunk of `archive`, if it has columns.
fn opened(archive: &[u8]) -> Result<Option<Vec<u8>>> {
    let ((_, _, len, checksum, body_len), rest): (Head, _) =
        postcard::take_from_bytes(&archive[START.len()..])?;
    let [method @ (1 | 2), body @ ..] = &rest[..body_len as usize] else { return Ok(None) };
    let ((description_len, packed), series): ((usize, &[u8]), _) = postcard::take_from_bytes(body)?;
    let description = zstd::bulk::decompress(packed, description_len)?;
    let chunk: OpenChunk<'_> = (len.try_into()?, checksum, *method, &description);
    Ok(Some([&postcard::to_stdvec(&chunk)?, series].concat()))
}
