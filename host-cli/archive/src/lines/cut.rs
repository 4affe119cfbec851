//! Telling text from other bytes, and finding what ends its rows.

use indexmap::IndexMap;

use crate::series::stretches;

const LONGEST_NAME: usize = 48;

/// About how much of `bytes` is text, from 0 to 1.
pub fn text_share(bytes: &[u8]) -> f32 {
    let windows = bytes.chunks(64).step_by((bytes.len() / 64 / 256) | 1);
    let is_text = |window: &&[u8]| {
        // Samples around the middle of their range have no control codes either.
        let strays: usize = window.utf8_chunks().map(|part| part.invalid().len()).sum();
        3 * strays <= window.len() && !window.iter().any(|byte| matches!(byte, ..0x09 | 0x0E..0x1B))
    };
    windows.clone().filter(is_text).count() as f32 / windows.len().max(1) as f32
}

/// A line feed. In text with hardly any, a carriage return, or what ends the items of a list.
pub fn line_end(text: &[u8]) -> u8 {
    let is_common = |&end: &u8| memchr::memchr_iter(end, text).nth(2).is_some();
    b"\n\r}],".iter().copied().find(is_common).unwrap_or(b'\n')
}

/// The commonest XML tag or JSON key, if the records that it marks are not just the lines. A row
/// then runs from one to the next, wherever in the record that is.
pub fn repeated_name(text: &[u8]) -> Option<&[u8]> {
    let mut counts: IndexMap<&[u8], usize> = IndexMap::new();
    let (mut lines, mut len) = (0, 0);
    for piece in stretches(text.len(), 4, 8 << 10).into_iter().map(|range| &text[range]) {
        for at in memchr::memchr2_iter(b'<', b'"', piece) {
            if let Some(name) = name_at(&piece[at..]) {
                *counts.entry(name).or_default() += 1;
            }
        }
        lines += memchr::memchr_iter(b'\n', piece).count();
        len += piece.len();
    }
    let named: usize = counts.iter().map(|(name, count)| name.len() * count).sum();
    let (name, count) = counts.into_iter().rev().max_by_key(|&(_, count)| count)?;
    let is_json_lines = name[0] == b'"' && (count / 8..count * 3 / 2).contains(&lines);
    (count >= 8 && 12 * named > len && !is_json_lines).then_some(name)
}

/// `<name` with the byte after it, or `"name"` before a colon.
fn name_at(text: &[u8]) -> Option<&[u8]> {
    let is_in_name = |byte: &&u8| byte.is_ascii_alphanumeric() || b"_-.:".contains(byte);
    text.get(1).filter(|first| first.is_ascii_alphabetic())?;
    let end = 1 + text[1..].iter().take(LONGEST_NAME).take_while(is_in_name).count();
    match (text[0], &text[end..]) {
        (b'<', [b' ' | b'>' | b'\n' | b'\r', ..]) => Some(&text[..=end]),
        (b'"', [b'"', b':', ..] | [b'"', b' ', b':', ..]) => Some(&text[..=end]),
        _ => None,
    }
}
