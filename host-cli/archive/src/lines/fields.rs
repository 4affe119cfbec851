//! Cutting a line into fields at its punctuation, whatever its dialect.

use hufflet_common::cell::time_len;

/// A line feed. In text with hardly any, a carriage return, or what ends the items of a list.
pub fn line_end(text: &[u8]) -> u8 {
    let is_common = |&end: &u8| memchr::memchr_iter(end, text).nth(2).is_some();
    b"\n\r},".iter().copied().find(is_common).unwrap_or(b'\n')
}

#[derive(Clone, Copy)]
pub struct Splitter {
    /// The decimal point: a full stop, or a comma, which then parts no fields.
    pub point: u8,
}

impl Splitter {
    /// Commas are decimal if each lies alone between digits, and something else parts the fields.
    pub fn for_lines(lines: &[&[u8]]) -> Self {
        let has_decimal_commas = |line: &&&[u8]| {
            let runs = || {
                line.split(|byte| !b"0123456789,.".contains(byte)).filter(|run| run.contains(&b','))
            };
            let is_number = |run: &[u8]| {
                let mut halves = run.splitn(2, |&byte| byte == b',');
                let is_digits =
                    |half: &[u8]| !half.is_empty() && half.iter().all(u8::is_ascii_digit);
                halves.all(is_digits)
            };
            let is_parted = runs().count() > 1 || line.iter().any(|byte| b";\t|".contains(byte));
            runs().next().is_some() && runs().all(is_number) && is_parted
        };
        let with_commas = lines.iter().filter(|line| line.contains(&b',')).count();
        let is_decimal = 2 * lines.iter().filter(has_decimal_commas).count() > with_commas;
        Self { point: if is_decimal { b',' } else { b'.' } }
    }

    /// The length of the field that `text` starts with. Spaces in front belong to it.
    pub fn field_len(self, text: &[u8]) -> usize {
        let spaces = text.iter().take_while(|&&byte| byte == b' ').count();
        let rest = &text[spaces..];
        let time = time_len(rest).unwrap_or(0);
        spaces + time + rest[time..].iter().take_while(|&&byte| !self.is_mark(byte)).count()
    }

    /// Each field of a whole `line`, and the mark that follows it.
    pub fn split(self, mut line: &[u8]) -> impl Iterator<Item = (&[u8], u8)> {
        std::iter::from_fn(move || {
            let field = line.split_off(..self.field_len(line))?;
            Some((field, *line.split_off_first()?))
        })
    }

    /// What lines with the same skeleton have in common: their marks. They are left in `marks`.
    pub fn marks(self, line: &[u8], most: usize, marks: &mut Vec<u8>) {
        marks.clear();
        marks.extend(self.split(line).map(|(_, mark)| mark).take(most));
    }

    #[inline]
    fn is_mark(self, byte: u8) -> bool {
        match byte {
            b',' => self.point != b',',
            b';' | b'\t' | b'|' | b'=' | b':' | b'"' | b' ' | b'\r' | b'\n' => true,
            b'{' | b'}' | b'[' | b']' | b'(' | b')' => true,
            _ => false,
        }
    }
}
