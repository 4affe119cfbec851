//! Counts and names, as messages show them.

/// `count` and `noun`, in the plural if need be.
pub fn counted(count: u64, noun: &str) -> String {
    let mut digits = count.to_string();
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    format!("{digits} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Text in UTF-8, or else in the usual code page of Windows.
pub fn decoded(text: &[u8]) -> std::borrow::Cow<'_, str> {
    let in_code_page = |_| encoding_rs::WINDOWS_1252.decode_without_bom_handling(text).0;
    str::from_utf8(text).map_or_else(in_code_page, Into::into)
}
