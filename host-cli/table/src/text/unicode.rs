//! Text in UTF-16 as UTF-8, chunk by chunk.

#[derive(Clone, Default)]
pub struct Narrower {
    /// If the text is in UTF-16, whether that is big-endian.
    is_big_endian: Option<bool>,
    /// The start of a character that the last chunk could not finish.
    unfinished: Vec<u8>,
}

impl Narrower {
    /// For a text that begins with `start`. It goes by the byte-order mark, or else by the zeros.
    pub fn new(start: &[u8]) -> Self {
        let pairs = || start.as_chunks::<2>().0.iter().take(256);
        let is_ascii_at = |at: usize| {
            let is_ascii = |pair: &&[u8; 2]| {
                pair[1 - at] == 0 && matches!(pair[at], b'\t'..=b'\r' | b' '..=b'~')
            };
            10 * pairs().filter(is_ascii).count() > 9 * pairs().count()
        };
        let is_big_endian = match start {
            [0xFF, 0xFE, ..] => Some(false),
            [0xFE, 0xFF, ..] => Some(true),
            _ => [false, true].into_iter().find(|&is_big_endian| is_ascii_at(is_big_endian.into())),
        };
        Self { is_big_endian, unfinished: Vec::new() }
    }

    pub fn is_needed(&self) -> bool {
        self.is_big_endian.is_some()
    }

    pub fn forget(&mut self) {
        self.unfinished.clear();
    }

    /// Appends the next `chunk` to `text`.
    pub fn append(&mut self, chunk: &[u8], text: &mut Vec<u8>) {
        let Some(is_big_endian) = self.is_big_endian else { return text.extend(chunk) };
        let bytes = [&self.unfinished, chunk].concat();
        let unit = if is_big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
        let mut units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
        units.pop_if(|high_surrogate| (0xD800..0xDC00).contains(high_surrogate));
        self.unfinished = bytes[2 * units.len()..].to_vec();
        text.extend(String::from_utf16_lossy(&units).bytes());
    }
}
