//! Reading a column's cells. One becomes a value only if writing that back gives the same bytes.

use foldhash::fast::RandomState;
use indexmap::IndexMap;

use super::punctuation::Punctuation;
use super::skeleton::MOST_DIGITS;
use crate::cell::{BATCH, Batch, Found, Minute, Places, Plain, Short, Style, Written};
use crate::series::make_signed_if_smoother;
use crate::tables::{
    Column, Digits, DraftColumn, Kind, NearF32, Scribe, Spelling, TRUE_MINUS, count_words,
    with_hyphens,
};

/// A cell that would need a further style becomes a word.
const MOST_STYLES: usize = 24;

#[derive(Clone, Copy)]
struct Reading {
    value: i64,
    /// Only of a double near an `f32`.
    error: i64,
    len: usize,
}

pub struct ColumnParser<'a> {
    column: Column<'a>,
    plain: Option<Plain>,
    short: Option<Short>,
    is_high_half: bool,
    punctuation: Punctuation,
    scribe: Scribe,
    /// Each with the row that first has it.
    words: IndexMap<&'a [u8], usize, RandomState>,
    pub word_cells: usize,
    /// Up to the last cell that is not in the first style.
    spellings: Vec<i64>,
    pub values: Vec<i64>,
}

impl<'a> ColumnParser<'a> {
    pub fn new(
        column: Column<'a>,
        is_high_half: bool,
        punctuation: Punctuation,
        likely_rows: usize,
    ) -> Self {
        let (scribe, words, spellings) = Default::default();
        let room = if column.kind == Kind::Words { 0 } else { likely_rows + likely_rows / 8 };
        Self {
            plain: column.plain().filter(|_| !is_high_half),
            short: column.short().filter(|_| !is_high_half),
            column,
            is_high_half,
            punctuation,
            scribe,
            words,
            word_cells: 0,
            spellings,
            values: Vec::with_capacity(room),
        }
    }

