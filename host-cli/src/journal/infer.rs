//! Choosing, for each column of a table, the field that a device would have logged it in.

use anyhow::{Context, Result, bail, ensure};
use hufflet::journal::{Field, Kind, SchemaWriter, Type, ValuesOut};
use hufflet_archive::cell::{Exact, LastDate, Pattern, time_len};
use indexmap::IndexSet;

use super::cells::{AS_DOUBLE, Speller};
use crate::input::{Numbers, exact_number};
use crate::terminal::{report, show};

/// What a `u8` can number.
const MAX_WORDS: usize = 256;

/// A table as the values of one kind of record.
pub struct Rows {
    columns: Vec<Typed>,
    /// Where each row stands in the input.
    pub lines: Vec<u64>,
}

/// A column: a field that owns its texts, and the bits of each value.
struct Typed {
    name: String,
    value_type: Type,
    unit: &'static str,
    scale: String,
    decimals: Option<u8>,
    spelling: String,
    variants: String,
    /// Those of the cells that are not empty, in order. If any is, also each row's place among them.
    bits: Vec<u64>,
    places: Option<Vec<Option<usize>>>,
}

impl Rows {
    /// Reads the input `name` whole, since a column's type depends on all its cells.
    pub fn read(numbers: Numbers, name: &str) -> Result<Self> {
        let columns = numbers.columns();
        if columns.len() > 1 && numbers.separator() != b',' {
            report::note(format_args!(
                "{name}: its columns will come back with commas between them"
            ));
        }
        let mut texts = vec![Vec::new(); columns.len()];
        let mut lines = Vec::new();
        let has_decimal_commas = numbers.read_cells(|line, cells| {
            lines.push(line);
            texts
                .iter_mut()
                .zip(cells)
                .for_each(|(text, cell)| text.extend(cell.iter().chain(b"\n")));
        })?;

        ensure!(!lines.is_empty(), "{name}: it has no rows");
        let typed = columns.iter().zip(texts).enumerate().map(|(place, (column, text))| {
            let all = text.split(|&byte| byte == b'\n').zip(&lines);
            let places = Vec::from_iter(all.clone().scan(0, |count, (cell, _)| {
                *count += usize::from(!cell.is_empty());
                Some((!cell.is_empty()).then(|| *count - 1))
            }));
            let (cells, lines): (Vec<&[u8]>, Vec<u64>) = all.filter(|(cell, _)| !cell.is_empty()).unzip();
            let at =
                |row: usize| format!("{name}, line {}: {}", lines[row], show::quoted(cells[row]));
            let pattern = column.time.as_ref().map(|(pattern, _)| pattern);
            let Some(typed) = best_way(&cells, pattern, has_decimal_commas).or_else(|| words(&cells)) else {
                bail!(
                    "{} does not suit {}, which must hold numbers, times, true and false, or at most {MAX_WORDS} words; \
                     correct it, or pick other columns with --columns",
                    at(first_misfit(&cells, pattern, has_decimal_commas)),
                    column.title(place)
                )
            };
            if let Some(row) = typed.first_difference(&cells, <[u8]>::eq) {
                report::note(format_args!("{} will come back in another spelling", at(row)));
            }
            let places = (cells.len() < places.len()).then_some(places);
            Ok(Typed { name: show::decoded(&column.name).into_owned(), places, ..typed })
        });
        Ok(Self { columns: typed.collect::<Result<_>>()?, lines })
    }

    /// The schema of the kind that holds them. Its time is the first column of times that has no gap.
    pub fn schema(&self) -> Result<Vec<u8>> {
        let mut fields: Vec<_> = self.columns.iter().map(Typed::field).collect();
        let times = fields.iter_mut().filter(|field| field.is_utc && !field.is_optional);
        times.take(1).for_each(|field| field.is_time = true);
        let mut buffer = vec![0; 1 << 20];
        let mut schema = SchemaWriter::new(&mut buffer, "row");
        fields.iter().for_each(|field| schema.push(field));
        let kind = schema.finish().and_then(Kind::new);
        Ok(kind.context("its columns make no record; pick some with --columns")?.schema().into())
    }

