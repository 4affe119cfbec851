//! Inspecting a packed file or a codebook.

use anyhow::{Context, Result, bail};
use foldhash::HashMap;
use hufflet::packed::{BlockHead, ChannelSummary, Form, Meaning, Unpacker, summarize};
use hufflet_common::packed::Column;

use super::report::{COMMONEST, Channel, Common, Need, Part, Report};
use super::tree::Tree;
use crate::input::Source;
use crate::packed::{CodebookFile, Integer, PackedFile, read_blocks, with_wide_type};
use crate::terminal::{report, show};

/// With more distinct values than this, neither they nor their entropy are reported.
const MOST_COUNTED: usize = 1 << 20;

/// What a task takes on a 32-bit device, with any sample type. The firmware tests hold these
/// figures to what they measure, with seeks, on three processors.
pub struct Task {
    name: &'static str,
    /// For one channel, with a chunk of 16 samples, and for each further one.
    ram: u64,
    ram_a_channel: u64,
    /// For one channel, and for several.
    code: [u64; 2],
}

const FROM_FLASH: Task =
    Task { name: "decode from flash", ram: 512, ram_a_channel: 32, code: [8704, 11_264] };
const FROM_STREAM: Task =
    Task { name: "decode a stream", ram: 704, ram_a_channel: 32, code: [8704, 11_264] };
const TO_PACKETS: Task =
    Task { name: "write packets", ram: 320, ram_a_channel: 40, code: [6144, 7168] };
pub const TO_PAGES: Task =
    Task { name: "write a log", ram: 256, ram_a_channel: 36, code: [7168, 8704] };

impl Task {
    pub fn need(&self, channels: usize, data_in_ram: usize, data_in_flash: u64) -> Need {
        Need {
            task: self.name,
            ram: self.ram + self.ram_a_channel * (channels as u64 - 1) + data_in_ram as u64,
            flash: self.code[usize::from(channels > 1)] + data_in_flash,
        }
    }
}

pub fn file(mut source: Source, threads: usize) -> Result<(Report, Tree)> {
    let file = PackedFile::open(&mut source)?;
    let name = source.name().to_owned();
    let header = file.header;
    let (mut report, tree) =
        with_wide_type!(header.sample_type(), |T| contents::<T>(&mut source, &file, threads))
            .context(name)?;

    let len = source.bytes_read();
    let values = header.rows() * header.channels() as u64;
    let framing = header.blocks() * (BlockHead::LEN as u64 + 4) + 4;
    report.kind = "packed file";
    report.sample_type = Some(header.sample_type().name());
    report.count = Some(values);
    report.blocks = Some(header.blocks());
    report.bits_per_value = (values > 0).then(|| 8.0 * len as f64 / values as f64);
    report.bytes = vec![
        Part {
            part: "header and names",
            bytes: (header.head_len() - header.codebook_len()) as u64,
        },
        Part { part: "codebook", bytes: header.codebook_len() as u64 },
        Part { part: "block frames and end", bytes: framing },
        Part { part: "coded values", bytes: len - framing - header.head_len() as u64 },
        Part { part: "total", bytes: len },
    ];
    report.device = vec![
        FROM_FLASH.need(header.channels(), 0, len),
        FROM_STREAM.need(header.channels(), header.codebook_len(), 0),
    ];
    Ok((report, tree))
}

fn contents<T: Integer>(
    source: &mut Source,
    file: &PackedFile,
    threads: usize,
) -> Result<(Report, Tree)> {
    let unpacker = Unpacker::<T>::new(&file.head)?;
    let (mut report, tree) = models(summarize(&file.head)?, Form::of(&file.head)?);
    let mut counts = HashMap::<i64, u64>::default();
    let count = |(): &mut (), samples: &[T]| {
        if counts.len() <= MOST_COUNTED {
            samples.iter().for_each(|&sample| *counts.entry(sample.into()).or_default() += 1);
        }
        Ok(())
    };
    source.show_progress("reading");
    let damaged = |damage| bail!("{damage}; `hufflet verify` lists all the damage");
    if read_blocks(source, &unpacker, 0..file.header.rows(), threads, |(), _| (), count, damaged)? {
        report::note(format_args!("{}: this is the first of several packed files", source.name()));
    }
    if counts.len() <= MOST_COUNTED {
        let mut weights: Vec<u64> = counts.into_values().collect();
        // The map's order is random, and would show in the last digits of the entropy.
        weights.sort_unstable();
        report.weigh(weights.iter().copied());
    }
    Ok((report, tree))
}

pub fn codebook(source: Source) -> Result<(Report, Tree)> {
    let file = CodebookFile::read(source)?;
    let codebook = file.codebook()?;
    let len = file.bytes.len() as u64;
    let (mut report, tree) = models(summarize(&file.bytes)?, file.form()?);
    report.kind = "codebook";
    report.sample_type = Some(codebook.sample_type().name());
    report.tag = Some(codebook.tag());
    report.min_packet_size = Some(codebook.min_packet_len() as u64);
    report.bytes = vec![Part { part: "total", bytes: len }];
    report.device = vec![TO_PACKETS.need(codebook.channels(), 0, len)];
    Ok((report, tree))
}

/// What both kinds of file have: a model for each channel.
pub fn models(channels: Vec<ChannelSummary>, form: Form<'_>) -> (Report, Tree) {
    let columns = Column::all_of(form, channels.len());
    let mut report = Report::default();
    for (column, channel) in columns.iter().zip(&channels) {
        let bins = || channel.codes.iter().flatten();
        report.tally_lengths(bins().map(|(code, _)| code.len.into()));
        report.channels.push(Channel {
            name: (!column.name.is_empty()).then(|| show::shortened(&column.name)),
            kind: column.kind(),
            scale: column.scale,
            start: column.start,
            order: channel.order,
            step: channel.step,
            contexts: channel.codes.len(),
            bins: bins().count(),
            runs: bins().any(|(_, meaning)| matches!(meaning, Meaning::Zeros(_))),
        });
    }
    let first = channels
        .first()
        .into_iter()
        .flat_map(|channel| channel.codes[0].iter().map(|bin| (bin, channel.step)));
    let leaves: Vec<(String, String)> =
        first.map(|((code, meaning), step)| (code.to_string(), label(meaning, step))).collect();
    let common = |(code, value): (String, String)| Common { value, count: None, code };
    report.commonest = leaves.iter().take(COMMONEST).cloned().map(common).collect();
    (report, Tree { leaves: leaves.len(), leaf: Box::new(move |leaf| leaves[leaf].clone()) })
}

fn label(meaning: &Meaning, step: u32) -> String {
    let span = |first: i128, last: i128| {
        if first == last { first.to_string() } else { format!("{first} to {last}") }
    };
    let residual = |steps: &i64| i128::from(*steps) * i128::from(step);
    match meaning {
        Meaning::Steps(steps) => span(residual(steps.start()), residual(steps.end())),
        Meaning::Zeros(zeros) => span((*zeros.start()).into(), (*zeros.end()).into()) + " zeros",
        _ => "escape".to_owned(),
    }
}
