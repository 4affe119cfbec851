//! Cutting a line into fields at its punctuation, whatever its dialect.

use super::fixed_width::is_packed;
use crate::cell::time_len;
use crate::tables::{MAX_COLUMNS, with_hyphens};

#[derive(Clone, Copy)]
pub struct Punctuation {
    /// The decimal point: a full stop, or a comma, which then parts no fields.
    pub point: u8,
    /// Whether it is XML or JSON, in which names tell skeletons apart.
    pub is_markup: bool,
    /// Whether lines such as `$GPGGA,...*6B` are common: NMEA's sentences.
    pub has_sentences: bool,
    pub has_true_minus: bool,
}

impl Punctuation {
    pub fn for_lines(lines: &[&[u8]], is_markup: bool) -> Self {
        let is_sentence = |line: &&&[u8]| match line.trim_ascii_end() {
            [start @ .., b'*', high, low] => {
                high.is_ascii_hexdigit()
                    && low.is_ascii_hexdigit()
                    && start.iter().any(starts_sentence)
            }
            _ => false,
        };
        Self {
            point: Self::point_of(&Vec::from_iter(
                lines.iter().copied().step_by((lines.len() / 64) | 1),
            )),
            is_markup,
            has_sentences: 8 * lines.iter().filter(is_sentence).count() > lines.len(),
            has_true_minus: lines
                .iter()
                .any(|line| !line.is_ascii() && with_hyphens(line) != *line),
        }
    }

    /// Commas are decimal if each lies alone between digits, and something else parts the fields.
    fn point_of(lines: &[&[u8]]) -> u8 {
        let has_decimal_commas = |line: &&&[u8]| {
            let runs = || runs_with(b',', line);
            let is_parted = runs().count() > 1 || line.iter().any(|byte| b";\t|".contains(byte));
            runs().next().is_some() && runs().all(|run| is_decimal(b',', run)) && is_parted
        };
        // A header may have the only commas, above rows of numbers with full stops.
        let has_a_say = |line: &&&[u8]| {
            line.contains(&b',') || runs_with(b'.', line).any(|run| is_decimal(b'.', run))
        };
        let votes = lines.iter().filter(has_decimal_commas).count();
        if 2 * votes > lines.iter().filter(has_a_say).count() { b',' } else { b'.' }
    }

    /// The length of the field that `text` starts with. Spaces in front belong to it.
    pub fn field_len(self, text: &[u8]) -> usize {
        let spaces = text.iter().take_while(|&&byte| byte == b' ').count();
        let rest = &text[spaces..];
        let time = time_len(rest).map_or(0, |len| len + offset_len(&rest[len..]));
        spaces + time + rest[time..].iter().take_while(|&&byte| !self.is_mark(byte)).count()
    }

    /// Each field of a whole `line`, and the mark that follows it.
    pub fn split(self, mut line: &[u8]) -> impl Iterator<Item = (&[u8], u8)> {
        std::iter::from_fn(move || {
            let field = line.split_off(..self.field_len(line))?;
            Some((field, *line.split_off_first()?))
        })
    }

    /// What lines with the same skeleton have in common: their marks, and names that tell their type.
    pub fn signature(self, line: &[u8], signature: &mut Vec<u8>) {
        signature.clear();
        let mut last = (&line[..0], 0);
        for (field, mark) in self.split(line).take(MAX_COLUMNS + 1) {
            match (last, field, mark) {
                ((_, b'<'), tag, _) => signature.extend(tag),
                ((key, b'"'), [], b':') if self.is_markup => signature.extend(key),
                // With no marks, only its first letter and its length tell a record's type.
                ((_, 0), [first, ..], b'\r' | b'\n')
                    if first.is_ascii_uppercase() && is_packed(field) =>
                {
                    signature.extend([*first, field.len() as u8])
                }
                (_, [first, ..], _) if self.has_sentences && starts_sentence(first) => {
                    signature.extend(field)
                }
                _ => {}
            }
            signature.push(mark);
            last = (field, mark);
        }
    }

    #[inline]
    fn is_mark(self, byte: u8) -> bool {
        match byte {
            b',' => self.point != b',',
            b';' | b'\t' | b'|' | b'=' | b':' | b'"' | b' ' | b'\r' | b'\n' => true,
            b'{' | b'}' | b'[' | b']' | b'(' | b')' => true,
            b'#' => true,
            b'<' | b'>' => self.is_markup,
            b'*' => self.has_sentences,
            _ => false,
        }
    }
}

/// The length of a zone such as `+01:00`, whose colon parts no fields.
fn offset_len(text: &[u8]) -> usize {
    match text {
        [b'+' | b'-', b'0'..=b'1', b'0'..=b'9', b':', b'0'..=b'5', b'0'..=b'9', ..] => 6,
        _ => 0,
    }
}

/// The runs of digits, commas and full stops in `line` that have this `point`.
fn runs_with(point: u8, line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(|byte| !b"0123456789,.".contains(byte)).filter(move |run| run.contains(&point))
}

fn is_decimal(point: u8, run: &[u8]) -> bool {
    let is_digits = |half: &[u8]| !half.is_empty() && half.iter().all(u8::is_ascii_digit);
    run.splitn(2, |&byte| byte == point).all(is_digits)
}

pub fn starts_sentence(byte: &u8) -> bool {
    matches!(byte, b'$' | b'!')
}
