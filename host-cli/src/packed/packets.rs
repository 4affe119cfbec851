//! Packets as lines of hexadecimal or base64, the way gateways show them.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use base64::Engine;
use base64::prelude::BASE64_STANDARD_NO_PAD;
use hufflet::packed::{
    Codebook, Error, FileKind, Form, Header, MAX_CHANNELS, PacketReader, PacketWriter, SampleType,
    summarize,
};

use super::{Integer, Renderer};
use crate::input::{Batch, Chunk, Column, Identity, Lines, Recording, Source, trim};
use crate::output::Output;
use crate::{report, show};

/// How much output is gathered before it is written.
const BUFFER: usize = 64 << 10;

/// A `.hfb` file that has been read.
pub struct CodebookFile {
    pub name: String,
    pub bytes: Vec<u8>,
    pub identity: Option<Identity>,
}

impl CodebookFile {
    pub fn open(path: &Path) -> Result<Self> {
        Self::read(Source::open(path)?)
    }

    pub fn read(mut source: Source) -> Result<Self> {
        let name = source.name().to_owned();
        let header = match Header::parse(FileKind::Codebook, source.preview()) {
            Err(Error::WrongMagic) => {
                bail!("{name}: this is not a codebook; `hufflet train` makes one")
            }
            header => header.context(name.clone())?,
        };
        let mut bytes = Vec::new();
        let overlong = source.append(header.head_len() + 1, &mut bytes)?;
        let file = Self { name, bytes, identity: source.identity() };
        // A device trusts the codes, but here there is room to check them.
        file.codebook().and_then(|_| summarize(&file.bytes).with_context(|| file.name.clone()))?;
        ensure!(!overlong, "{}: bytes follow the end of the codebook", file.name);
        Ok(file)
    }

    pub fn codebook(&self) -> Result<Codebook<'_>> {
        Codebook::new(&self.bytes).with_context(|| self.name.clone())
    }

    pub fn form(&self) -> Result<Form<'_>> {
        Form::of(&self.bytes).with_context(|| self.name.clone())
    }
}

/// Writes `recording` as packets of at most `size` bytes, each as soon as it is full. Returns the
/// number of bytes read.
pub fn write_packets<T: Integer>(
    recording: Recording,
    file: &CodebookFile,
    size: usize,
    threads: usize,
    output: &mut Output,
) -> Result<u64> {
    let codebook = file.codebook()?;
    let columns = Column::all_of(file.form()?, codebook.channels());
    let range = codebook.sample_type().range();
    let mut buffer = vec![0; size];
    let mut writer = PacketWriter::<T, MAX_CHANNELS>::new(&codebook, &mut buffer)?;
    let mut row = Vec::new();
    let take = |(): &mut (), batch: &Batch| {
        let mut text = String::new();
        for (index, value) in batch.exact().enumerate() {
            let column = &columns[row.len()];
            let Some(sample) = column.sample(value).filter(|sample| range.contains(sample)) else {
                output.write(text.as_bytes())?;
                return Err(batch
                    .error(index, misfit(column, row.len(), codebook.sample_type(), &file.name)));
            };
            row.push(T::wrap(sample as u32));
            if row.len() == columns.len() {
                if writer.push(&row).is_err() {
                    text.extend([&hex::encode(writer.packet()), "\n"]);
                    writer.clear();
                    writer.push(&row)?;
                }
                row.clear();
            }
        }
        output.write(text.as_bytes())
    };
    let bytes_read = recording.read(threads, |(), _| (), take)?;
    if writer.rows() > 0 {
        output.write((hex::encode(writer.packet()) + "\n").as_bytes())?;
    }
    Ok(bytes_read)
}

fn misfit(column: &Column, place: usize, sample_type: SampleType, codebook: &str) -> String {
    let (least, greatest) = sample_type.range().into_inner();
    format!(
        "is out of range or too fine for {} of {codebook}, whose {sample_type} samples stand for {} to {}; \
         train on a log that has such values",
        column.title(place),
        column.value(least),
        column.value(greatest)
    )
}

/// Writes the rows of every good line, names each bad one, and returns how many were bad.
pub fn read_packets<T: Integer>(
    lines: &mut Lines,
    codebook: &Codebook<'_>,
    renderer: &Renderer<'_>,
    output: &mut Output,
) -> Result<u64> {
    let (mut chunk, mut bad) = (Chunk::default(), 0);
    let (mut values, mut text) = (Vec::<T>::new(), Vec::new());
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
    let mut reader = PacketReader::<T, MAX_CHANNELS>::new(codebook, packet)?;
    let start = values.len();
    values.resize(start + reader.remaining(), T::default());
    reader.read(&mut values[start..])?;
    Ok(())
}

fn from_hex(text: &[u8]) -> Option<Vec<u8>> {
    // Consoles group and quote the bytes in various ways.
    let digits: Vec<u8> = text
        .iter()
        .filter(|byte| !b" \t:-\",;".contains(byte))
        .map(u8::to_ascii_lowercase)
        .collect();
    hex::decode(digits.strip_prefix(b"0x").unwrap_or(&digits)).ok()
}

fn from_base64(text: &[u8]) -> Option<Vec<u8>> {
    let text = str::from_utf8(text).ok()?.trim_matches(['"', ',']).trim_end_matches('=');
    BASE64_STANDARD_NO_PAD.decode(text.replace('-', "+").replace('_', "/")).ok()
}
