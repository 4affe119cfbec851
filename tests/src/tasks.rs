//! The tasks whose cost on a board is measured, on any series.

use anyhow::{Context, Result, ensure};
use hufflet::packed::{FileKind, Header, MAX_CHANNELS, SampleType};

use crate::board::Board;
use crate::c;
use crate::host::{self, Pair};
use crate::probe::{Cost, Probe};
use crate::signals::to_text;

/// The most values that are coded.
pub const VALUES: usize = 20_000;
const PACKET_SIZE: usize = 51;
/// The size of a log's pages.
pub const PAGE_SIZE: usize = 256;

/// What firmware can do with the core.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    /// Decoding a contract pair's payload.
    Pair,
    /// Decoding a packed file in flash.
    Flash,
    /// Seeking to the middle of one, and filling a chunk.
    Seek,
    /// Decoding one as it arrives.
    Stream,
    /// Checking a codebook at start-up.
    Codebook,
    /// Writing packets.
    Packets,
    /// Writing a log with the built-in code.
    Log,
}

impl Task {
    /// All of them.
    pub const ALL: [Self; 7] = [
        Self::Pair,
        Self::Flash,
        Self::Seek,
        Self::Stream,
        Self::Codebook,
        Self::Packets,
        Self::Log,
    ];

    /// The name of its probe.
    pub const fn name(self) -> &'static str {
        ["pair", "flash", "seek", "stream", "codebook", "packets", "log"][self as usize]
    }
}

/// A task, measured.
#[derive(Clone, Copy, Debug)]
pub struct Measured {
    /// The size of the coded data.
    pub size: usize,
    /// What the task cost. A stream's RAM includes its codebook.
    pub cost: Cost,
}

/// The part of a series that the tasks work on.
#[derive(Clone, Copy)]
pub struct Workload<'a> {
    /// The whole rows among the first [`VALUES`] values.
    pub values: &'a [i64],
    /// The last half of the rows, on which the packets' codebook is trained.
    pub training: &'a [i64],
    /// The number of interleaved channels.
    pub channels: usize,
    /// The first of `i16`, `u16`, `i32` and `u32` that holds the series.
    pub sample_type: SampleType,
    /// Whether the tasks are done through the C library.
    pub in_c: bool,
}

impl<'a> Workload<'a> {
    /// The workload for `series`.
    pub fn new(series: &'a [i64], channels: usize) -> Result<Self> {
        use SampleType::{I16, I32, U16, U32};
        ensure!((1..=MAX_CHANNELS).contains(&channels), "there must be 1 to 16 channels");
        let rows = series.len() / channels;
        ensure!(rows > 0, "the series has no whole row");
        let holds = |known: &SampleType| series.iter().all(|value| known.range().contains(value));
        let sample_type = [I16, U16, I32, U32].into_iter().find(holds);
        Ok(Self {
            values: &series[..rows.min(VALUES / channels) * channels],
            training: &series[rows / 2 * channels..rows * channels],
            channels,
            sample_type: sample_type.context("no sample type holds the series")?,
            in_c: false,
        })
    }

    /// The values as a packed file.
    pub fn packed(&self) -> Result<Vec<u8>> {
        self.convert("pack", self.values, &[])
    }

    /// The codebook for packets.
    pub fn codebook(&self) -> Result<Vec<u8>> {
        self.convert("train", self.training, &[])
    }

    /// The values as a log.
    pub fn log(&self) -> Result<Vec<u8>> {
        self.convert(&format!("pack --page-size {PAGE_SIZE}"), self.values, &[])
    }

    /// Runs `task` on `board`.
    pub fn measure(&self, board: Board, task: Task) -> Result<Measured> {
        match task {
            Task::Pair => measure_pair(
                board,
                &host::encode(to_text(self.values).as_bytes())?,
                self.c_options(),
            ),
            Task::Flash | Task::Seek | Task::Stream => self.measure_reading(board, task),
            Task::Codebook => {
                let codebook = self.codebook()?;
                let probe = Probe {
                    inputs: [&codebook, &[]],
                    in_c: self.c_options(),
                    ..Probe::new(task.name())
                };
                Ok(Measured { size: codebook.len(), cost: probe.measure(board, [])? })
            }
            Task::Packets => self.measure_packets(board),
            Task::Log => {
                let (log, samples) = (self.log()?, self.plain(self.values.iter().copied()));
                let probe =
                    Probe { inputs: [&samples, &[]], buffer: PAGE_SIZE, ..self.probe(task) };
                let cost = probe.measure(board, log.iter().map(|&byte| byte.into()))?;
                Ok(Measured { size: log.len(), cost })
            }
        }
    }

