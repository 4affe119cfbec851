//! PGM and PPM: width, height and the greatest value in text, and then the pixels.

use super::{Encoding, Layout};

#[derive(Clone, Copy, Debug)]
pub struct ImageHeader {
    pub len: usize,
    /// Whether the pixels are decimal text, as in P2 and P3.
    pub is_plain: bool,
    pub channels: usize,
    pub samples: u64,
    pub greatest: u16,
}

impl ImageHeader {
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let (is_plain, channels, mut rest) = match bytes {
            [b'P', b'2', rest @ ..] => (true, 1, rest),
            [b'P', b'3', rest @ ..] => (true, 3, rest),
            [b'P', b'5', rest @ ..] => (false, 1, rest),
            [b'P', b'6', rest @ ..] => (false, 3, rest),
            _ => return None,
        };
        let pixels = u64::from(number(&mut rest)?) * u64::from(number(&mut rest)?);
        let greatest = number(&mut rest)?.try_into().ok()?;
        rest.split_off_first().filter(|byte| byte.is_ascii_whitespace())?;
        let samples = pixels.saturating_mul(channels as u64);
        Some(Self { len: bytes.len() - rest.len(), is_plain, channels, samples, greatest })
    }

    /// The bytes of a sample in the binary form.
    pub fn width(&self) -> usize {
        if self.greatest < 256 { 1 } else { 2 }
    }
}

pub fn has_header(bytes: &[u8]) -> bool {
    ImageHeader::parse(bytes).is_some()
}

/// That of a binary image.
pub fn layout(bytes: &[u8]) -> Option<Layout> {
    let header = ImageHeader::parse(bytes).filter(|header| !header.is_plain)?;
    Some(Layout {
        start: header.len,
        len: header.samples.checked_mul(header.width() as u64),
        encoding: Encoding::new(b'u', header.width(), true)?,
        channels: header.channels,
        is_by_column: false,
    })
}

/// The next number, after white space and comments.
fn number(rest: &mut &[u8]) -> Option<u32> {
    rest.first().filter(|&&byte| byte.is_ascii_whitespace() || byte == b'#')?;
    while let [b'#', comment @ ..] = rest.trim_ascii_start() {
        *rest = &comment[memchr::memchr2(b'\n', b'\r', comment)?..];
    }
    *rest = rest.trim_ascii_start();
    let digits = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
    str::from_utf8(rest.split_off(..digits)?).ok()?.parse().ok()
}
