//! Telling what each input is, and gathering what it adds to the table.

use std::fmt::Display;

use hufflet::journal::Parcel;
use hufflet_archive::inside::MAGIC;
use hufflet_common::dump::{Holdings, Nothing, Pick, Remark};
use hufflet_common::events::{Device, export_as_lines, is_export};
use hufflet_common::flash_image;
use hufflet_common::kind::Kind;
use hufflet_common::parcels::{Parcels, are_parcels};
use hufflet_common::text::SAMPLE_LEN;
use hufflet_common::text::fields::trim;

use crate::error::{Error, Result};
use crate::input::Input;
use crate::query::Query;
use crate::schema::Schema;
use crate::table::{Part, Table};
use crate::{packed, records, text};

pub struct Opening<'a> {
    pub query: &'a Query,
    pub schema: Schema<'a>,
    pub parts: Vec<Part>,
    pub warnings: Vec<String>,
    pub has_losses: bool,
    /// Of all the text, whatever the query.
    pub rows: u64,
    /// Those of all inputs are one set, and the name of the first that had any.
    parcels: Parcels,
    parcels_name: Option<String>,
}

impl<'a> Opening<'a> {
    pub fn new(query: &'a Query) -> Result<Self> {
        let (parts, warnings, has_losses, rows, parcels, parcels_name) = Default::default();
        Ok(Self {
            query,
            schema: Schema::new(query)?,
            parts,
            warnings,
            has_losses,
            rows,
            parcels,
            parcels_name,
        })
    }

    pub fn of(mut self, inputs: impl IntoIterator<Item = Input>) -> Result<Table> {
        if let Some(input) = &self.query.schema {
            self.add_schemas(input)?;
        }
        inputs.into_iter().try_for_each(|input| self.add(&input))?;
        if let Some(name) = self.parcels_name.take() {
            let parcels = std::mem::take(&mut self.parcels);
            records::add_parcels(&mut self, &name, &parcels)?;
        }
        Table::new(self)
    }

    /// Fails with `sentence`, unless this is a salvage.
    pub fn lose(&mut self, sentence: impl Display) -> Result<()> {
        if !self.query.salvage {
            let way_out = self.query.option("salvage", "");
            return Err(Error::Damaged(format!("{sentence}; {way_out} gives the rest")));
        }
        self.has_losses = true;
        self.warnings.push(sentence.to_string());
        Ok(())
    }

    fn add(&mut self, input: &Input) -> Result<()> {
        if hufflet_archive::is_archive(&input.start(MAGIC.len() as u64)?) {
            return text::add(self, input);
        }
        let (name, start) = (input.name(), input.start(SAMPLE_LEN as u64)?);
        if is_export(&start)
            && let Ok(lines) = export_as_lines(&input.start(u64::MAX)?)
            && are_parcels(&lines)
        {
            return self.add_lines_of_parcels(name, &lines);
        }
        let is_text = text::is_text(&start) && Kind::of(&start).is_none() && !is_one_parcel(&start);
        let other = match Kind::of(&start) {
            _ if start.is_empty() => Some("empty".to_owned()),
            _ if start.starts_with(b"PAR1") => Some("a Parquet file".to_owned()),
            Some(kind @ (Kind::Codebook | Kind::Compressed(_) | Kind::Zip)) => {
                Some(kind.to_string())
            }
            _ if is_text && !flash_image::is_image(&start) && !are_parcels(&start) => {
                Some("plain text, which is not compressed".to_owned())
            }
            _ => None,
        };
        if let Some(what) = other {
            return Err(self.query.no_table(name, &what));
        }
        let bytes = self.contents(input)?;
        if Kind::of(&bytes) == Some(Kind::Packed) {
            return packed::add(self, name, &bytes);
        } else if is_text && are_parcels(&start) {
            return self.add_lines_of_parcels(name, &bytes);
        }
        let holdings = Holdings::of(&bytes);
        let what = match holdings.check() {
            Ok(()) if holdings.journals() > 0 => return self.add_journal(name, &holdings),
            Ok(()) => "a page log, which `unpack` reads".to_owned(),
            Err(Nothing::NoTrace) if memchr::memmem::find(&bytes, MAGIC).is_some() => {
                return text::add(self, input);
            }
            Err(Nothing::NoTrace) if is_one_parcel(&bytes) => return self.add_parcel(name, bytes),
            Err(Nothing::NoTrace) => "binary data, and none of Hufflet's files".to_owned(),
            Err(nothing) => return Err(Error::NoTable(format!("{name}: {nothing}"))),
        };
        Err(self.query.no_table(name, &what))
    }

