//! What a survey learns of each chunk: its rows, its types and where its times lie.

use hufflet_archive::inside::{Frame, Front, Outline, Span, Store};
use hufflet_archive::{Fault, show};

use super::cells::CellReader;
use super::direct::key_of;
use super::fields::{Field, Fields, fields_of};
use super::layout::Role;
use super::lines::{Ending, Line, Lines};
use super::stretch::Text;
use crate::filter::Reach;
use crate::schema::Schema;
use crate::time::{Clock, DAY};
use crate::types::Type;

/// Looking at each of more days than this takes longer than reading the chunk.
const MOST_DAYS: i64 = 20_000;

pub struct Tally<'a> {
    text: &'a Text,
    readers: Vec<CellReader>,
    pub rows: u64,
    pub misfits: u64,
    /// Its line's number, and its text.
    pub first_misfit: Option<(u64, String)>,
    /// The line ends before the text at hand.
    lines: u64,
    /// The field that rows are picked by, as far as is known, and its cells in the chunk at hand.
    clock: Option<usize>,
    clock_cells: Vec<Vec<u8>>,
}

/// Where a chunk's times lie, and the start of a row that it leaves unfinished.
type Found = (Option<Reach>, Vec<u8>);

impl<'a> Tally<'a> {
    pub fn new(text: &'a Text) -> Self {
        let reader = |field| CellReader::new(&text.layout.dialect, field);
        let (rows, misfits, first_misfit, lines, clock, clock_cells) = Default::default();
        let readers = (0..text.places.len()).map(reader).collect();
        Self { text, readers, rows, misfits, first_misfit, lines, clock, clock_cells }
    }

    /// Widens the types by some `lines` that are still to be counted.
    pub fn guess<'b>(&mut self, schema: &mut Schema<'_>, lines: impl Iterator<Item = Line<'b>>) {
        for line in lines {
            if let Role::Row(cells) = self.text.layout.role(&line) {
                cells.iter().enumerate().for_each(|(field, cell)| self.note(schema, field, cell));
            }
        }
    }

    pub fn leave_out(&mut self, line: &Line<'_>) {
        self.misfits += 1;
        self.first_misfit
            .get_or_insert_with(|| (self.lines + line.index + 1, show::quoted(line.text)));
    }

    /// Takes the `lines` of a chunk.
    pub fn plainly(&mut self, schema: &mut Schema<'_>, lines: &mut Lines<'_>) -> Option<Reach> {
        self.begin_chunk(schema);
        self.take_lines(schema, lines);
        self.reach_of_cells(schema)
    }

    /// Takes the last `text` before an end, and returns its rows with a line end for each.
    pub fn last_rows(
        &mut self,
        schema: &mut Schema<'_>,
        text: &[u8],
        may_be_whole: bool,
    ) -> Vec<u8> {
        let (mut lines, mut rows) =
            (Lines::of_last(text, self.text.layout.dialect.separator), Vec::new());
        for mut line in &mut lines {
            if let (Ending::Missing, Role::Row(cells)) = (line.ending, self.text.layout.role(&line))
            {
                // Many files lack their last line end. But a cell that was cut may be no number.
                let turns_to_text = |(field, cell): (usize, &&[u8])| {
                    let known = schema.columns[self.text.places[field]].kind;
                    !matches!(known, Type::Empty | Type::Text)
                        && known.join(self.readers[field].kind(cell)) == Type::Text
                };
                if !may_be_whole || cells.iter().enumerate().next_back().is_some_and(turns_to_text)
                {
                    line.ending = Ending::Torn;
                }
            }
            if self.take_line(schema, &line) {
                rows.extend([line.text, b"\n"].concat());
            }
        }
        self.lines += lines.count;
        rows
    }

    /// Takes a chunk by its front, unless only its text can tell whether it fits the types so far.
    pub fn directly(
        &mut self,
        schema: &mut Schema<'_>,
        frame: Frame,
        body: &[u8],
    ) -> Result<Option<Found>, Fault> {
        let Some(front) = Front::of(body)? else { return Ok(None) };
        let (outline, series) = front.outline(frame.chunk_len())?;
        let Some(tables) = fields_of(&outline, &self.text.layout) else { return Ok(None) };
        let is_whole = body.len() == frame.body_len();
        let mut spans =
            Spans { outline: &outline, series: is_whole.then_some(series), store: None };
        self.begin_chunk(schema);

        let fields = || tables.iter().flat_map(|table| table.fields.iter().enumerate());
        for (at, field) in fields().filter(|(_, field)| field.columns.len() <= 1) {
            field.words(&outline).iter().for_each(|word| self.note(schema, at, word));
        }
        for (at, field) in fields() {
            if !self.is_held(schema.columns[self.text.places[at]].kind, at, field, &mut spans)? {
                return Ok(None);
            }
        }
        let mut unfinished = &[][..];
        for run in outline.runs_with_rest() {
            let (run, rest) = run?;
            let mut lines = self.text.layout.lines(rest);
            self.take_lines(schema, &mut lines);
            unfinished = lines.rest;
            if let Some(table) = run.table() {
                self.rows += u64::from(run.length);
                self.lines += u64::from(run.length) * tables[table].line_ends;
            }
        }
        Ok(Some((self.reach_of_tables(schema, &tables, &mut spans)?, unfinished.to_vec())))
    }

    fn begin_chunk(&mut self, schema: &Schema<'_>) {
        let place = schema.clock().ok().flatten();
        self.clock = self.text.places.iter().position(|&own| Some(own) == place);
        self.clock_cells.clear();
    }

    fn take_lines(&mut self, schema: &mut Schema<'_>, lines: &mut Lines<'_>) {
        for line in &mut *lines {
            self.take_line(schema, &line);
        }
        self.lines += lines.count;
    }

    /// Tells whether it is a row.
    fn take_line(&mut self, schema: &mut Schema<'_>, line: &Line<'_>) -> bool {
        match self.text.layout.role(line) {
            Role::Row(cells) => {
                cells.iter().enumerate().for_each(|(field, cell)| self.note(schema, field, cell));
                self.rows += 1;
                return true;
            }
            Role::Misfit => self.leave_out(line),
            Role::Aside => {}
        }
        false
    }

    fn note(&mut self, schema: &mut Schema<'_>, field: usize, cell: &[u8]) {
        let place = self.text.places[field];
        if schema.columns[place].kind != Type::Text {
            schema.widen(place, self.readers[field].kind(cell));
        }
        if self.clock == Some(field) {
            self.clock_cells.push(cell.to_vec());
        }
    }

    /// Whether the type that is `known` surely holds all values of the `field` at this index.
    fn is_held(
        &mut self,
        known: Type,
        at: usize,
        field: &Field,
        spans: &mut Spans<'_>,
    ) -> Result<bool, Fault> {
        let (outline, reader) = (spans.outline, &mut self.readers[at]);
        if known == Type::Text || !field.has_values(outline) {
            return Ok(true);
        } else if let Some(kind) = field.number_type(outline, reader) {
            return Ok(known.holds(kind));
        }
        let (Type::Time(Clock { is_fine, .. }), Some((_, tick))) = (known, field.ticks(outline))
        else {
            return Ok(false);
        };
        let days = spans.of(field)?.and_then(|span| days(field, outline, span));
        let are_held =
            |days: Vec<Day>| days.iter().all(|day| known.holds(reader.kind(&day.midnight)));
        Ok((is_fine || tick >= 1000) && days.is_some_and(are_held))
    }

    fn reach_of_cells(&mut self, schema: &Schema<'_>) -> Option<Reach> {
        let (field, place) = self.clock.map(|field| (field, self.text.places[field]))?;
        let mut reach = Reach { place, kind: schema.settled(place), keys: None };
        for cell in &self.clock_cells {
            self.readers[field]
                .value(cell, reach.kind)
                .key()
                .into_iter()
                .for_each(|key| reach.add(key));
        }
        Some(reach)
    }

    fn reach_of_tables(
        &mut self,
        schema: &Schema<'_>,
        tables: &[Fields],
        spans: &mut Spans<'_>,
    ) -> Result<Option<Reach>, Fault> {
        let (Some(at), Some(mut reach)) = (self.clock, self.reach_of_cells(schema)) else {
            return Ok(None);
        };
        let (outline, reader, kind) = (spans.outline, &mut self.readers[at], reach.kind);
        for field in tables.iter().filter_map(|table| table.fields.get(at)) {
            let Some(span) = spans.of(field)? else { return Ok(None) };
            let keys: Option<Vec<[i128; 2]>> = match days(field, outline, span) {
                Some(days) => {
                    let keys = |Day { midnight, ends }: Day| {
                        reader.value(&midnight, kind).key().map(|start| ends.map(|end| start + end))
                    };
                    days.into_iter().map(keys).collect()
                }
                None => {
                    let [least, most] = [span.least, span.most()]
                        .map(|end| key_of(field, outline, reader, kind, end));
                    least.zip(most).map(|ends| vec![ends.into()])
                }
            };
            let Some(keys) = keys else { return Ok(None) };
            keys.into_iter().flatten().for_each(|key| reach.add(key));
        }
        Ok(Some(reach))
    }
}

