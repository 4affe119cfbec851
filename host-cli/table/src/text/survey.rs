//! Going through an archive once, for what it is, its types, its times and what is wrong with it.

use std::sync::Arc;

use hufflet_archive::inside::{Frame, Frames, Sighting};
use hufflet_archive::{media, show};
use hufflet_common::show::counted;
use hufflet_common::text::{Commas, SAMPLE_LEN};

use super::is_text;
use super::layout::{Layout, Start};
use super::lines::{Line, Lines};
use super::stretch::{Carry, Stretch, Text};
use super::tally::Tally;
use super::unicode::Narrower;
use crate::error::Result;
use crate::input::{Input, Stream};
use crate::opening::Opening;
use crate::table::Part;

/// The sample has so many lines, however long they are.
const LEAST_SAMPLE_LINES: usize = 8;
const LONGEST_LINE: usize = 16 << 20;
/// So many rows give the types a start, so that most chunks need only be held against them.
const FIRST_ROWS: usize = 200;

/// What comes next in an archive.
enum Event {
    Chunk(Frame, Vec<u8>),
    /// Bytes are missing, or a writer was killed.
    Gap {
        is_loss: bool,
    },
}

/// Adds the table in the archive `input`.
pub fn add(opening: &mut Opening<'_>, input: &Input) -> Result<()> {
    input.with(|file| {
        let frames = Frames::new(file).map_err(|cause| input.failure(cause))?;
        Survey { opening, input, frames, next_chunk: None }.run()
    })
}

struct Survey<'a, 'b, R> {
    opening: &'a mut Opening<'b>,
    input: &'a Input,
    frames: Frames<R>,
    /// One that has been found behind a gap.
    next_chunk: Option<Event>,
}

impl<R: Stream> Survey<'_, '_, R> {
    fn run(mut self) -> Result<()> {
        let (events, sample, narrower) = self.sample()?;
        let Some(text) = self.learn(
            &sample,
            !matches!(events.last(), Some(Event::Chunk(frame, _)) if !frame.is_last()),
        )?
        else {
            // A text with nothing in it may still be damaged.
            while self.next(true)?.is_some() {}
            return Ok(());
        };
        let mut tally = Tally::new(&text);
        tally.guess(&mut self.opening.schema, text.layout.lines(&sample).skip(1).take(FIRST_ROWS));

        let mut carry = Carry { narrower, ..Carry::default() };
        let mut events = events.into_iter();
        let mut follows_loss = false;
        let is_checked = self.opening.query.salvage || self.input.is_near();
        while let Some(event) =
            events.next().map_or_else(|| self.next(is_checked), |it| Ok(Some(it)))?
        {
            match event {
                Event::Chunk(frame, body) => {
                    let follows_loss = std::mem::take(&mut follows_loss);
                    self.add_chunk(&text, &mut tally, &mut carry, (frame, body), follows_loss)?
                }
                Event::Gap { is_loss } => {
                    follows_loss |= is_loss;
                    carry.is_torn |= is_loss && !carry.text.is_empty();
                    self.add_end(&text, &mut tally, &mut carry, false);
                }
            }
        }
        self.add_end(&text, &mut tally, &mut carry, true);

        self.opening.rows += tally.rows;
        if let Some((line, first)) = tally.first_misfit {
            let (name, rows) = (self.input.name(), counted(tally.misfits, "row"));
            let verb = if tally.misfits == 1 { "does" } else { "do" };
            self.opening.warnings.push(format!(
                "{name}: left out {rows} that {verb} not fit the table, the first at line {line}: {first}"
            ));
        }
        Ok(())
    }

    fn next(&mut self, whole: bool) -> Result<Option<Event>> {
        let name = self.input.name();
        if let Some(chunk) = self.next_chunk.take() {
            return Ok(Some(chunk));
        }
        let sighting = self.frames.next(whole).map_err(|cause| self.input.failure(cause))?;
        let Some(Sighting { damage, frame }) = sighting else { return Ok(None) };
        self.next_chunk = frame.map(|(frame, body)| Event::Chunk(frame, body));
        let is_loss = match damage {
            None => return Ok(self.next_chunk.take()),
            Some(end) if self.frames.is_open_end(&end) => {
                self.opening.warnings.push(format!("{name}: {end}; it may still be being written"));
                false
            }
            Some(damage) => self.opening.lose(format!("{name}: {damage}")).map(|()| true)?,
        };
        Ok(Some(Event::Gap { is_loss }))
    }

    /// The first events, and the start of the text as far as it tells the dialect.
    fn sample(&mut self) -> Result<(Vec<Event>, Vec<u8>, Narrower)> {
        let (mut events, mut bytes) = (Vec::new(), Vec::new());
        let mut sample = Vec::new();
        while sample_len(&sample).is_none()
            && let Some(event) = self.next(true)?
        {
            let is_gap = match &event {
                Event::Chunk(frame, body) => {
                    bytes.extend(frame.decode(body).map_err(|it| self.input.damage(it))?);
                    false
                }
                Event::Gap { is_loss } => *is_loss || !bytes.ends_with(b"\n"),
            };
            events.push(event);
            if is_gap && !bytes.is_empty() {
                break;
            } else if bytes.len() >= SAMPLE_LEN.max(2 * sample.len()) {
                sample.clear();
                Narrower::new(&bytes).append(&bytes, &mut sample);
            }
        }
        sample.clear();
        let narrower = Narrower::new(&bytes);
        narrower.clone().append(&bytes, &mut sample);
        sample.truncate(sample_len(&sample).unwrap_or(sample.len()));
        Ok((events, sample, narrower))
    }

