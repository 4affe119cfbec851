//! What the user, or a codebook, asks of an input.

use anyhow::{Context, Result, ensure};
use hufflet_archive::media::Encoding;
use hufflet_common::packed::Column;

use crate::terminal::show;

/// The options that settle how a log is read.
#[derive(Clone, Default, clap::Args)]
pub struct Choices {
    /// Only these columns, in this order, by name or by number from 1
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pub columns: Vec<String>,
    /// Every comma is a decimal mark
    #[arg(long)]
    pub decimal_comma: bool,
    /// The order in dates such as 03/04/05
    #[arg(long, value_name = "ORDER", value_parser = ["dmy", "mdy", "ymd"])]
    pub date_order: Option<String>,
    /// Drop a torn last row or a tail of NUL bytes, as a power cut leaves them
    #[arg(long)]
    pub salvage: bool,
}

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub choices: &'a Choices,
    pub format: Format,
    /// The channels that the user has asked for.
    pub channels: Option<usize>,
    /// The columns of a codebook or an earlier input, and that file's name.
    pub known: Option<(&'a [Column], &'a str)>,
    /// Whether one column is cut into rows of the known channels.
    pub cuts_one_column: bool,
    /// Whether rows with an empty cell or NaN are left out.
    pub skips_gaps: bool,
    /// The most places that a number keeps.
    pub decimals: Option<u8>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    /// Whatever the content shows.
    Any,
    Text,
    Raw(Encoding),
}

impl<'a> Request<'a> {
    /// Asks for nothing more than these.
    pub fn new(choices: &'a Choices, format: Format) -> Self {
        Self {
            choices,
            format,
            channels: None,
            known: None,
            cuts_one_column: false,
            skips_gaps: false,
            decimals: None,
        }
    }

    /// Which of the columns with these `names` are wanted, in order. A name may be empty.
    pub fn picks(&self, names: &[Vec<u8>]) -> Result<Vec<usize>> {
        let picks: Vec<usize> = match &self.choices.columns[..] {
            [] => (0..names.len()).collect(),
            wanted => wanted.iter().map(|wanted| place_of(wanted, names)).collect::<Result<_>>()?,
        };
        let Some((known, file)) = self.known else { return Ok(picks) };
        let has_name =
            |pick: usize, column: &Column| !column.name.is_empty() && names[pick] == column.name;
        if picks.len() == known.len()
            && picks.iter().zip(known).all(|(&pick, column)| has_name(pick, column))
        {
            return Ok(picks);
        }

        let mut unused = picks.clone();
        let mut take = |column: &Column| {
            Some(unused.remove(unused.iter().position(|&pick| has_name(pick, column))?))
        };
        let matches: Vec<Option<usize>> = known.iter().map(&mut take).collect();
        if let Some(by_name) = matches.iter().copied().collect() {
            return Ok(by_name);
        }
        let is_in_place = |(at, found): (usize, &Option<usize>)| {
            found.is_none_or(|pick| picks.get(at) == Some(&pick))
        };
        ensure!(
            matches.iter().enumerate().all(is_in_place),
            "its columns are {}, but those of {file} are {}; give them the same names",
            listed(picks.iter().map(|&pick| &names[pick])),
            listed(known.iter().map(|column| &column.name))
        );
        Ok(picks)
    }

    /// The channels that the rows must have, if that is settled.
    pub fn expected_channels(&self) -> Option<usize> {
        self.channels.or(self.known.map(|(columns, _)| columns.len()))
    }
}

/// A name goes before a number that is spelled the same.
fn place_of(wanted: &str, names: &[Vec<u8>]) -> Result<usize> {
    let mut named =
        (0..names.len()).filter(|&at| !wanted.is_empty() && names[at] == wanted.trim().as_bytes());
    let first = named.next();
    let shown = show::quoted(wanted.as_bytes());
    ensure!(
        named.next().is_none(),
        "several columns are called {shown}; give --columns its number"
    );
    let numbered =
        || wanted.trim().parse::<usize>().ok()?.checked_sub(1).filter(|&at| at < names.len());
    first.or_else(numbered).with_context(|| {
        let by_name = match names.iter().all(Vec::is_empty) {
            true => String::new(),
            false => format!(", or {}", listed(names.iter())),
        };
        format!("there is no column {shown}; --columns takes 1 to {}{by_name}", names.len())
    })
}

fn listed<'a>(names: impl ExactSizeIterator<Item = &'a Vec<u8>>) -> String {
    const MOST: usize = 20;
    let more = if names.len() > MOST { ", ..." } else { "" };
    names.take(MOST).map(|name| show::quoted(name)).collect::<Vec<_>>().join(", ") + more
}