    pub fn finish(mut self, rows: usize) -> DraftColumn<'a> {
        self.spellings.resize(if self.spellings.is_empty() { 0 } else { rows }, 0);
        if let Kind::Digits(Digits { bits, least, most, .. }) = self.column.kind
            && least == most
        {
            make_signed_if_smoother(&mut self.values, u32::from(bits * most));
        }
        let column = Column { words: self.words.into_keys().collect(), ..self.column };
        DraftColumn { spellings: self.spellings, ..DraftColumn::new(column, self.values) }
    }

    pub fn may_be_short(&self) -> bool {
        self.short.is_some()
    }

    /// Takes a cell and what follows it at each of these `places` in `text`, and moves them on.
    pub fn take_batch(&mut self, text: &'a [u8], places: &mut Batch<usize>) -> Option<()> {
        if self.column.kind == Kind::Words && self.take_same_words(text, places).is_some() {
            return Some(());
        }
        let mut found = Found::NOTHING;
        self.read_short(text, places, &mut found);
        places.iter_mut().zip(&found.lens).for_each(|(place, len)| *place += len);
        let mut taken = 0;
        if found.lens.contains(&0) {
            for row in (0..BATCH).filter(|&row| found.lens[row] == 0) {
                self.values.extend(&found.integers[taken..row]);
                places[row] = text.len() - self.take(&text[places[row]..])?.len();
                taken = row + 1;
            }
        }
        self.values.extend(&found.integers[taken..]);
        Some(())
    }

    /// Finds the cells that are short numbers or times in the last one's minute, with all that follows them.
    fn read_short(&self, text: &[u8], places: &Batch<usize>, found: &mut Found) -> Option<()> {
        let (short, last) = (self.short?, *self.values.last()?);
        if let Kind::Time(format) = &self.column.kind {
            let Minute { text: start, ticks } = format.minute(&self.scribe.last_date)?;
            short.read(text, &places.map(|place| place + start.len()), found)?;
            for ((time, len), &place) in found.integers.iter_mut().zip(&mut found.lens).zip(places)
            {
                *time = time.wrapping_add(ticks.start);
                let is_time = *len > 0 && ticks.contains(time) && text[place..].starts_with(&start);
                *len = if is_time { start.len() + *len } else { 0 };
            }
        } else if Short::holds(last) {
            short.read(text, places, found)?;
        }
        let behind_mark = &self.column.after[1..];
        for (len, place) in found.lens.iter_mut().zip(places).filter(|_| !behind_mark.is_empty()) {
            let follows = *len > 0 && strip(&text[place + *len..], behind_mark).is_some();
            *len = if follows { *len + behind_mark.len() } else { 0 };
        }
        Some(())
    }

    /// As [`take_batch`](Self::take_batch) if all are the word before, and else takes none.
    fn take_same_words(&mut self, text: &[u8], places: &mut Batch<usize>) -> Option<()> {
        let (number, word) = self.last_word()?;
        let cell = [word, &self.column.after].concat();
        if !places.iter().all(|&place| text[place..].starts_with(&cell)) {
            return None;
        }
        places.iter_mut().for_each(|place| *place += cell.len());
        self.spellings.extend([Spelling::Word(number).number(); BATCH]);
        self.word_cells += BATCH;
        Some(())
    }

    fn last_word(&self) -> Option<(usize, &'a [u8])> {
        let Spelling::Word(number) = Spelling::numbered(*self.spellings.last()?) else {
            return None;
        };
        Some((number, self.words.get_index(number)?.0))
    }

    /// Takes a cell and what follows it from the start of `text`, and returns the rest.
    #[inline(always)]
    pub fn take(&mut self, text: &'a [u8]) -> Option<&'a [u8]> {
        if let Some(plain) = &self.plain
            && let Some((value, len)) = text.first_chunk().and_then(|text| plain.read(text))
            && let Some(rest) = strip(&text[len..], &self.column.after)
        {
            self.values.push(value);
            return Some(rest);
        }
        self.take_any(text)
    }

    #[inline(never)]
    fn take_any(&mut self, text: &'a [u8]) -> Option<&'a [u8]> {
        if let Kind::Time(format) = &self.column.kind
            && let Places::Fixed(places) = self.column.styles[0].places
            && let Some((value, len)) = format.read_exactly(text, places, &self.scribe.last_date)
            && let Some(rest) = strip(&text[len..], &self.column.after)
        {
            self.values.push(value);
            return Some(rest);
        }
        if let Some(reading) = self.read(text)
            && let Some(rest) = strip(&text[reading.len..], &self.column.after)
            && let Some(spelling) = self.spelling_of(reading, &text[..reading.len])
        {
            if spelling > 0 {
                self.note(Spelling::Style(spelling));
            }
            self.values.push(reading.value);
            return Some(rest);
        }
        self.take_word(text)
    }

    /// The value that `text` starts with.
    fn read(&self, text: &[u8]) -> Option<Reading> {
        let number = |text: &[u8]| Written::read(text, self.punctuation.point);
        let (value, len) = match &self.column.kind {
            Kind::Number(grid) | Kind::TrueMinus(grid) if self.is_high_half => {
                let digits = text.iter().position(|byte| !byte.is_ascii_digit())?;
                let written = number(&text[..digits.checked_sub(MOST_DIGITS)?])?;
                (grid.locate(written.value)?, written.len)
            }
            Kind::Number(grid) => {
                let written = number(text)?;
                (grid.locate(written.value)?, written.len)
            }
            Kind::TrueMinus(grid) => {
                let field = with_hyphens(&text[..self.punctuation.field_len(text)]);
                let written = number(&field)?;
                let signs = field[..written.len].iter().filter(|&&byte| byte == b'-').count();
                let len = written.len + signs * (TRUE_MINUS.len() - 1);
                (grid.locate(written.value)?, len.min(text.len()))
            }
            Kind::NearF32(near) => {
                let written = number(text)?;
                let (value, error) = near.locate(written.value)?;
                return Some(Reading { value, error, len: written.len });
            }
            Kind::Time(format) => {
                format.read(text, &self.scribe.last_date).map(|time| (time.ticks, time.len))?
            }
            Kind::Digits(digits) => digits.read(text)?,
            Kind::Padded(padded) => (padded.read(text)?, padded.width.into()),
            // In text, a field is one letter.
            Kind::Field(_) => (text.first().filter(|it| it.is_ascii_graphic()).copied()?.into(), 1),
            Kind::Words | Kind::Rows { .. } => return None,
        };
        Some(Reading { value, error: 0, len })
    }

    /// The spelling, in the first style that will do, in which `reading` is written as `cell`.
    fn spelling_of(&mut self, reading: Reading, cell: &[u8]) -> Option<usize> {
        if let Kind::Digits(_) | Kind::Padded(_) | Kind::Field(_) = self.column.kind {
            return Some(0);
        }
        let known = self.column.styles.len();
        if let Some(spelling) = (0..known).find_map(|style| self.gives(style, reading, cell)) {
            return Some(spelling);
        }
        let point = self.punctuation.point;
        let guesses = match &self.column.kind {
            _ if known >= MOST_STYLES => return None,
            Kind::Time(format) => {
                let places = format.read(cell, &self.scribe.last_date)?.places;
                vec![Style::plain(Places::Fixed(places), b'.')]
            }
            _ => Style::guesses(&Written::read(&with_hyphens(cell), point)?, point),
        };
        for guess in guesses {
            self.column.styles.push(guess);
            if let Some(spelling) = self.gives(known, reading, cell) {
                return Some(spelling);
            }
            self.column.styles.pop();
        }
        None
    }

    fn gives(&mut self, style: usize, reading: Reading, cell: &[u8]) -> Option<usize> {
        let spelling = NearF32::spelling(style, reading.error);
        let Column { kind, styles, .. } = &self.column;
        (self.scribe.write(kind, styles, spelling, reading.value)?.get()? == cell)
            .then_some(spelling)
    }

    fn take_word(&mut self, text: &'a [u8]) -> Option<&'a [u8]> {
        if !self.column.kind.has_spellings() {
            return None;
        }
        // Most words are the one before.
        if let Some((word, known)) = self.last_word()
            && let Some(rest) = strip(text, known).and_then(|rest| strip(rest, &self.column.after))
        {
            self.note(Spelling::Word(word));
            return Some(rest);
        }
        let field_len = self.punctuation.field_len(text);
        let (word, rest) = text.split_at(match self.column.kind {
            Kind::Padded(padded) => field_len.min(padded.width.into()),
            _ => field_len,
        });
        let rest = strip(rest, &self.column.after)?;
        let (row, entry) = (self.cells(), self.words.entry(word));
        let number = entry.index();
        entry.or_insert(row);
        self.note(Spelling::Word(number));
        Some(rest)
    }

    fn cells(&self) -> usize {
        self.values.len() + self.word_cells
    }

    /// Notes the spelling of the cell that is being taken.
    fn note(&mut self, spelling: Spelling) {
        if self.spellings.is_empty() {
            self.spellings.reserve(self.values.capacity());
        }
        self.spellings.resize(self.cells(), 0);
        self.spellings.push(spelling.number());
        self.word_cells += usize::from(matches!(spelling, Spelling::Word(_)));
    }

    /// Whether the cell that follows the first `rows` is a word.
    #[inline]
    pub fn ends_in_a_word(&self, rows: usize) -> bool {
        matches!(self.spellings.get(rows).copied().map(Spelling::numbered), Some(Spelling::Word(_)))
    }

    /// Forgets the cells that follow the first `rows`.
    pub fn take_back(&mut self, rows: usize) {
        self.word_cells -= count_words(self.spellings.get(rows..).unwrap_or_default());
        self.spellings.truncate(rows);
        self.values.truncate(rows - self.word_cells);
        while self.words.last().is_some_and(|(_, &first_row)| first_row >= rows) {
            self.words.pop();
        }
    }
}

/// `strip_prefix` for a prefix of a byte or two, for which a call of `memcmp` costs too much.
#[inline(always)]
pub fn strip<'a>(text: &'a [u8], prefix: &[u8]) -> Option<&'a [u8]> {
    if let [mark] = prefix {
        return text.split_first().filter(|(first, _)| *first == mark).map(|(_, rest)| rest);
    }
    let (start, rest) = text.split_at_checked(prefix.len())?;
    start.iter().zip(prefix).all(|(a, b)| a == b).then_some(rest)
}