/// Where the values of a chunk's columns lie: as it has noted, or else as they turn out.
struct Spans<'a> {
    outline: &'a Outline<'a>,
    /// If they have been fetched.
    series: Option<&'a [u8]>,
    store: Option<Store<'a>>,
}

impl Spans<'_> {
    fn of(&mut self, field: &Field) -> Result<Option<Span>, Fault> {
        let Some(column) = field.only(self.outline).filter(|it| it.kind.has_values()) else {
            return Ok(None);
        };
        let (None, Some(series)) = (column.span, self.series) else { return Ok(column.span) };
        let store = match &mut self.store {
            Some(store) => store,
            none => none.insert(Store::find(self.outline, series)?),
        };
        store.prepare(field.table, field.columns.start)?;
        let cells = store.cells(field.table, field.columns.start);
        let has_value =
            |&(row, _): &(usize, &i64)| cells.spellings.get(row).is_none_or(|&it| it >= 0);
        Ok(Span::of(cells.values.iter().enumerate().filter(has_value).map(|(_, &value)| value)))
    }
}

/// A day that a column's times may touch.
struct Day {
    /// The text of its first moment.
    midnight: Vec<u8>,
    /// The nanoseconds from that to the first and the last of those times.
    ends: [i128; 2],
}

/// Those in `span`, if `field` has times.
fn days(field: &Field, outline: &Outline<'_>, span: Span) -> Option<Vec<Day>> {
    let (a_day, tick) = field.ticks(outline)?;
    let [first, last] = [span.least, span.most()].map(|ticks| ticks.div_euclid(a_day));
    let day = |day: i64| {
        let midnight = day.checked_mul(a_day)?;
        let since = |ticks: i64| {
            ((i128::from(ticks) - i128::from(midnight)) * i128::from(tick)).clamp(0, DAY - 1)
        };
        Some(Day {
            midnight: field.with_value(outline, midnight)?,
            ends: [span.least, span.most()].map(since),
        })
    };
    (last - first < MOST_DAYS).then(|| (first..=last).map(day).collect())?
}
