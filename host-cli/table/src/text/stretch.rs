//! The rows that end in one chunk.

use std::sync::Arc;

use hufflet_archive::Fault;
use hufflet_archive::inside::{Frame, Front, Store};

use super::cells::CellReader;
use super::direct::FieldReader;
use super::fields::fields_of;
use super::layout::{Layout, Role};
use super::lines::Lines;
use super::unicode::Narrower;
use crate::error::Result;
use crate::filter::Reach;
use crate::input::Input;
use crate::table::{Plan, Wanted};
use crate::types::Value;
use crate::values::Values;

/// What the stretches of one archive share.
pub struct Text {
    pub input: Input,
    pub layout: Layout,
    /// The place in the schema of each field.
    pub places: Vec<usize>,
}

/// What the chunks so far leave to the next.
#[derive(Clone, Default)]
pub struct Carry {
    /// The start of an unfinished row.
    pub text: Vec<u8>,
    pub narrower: Narrower,
    /// Whether the start of the next line is lost.
    pub is_torn: bool,
}

impl Carry {
    /// Whether the next chunk can be read by itself.
    pub fn is_clean(&self) -> bool {
        self.text.is_empty() && !self.narrower.is_needed() && !self.is_torn
    }
}

pub struct Stretch {
    pub(super) text: Arc<Text>,
    pub(super) carry: Carry,
    /// With none, the carry has a last row that no line end followed.
    pub(super) frame: Option<Frame>,
    pub reach: Option<Reach>,
}

impl Stretch {
    pub fn separator(&self) -> u8 {
        self.text.layout.dialect.separator
    }

    /// The body of its frame.
    pub fn fetch(&self) -> Result<Vec<u8>> {
        let (input, Some(frame)) = (&self.text.input, self.frame) else { return Ok(Vec::new()) };
        input.with(|file| frame.fetch(file).map_err(|cause| input.failure(cause)))
    }

    pub fn read(&self, wanted: &[Wanted], body: &[u8]) -> Result<Vec<Values>> {
        if let Some(frame) = self.frame.filter(|_| self.carry.is_clean()) {
            let direct = self.directly(wanted, frame, body);
            if let Some(columns) =
                direct.map_err(|fault| self.text.input.damage(frame.blame(fault)))?
            {
                return Ok(columns);
            }
        }
        let mut rows = Rows::new(&self.text, wanted);
        self.each_row(body, |cells| rows.push(cells))?;
        Ok(rows.columns)
    }

    /// The rows that `plan` wants, with their cells as they are written.
    pub fn lines(&self, plan: &Plan, body: &[u8]) -> Result<Vec<Vec<u8>>> {
        let shown = self.text.fields_of(&plan.shown);
        let mut clocks =
            Rows::new(&self.text, if plan.filter.is_some() { &plan.clocks } else { &[] });
        let mut lines = Vec::new();
        self.each_row(body, |cells| {
            let picked = shown
                .iter()
                .map(|field| field.and_then(|it| cells.get(it).copied()).unwrap_or_default());
            let mut line = Vec::from_iter(picked).join(&self.separator());
            line.push(b'\n');
            lines.push(line);
            clocks.push(cells);
        })?;
        let Some(filter) = &plan.filter else { return Ok(lines) };
        let rows = filter.rows(&Vec::from_iter(&clocks.columns));
        Ok(rows.into_iter().map(|row| std::mem::take(&mut lines[row])).collect())
    }

    /// The plain way.
    fn each_row(&self, body: &[u8], take: impl FnMut(&[&[u8]])) -> Result<()> {
        let Carry { mut text, mut narrower, is_torn } = self.carry.clone();
        if let Some(frame) = self.frame {
            narrower
                .append(&frame.decode(body).map_err(|it| self.text.input.damage(it))?, &mut text);
        }
        let mut lines = self.text.layout.lines(&text);
        if is_torn {
            lines.next();
        }
        self.text.each_row(lines, take);
        Ok(())
    }

