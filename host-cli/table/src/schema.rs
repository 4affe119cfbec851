//! A table's columns, as its inputs bring them.

use std::collections::HashSet;

use hufflet_archive::show::quoted;
use indexmap::IndexMap;

use crate::error::{Error, Result};
use crate::query::Query;
use crate::time::{Clock, ORDERS};
use crate::types::Type;

pub struct Schema<'a> {
    query: &'a Query,
    /// The index of the order that the query gives.
    date_order: Option<usize>,
    pub columns: IndexMap<String, Column>,
    /// Those of the last input with a header, for a next one that goes on without.
    pub last_places: Vec<usize>,
}

pub struct Column {
    pub unit: String,
    pub kind: Type,
    /// Whether the query may want its values. Of others, all that counts is whether they are times.
    pub is_typed: bool,
    /// Whether most rows have no place for it. It is then left out if it stays empty.
    pub is_spare: bool,
    /// Whether a device has called it its clock.
    pub is_clock: bool,
}

/// What an input calls one of its columns.
#[derive(Default)]
pub struct Title {
    pub name: String,
    pub unit: String,
    pub is_spare: bool,
}

impl<'a> Schema<'a> {
    pub fn new(query: &'a Query) -> Result<Self> {
        let known = |order: &String| {
            let unknown =
                || Error::Query(format!("a date's order is dmy, mdy or ymd, not {order}"));
            ORDERS.iter().position(|known| known == order).ok_or_else(unknown)
        };
        let date_order = query.date_order.as_ref().map(known).transpose()?;
        Ok(Self { query, date_order, columns: IndexMap::new(), last_places: Vec::new() })
    }

    /// The place of each of an input's columns. A name that it has twice, or that has had another
    /// unit, gets a further column.
    pub fn add(&mut self, titles: impl IntoIterator<Item = Title>) -> Vec<usize> {
        let mut taken = HashSet::new();
        let place = |(at, Title { name, unit, is_spare }): (usize, Title)| {
            let name = if name.is_empty() { format!("column_{}", at + 1) } else { name };
            let is_free = |name: &String| match self.columns.get_full(name) {
                Some((place, _, known)) => {
                    !taken.contains(&place)
                        && (known.unit == unit || known.unit.is_empty() || unit.is_empty())
                }
                None => true,
            };
            let numbered = (2u64..).map(|count| format!("{name} ({count})"));
            let name = [name.clone()].into_iter().chain(numbered).find(is_free).unwrap_or_default();
            let is_typed = self.is_typed(&name, self.columns.len());
            let entry = self.columns.entry(name);
            let place = entry.index();
            let new = Column {
                unit: String::new(),
                kind: Type::Empty,
                is_typed,
                is_spare,
                is_clock: false,
            };
            let column = entry.or_insert(new);
            column.is_spare &= is_spare;
            if column.unit.is_empty() {
                column.unit = unit;
            }
            taken.insert(place);
            place
        };
        titles.into_iter().enumerate().map(place).collect()
    }

    fn is_typed(&self, name: &str, place: usize) -> bool {
        let Query { columns, time, is_for_commands, .. } = self.query;
        let names_it = |wanted: &String| Likeness::of(wanted, name, place).is_some();
        time.iter().any(names_it)
            || (!is_for_commands && (columns.is_empty() || columns.iter().any(names_it)))
    }

    /// Makes the column at `place` hold values of this `kind` too.
    #[inline]
    pub fn widen(&mut self, place: usize, kind: Type) {
        let column = &mut self.columns[place];
        column.kind = match column.kind.join(kind) {
            joined @ (Type::Empty | Type::Time(_)) => joined,
            joined if column.is_typed => joined,
            _ => Type::Text,
        };
    }

    /// The type that the column at `place` is read as, with the order of its dates settled.
    pub fn settled(&self, place: usize) -> Type {
        let Type::Time(clock) = self.columns[place].kind else { return self.columns[place].kind };
        let order = match self.date_order {
            Some(order) if clock.orders[order] => order,
            _ if clock.is_ambiguous() => return Type::Text,
            _ => clock.order(),
        };
        let orders = [0, 1, 2].map(|other| other == order);
        Type::Time(Clock { orders, may_swap: false, may_lead_with_year: false, ..clock })
    }

