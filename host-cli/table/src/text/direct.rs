//! A field's values straight from a chunk's series.

use hufflet_archive::Fault;
use hufflet_archive::cell::{Decimal, Grid};
use hufflet_archive::inside::{Cells, Column, Kind, NearF32, Outline, Scribe, Spelling, Store};
use hufflet_common::text::fields::trim;

use super::cells::CellReader;
use super::fields::Field;
use crate::time::Clock;
use crate::types::{Type, Value};
use crate::values::{Data, Values};

/// One field in all the rows of its table.
pub struct FieldReader<'a> {
    pub outline: &'a Outline<'a>,
    pub field: &'a Field,
    pub reader: CellReader,
    pub kind: Type,
}

impl FieldReader<'_> {
    pub fn read(mut self, store: &mut Store<'_>) -> Result<Values, Fault> {
        let Self { outline, field, .. } = self;
        field.columns.clone().try_for_each(|column| store.prepare(field.table, column))?;
        let cells = Vec::from_iter(field.columns.clone().map(|it| store.cells(field.table, it)));
        let words = field.words(outline);
        let words = Vec::from_iter(words.iter().map(|word| self.reader.value(word, self.kind)));
        let word = |spelling: i64| match Spelling::numbered(spelling) {
            Spelling::Word(word) => words.get(word).ok_or(Fault::Cell),
            Spelling::Style(_) => Err(Fault::Cell),
        };
        let mut values = Values::new(self.kind);
        match (field.only(outline), &cells[..]) {
            (_, []) => (0..outline.rows[field.table]).for_each(|_| values.push(&words[0])),
            (Some(Column { kind: Kind::Words, .. }), [cells]) => {
                for &spelling in &*cells.spellings {
                    values.push(word(spelling)?);
                }
            }
            (Some(column), [cells]) if let Some(data) = self.convert(column, cells) => {
                values = data.into();
                for (row, &spelling) in
                    cells.spellings.iter().enumerate().filter(|(_, it)| **it < 0)
                {
                    values.set(row, word(spelling)?);
                }
            }
            _ => self.print_and_read(&cells, &mut values).ok_or(Fault::Cell)?,
        }
        if values.len() == outline.rows[field.table] { Ok(values) } else { Err(Fault::Cell) }
    }

    /// The values in all rows, if they need no printing. A row with a word gets any.
    fn convert(&mut self, column: &Column<'_>, cells: &Cells<'_>) -> Option<Data> {
        match (self.kind, self.field.number_type(self.outline, &self.reader)) {
            (Type::Integer, Some(Type::Integer)) => Some(Data::Integer(cells.values.to_vec())),
            (Type::Double, Some(_)) => doubles(column, cells).map(Data::Double),
            (Type::Time(clock), _) => Some(Data::Time(self.times(&cells.values, clock)?, clock)),
            _ => None,
        }
    }

    /// The archive only guesses the order of a date, and knows no zones. So each day's first moment
    /// is printed, and read the plain way.
    fn times(&mut self, ticks: &[i64], clock: Clock) -> Option<Vec<i64>> {
        let (a_day, tick) = self.field.ticks(self.outline)?;
        let factor = Some(tick / clock.unit()).filter(|&factor| factor > 0)?;
        let mut times = Vec::with_capacity(ticks.len());
        while let later @ [first, ..] = &ticks[times.len()..] {
            let midnight = first.checked_sub(first.rem_euclid(a_day))?;
            let text = self.field.with_value(self.outline, midnight)?;
            let start = self.reader.value(&text, self.kind).key()? / i128::from(clock.unit());
            let today = later.iter().map(|ticks| ticks.wrapping_sub(midnight));
            let today = today.take_while(|since| (0..a_day).contains(since));
            times.extend(today.map(|since| (start as i64).wrapping_add(since * factor)));
        }
        Some(times)
    }

    fn print_and_read(&mut self, cells: &[Cells<'_>], values: &mut Values) -> Option<()> {
        let Self { outline, field, .. } = *self;
        let mut scribes = Vec::from_iter(cells.iter().map(|_| Scribe::default()));
        let mut text = Vec::new();
        for row in 0..outline.rows[field.table] {
            text.clone_from(&field.before);
            for ((at, cells), scribe) in field.columns.clone().zip(cells).zip(&mut scribes) {
                let Column { kind, styles, words, .. } = outline.column(field.table, at);
                let [spelling, value] =
                    [&cells.spellings, &cells.values].map(|all| all.get(row).copied().unwrap_or(0));
                text.extend(match Spelling::numbered(spelling) {
                    Spelling::Word(word) => *words.get(word)?,
                    Spelling::Style(style) => scribe.write(kind, styles, style, value)?.get()?,
                });
                let is_last = at + 1 == field.columns.end;
                text.extend(if is_last {
                    &field.after
                } else {
                    &outline.description.tables[field.table].columns[at].after
                });
            }
            values.push(&self.reader.value(trim(&text), self.kind));
        }
        Some(())
    }
}

fn doubles(column: &Column<'_>, Cells { spellings, values }: &Cells<'_>) -> Option<Vec<f64>> {
    let style_at = |row: usize| usize::try_from(spellings.get(row).copied().unwrap_or(0)).ok();
    let mut doubles: Vec<f64> = match column.kind {
        Kind::Number(Grid::Fixed { scale }) if let Some(doubles) = divided(values, scale) => {
            doubles
        }
        _ => {
            let double = |(row, &value): (usize, &i64)| match style_at(row) {
                Some(style) => column.kind.number(style, value).and_then(Decimal::to_f64),
                None => Some(0.0),
            };
            values.iter().enumerate().map(double).collect::<Option<_>>()?
        }
    };
    if column.styles.iter().any(|style| style.has_minus_zero) {
        for (row, zero) in doubles.iter_mut().enumerate().filter(|(_, double)| **double == 0.0) {
            let style =
                style_at(row).and_then(|it| column.styles.get(NearF32::style_and_error(it).0));
            *zero = if style.is_some_and(|style| style.has_minus_zero) { -0.0 } else { *zero };
        }
    }
    Some(doubles)
}

/// Each of `values` over `10^scale`, if both are exact as doubles, so that this rounds correctly.
fn divided(values: &[i64], scale: u8) -> Option<Vec<f64>> {
    let unit = 10u64.checked_pow(scale.into())? as f64;
    let sizes = values.iter().fold(0, |all, value| all | value.unsigned_abs());
    (sizes < 1 << f64::MANTISSA_DIGITS)
        .then(|| values.iter().map(|&value| value as f64 / unit).collect())
}

/// The key of `value` in a field that is read as this `kind`, if keys rise with values there.
pub fn key_of(
    field: &Field,
    outline: &Outline<'_>,
    reader: &mut CellReader,
    kind: Type,
    value: i64,
) -> Option<i128> {
    let Kind::Number(Grid::Fixed { scale }) = field.only(outline)?.kind else { return None };
    match (kind, field.number_type(outline, reader)?) {
        (Type::Integer, Type::Integer) => Some(value.into()),
        (Type::Double, _) => Value::Double(Decimal::scaled(value, scale).to_f64()?).key(),
        _ => None,
    }
}
