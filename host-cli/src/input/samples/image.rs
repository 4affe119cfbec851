//! Images that look like text: telling them from a column of numbers, and reading P2 and P3.

use std::io::{self, BufRead, BufReader, Bytes, Cursor, Read};

use anyhow::Result;
use hufflet_archive::media::ImageHeader;

use crate::input::bytes::source::Source;
use crate::terminal::show;

/// How much of a doubtful input is looked at.
const MAX_DOUBTFUL: usize = 64 << 20;
/// More than any number in an image, which has at most ten digits.
const MAX_WORD: usize = 16;

/// The header of the image that `source` is, if it is one.
///
/// A column of numbers with a name such as `P5` starts just as an image does. Then it takes the very
/// number of pixels that the header claims to make it one.
pub fn header_of(source: &mut Source) -> Result<Option<ImageHeader>> {
    let Some(header) = ImageHeader::parse(source.preview()) else { return Ok(None) };
    let (text, pixels) = source.preview().split_at(header.len);
    let is_one_a_line = text.split(u8::is_ascii_control).all(|line| words(line).count() <= 1);
    let is_text = pixels.iter().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
    if !(is_one_a_line && is_text) {
        return Ok(Some(header));
    }

    let claimed = usize::try_from(header.samples).unwrap_or(usize::MAX);
    let room = claimed.saturating_add(1).saturating_mul(MAX_WORD).min(MAX_DOUBTFUL);
    let pixels = &source.peek(header.len + room)?[header.len..];
    let ends_there = if header.is_plain {
        let is_pixel =
            |word: &[u8]| number(word).is_some_and(|pixel| pixel <= header.greatest.into());
        let count = words(pixels).take_while(|word| is_pixel(word)).count();
        count == claimed && words(pixels).nth(count).is_none_or(|word| word.starts_with(b"P"))
    } else {
        let rest = pixels.get(claimed.saturating_mul(header.width())..);
        rest.is_some_and(|rest| matches!(rest.trim_ascii(), [] | [b'P', ..]))
    };
    Ok((claimed > 0 && ends_there).then_some(header))
}

fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

fn number(word: &[u8]) -> Option<u32> {
    str::from_utf8(word).ok()?.parse().ok()
}

/// Reads P2 and P3 images as P5 and P6.
pub struct PlainImages<R> {
    text: Bytes<BufReader<R>>,
    line: u64,
    /// The header of the current image, with the samples that are still to come.
    image: Option<ImageHeader>,
    converted: Cursor<Vec<u8>>,
}

impl<R: Read> PlainImages<R> {
    pub fn new(text: R) -> Self {
        Self {
            text: BufReader::new(text).bytes(),
            line: 1,
            image: None,
            converted: Cursor::default(),
        }
    }

    /// Appends the next header or sample to `out`, and tells whether there was one.
    fn convert(&mut self, out: &mut Vec<u8>) -> io::Result<bool> {
        let Some((line, word)) = self.word()? else { return Ok(false) };
        let error =
            |cause: &str| io::Error::other(format!("line {line}: {} {cause}", show::quoted(&word)));
        if let Some(image) = self.image.as_mut().filter(|image| image.samples > 0) {
            let sample = number(&word).filter(|&sample| sample <= image.greatest.into());
            let sample =
                sample.ok_or_else(|| error("is no pixel up to the image's greatest value"))?;
            out.extend(&sample.to_be_bytes()[4 - image.width()..]);
            image.samples -= 1;
            return Ok(true);
        }

        let mut header = word.clone();
        for _ in 0..3 {
            header.push(b' ');
            header.extend(self.word()?.unwrap_or_default().1);
        }
        header.push(b' ');
        let image = ImageHeader::parse(&header).filter(|image| image.is_plain);
        let image =
            image.ok_or_else(|| error("follows the last pixel; correct the image's size"))?;
        header[1] = if image.channels == 1 { b'5' } else { b'6' };
        out.extend(header);
        self.image = Some(image);
        Ok(true)
    }

    /// The next word outside comments, and its line.
    fn word(&mut self) -> io::Result<Option<(u64, Vec<u8>)>> {
        let mut word = Vec::new();
        let mut is_comment = false;
        let mut line = self.line;
        for byte in self.text.by_ref() {
            let byte = byte?;
            self.line += u64::from(byte == b'\n');
            is_comment = byte == b'#' || (is_comment && !b"\r\n".contains(&byte));
            if !is_comment && !byte.is_ascii_whitespace() && word.len() < MAX_WORD {
                line = self.line;
                word.push(byte);
            } else if !is_comment && !word.is_empty() {
                break;
            }
        }
        Ok((!word.is_empty()).then_some((line, word)))
    }
}

impl<R: Read> Read for PlainImages<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.converted.fill_buf()?.is_empty() {
            let mut out = Vec::new();
            while out.len() < buffer.len() && self.convert(&mut out)? {}
            self.converted = Cursor::new(out);
        }
        self.converted.read(buffer)
    }
}
