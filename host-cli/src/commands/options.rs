//! Options that several commands share.

use std::fmt;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use hufflet::bits::BitOrder;
use hufflet::packed::{MAX_CHANNELS, SampleType, Unit};
use hufflet_archive::media::Encoding;

use crate::input::{Choices, Format, Identity, Request, Source};
use crate::output::{Existing, Output};
use crate::terminal::{report, show};

/// Options that turn out not to go together once the input has been seen.
#[derive(Debug)]
pub struct UsageError(pub &'static str);

impl fmt::Display for UsageError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}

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
pub struct LogChoice {
    /// Which of the logs in a dump, from 1, as `inspect` lists them
    ///
    /// Page logs are numbered before journals. Without this, the first page log comes together with
    /// those that differ from it only in the size of their pages.
    #[arg(long = "log", value_name = "N", value_parser = clap::value_parser!(u32).range(1..).map(|n| n as usize))]
    pub number: Option<usize>,
}

impl LogChoice {
    /// Fails if a log was chosen, since the input is of another kind.
    pub fn refuse(&self) -> Result<()> {
        ensure!(self.number.is_none(), UsageError("--log is only for log files and flash dumps"));
        Ok(())
    }
}

#[derive(clap::Args)]
pub struct Destination {
    /// Where to write; - is standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write to standard output
    #[arg(short = 'c', long, conflicts_with = "output")]
    stdout: bool,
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
        open_output(&self.path(input, default)?, self.force, binary, inputs)
    }

    pub fn path(&self, input: &Path, default: impl FnOnce() -> Result<PathBuf>) -> Result<PathBuf> {
        match &self.output {
            Some(path) => Ok(path.clone()),
            None if self.stdout || input == "-" => Ok("-".into()),
            None => default(),
        }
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
    /// Raw samples have their most significant byte first
    #[arg(long, conflicts_with = "text", requires = "sample_type")]
    big_endian: bool,
    #[command(flatten)]
    choices: Choices,
    /// Interleaved channels in raw or one-column input [default: one a column]
    #[arg(
        long,
        value_name = "N",
        value_parser = clap::value_parser!(u8).range(1..=MAX_CHANNELS as i64).map(usize::from)
    )]
    pub channels: Option<usize>,
    /// Round the numbers of a text to so many places
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(..=i64::from(Unit::MAX_SCALE)))]
    decimals: Option<u8>,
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
    pub fn request(&self, source: &Source, lossless: bool) -> Request<'_> {
        let raw = self.sample_type.and_then(|sample_type| Encoding::named(sample_type.name()));
        let is_doubtful = !self.needs_no_preview()
            && (source.looks_like_numbers()
                || (source.is_text() && !self.choices.columns.is_empty()));
        let format = match raw {
            _ if self.text || (is_doubtful && !lossless) => Format::Text,
            Some(encoding) => Format::Raw(Encoding { is_big_endian: self.big_endian, ..encoding }),
            None => Format::Any,
        };
        if is_doubtful {
            let how = match lossless {
                true => {
                    "it looks like text, but --type reads raw samples; add --text to read the numbers"
                }
                false => "read as text; add --raw if it holds raw samples",
            };
            report::note(format_args!("{}: {how}", source.name()));
        }
        Request {
            channels: self.channels,
            decimals: self.decimals,
            ..Request::new(&self.choices, format)
        }
    }

    /// Whether the options leave no doubt between text and raw samples.
    pub fn needs_no_preview(&self) -> bool {
        self.sample_type.is_none() || self.text || self.raw || self.big_endian
    }
}
