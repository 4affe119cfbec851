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

/// One piece for each character, or for each byte that is not UTF-8.
fn escaped(text: &[u8]) -> impl Iterator<Item = String> {
    text.utf8_chunks().flat_map(|chunk| {
        let valid = chunk.valid().chars().map(|char| match char {
            '"' | '\'' | '\\' => char.to_string(),
            _ => char.escape_debug().to_string(),
        });
        valid.chain(chunk.invalid().iter().map(|byte| format!("\\x{byte:02x}")))
    })
}