    /// Adds the columns of the text that begins with `sample`, unless it is blank.
    fn learn(&mut self, sample: &[u8], may_end: bool) -> Result<Option<Arc<Text>>> {
        let Opening { query, schema, warnings, .. } = &mut *self.opening;
        let name = self.input.name();
        let commas = if query.decimal_comma { Commas::Decimal } else { Commas::Unknown };
        let is_all = may_end && sample.len() < SAMPLE_LEN;
        let lines = || if is_all { Lines::of_last(sample, b' ') } else { Lines::new(sample, b' ') };
        let is_blank = |line: Line<'_>| matches!(line.text.trim_ascii(), [] | [b'#', ..]);
        let what = match sample {
            _ if media::has_magic(sample) => "samples in WAV or NumPy's format",
            _ if sample.get(257..).is_some_and(|it| it.starts_with(b"ustar")) => "a tar",
            _ if !is_text(sample) => "binary data",
            _ if is_all && lines().all(is_blank) => return Ok(None),
            _ if let Some(Start { layout, titles, rival, one_number, grouped }) =
                Layout::learn(lines(), commas) =>
            {
                let has_header = titles.iter().any(|title| !title.name.is_empty());
                // A log that was cut into files has its header in the first.
                let goes_on = !has_header && schema.last_places.len() == titles.len();
                let places = if goes_on { schema.last_places.clone() } else { schema.add(titles) };
                if has_header {
                    schema.last_places.clone_from(&places);
                }
                warnings.extend(rival.map(|(line, text)| {
                    let text = show::quoted(&text);
                    format!(
                        "{name}: took line {line} for a title, though it may be the header: {text}"
                    )
                }));
                warnings.extend(one_number.map(|row| {
                    let (row, option) = (show::quoted(&row), query.option("decimal_comma", ""));
                    format!("{name}: read {row} as two columns; {option} reads one number")
                }));
                warnings.extend(grouped.filter(|_| !query.is_for_commands).map(|cell| {
                    format!("{name}: read the point in {} as a decimal point, though it may part thousands", show::quoted(&cell))
                }));
                return Ok(Some(Arc::new(Text { input: self.input.clone(), layout, places })));
            }
            _ => "text that is no table with separators",
        };
        Err(query.no_table(name, &format!("an archive of {what}")))
    }

    fn add_chunk(
        &mut self,
        text: &Arc<Text>,
        tally: &mut Tally<'_>,
        carry: &mut Carry,
        (frame, mut body): (Frame, Vec<u8>),
        follows_loss: bool,
    ) -> Result<()> {
        let (input, schema) = (self.input, &mut self.opening.schema);
        let mut before = carry.clone();
        let direct =
            (carry.is_clean() && !follows_loss).then(|| tally.directly(schema, frame, &body));
        let direct =
            direct.transpose().map_err(|fault| input.damage(frame.blame(fault)))?.flatten();
        let (reach, rest) = match direct {
            Some(found) => found,
            None => {
                if body.len() < frame.body_len() {
                    body = self.frames.fetch(&frame).map_err(|cause| input.failure(cause))?;
                }
                let chunk = frame.decode(&body).map_err(|damage| input.damage(damage))?;
                // A writer that ends one chunk inside a line may have ended the lost one so too.
                let ends_line = matches!(chunk[..], [.., b'\n' | b'\r'] | [.., b'\n' | b'\r', 0]);
                before.is_torn |= follows_loss && !ends_line;
                carry.narrower.append(&chunk, &mut carry.text);
                let mut lines = text.layout.lines(&carry.text);
                let torn = before.is_torn.then(|| lines.next()).flatten();
                carry.is_torn = before.is_torn && torn.is_none();
                torn.iter().for_each(|line| tally.leave_out(line));
                (tally.plainly(schema, &mut lines), lines.rest.to_vec())
            }
        };
        carry.text = rest;
        if carry.text.len() > LONGEST_LINE {
            return Err(self
                .opening
                .query
                .no_table(input.name(), "an archive with a line of more than 16 MiB"));
        }
        let stretch = Stretch { text: text.clone(), carry: before, frame: Some(frame), reach };
        self.opening.parts.push(Part::Text(stretch));
        Ok(())
    }

    /// Adds the rows that have waited for more text, now that none comes.
    fn add_end(
        &mut self,
        text: &Arc<Text>,
        tally: &mut Tally<'_>,
        carry: &mut Carry,
        may_be_whole: bool,
    ) {
        let last = std::mem::take(&mut carry.text);
        carry.narrower.forget();
        let rows = tally.last_rows(&mut self.opening.schema, &last, may_be_whole && !carry.is_torn);
        if !rows.is_empty() {
            let carry = Carry { text: rows, ..Carry::default() };
            self.opening.parts.push(Part::Text(Stretch {
                text: text.clone(),
                carry,
                frame: None,
                reach: None,
            }));
        }
    }
}

/// How much of `text` is its sample, if it is long enough.
fn sample_len(text: &[u8]) -> Option<usize> {
    let lines_end = memchr::memchr2_iter(b'\n', b'\r', text).nth(2 * LEAST_SAMPLE_LINES);
    Some(lines_end.map_or(LONGEST_LINE, |end| SAMPLE_LEN.max(end + 1)))
        .filter(|&len| len <= text.len())
}
