//! Packets as lines of hexadecimal, the way gateways show them.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use hufflet::packed::{
    Codebook, Error, FileKind, Form, Header, MAX_CHANNELS, PacketReader, PacketWriter, summarize,
};

use super::{Integer, Renderer, Samples};
use crate::input::{Chunk, Identity, Lines, Source, trim};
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

/// Writes `samples` as packets of at most `size` bytes, each as full as it gets.
pub fn write_packets<T: Integer>(
    samples: &mut Samples,
    codebook: &Codebook<'_>,
    size: usize,
    output: &mut Output,
) -> Result<()> {
    const ROWS_A_LOAD: u64 = 16 << 10;
    let mut buffer = vec![0; size];
    let mut writer = PacketWriter::<T, MAX_CHANNELS>::new(codebook, &mut buffer)?;
    let (mut bytes, mut values, mut text) = (Vec::new(), Vec::new(), String::new());
    report::begin("packing", Some(samples.rows() * samples.row_len() as u64));
    for first in (0..samples.rows()).step_by(ROWS_A_LOAD as usize) {
        samples.load(first..first + ROWS_A_LOAD, &mut bytes)?;
        samples.unloader()(&bytes, &mut values);
        for row in values.chunks_exact(samples.channels) {
            if writer.push(row).is_err() {
                text.extend([&hex::encode(writer.packet()), "\n"]);
                writer.clear();
                writer.push(row)?;
            }
        }
        output.write(std::mem::take(&mut text).as_bytes())?;
        report::advance(bytes.len());
    }
    if writer.rows() > 0 {
        output.write((hex::encode(writer.packet()) + "\n").as_bytes())?;
    }
    Ok(())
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
    }
    flush(&mut values).map(|()| bad)
}

fn read_packet<T: Integer>(
    text: &[u8],
    codebook: &Codebook<'_>,
    values: &mut Vec<T>,
) -> Result<()> {
    // Consoles group and quote the bytes in various ways.
    let digits: Vec<u8> = text
        .iter()
        .filter(|byte| !b" \t:-\",;".contains(byte))
        .map(u8::to_ascii_lowercase)
        .collect();
    let packet = hex::decode(digits.strip_prefix(b"0x").unwrap_or(&digits)).ok();
    let packet = packet.context("this is not whole bytes in hexadecimal")?;
    let mut reader = PacketReader::<T, MAX_CHANNELS>::new(codebook, &packet)?;
    let start = values.len();
    values.resize(start + reader.remaining(), T::default());
    reader.read(&mut values[start..])?;
    Ok(())
}
