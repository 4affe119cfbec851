//! Binary PGM and PPM: width, height and the greatest value in text, and then the pixels.

use super::{Encoding, Layout};

pub fn layout(bytes: &[u8]) -> Option<Layout> {
    let (channels, mut rest) = match bytes {
        [b'P', b'5', rest @ ..] => (1, rest),
        [b'P', b'6', rest @ ..] => (3, rest),
        _ => return None,
    };
    let pixels = u64::from(number(&mut rest)?) * u64::from(number(&mut rest)?);
    let width = if u16::try_from(number(&mut rest)?).ok()? < 256 { 1 } else { 2 };
    rest.split_off_first().filter(|byte| byte.is_ascii_whitespace())?;
    Some(Layout {
        start: bytes.len() - rest.len(),
        len: pixels.checked_mul((width * channels) as u64),
        encoding: Encoding::new(b'u', width, true)?,
        channels,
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
