//! Packed files as tables.

use std::sync::Arc;

use hufflet::packed::{self, BlockHead, FileKind, Form, Header, Sample, SampleType, Unpacker};
use hufflet_archive::cell::{CellText, Exact, LastDate, Places, TimeFormat};
use hufflet_common::packed::{Column, Scanner, Stretch};
use hufflet_common::show::decoded;

use crate::error::{Error, Result};
use crate::opening::Opening;
use crate::schema::{Title, name_and_unit};
use crate::table::{Part, Wanted};
use crate::time::{Clock, ORDERS, TimeReader};
use crate::types::{Type, Value};
use crate::values::Values;

/// Each part builds the file's tables anew, so it should have about this many values.
const VALUES_A_PART: usize = 1 << 19;

struct File {
    name: String,
    head: Vec<u8>,
    header: Header,
    columns: Vec<Column>,
    /// For each column that is shown: its place in the schema, and the channel with its rest.
    places: Vec<usize>,
    rests: Vec<Option<usize>>,
}

/// Intact blocks, end to end.
pub struct Blocks {
    file: Arc<File>,
    bytes: Vec<u8>,
}

/// Adds the packed files that lie end to end in `bytes`.
pub fn add(opening: &mut Opening<'_>, name: &str, mut bytes: &[u8]) -> Result<()> {
    let damaged = |cause| Error::Damaged(format!("{name}: {cause}"));
    while !bytes.is_empty() {
        let header = Header::parse(FileKind::Packed, bytes).map_err(damaged)?;
        let columns = Column::all_of(Form::of(bytes).map_err(damaged)?, header.channels());
        let rests = Column::rests(&columns);
        let title = |column: &Column| {
            let name = decoded(&column.name);
            Title {
                unit: name_and_unit(&name).1.to_owned(),
                name: name.into_owned(),
                is_spare: false,
            }
        };
        let places = opening.schema.add(columns[..rests.len()].iter().map(title));
        for (channel, (&place, rest)) in places.iter().zip(&rests).enumerate() {
            let zero = Speller::new(&columns[channel]).value(columns[channel].value(0)).kind();
            opening.schema.widen(place, if rest.is_some() { Type::Double } else { zero });
        }
        let (head, blocks) = bytes.split_at(header.head_len());
        let file = Arc::new(File {
            name: name.to_owned(),
            head: head.to_vec(),
            header,
            columns,
            places,
            rests,
        });
        bytes = match header.sample_type() {
            SampleType::U32 => add_blocks::<u32>(opening, &file, blocks),
            _ => add_blocks::<i32>(opening, &file, blocks),
        }?;
    }
    Ok(())
}

/// Adds the blocks that `bytes` start with, and returns the further files that follow.
fn add_blocks<'a, T: Sample>(
    opening: &mut Opening<'_>,
    file: &Arc<File>,
    bytes: &'a [u8],
) -> Result<&'a [u8]> {
    let unpacker = Unpacker::<T>::new(&file.head).map_err(|cause| file.damage(cause))?;
    let mut unread = bytes;
    let mut scanner = Scanner::new(&mut unread, &unpacker, &(0..file.header.rows()));
    let (mut stretch, mut gathered, mut values) = (Stretch::default(), Vec::new(), 0);
    while scanner.fill(&mut stretch).expect("a slice can be read") {
        gathered.append(&mut stretch.bytes);
        values +=
            stretch.blocks.clone().count() * file.header.block_rows() * file.header.channels();
        if values >= VALUES_A_PART {
            values = 0;
            opening.parts.push(Part::Packed(Blocks {
                file: file.clone(),
                bytes: std::mem::take(&mut gathered),
            }));
        }
        for damage in stretch.damage.drain(..) {
            opening.lose(format!("{}: {damage}", file.name))?;
        }
    }
    opening.parts.push(Part::Packed(Blocks { file: file.clone(), bytes: gathered }));
    let held = scanner.sequel().map(<[u8]>::len);
    Ok(held.map_or(&[], |held| &bytes[bytes.len() - unread.len() - held..]))
}

impl File {
    fn damage(&self, cause: packed::Error) -> Error {
        Error::Damaged(format!("{}: {cause}", self.name))
    }
}

impl Blocks {
    pub fn read(&self, wanted: &[Wanted]) -> Result<Vec<Values>> {
        match self.file.header.sample_type() {
            SampleType::U32 => self.read_as::<u32>(wanted),
            _ => self.read_as::<i32>(wanted),
        }
        .map_err(|cause| self.file.damage(cause))
    }

    fn read_as<T: Sample + Into<i64>>(
        &self,
        wanted: &[Wanted],
    ) -> Result<Vec<Values>, packed::Error> {
        let File { head, header, columns, places, rests, .. } = &*self.file;
        let (unpacker, mut samples, mut bytes) =
            (Unpacker::<T>::new(head)?, Vec::new(), &self.bytes[..]);
        while let Some(block) = BlockHead::parse(header, bytes) {
            bytes = &bytes[unpacker.block(block.number(), bytes, &mut samples)?..];
        }
        let rows = samples.chunks(header.channels());
        let column = |&Wanted { place, kind }: &Wanted| {
            let Some(channel) = places.iter().position(|&own| own == place) else {
                return Values::nulls(kind, rows.len());
            };
            let (mut values, mut speller) = (Values::new(kind), Speller::new(&columns[channel]));
            for row in rows.clone() {
                values.push(&speller.value(Column::whole_value(
                    columns,
                    row,
                    channel,
                    rests[channel],
                )));
            }
            values
        };
        Ok(wanted.iter().map(column).collect())
    }
}

/// Turns a column's numbers into values. A time means what its text does, zone and all.
#[derive(Default)]
struct Speller {
    time: Option<(TimeFormat, Places, usize)>,
    last_date: LastDate,
    text: CellText,
    reader: TimeReader,
}

impl Speller {
    fn new(column: &Column) -> Self {
        let time = column.time.clone().map(|(pattern, places)| {
            let order = ORDERS.iter().position(|order| *order == pattern.date_order()).unwrap_or(0);
            (TimeFormat { pattern, scale: column.scale }, Places::Fixed(places), order)
        });
        Self { time, ..Self::default() }
    }

    #[inline]
    fn value(&mut self, number: Exact) -> Value<'_> {
        let Some((format, places, order)) = &self.time else {
            return match number.places {
                0 => Value::Integer(number.integer.into()),
                _ => number.decimal().to_f64().map_or(Value::Null, Value::Double),
            };
        };
        let written = format.write(number.integer, *places, &mut self.last_date, &mut self.text);
        let Some(text) = written.and(self.text.get()) else { return Value::Null };
        match self.reader.read(text).and_then(|it| Some((it.in_order[*order]?, it.clock))) {
            Some((time, Clock { has_date, has_time, is_utc, .. })) => Value::Time(
                time,
                Clock { has_date, has_time, is_utc, is_fine: format.scale > 6, ..Clock::PLAIN },
            ),
            None => Value::Text(decoded(text)),
        }
    }
}
