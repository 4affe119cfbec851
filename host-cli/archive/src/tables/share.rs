//! Moving a clock or a counter that many tables have into one of its own, in the file's order.
//!
//! It makes MAVLink a tenth smaller.

use std::cmp::Reverse;
use std::mem;
use std::ops::RangeInclusive;

use super::description::{Column, MAX_TABLES, Spelling};
use super::draft::{Draft, DraftColumn, DraftTable};
use super::kind::Kind;
use super::near_f32::MAX_STYLES;
use crate::series::{likely_bits, stretches};

/// Each takes a pass over the order.
const MOST_FAMILIES: usize = 32;
/// About what a series takes before its first value.
const SERIES_BITS: f32 = 200.0;

/// A table's index, and that of one of its columns.
type Member = (usize, usize);

impl<'a> Draft<'a> {
    pub(super) fn share_columns(&mut self) {
        let mut members = Vec::new();
        for (table, DraftTable { columns, check, rows, .. }) in self.tables.iter().enumerate() {
            let can_move = |&(at, column): &(usize, &DraftColumn<'_>)| {
                column.tag.is_some()
                    && *rows > 0
                    && column.values.len() == *rows
                    && check.is_none_or(|check| check.column != at)
            };
            members.extend(columns.iter().enumerate().filter(can_move).map(|(at, _)| (table, at)));
        }
        members.sort_by_key(|&(table, _)| Reverse(self.tables[table].rows));

        // A family is led by its longest column, and the others lie in the range of that.
        let mut families: Vec<(RangeInclusive<i64>, Vec<Member>)> = Vec::new();
        for member in members {
            let DraftColumn { column, values, tag, .. } = self.column(member);
            let belongs = |(range, family): &&mut (RangeInclusive<i64>, Vec<Member>)| {
                let leader = self.column(family[0]);
                (leader.tag, &leader.column.kind) == (*tag, &column.kind)
                    && range.contains(&values[values.len() / 2])
                    && family.iter().all(|other| other.0 != member.0)
            };
            if let Some((_, family)) = families.iter_mut().find(belongs) {
                family.push(member);
            } else if families.len() < MOST_FAMILIES {
                let (least, most) = (values.iter().min(), values.iter().max());
                families
                    .extend(least.zip(most).map(|(least, most)| (*least..=*most, vec![member])));
            }
        }
        for (_, family) in families.iter().filter(|(_, family)| family.len() > 1) {
            self.share(family);
        }
    }

    fn column(&self, (table, column): Member) -> &DraftColumn<'a> {
        &self.tables[table].columns[column]
    }

    /// Gives `family` one table, if that is likely to be smaller.
    fn share(&mut self, family: &[Member]) {
        let values = self.in_order(family, |member, row| self.column(member).values[row]);
        let apart: f32 = family.iter().map(|&member| bits(&self.column(member).values)).sum();
        if bits(&values) >= apart || self.tables.len() >= MAX_TABLES {
            return;
        }

        let mut styles = Vec::new();
        for style in family.iter().flat_map(|&member| &self.column(member).column.styles) {
            if !styles.contains(style) {
                styles.push(*style);
            }
        }
        let kind = self.column(family[0]).column.kind.clone();
        if styles.len() > MAX_STYLES || matches!(kind, Kind::NearF32(_)) {
            return;
        }
        let spelling = |member: Member, row: usize| {
            let DraftColumn { column, spellings, .. } = self.column(member);
            let own = column.styles.get(spellings.get(row).map_or(0, |&style| style as usize));
            Spelling::Style(styles.iter().position(|style| Some(style) == own).unwrap_or(0))
                .number()
        };
        let spellings = if styles.len() > 1 { self.in_order(family, spelling) } else { Vec::new() };

        let rows = values.len();
        let tag = self.column(family[0]).tag;
        let shared =
            DraftColumn { spellings, tag, ..DraftColumn::new(Column::new(kind, styles), values) };
        let table = self.add(DraftTable { columns: vec![shared], rows, ..DraftTable::default() });
        for &(member, column) in family {
            let own = &mut self.tables[member].columns[column];
            let after = mem::take(&mut own.column.after);
            let column =
                Column { after, ..Column::new(Kind::Rows { table, count: 1 }, Vec::new()) };
            *own = DraftColumn::new(column, Vec::new());
        }
    }

    /// What `cell` gives for each row of the tables of `family`, as they come in the file.
    fn in_order(&self, family: &[Member], cell: impl Fn(Member, usize) -> i64) -> Vec<i64> {
        let mut cursors = vec![None; 1 + self.tables.len()];
        family.iter().for_each(|&member| cursors[1 + member.0] = Some((member, 0)));
        let mut cells = Vec::new();
        for (&source, &length) in self.sources.iter().zip(&self.lengths) {
            if let Some((member, row)) = &mut cursors[source as usize] {
                let rows = *row..*row + length as usize;
                *row = rows.end;
                cells.extend(rows.map(|row| cell(*member, row)));
            }
        }
        cells
    }
}

/// About what a series of `values` takes, by their changes.
fn bits(values: &[i64]) -> f32 {
    let stretches = stretches(values.len(), 8, 128).into_iter();
    let pairs = stretches.flat_map(|range| values[range].array_windows());
    let mut changes: Vec<i64> = pairs.map(|[last, value]| value.wrapping_sub(*last)).collect();
    SERIES_BITS + likely_bits(&mut changes, values.len()) * values.len() as f32
}
