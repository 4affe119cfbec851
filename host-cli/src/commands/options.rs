//! Options that several commands share.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use hufflet::bits::BitOrder;
use hufflet::packed::{MAX_CHANNELS, SampleType};

use crate::input::{Identity, Source};
use crate::output::{Existing, Output};
use crate::packed::Reading;
use crate::{report, show};

#[derive(clap::Args)]
pub struct Order {
    /// Which end of a byte holds its first bit; Java's BitSet writes lsb
    #[arg(long, value_name = "ORDER", default_value = "msb", value_parser = bit_order())]
    pub bit_order: BitOrder,
}

fn bit_order() -> impl TypedValueParser<Value = BitOrder> {
    PossibleValuesParser::new(["msb", "lsb"])
        .map(|name| if name == "msb" { BitOrder::MsbFirst } else { BitOrder::LsbFirst })
}

#[derive(clap::Args)]
pub struct Destination {
    /// Where to write; - is standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace the output if it exists, or write binary data to a terminal
    #[arg(short, long)]
    force: bool,
}

impl Destination {
    /// Opens the output. Without `-o` that is standard output for standard input, or `default`.
    pub fn open(
        &self,
        input: &Path,
        default: impl FnOnce() -> Result<PathBuf>,
        binary: bool,
        inputs: &[Option<Identity>],
    ) -> Result<Output> {
        let path = match &self.output {
            Some(path) => path.clone(),
            None if input == "-" => input.to_owned(),
            None => default()?,
        };
        open_output(&path, self.force, binary, inputs)
    }
}

/// Opens `path`. Without `force` it replaces no file, and gives a terminal no binary data.
pub fn open_output(
    path: &Path,
    force: bool,
    is_binary: bool,
    inputs: &[Option<Identity>],
) -> Result<Output> {
    let existing = if force { Existing::Replace } else { Existing::Refuse };
    let output = Output::create(path, existing, inputs)?;
    ensure!(
        force || !is_binary || !output.is_terminal(),
        "binary data would garble the terminal; use -o FILE, a pipe, or -f"
    );
    Ok(output)
}

/// The default output for an `input` that should end in `extension`.
pub fn without_extension(input: &Path, extension: &str) -> Result<PathBuf> {
    ensure!(
        input.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension)),
        "{} does not end in .{extension}; name the output with -o",
        show::path(input)
    );
    Ok(input.with_extension(""))
}

/// How `pack` and `train` read their input.
#[derive(clap::Args)]
pub struct Samples {
    /// The type of the samples; the input is then raw and little-endian, unless it is --text
    #[arg(long = "type", value_name = "TYPE", value_parser = sample_type())]
    pub sample_type: Option<SampleType>,
    /// The input is text, whatever it looks like and although --type is given
    #[arg(long)]
    text: bool,
    /// The input is raw samples, whatever it looks like
    #[arg(long, conflicts_with = "text", requires = "sample_type")]
    raw: bool,
    /// Interleaved channels in raw or one-column input [default: one a column]
    #[arg(
        long,
        value_name = "N",
        value_parser = clap::value_parser!(u8).range(1..=MAX_CHANNELS as i64).map(usize::from)
    )]
    pub channels: Option<usize>,
    /// Keep the codebook within this size, for a small device
    #[arg(long, value_name = "BYTES")]
    pub max_codebook: Option<usize>,
}

fn sample_type() -> impl TypedValueParser<Value = SampleType> {
    let named = |name: String| {
        SampleType::ALL.iter().copied().find(|known| known.name() == name).ok_or("unknown type")
    };
    PossibleValuesParser::new(SampleType::ALL.iter().map(|known| known.name())).try_map(named)
}

impl Samples {
    /// How to read `source`. Lines of numbers with `--type` are raw bytes where the result is
    /// `lossless` either way. For a codebook, to which such bytes are of no use, they are text.
    pub fn reading(&self, source: &Source, lossless: bool) -> Reading {
        let Some(sample_type) = self.sample_type.filter(|_| !self.text) else {
            return Reading::Text(self.sample_type);
        };
        if self.raw || !source.looks_like_numbers() {
            return Reading::Raw(sample_type);
        }
        let (reading, how) = match lossless {
            true => (
                Reading::Raw(sample_type),
                "it looks like text, but --type reads raw samples; add --text to read the numbers",
            ),
            false => (
                Reading::Text(Some(sample_type)),
                "read as text; add --raw if it holds raw samples",
            ),
        };
        report::note(format_args!("{}: {how}", source.name()));
        reading
    }
}