    /// All of `input`, or what it holds if it is an image of flash.
    fn contents(&mut self, input: &Input) -> Result<Vec<u8>> {
        let (name, bytes) = (input.name(), input.start(u64::MAX)?);
        if !flash_image::is_image(&bytes[..bytes.len().min(flash_image::START)]) {
            return Ok(bytes);
        }
        let contents =
            flash_image::read_image(&bytes, |flaw| self.lose(format!("{name}, {flaw}")))?;
        self.warnings.extend(contents.remark.map(|remark| format!("{name}: {remark}")));
        Ok(contents.bytes)
    }

    fn add_journal(&mut self, name: &str, holdings: &Holdings<'_>) -> Result<()> {
        let found = holdings.journal(self.query.journal.unwrap_or(1));
        let (dump, remarks) = found.map_err(|cause| Error::Query(format!("{name}: {cause}")))?;
        for Remark { sentence, is_loss, gets } in remarks {
            match gets {
                _ if is_loss => self.lose(format!("{name}: {sentence}"))?,
                Some(Pick::Journal(number)) if self.query.journal.is_none() => {
                    let way_out = self.query.option("journal", &number.to_string());
                    self.warnings.push(format!("{name}: {sentence}; {way_out} gets it"));
                }
                Some(Pick::PageLog(_)) => self.warnings.push(format!("{name}: {sentence}")),
                _ => {}
            }
        }
        self.parcels.learn(holdings).map_err(|cause| Error::Damaged(format!("{name}: {cause}")))?;
        records::add_journal(self, name, &dump)
    }

    fn add_lines_of_parcels(&mut self, name: &str, text: &[u8]) -> Result<()> {
        self.parcels_name.get_or_insert_with(|| name.to_owned());
        let lines = (1u64..).zip(text.split(|&byte| byte == b'\n').map(trim));
        for (number, line) in lines.filter(|(_, line)| !matches!(line, [] | [b'#', ..])) {
            let place = format!("{name}, line {number}");
            if let Err(cause) = self.parcels.add_line(place.clone(), line) {
                self.lose(format!("{place}: {cause}"))?;
            }
        }
        Ok(())
    }

    fn add_parcel(&mut self, name: &str, parcel: Vec<u8>) -> Result<()> {
        self.parcels_name = Some("the list of parcels".to_owned());
        let added = self.parcels.add(name.to_owned(), Device::default(), parcel);
        added.or_else(|cause| self.lose(format!("{name}: {cause}")))
    }

    fn add_schemas(&mut self, input: &Input) -> Result<()> {
        let (name, bytes) = (input.name(), self.contents(input)?);
        if is_one_parcel(&bytes) {
            self.add_parcel(name, bytes)?;
        } else if text::is_text(&bytes) && are_parcels(&bytes) {
            self.add_lines_of_parcels(name, &bytes)?;
        } else if let Err(cause) = self.parcels.learn(&Holdings::of(&bytes)) {
            return Err(input.damage(cause));
        }
        self.parcels.forget_records();
        self.parcels_name = None;
        match self.parcels.kinds()[..] {
            [] => Err(Error::Query(format!("{name} has no whole schema"))),
            _ => Ok(()),
        }
    }
}

/// Whether `bytes` could be a parcel as it comes from the radio.
fn is_one_parcel(bytes: &[u8]) -> bool {
    Parcel::has_mark(bytes) && bytes.len() <= u16::MAX.into() && str::from_utf8(bytes).is_err()
}
