//! Reading UTF-16 as UTF-8.

use std::io::{self, BufRead, BufReader, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding};

/// Broken UTF-16 is an error, since a replacement character would make different texts equal.
pub struct Utf16Reader<R> {
    inner: BufReader<R>,
    /// Until the input has ended.
    decoder: Option<Decoder>,
    offset: usize,
    /// What has been decoded and not yet read.
    text: io::Cursor<Vec<u8>>,
}

impl<R: Read> Utf16Reader<R> {
    pub fn new(inner: R, encoding: &'static Encoding) -> Self {
        let decoder = Some(encoding.new_decoder_with_bom_removal());
        Self { inner: BufReader::new(inner), decoder, offset: 0, text: io::Cursor::default() }
    }
}

impl<R: Read> Read for Utf16Reader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.text.fill_buf()?.is_empty()
            && let Some(decoder) = &mut self.decoder
        {
            let bytes = self.inner.fill_buf()?;
            let is_last = bytes.is_empty();
            let mut text = vec![0; 2 * bytes.len() + 8];
            let (result, read, written) =
                decoder.decode_to_utf8_without_replacement(bytes, &mut text, is_last);
            self.offset += read;
            if let DecoderResult::Malformed(len, after) = result {
                let at = self.offset.saturating_sub(usize::from(len + after));
                return Err(io::Error::other(format!(
                    "its UTF-16 is broken at byte {at}; save it again, as UTF-8"
                )));
            }
            self.inner.consume(read);
            text.truncate(written);
            self.text = io::Cursor::new(text);
            self.decoder.take_if(|_| is_last);
        }
        self.text.read(buffer)
    }
}