    pub fn store(&self, row: usize, out: &mut ValuesOut<'_>) {
        for column in &self.columns {
            match column.places.as_ref().map_or(Some(row), |places| places[row]) {
                Some(place) => out.put_bits(&column.field(), column.bits[place]),
                None => out.put_none(&column.field()),
            }
        }
    }
}

impl Typed {
    fn new(value_type: Type, bits: Vec<u64>) -> Self {
        let (name, scale, spelling, variants) = Default::default();
        Self {
            name,
            value_type,
            unit: "",
            scale,
            decimals: None,
            spelling,
            variants,
            bits,
            places: None,
        }
    }

    fn field(&self) -> Field<'_> {
        let mut field = Field::new(&self.name, self.value_type);
        field.unit = self.unit;
        field.is_utc = !self.unit.is_empty();
        field.scale = &self.scale;
        field.decimals = self.decimals;
        field.spelling = &self.spelling;
        field.variants = &self.variants;
        field.is_optional = self.places.is_some();
        field
    }

    /// The first row whose value would not be written as its cell is.
    fn first_difference(
        &self,
        cells: &[&[u8]],
        is_same: impl Fn(&[u8], &[u8]) -> bool,
    ) -> Option<usize> {
        let (mut speller, mut text) = (Speller::new(self.field()), Vec::new());
        cells.iter().zip(&self.bits).position(|(cell, &bits)| {
            text.clear();
            speller.write(bits, &mut text);
            !is_same(cell, &text)
        })
    }
}

/// The first way that gives back the very `cells`, or else their values.
fn best_way(cells: &[&[u8]], pattern: Option<&Pattern>, has_decimal_commas: bool) -> Option<Typed> {
    let mut ways = candidates(cells, pattern, has_decimal_commas);
    let keeps_text = |typed: &Typed| typed.first_difference(cells, <[u8]>::eq).is_none();
    let keeps_values =
        |typed: &Typed| pattern.is_some() || typed.first_difference(cells, are_equal).is_none();
    let best = ways.iter().position(keeps_text).or_else(|| ways.iter().position(keeps_values))?;
    Some(ways.swap_remove(best))
}

/// An enum with a variant for each word. A few words among numbers or times are more likely mistakes.
fn words(cells: &[&[u8]]) -> Option<Typed> {
    let is_word = |cell: &&&[u8]| float(cell).is_none() && time_len(cell).is_none();
    let mut variants = IndexSet::new();
    let bits = cells.iter().map(|cell| variants.insert_full(*cell).0 as u64).collect();
    if 2 * cells.iter().filter(is_word).count() <= cells.len() || variants.len() > MAX_WORDS {
        return None;
    }
    let names = variants.into_iter().map(|word| show::decoded(word).replace("\"\"", "\""));
    Some(Typed { variants: Vec::from_iter(names).join("\n"), ..Typed::new(Type::U8, bits) })
}

/// The first row that no way holds together with those before it.
fn first_misfit(cells: &[&[u8]], pattern: Option<&Pattern>, has_decimal_commas: bool) -> usize {
    let rows = Vec::from_iter(0..cells.len());
    let fits = |&row: &usize| best_way(&cells[..=row], pattern, has_decimal_commas).is_some();
    rows.partition_point(fits).min(cells.len() - 1)
}