    /// Each channel's first differences as plain samples: a general compressor's best case.
    pub fn differences(&self) -> Vec<u8> {
        let before = std::iter::repeat_n(&0, self.channels).chain(self.values);
        self.plain(self.values.iter().zip(before).map(|(value, before)| value - before))
    }

    /// Inflates the [`differences`](Self::differences) with `miniz_oxide`.
    pub fn measure_miniz(&self, board: Board) -> Result<Measured> {
        let differences = self.differences();
        let deflated = miniz_oxide::deflate::compress_to_vec(&differences, 10);
        let probe = Probe { inputs: [&deflated, &[]], ..Probe::new("miniz") };
        let cost = probe.measure(board, differences.into_iter().map(i64::from))?;
        Ok(Measured { size: deflated.len(), cost })
    }

    /// The instructions of `measured` for each value.
    pub fn each(&self, measured: Measured) -> f64 {
        measured.cost.instructions as f64 / self.values.len() as f64
    }

    fn measure_reading(&self, board: Board, task: Task) -> Result<Measured> {
        let file = self.packed()?;
        let middle = self.values.len() / 2;
        let index = (middle as u64).to_le_bytes();
        let mut probe = Probe { inputs: [&file, &index], ..self.probe(task) };
        let mut expected = self.values;
        match task {
            Task::Seek => expected = &expected[middle..expected.len().min(middle + 16)],
            Task::Stream => probe.buffer = Header::parse(FileKind::Packed, &file)?.codebook_len(),
            _ => {}
        }
        let cost = probe.measure(board, expected.iter().copied())?;
        let cost = Cost { ram: cost.ram + probe.buffer as u64, ..cost };
        Ok(Measured { size: file.len(), cost })
    }

    fn measure_packets(&self, board: Board) -> Result<Measured> {
        let codebook = self.codebook()?;
        let buffer = PACKET_SIZE.max(hufflet::packed::Codebook::new(&codebook)?.min_packet_len());
        let pack = format!("pack --codebook @codebook --packet-size {buffer}");
        let hex = self.convert(&pack, self.values, &codebook)?;
        let digits: Vec<u32> =
            hex.iter().filter_map(|&digit| char::from(digit).to_digit(16)).collect();
        let packets = digits.chunks(2).map(|pair| i64::from(16 * pair[0] + pair[1]));

        let samples = self.plain(self.values.iter().copied());
        let probe = Probe { inputs: [&samples, &codebook], buffer, ..self.probe(Task::Packets) };
        Ok(Measured { size: packets.len(), cost: probe.measure(board, packets)? })
    }

    fn probe(&self, task: Task) -> Probe<'static> {
        let sample_type = ("PROBE_SAMPLE_TYPE", self.sample_type as usize);
        let settings = vec![sample_type, ("PROBE_CHANNELS", self.channels)];
        Probe { settings, in_c: self.c_options(), ..Probe::new(task.name()) }
    }

    fn c_options(&self) -> Option<Vec<String>> {
        self.in_c.then(|| c::shape_options(self.sample_type, self.channels).into())
    }

    fn plain(&self, values: impl Iterator<Item = i64>) -> Vec<u8> {
        let width = self.sample_type.bytes();
        values.flat_map(|value| value.to_le_bytes().into_iter().take(width)).collect()
    }

    fn convert(&self, command: &str, values: &[i64], codebook: &[u8]) -> Result<Vec<u8>> {
        let Self { sample_type, channels, .. } = self;
        let command = format!("{command} --text --type {sample_type} --channels {channels}");
        host::convert(&command, to_text(values).as_bytes(), codebook)
    }
}

/// Decodes `pair`, with an arena for at least 1,000 values. Building the tree is not charged.
pub fn measure_pair(board: Board, pair: &Pair, in_c: Option<Vec<String>>) -> Result<Measured> {
    // Repeated lines would announce padding, which an empty payload lacks.
    let mut lines: Vec<&[u8]> = pair.table.split_inclusive(|&byte| byte == b'\n').collect();
    lines.sort_unstable();
    lines.dedup();
    let values = lines.len().max(1000);
    let line = lines.iter().map(|line| line.len()).max().unwrap_or(0).max(64);
    let probe = Probe {
        settings: vec![("PROBE_VALUES", values), ("PROBE_LINE", line)],
        inputs: [&pair.table, &pair.payload],
        arenas: 9 * values + line,
        in_c,
        ..Probe::new(Task::Pair.name())
    };
    let mut cost = probe.measure(board, host::decode(pair)?)?;
    let building = Probe { inputs: [&lines.concat(), &[]], ..probe }.measure(board, [])?;
    cost.instructions = cost.instructions.saturating_sub(building.instructions);
    Ok(Measured { size: pair.payload.len(), cost })
}
