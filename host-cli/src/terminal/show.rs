//! Making text from files safe to print.

use std::path::Path;

const MOST_CHARS: usize = 40;

/// `text`, shortened and escaped, in quotes.
pub fn quoted(text: &[u8]) -> String {
    format!("`{}`", shortened(text))
}

/// `text`, shortened and escaped.
pub fn shortened(text: &[u8]) -> String {
    let mut pieces = escaped(text);
    let shown: String = pieces.by_ref().take(MOST_CHARS).collect();
    if pieces.next().is_some() { shown + "..." } else { shown }
}

/// `path`, escaped.
pub fn path(path: &Path) -> String {
    escaped(path.as_os_str().as_encoded_bytes()).collect()
}

/// `count` and `noun`, in the plural if need be.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", indicatif::HumanCount(count), if count == 1 { "" } else { "s" })
}

/// One piece for each character, or for each byte that is not UTF-8.
/// A name in UTF-8, or else in the usual code page of Windows.
pub fn decoded(name: &[u8]) -> String {
    str::from_utf8(name)
        .map_or_else(|_| encoding_rs::WINDOWS_1252.decode(name).0.into_owned(), str::to_owned)
}

fn escaped(text: &[u8]) -> impl Iterator<Item = String> {
    text.utf8_chunks().flat_map(|chunk| {
        let valid = chunk.valid().chars().map(|char| match char {
            '"' | '\'' | '\\' => char.to_string(),
            _ => char.escape_debug().to_string(),
        });
        valid.chain(chunk.invalid().iter().map(|byte| format!("\\x{byte:02x}")))
    })
}