/// The ways to hold `cells`, the smallest first.
fn candidates(cells: &[&[u8]], pattern: Option<&Pattern>, has_decimal_commas: bool) -> Vec<Typed> {
    if let Some(pattern) = pattern {
        return Vec::from_iter(times(cells, pattern));
    }
    let all = |value_type: Type, read: &dyn Fn(&[u8]) -> Option<u64>| {
        Some(Typed::new(value_type, cells.iter().map(|cell| read(cell)).collect::<Option<_>>()?))
    };
    let float = |cell: &[u8]| float(cell).filter(|_| has_decimal_commas || !cell.contains(&b','));
    let singles = || all(Type::F32, &|cell| Some((float(cell)? as f32).to_bits().into()));
    let doubles = || all(Type::F64, &|cell| float(cell).map(f64::to_bits));
    let exact: Option<Vec<Exact>> =
        cells.iter().map(|cell| exact_number(cell, has_decimal_commas)).collect();
    let rounded = |floats: Option<Typed>, precision: u32| {
        Some(Typed { decimals: Some(rounded_to(exact.as_deref()?, precision)?), ..floats? })
    };
    let ways = [
        all(Type::Bool, &flag),
        exact.as_deref().and_then(scaled),
        all(Type::U64, &|cell| str::from_utf8(cell).ok()?.parse().ok()),
        rounded(singles(), f32::MANTISSA_DIGITS),
        singles(),
        singles().map(|singles| Typed { spelling: AS_DOUBLE.into(), ..singles }),
        rounded(doubles(), f64::MANTISSA_DIGITS),
        doubles(),
    ];
    ways.into_iter().flatten().collect()
}

fn times(cells: &[&[u8]], pattern: &Pattern) -> Option<Typed> {
    let times: Vec<Exact> = cells.iter().map(|cell| time(cell, pattern)).collect::<Option<_>>()?;
    let places = times.iter().map(|time| time.places).max()?;
    let unit = ["s", "ms", "us", "ns"].get(usize::from(places.div_ceil(3)))?;
    let spelling = pattern.to_notation(places);
    Some(Typed { unit, spelling, ..integers(&times, places.next_multiple_of(3))? })
}

fn scaled(values: &[Exact]) -> Option<Typed> {
    let places = values.iter().map(|value| value.places).max()?;
    let scale = if places > 0 { Exact { integer: 1, places }.to_string() } else { String::new() };
    Some(Typed { scale, ..integers(values, places)? })
}

/// `values` times `10^places`, in the narrowest type that holds them.
fn integers(values: &[Exact], places: u8) -> Option<Typed> {
    let integers: Vec<i64> = values.iter().map(|value| value.at(places)).collect::<Option<_>>()?;
    let (least, greatest) =
        (i128::from(*integers.iter().min()?), i128::from(*integers.iter().max()?));
    let holds = |candidate: &Type| {
        let count = 1i128 << (8 * candidate.bytes());
        let range = if candidate.is_signed() { -count / 2..count / 2 } else { 0..count };
        *candidate != Type::Bool && range.contains(&least) && range.contains(&greatest)
    };
    Some(Typed::new(
        Type::ALL.into_iter().find(holds)?,
        integers.into_iter().map(i64::cast_unsigned).collect(),
    ))
}

/// The places that `values` have, if those take fewer bits than a float's `precision`.
fn rounded_to(values: &[Exact], precision: u32) -> Option<u8> {
    let places = values.iter().map(|value| value.places).max().filter(|&places| places <= 9)?;
    let is_short = |value: &Exact| {
        value.at(places).is_some_and(|digits| digits.unsigned_abs() < 1 << precision)
    };
    values.iter().all(is_short).then_some(places)
}

fn time(cell: &[u8], pattern: &Pattern) -> Option<Exact> {
    Exact::of_moment(
        pattern.read(cell, &LastDate::default()).filter(|moment| moment.len == cell.len())?,
    )
}

fn flag(cell: &[u8]) -> Option<u64> {
    [&b"false"[..], b"true"]
        .iter()
        .position(|word| word.eq_ignore_ascii_case(cell))
        .map(|flag| flag as u64)
}

fn float(cell: &[u8]) -> Option<f64> {
    str::from_utf8(cell).ok()?.replace(',', ".").parse().ok()
}

/// Whether two cells are spellings of one value. An integer has more digits than a float can show.
fn are_equal(one: &[u8], other: &[u8]) -> bool {
    match (exact_number(one, true).zip(exact_number(other, true)), float(one).zip(float(other))) {
        (Some((one, other)), _) if one.places == 0 => one.finest() == other.finest(),
        (_, Some((one, other))) => one == other || (one.is_nan() && other.is_nan()),
        _ => flag(one).is_some() && flag(one) == flag(other),
    }
}
