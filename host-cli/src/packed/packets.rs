//! Packets as lines of hexadecimal or base64, the way gateways show them.

use anyhow::{Context, Result};
use hufflet::packed::{Codebook, MAX_CHANNELS, PacketReader, PacketWriter};
use hufflet_common::events::{from_base64, from_hex};

use super::{CodebookFile, Integer, Renderer};
use crate::input::{Chunk, Lines, Recording, trim};
use crate::output::Output;
use crate::terminal::{report, show};

/// How much output is gathered before it is written.
const BUFFER: usize = 64 << 10;

/// Writes `recording` as packets of at most `size` bytes, each as soon as it is full. Returns the
/// number of bytes read.
pub fn write_packets<T: Integer>(
    recording: Recording,
    file: &CodebookFile,
    size: usize,
    threads: usize,
    output: &mut Output,
) -> Result<u64> {
    let mut buffer = vec![0; size];
    let mut writer = PacketWriter::<T, MAX_CHANNELS>::new(&file.codebook()?, &mut buffer)?;
    let line = |packet: &[u8]| (hex::encode(packet) + "\n").into_bytes();
    let bytes_read = file.code_rows(recording, threads, output, |row, text| {
        if writer.push(row).is_err() {
            text.extend(line(writer.packet()));
            writer.clear();
            writer.push(row)?;
        }
        Ok(())
    })?;
    if writer.rows() > 0 {
        output.write(&line(writer.packet()))?;
    }
    Ok(bytes_read)
}

/// Writes the rows of every good line, names each bad one, and returns how many were bad.
pub fn read_packets<T: Integer>(
    lines: &mut Lines,
    codebook: &Codebook<'_>,
    renderer: &Renderer<'_>,
    output: &mut Output,
) -> Result<u64> {
    let mut chunk = Chunk::default();
    let mut bad = 0;
    let mut values = Vec::<T>::new();
    let mut text = Vec::new();
    let mut flush = |values: &mut Vec<T>| {
        let len = renderer.rows(values, &mut text);
        values.clear();
        output.write(&text[..len])
    };
    while lines.next(&mut chunk)? {
        for (line, text) in chunk.lines().map(|(line, text)| (line, trim(text))) {
            if text.is_empty() || text.starts_with(b"#") {
                continue;
            }
            let good = values.len();
            if let Err(cause) = read_packet(text, codebook, &mut values) {
                report::error(chunk.error(line, format_args!("{}: {cause}", show::quoted(text))));
                values.truncate(good);
                bad += 1;
            } else if values.len() > BUFFER {
                flush(&mut values)?;
            }
        }
        flush(&mut values)?;
    }
    if let Some(dropped) = lines.dropped() {
        report::note(format_args!("{}: {dropped}", lines.source().name()));
    }
    Ok(bad)
}

fn read_packet<T: Integer>(
    text: &[u8],
    codebook: &Codebook<'_>,
    values: &mut Vec<T>,
) -> Result<()> {
    let has_tag = |packet: &Vec<u8>| PacketReader::<T, MAX_CHANNELS>::new(codebook, packet).is_ok();
    // A line that is both is told by the codebook's tag.
    let spellings = [from_hex(text), from_base64(text)];
    let mut packets = spellings.iter().flatten();
    let packet = packets.clone().find(|packet| has_tag(packet)).or(packets.next());
    let packet = packet.context("this is not whole bytes in hexadecimal or base64")?;
    decode_packet(packet, codebook, values)
}

/// Appends the samples of `packet` to `values`.
pub fn decode_packet<T: Integer>(
    packet: &[u8],
    codebook: &Codebook<'_>,
    values: &mut Vec<T>,
) -> Result<()> {
    let mut reader = PacketReader::<T, MAX_CHANNELS>::new(codebook, packet)?;
    let start = values.len();
    values.resize(start + reader.remaining(), T::default());
    reader.read(&mut values[start..])?;
    Ok(())
}