    /// What the caller should know of how the dates at `place` are read.
    pub fn doubt(&self, place: usize) -> Result<Option<String>> {
        let Type::Time(clock) = self.columns[place].kind else { return Ok(None) };
        let name = quoted(self.name(place).as_bytes());
        let [dmy, mdy, ymd] = ORDERS.map(|order| self.query.option("date_order", order));
        let has_choice = clock.may_swap || clock.may_lead_with_year;
        Ok(match self.date_order {
            Some(order) if has_choice && !clock.orders[order] => {
                let order = ORDERS[order];
                return Err(Error::Query(format!(
                    "the dates in {name} are not all in the order {order}"
                )));
            }
            Some(_) => None,
            None if clock.is_ambiguous() => Some(format!(
                "day and month are ambiguous in {name}, so it stays text; {dmy} or {mdy} settles it"
            )),
            None if clock.may_lead_with_year && clock.orders[2] && clock.order() != 2 => Some(
                format!("the dates in {name} were read with the year last; {ymd} reads it first"),
            ),
            None => None,
        })
    }

    pub fn name(&self, place: usize) -> &str {
        self.columns.get_index(place).map_or("", |(name, _)| name)
    }

    /// The columns that the query asks for, in its order.
    pub fn shown(&self) -> Result<Vec<usize>> {
        if self.query.columns.is_empty() {
            let is_used = |&place: &usize| {
                !self.columns[place].is_spare || self.columns[place].kind != Type::Empty
            };
            return Ok((0..self.columns.len()).filter(is_used).collect());
        }
        let mut shown = indexmap::IndexSet::new();
        for wanted in &self.query.columns {
            shown.extend(self.places_of(wanted)?);
        }
        Ok(shown.into_iter().collect())
    }

    /// The column that rows are picked by, as far as is known.
    pub fn clock(&self) -> Result<Option<usize>> {
        if let Some(wanted) = &self.query.time {
            return Ok(self.places_of(wanted)?.first().copied());
        }
        let first = |is_it: fn(&Column) -> bool| self.columns.values().position(is_it);
        Ok(first(|column| matches!(column.kind, Type::Time(Clock { has_date: true, .. })))
            .or(first(|column| matches!(column.kind, Type::Time(_))))
            .or(first(|column| column.is_clock)))
    }

    /// The columns that are most like what is `wanted`.
    fn places_of(&self, wanted: &str) -> Result<Vec<usize>> {
        let likeness = |place: usize| Likeness::of(wanted, self.name(place), place);
        let places = 0..self.columns.len();
        let Some(best) = places.clone().filter_map(likeness).min() else {
            const MOST_LISTED: usize = 30;
            let names = self.columns.keys().take(MOST_LISTED).map(|name| quoted(name.as_bytes()));
            let more = if places.len() > MOST_LISTED { ", ..." } else { "" };
            let (wanted, names) = (quoted(wanted.as_bytes()), Vec::from_iter(names).join(", "));
            return Err(Error::Query(format!(
                "there is no column {wanted}; the table has {names}{more}"
            )));
        };
        Ok(places.filter(|&place| likeness(place) == Some(best)).collect())
    }
}

/// The ways in which a word can stand for a column, the surest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Likeness {
    Name,
    WithoutUnit,
    Array,
    Number,
}

impl Likeness {
    fn of(wanted: &str, name: &str, place: usize) -> Option<Self> {
        let (wanted, bare) = (wanted.trim(), name_and_unit(name).0);
        let array = bare.strip_suffix(']').and_then(|item| item.rsplit_once('['));
        match wanted {
            _ if wanted == name.trim() => Some(Self::Name),
            _ if wanted == bare => Some(Self::WithoutUnit),
            _ if array.is_some_and(|(array, _)| array == wanted) => Some(Self::Array),
            _ => (wanted.parse() == Ok(place + 1)).then_some(Self::Number),
        }
    }
}

/// The parts of a title such as `Time (s)` or `x [mV]`. The unit is empty if it has none.
pub fn name_and_unit(title: &str) -> (&str, &str) {
    let in_brackets = |(open, close): (char, char)| title.strip_suffix(close)?.rsplit_once(open);
    match [('(', ')'), ('[', ']')].into_iter().find_map(in_brackets) {
        Some((name, unit)) if !unit.bytes().all(|byte| byte.is_ascii_digit()) => {
            (name.trim(), unit.trim())
        }
        _ => (title, ""),
    }
}
