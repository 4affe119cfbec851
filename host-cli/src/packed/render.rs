//! Giving samples back in the form that they had.

use hufflet::packed::{Form, SampleType};
use hufflet_archive::cell::{CellText, LastDate, Places, Style, TimeFormat};
use hufflet_common::packed::Column;

use super::Integer;
use crate::output::decimal;

pub struct Renderer<'a> {
    form: Form<'a>,
    sample_type: SampleType,
    channels: usize,
    columns: Vec<Column>,
    /// For each column that is shown, the channel that holds its rest, if any does.
    rests: Vec<Option<usize>>,
}

impl<'a> Renderer<'a> {
    pub fn new(form: Form<'a>, sample_type: SampleType, channels: usize) -> Self {
        let columns = Column::all_of(form, channels);
        let rests = Column::rests(&columns);
        Self { form, sample_type, channels, columns, rests }
    }

    pub fn is_binary(&self) -> bool {
        self.form == Form::Raw
    }

    pub fn separator(&self) -> u8 {
        if let Form::Columns { separator, .. } = self.form { separator } else { b',' }
    }

    /// The line of column names, or nothing.
    pub fn header(&self) -> Vec<u8> {
        let shown = &self.columns[..self.rests.len()];
        let has_names = shown.iter().any(|column| !column.name.is_empty());
        let (Form::Columns { separator, .. }, true) = (self.form, has_names) else {
            return Vec::new();
        };
        let cells: Vec<Vec<u8>> =
            shown.iter().map(|column| text_cell(&column.name, separator)).collect();
        [cells.join(&separator), vec![b'\n']].concat()
    }

    /// Writes whole rows to the start of `out`, and returns their length.
    pub fn rows<T: Integer>(&self, samples: &[T], out: &mut Vec<u8>) -> usize {
        if let Form::Columns { separator, .. } = self.form
            && (!self.columns.iter().all(Column::is_plain) || self.rests.len() < self.channels)
        {
            return self.readings(samples, separator, out);
        }
        let room = decimal::room_for(samples.len());
        if out.len() < room {
            out.resize(room, 0);
        }
        match self.form {
            Form::Raw => match self.sample_type.bytes() {
                1 => raw::<T, 1>(samples, out),
                2 => raw::<T, 2>(samples, out),
                _ => raw::<T, 4>(samples, out),
            },
            Form::Columns { separator, .. } if self.channels > 1 => {
                let ends = std::iter::repeat_n(separator, self.channels - 1).chain([b'\n']);
                decimal::write_all(
                    samples.iter().map(|&sample| sample.into()).zip(ends.cycle()),
                    out,
                )
            }
            _ => decimal::write_lines(samples, out),
        }
    }

    /// [`rows`](Self::rows) where some samples stand for decimals or times.
    fn readings<T: Integer>(&self, samples: &[T], separator: u8, out: &mut Vec<u8>) -> usize {
        let clock = |column: &Column| {
            let (pattern, places) = column.time.clone()?;
            Some((
                TimeFormat { pattern, scale: column.scale },
                Places::Fixed(places),
                LastDate::default(),
            ))
        };
        let mut clocks: Vec<_> = self.columns.iter().map(clock).collect();
        let mut text = CellText::default();
        out.clear();
        for row in samples.chunks(self.channels) {
            for ((channel, rest), clock) in self.rests.iter().enumerate().zip(&mut clocks) {
                let value = Column::whole_value(&self.columns, row, channel, *rest);
                let time = clock.as_mut().and_then(|(format, places, last)| {
                    format.write(value.integer, *places, last, &mut text)
                });
                time.or_else(|| {
                    Style::plain(Places::Fixed(value.places), b'.')
                        .write(value.decimal(), &mut text)
                });
                out.extend(text.get().unwrap_or_default());
                out.push(separator);
            }
            out.pop();
            out.push(b'\n');
        }
        out.len()
    }
}

fn raw<T: Integer, const WIDTH: usize>(samples: &[T], out: &mut [u8]) -> usize {
    for (&sample, bytes) in samples.iter().zip(out.as_chunks_mut::<WIDTH>().0) {
        bytes.copy_from_slice(&sample.into().to_le_bytes()[..WIDTH]);
    }
    WIDTH * samples.len()
}

/// A name as a spreadsheet will take it for one cell of text, and a terminal for no command.
pub fn text_cell(name: &[u8], separator: u8) -> Vec<u8> {
    let mut text: Vec<u8> =
        name.iter().map(|&byte| if byte.is_ascii_control() { b'_' } else { byte }).collect();
    if matches!(text.trim_ascii_start(), [b'=' | b'+' | b'-' | b'@', ..]) {
        text.insert(0, b'\'');
    }
    // A spreadsheet may split at a comma or a semicolon whatever the file's separator is.
    // And bytes of a legacy code page could pass for a byte-order mark.
    let splits = text.iter().any(|&byte| byte == separator || b"\",;".contains(&byte));
    if !splits && str::from_utf8(&text).is_ok() {
        return text;
    }
    let doubled =
        text.iter().flat_map(|&byte| std::iter::repeat_n(byte, 1 + usize::from(byte == b'"')));
    [b'"'].into_iter().chain(doubled).chain([b'"']).collect()
}
