//! Telling from an input's preview whether it is text, and of what kind.

use anyhow::{Result, bail};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use hufflet_common::kind::Kind;
use hufflet_common::text::fields::trim;
use hufflet_common::text::titles::is_data;

use crate::input::bytes::source::{PREVIEW, Source};
use crate::input::bytes::utf16::Utf16Reader;

impl Source {
    /// The same input as UTF-8, or in whatever one-byte encoding it has.
    pub fn into_text(self) -> Result<Self> {
        if let Some(what) = self.not_text() {
            bail!("{}: this is {what}", self.name());
        }
        Ok(match self.utf16() {
            Some(encoding) => self.converted(|bytes| Utf16Reader::new(bytes, encoding)),
            None => self,
        })
    }

    /// Takes the input for text even if it ends in NUL bytes within its preview.
    pub fn overlook_nul_tail(&mut self) {
        if self.utf16().is_none() {
            let last = self.preview().iter().rposition(|&byte| byte != 0);
            self.shorten_preview(last.map_or(0, |last| last + 1));
        }
    }

    /// The whole lines of the preview that are not blank, as UTF-8. Binary data has none.
    pub fn preview_lines(&self) -> Vec<Vec<u8>> {
        let text = match self.utf16() {
            _ if self.not_text().is_some() => return Vec::new(),
            Some(encoding) => encoding.decode(self.preview()).0.as_bytes().to_vec(),
            None => self.preview().to_vec(),
        };
        let mut lines: Vec<&[u8]> = text.split(|byte| b"\r\n".contains(byte)).collect();
        lines.truncate(lines.len() - usize::from(self.preview().len() == PREVIEW));
        lines.into_iter().filter(|line| !trim(line).is_empty()).map(<[u8]>::to_vec).collect()
    }

    /// Whether it starts like a text file of numbers: raw samples hardly ever do.
    pub fn looks_like_numbers(&self) -> bool {
        let lines = self.preview_lines();
        let is_row = |line: &&Vec<u8>| {
            trim(line).iter().all(|byte| b"0123456789+-.,;:/TZ\"\t ".contains(byte))
        };
        lines.len() > 1 && 2 * lines.iter().filter(is_row).count() >= lines.len()
    }

    pub fn is_text(&self) -> bool {
        self.not_text().is_none()
    }

    /// Says what the input is, and what to do with it, if it is not text.
    fn not_text(&self) -> Option<String> {
        let is_text =
            |piece: &[u8]| piece.iter().all(|&byte| byte >= b' ' || byte.is_ascii_whitespace());
        let what = match (Kind::of(self.preview()), self.preview()) {
            (Some(kind), _) => return Some(format!("{kind}, not text; {}", kind.advice())),
            (_, [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..]) => "UTF-32 text; save it as UTF-8",
            _ if self.utf16().is_some() => return None,
            (_, bytes)
                if bytes.ends_with(&[0; 4])
                    && bytes.split(|&byte| byte == 0).all(is_text)
                    && bytes.contains(&b'\n') =>
            {
                let mut whole_lines = bytes.split_inclusive(|&byte| byte == b'\n');
                match whole_lines.any(|line| line.ends_with(b"\n") && is_data(trim(line))) {
                    true => "text with a tail of NUL bytes; `hufflet pack --salvage` drops it",
                    false => "text with a tail of NUL bytes, and no whole row before that",
                }
            }
            (_, bytes) if bytes.iter().any(|byte| matches!(byte, 0..=6 | 0x10..=0x19)) => {
                "binary data, not text; for raw samples use `hufflet pack --type`, \
                 and for any file `hufflet compress`"
            }
            _ => return None,
        };
        Some(what.to_owned())
    }

    /// Goes by the byte-order mark, or else by ASCII text with every other byte zero.
    fn utf16(&self) -> Option<&'static Encoding> {
        let unmarked = |text: usize| {
            let pairs = || self.preview().as_chunks::<2>().0.iter();
            let is_text = |pair: &[u8; 2]| {
                pair[1 - text] == 0 && (pair[text] >= b' ' || pair[text].is_ascii_whitespace())
            };
            pairs().all(is_text) && pairs().any(|pair| matches!(pair[text], b'\n' | b'\r'))
        };
        match self.preview() {
            [0xFF, 0xFE, ..] => Some(UTF_16LE),
            [0xFE, 0xFF, ..] => Some(UTF_16BE),
            _ => [UTF_16LE, UTF_16BE]
                .into_iter()
                .zip(0..)
                .find(|&(_, text)| unmarked(text))
                .map(|found| found.0),
        }
    }
}
