//! A field's values straight from a chunk's series.

use hufflet_archive::Fault;
use hufflet_archive::cell::{Decimal, Grid};
use hufflet_archive::inside::{
    Cells, Column, Kind, NearF32, Outline, Scribe, Spelling, Store, unusual, whole, with_avx2,
};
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
        let words = field.words(outline);
        let words = Vec::from_iter(words.iter().map(|word| self.reader.value(word, self.kind)));
        let word = |spelling: Spelling| match spelling {
            Spelling::Word(word) => words.get(word).ok_or(Fault::Cell),
            Spelling::Style(_) => Err(Fault::Cell),
        };
        let (table, first) = (field.table, field.columns.start);
        let mut values = Values::new(self.kind);
        match (field.only(outline), self.kind, field.number_type(outline, &self.reader)) {
            _ if field.columns.is_empty() => values.repeat(&words[0], outline.rows[table]),
            (Some(Column { kind: Kind::Words, .. }), ..) => {
                for run in store.cells(table, first).spellings.chunk_by(i64::eq) {
                    values.repeat(word(Spelling::numbered(run[0]))?, run.len());
                }
            }
            (_, Type::Integer, Some(Type::Integer)) => {
                let Cells { spellings, values: integers } = store.take_cells(table, first);
                values = with_words(Data::Integer(integers.into_owned()), &spellings, &words)?;
            }
            (Some(column), Type::Double, Some(_)) => {
                let Cells { spellings, values: integers } = store.take_cells(table, first);
                let doubles =
                    doubles(column, integers.into_owned(), &spellings).ok_or(Fault::Cell)?;
                values = with_words(Data::Double(doubles), &spellings, &words)?;
            }
            (Some(_), Type::Time(clock), _)
                if let cells = store.cells(table, first)
                    && let Some(times) = self.times(&cells.values, clock) =>
            {
                values = with_words(Data::Time(times, clock), &cells.spellings, &words)?;
            }
            _ => {
                let cells = Vec::from_iter(field.columns.clone().map(|it| store.cells(table, it)));
                self.print_and_read(&cells, &mut values).ok_or(Fault::Cell)?;
            }
        }
        if values.len() == outline.rows[table] { Ok(values) } else { Err(Fault::Cell) }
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
            let since = |ticks: &i64| ticks.wrapping_sub(midnight);
            let today = later.iter().take_while(|ticks| (0..a_day).contains(&since(ticks))).count();
            times.extend(
                later[..today].iter().map(|it| (start as i64).wrapping_add(since(it) * factor)),
            );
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

/// `data` with the value of its word in each row that has one.
fn with_words(data: Data, spellings: &[i64], words: &[Value<'_>]) -> Result<Values, Fault> {
    let mut values = Values::from(data);
    if values.len() < spellings.len() {
        return Err(Fault::Cell);
    }
    for (row, spelling) in unusual(if words.is_empty() { &[] } else { spellings }) {
        if let Spelling::Word(word) = spelling {
            values.set(row, words.get(word).ok_or(Fault::Cell)?);
        }
    }
    Ok(values)
}

/// A row with a word gets any.
fn doubles(column: &Column<'_>, values: Vec<i64>, spellings: &[i64]) -> Option<Vec<f64>> {
    let spelling = |row: usize| Spelling::numbered(spellings.get(row).copied().unwrap_or(0));
    let rows = values.len();
    let mut doubles: Vec<f64> = match column.kind {
        Kind::Number(Grid::Fixed { scale: scale @ ..=19 }) if whole::are_small(&values) => {
            // Both are exact, so this rounds correctly.
            let unit = 10u64.pow(scale.into()) as f64;
            let mut doubles: Vec<f64> = bytemuck::cast_vec(values);
            let divide =
                move |it: &mut f64| *it = whole::to_real(it.to_bits().cast_signed()) / unit;
            with_avx2(
                #[inline(always)]
                || doubles.iter_mut().for_each(divide),
            );
            doubles
        }
        _ => {
            let double = |(row, value): (usize, i64)| match spelling(row) {
                Spelling::Style(style) => column.kind.number(style, value)?.to_f64(),
                Spelling::Word(_) => Some(0.0),
            };
            values.into_iter().enumerate().map(double).collect::<Option<_>>()?
        }
    };
    let mut sign_zero = |(row, spelling): (usize, Spelling)| {
        if let (Some(zero @ 0.0), Spelling::Style(style)) = (doubles.get_mut(row), spelling)
            && column
                .styles
                .get(NearF32::style_and_error(style).0)
                .is_some_and(|it| it.has_minus_zero)
        {
            *zero = -0.0;
        }
    };
    match column.styles.iter().position(|style| style.has_minus_zero) {
        Some(0) => (0..rows).for_each(|row| sign_zero((row, spelling(row)))),
        Some(_) => unusual(spellings).for_each(sign_zero),
        None => {}
    }
    Some(doubles)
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
