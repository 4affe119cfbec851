//! What `inspect` found, as JSON and as text. Whatever does not apply to a file is left out.

use std::collections::BTreeMap;
use std::fmt;

use indicatif::HumanCount;
use serde::Serialize;

use super::journal_report::{Journal, RecordKind};
use crate::terminal::show;

/// How many of the commonest values are listed.
pub const COMMONEST: usize = 8;
const BAR_WIDTH: u64 = 40;
const MOST_BARS: usize = 24;

#[derive(Default, Serialize)]
pub struct Report {
    /// Its name, if it is one of several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    pub kind: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sample_type: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub count: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub distinct: Option<u64>,
    /// Of the values taken one by one. Prediction can get below it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub entropy: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bits_per_value: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub blocks: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub chunks: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tag: Option<u16>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_packet_size: Option<u64>,
    #[serde(flatten)]
    pub table: Option<Table>,
    #[serde(flatten)]
    pub log: Option<Log>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub logs: Vec<ListedLog>,
    #[serde(flatten)]
    pub journal: Option<Journal>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub channels: Vec<Channel>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub columns: Vec<ColumnShare>,
    /// How many codes have each length.
    pub code_lengths: BTreeMap<usize, u64>,
    pub commonest: Vec<Common>,
    pub bytes: Vec<Part>,
    pub device: Vec<Need>,
}

/// The table in an archive of text.
#[derive(Serialize)]
pub struct Table {
    pub rows: u64,
    pub names: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub earliest: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub latest: Option<String>,
}

impl Table {
    fn names(&self) -> String {
        Vec::from_iter(self.names.iter().map(|name| show::shortened(name.as_bytes()))).join(", ")
    }

    fn span(&self) -> Option<String> {
        Some(format!("{} to {}", self.earliest.as_ref()?, self.latest.as_ref()?))
    }
}

#[derive(Serialize)]
pub struct Log {
    pub page_size: usize,
    pub pages: u64,
    pub oldest_page: u32,
    pub newest_page: u32,
    pub rows: u64,
    pub row_len: usize,
}

impl Log {
    fn rows(&self) -> String {
        format!("{}, of {}", HumanCount(self.rows), show::counted(self.row_len as u64, "channel"))
    }

    fn pages(&self) -> String {
        let Self { page_size, pages, oldest_page, newest_page, .. } = self;
        format!("{} of {page_size} bytes, from {oldest_page} to {newest_page}", HumanCount(*pages))
    }
}

/// One of the logs in a dump.
#[derive(Serialize)]
pub struct ListedLog {
    pub number: usize,
    pub rows: u64,
    pub row_len: usize,
    pub sample_type: &'static str,
    pub pages: u64,
    pub page_size: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tag: Option<u16>,
    pub start: usize,
    pub end: usize,
}

impl fmt::Display for ListedLog {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { number, row_len, sample_type, page_size, start, end, .. } = self;
        let (rows, pages) = (show::counted(self.rows, "row"), show::counted(self.pages, "page"));
        write!(f, "{number}: {rows} of {row_len} {sample_type}, ")?;
        write!(f, "{pages} of {page_size} bytes, in bytes {start}..{end}")?;
        self.tag.map_or(Ok(()), |tag| write!(f, ", with the codebook {tag:03x}"))
    }
}

#[derive(Serialize)]
pub struct Channel {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// What its samples stand for: each is `(start + sample) / 10^scale`.
    pub kind: String,
    pub scale: u8,
    pub start: i64,
    pub order: usize,
    pub step: u32,
    pub contexts: usize,
    pub bins: usize,
    pub runs: bool,
}

/// A column, or something else that takes bytes of an archive.
#[derive(Serialize)]
pub struct ColumnShare {
    pub place: String,
    pub name: String,
    pub kind: String,
    pub bytes: u64,
    pub share: f64,
}

#[derive(Serialize)]
pub struct Common {
    pub value: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub count: Option<u64>,
    pub code: String,
}

#[derive(Serialize)]
pub struct Part {
    pub part: &'static str,
    pub bytes: u64,
}

/// What a 32-bit microcontroller needs for a task, at most.
#[derive(Serialize)]
pub struct Need {
    pub task: &'static str,
    /// Stack included.
    pub ram: u64,
    /// Code and data.
    pub flash: u64,
}

impl Report {
    /// Notes the count, the distinct values and the entropy of values with these weights.
    pub fn weigh(&mut self, weights: impl ExactSizeIterator<Item = u64> + Clone) {
        let count: u64 = weights.clone().sum();
        let share =
            |weight: u64| weight as f64 / count as f64 * (count as f64 / weight as f64).log2();
        self.count = Some(count);
        self.distinct = Some(weights.len() as u64);
        self.entropy = (count > 0).then(|| weights.map(share).sum());
    }

    pub fn tally_lengths(&mut self, lengths: impl Iterator<Item = usize>) {
        lengths.for_each(|len| *self.code_lengths.entry(len).or_default() += 1);
    }