    /// The direct way, if the chunk allows it.
    fn directly(
        &self,
        wanted: &[Wanted],
        frame: Frame,
        body: &[u8],
    ) -> Result<Option<Vec<Values>>, Fault> {
        let (text, Some(front)) = (&*self.text, Front::of(body)?) else { return Ok(None) };
        let (outline, series) = front.outline(frame.chunk_len())?;
        let Some(tables) = fields_of(&outline, &text.layout) else { return Ok(None) };
        let mut store = Store::find(&outline, series)?;

        // The rows of the rest are one more source, and each source has all the columns.
        let (mut rest, mut runs) = (Rows::new(text, wanted), Vec::new());
        for run in outline.runs_with_rest() {
            let (run, bytes) = run?;
            let before = rest.count;
            text.each_row(text.layout.lines(bytes), |cells| rest.push(cells));
            let rows =
                if run.table().is_some() { run.length as usize } else { rest.count - before };
            runs.extend((rows > 0).then_some((run.source as usize, rows)));
        }
        let mut sources = vec![rest.columns];
        for (table, own) in tables.iter().enumerate() {
            let column = |(&Wanted { kind, .. }, at): (&Wanted, Option<usize>)| match at {
                _ if own.fields.is_empty() => Ok(Values::new(kind)),
                None => Ok(Values::nulls(kind, outline.rows[table])),
                Some(at) => {
                    let reader = CellReader::new(&text.layout.dialect, at);
                    FieldReader { outline: &outline, field: &own.fields[at], reader, kind }
                        .read(&mut store)
                }
            };
            sources.push(
                wanted
                    .iter()
                    .zip(rest.fields.iter().copied())
                    .map(column)
                    .collect::<Result<_, _>>()?,
            );
        }
        Ok(Some(in_order(sources, &runs, wanted)))
    }
}

/// The rows of `sources` as `runs` has them: so many from this one, and so on.
fn in_order(
    mut sources: Vec<Vec<Values>>,
    runs: &[(usize, usize)],
    wanted: &[Wanted],
) -> Vec<Values> {
    let first = runs.first().map_or(0, |&(source, _)| source);
    if runs.iter().all(|&(source, _)| source == first) {
        return sources.swap_remove(first);
    }
    let column = |(at, &Wanted { kind, .. }): (usize, &Wanted)| {
        let (mut values, mut taken) = (Values::new(kind), vec![0; sources.len()]);
        for &(source, rows) in runs {
            values.extend(&sources[source][at], taken[source]..taken[source] + rows);
            taken[source] += rows;
        }
        values
    };
    wanted.iter().enumerate().map(column).collect()
}

impl Text {
    /// The field that has each of the `wanted` columns, if any does.
    fn fields_of(&self, wanted: &[Wanted]) -> Vec<Option<usize>> {
        let fields: std::collections::HashMap<usize, usize> =
            self.places.iter().copied().zip(0..).collect();
        wanted.iter().map(|wanted| fields.get(&wanted.place).copied()).collect()
    }

    fn each_row(&self, lines: Lines<'_>, mut take: impl FnMut(&[&[u8]])) {
        for line in lines {
            if let Role::Row(cells) = self.layout.role(&line) {
                take(&cells);
            }
        }
    }
}

/// Columns that are filled the plain way.
struct Rows<'a> {
    wanted: &'a [Wanted],
    fields: Vec<Option<usize>>,
    readers: Vec<CellReader>,
    columns: Vec<Values>,
    count: usize,
}

impl<'a> Rows<'a> {
    fn new(text: &Text, wanted: &'a [Wanted]) -> Self {
        let fields = text.fields_of(wanted);
        let reader =
            |field: &Option<usize>| CellReader::new(&text.layout.dialect, field.unwrap_or(0));
        let columns = wanted.iter().map(|wanted| Values::new(wanted.kind)).collect();
        Self { wanted, readers: fields.iter().map(reader).collect(), fields, columns, count: 0 }
    }

    fn push(&mut self, cells: &[&[u8]]) {
        for (at, (values, reader)) in self.columns.iter_mut().zip(&mut self.readers).enumerate() {
            let cell = self.fields[at].and_then(|field| cells.get(field));
            values.push(&cell.map_or(Value::Null, |cell| reader.value(cell, self.wanted[at].kind)));
        }
        self.count += 1;
    }
}