    fn facts(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = |count: Option<u64>| count.map(|count| HumanCount(count).to_string());
        let bits = |bits: Option<f64>| bits.map(|bits| format!("{bits:.3} bits a value"));
        let bytes = |bytes: f64| format!("{bytes:.2} bytes a record");
        let journal = self.journal.as_ref();
        let facts = [
            ("File", self.file.clone()),
            ("Kind", Some(self.kind.to_owned())),
            ("Sample type", self.sample_type.map(str::to_owned)),
            ("Values", count(self.count)),
            ("Rows", count(self.table.as_ref().map(|table| table.rows))),
            ("Columns", self.table.as_ref().map(Table::names)),
            ("Times", self.table.as_ref().and_then(Table::span)),
            ("Rows", self.log.as_ref().map(Log::rows)),
            ("Pages", self.log.as_ref().map(Log::pages)),
            ("Records", journal.map(Journal::records)),
            (
                "Released",
                journal.map(|journal| format!("those before number {}", journal.released)),
            ),
            ("Stored", journal.and_then(|journal| journal.bytes_per_record).map(bytes)),
            ("Distinct", count(self.distinct)),
            ("Entropy", bits(self.entropy)),
            ("Coded", bits(self.bits_per_value)),
            ("Blocks", count(self.blocks)),
            ("Chunks", count(self.chunks)),
            ("Tag", self.tag.map(|tag| format!("{tag:03x}"))),
            ("Least packet", self.min_packet_size.map(|size| format!("{size} bytes"))),
        ];
        facts
            .iter()
            .filter_map(|(name, fact)| Some((name, fact.as_ref()?)))
            .try_for_each(|(name, fact)| writeln!(f, "{name:14}{fact}"))
    }

    fn bars(&self) -> Vec<String> {
        let mut bars: Vec<(String, u64)> =
            self.code_lengths.iter().map(|(len, &codes)| (len.to_string(), codes)).collect();
        if bars.len() > MOST_BARS {
            let longer = bars.drain(MOST_BARS..).map(|bar| bar.1).sum();
            bars.push(("more".to_owned(), longer));
        }
        let most = bars.iter().map(|bar| bar.1).max().unwrap_or(1);
        let bar = |(len, codes): &(String, u64)| {
            format!(
                "{len:>4} {:>10} {}",
                HumanCount(*codes).to_string(),
                "#".repeat((codes * BAR_WIDTH).div_ceil(most) as usize)
            )
        };
        bars.iter().map(bar).collect()
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.facts(f)?;
        let mut section = |title: &str, lines: Vec<String>| match lines.is_empty() {
            true => Ok(()),
            false => writeln!(f, "\n{title}\n  {}", lines.join("\n  ")),
        };
        let number = |number: u64| HumanCount(number).to_string();
        section("Logs, for --log", self.logs.iter().map(ToString::to_string).collect())?;
        for RecordKind { name, records, fields } in
            self.journal.iter().flat_map(|journal| &journal.kinds)
        {
            let lines = [show::counted(*records, "record")].into_iter();
            let title = format!("--record {}", show::shortened(name.as_bytes()));
            section(&title, lines.chain(fields.iter().map(ToString::to_string)).collect())?;
        }

        let channel = |(at, channel): (usize, &Channel)| {
            let Channel { name, kind, order, step, contexts, bins, runs, .. } = channel;
            let name = name.clone().unwrap_or(format!("channel {at}"));
            let runs = if *runs { ", runs" } else { "" };
            format!(
                "{name:16} {kind}; differences of order {order}, step {step}, \
                 contexts {contexts}, bins {bins}{runs}"
            )
        };
        section("Prediction", self.channels.iter().enumerate().map(channel).collect())?;
        let column = |column: &ColumnShare| {
            let ColumnShare { place, name, kind, bytes, share } = column;
            format!(
                "{:44}{:>14}{:6.1} %  {kind}",
                format!("{place} {name}"),
                number(*bytes),
                100.0 * share
            )
        };
        section("Columns, and their bytes", self.columns.iter().map(column).collect())?;
        section("Code lengths (bits, codes)", self.bars())?;
        let common = |common: &Common| {
            format!(
                "{:>14} {:>12}  {}",
                common.value,
                common.count.map(number).unwrap_or_default(),
                common.code
            )
        };
        let title = if self.channels.is_empty() {
            "Commonest values"
        } else {
            "Commonest residuals in the first context"
        };
        section(title, self.commonest.iter().map(common).collect())?;
        section(
            "Bytes",
            self.bytes
                .iter()
                .map(|part| format!("{:24}{:>14}", part.part, number(part.bytes)))
                .collect(),
        )?;
        let need = |need: &Need| {
            format!(
                "{:24}{:>14} of RAM{:>14} of flash",
                need.task,
                number(need.ram),
                number(need.flash)
            )
        };
        section("On a 32-bit device, in bytes at most", self.device.iter().map(need).collect())
    }
}
