//! Flash as programmers and bootloaders save it: Intel HEX, S-records, UF2, and listings in hexadecimal.

mod listing;
mod memory;
mod records;
mod uf2;

use std::borrow::Cow;

use hufflet::packed::{FileKind, Form, Header};

use crate::dump::Holdings;
use indexmap::IndexSet;
use memory::{ERASED, Memory};

/// How much of a file tells whether it is an image.
pub const START: usize = 4096;

const LEFT_OUT: &str = "left out a packed file; save its addresses alone to read it";
const SEVERAL: &str = "it holds several packed files, which follow one another";

/// What an image holds, as the readers of binary files want it.
pub struct Contents {
    /// All its flash if that has a journal or a log, or else its packed files end to end.
    pub bytes: Vec<u8>,
    /// A sentence on anything that is left out.
    pub remark: Option<&'static str>,
}

/// Whether a file that begins with `start` is an image.
pub fn is_image(start: &[u8]) -> bool {
    let text = narrow(start);
    uf2::is_in(start) || records::is_in(&text) || listing::is_in(&text)
}

/// `text` in UTF-8, if it is in UTF-16, as PowerShell saves it.
fn narrow(text: &[u8]) -> Cow<'_, [u8]> {
    let encoding = match text {
        [0xFF, 0xFE, ..] | [1..0x80, 0, 1..0x80, 0, ..] => encoding_rs::UTF_16LE,
        [0xFE, 0xFF, ..] | [0, 1..0x80, 0, 1..0x80, ..] => encoding_rs::UTF_16BE,
        _ => return text.into(),
    };
    encoding.decode_with_bom_removal(text).0.into_owned().into_bytes().into()
}

/// Reads an `image`. `bad` is told of each line or block that is wrong, and may fail.
pub fn read_image<E>(
    image: &[u8],
    mut bad: impl FnMut(String) -> Result<(), E>,
) -> Result<Contents, E> {
    let mut memory = Memory::default();
    match narrow(image) {
        _ if uf2::is_in(image) => uf2::read(image, &mut memory, &mut bad)?,
        text if listing::is_in(&text) => listing::read(&text, &mut memory, &mut bad)?,
        text => records::read(&text, &mut memory, &mut bad)?,
    }
    let has_several_boards = memory.has_several_boards;
    let mut flash = memory.flatten(&mut bad)?;
    let mut files = packed_files(&flash);
    if has_several_boards {
        // Each board's program has its own copy.
        files = IndexSet::<_>::from_iter(files).into_iter().collect();
    }
    if files.is_empty() || Holdings::of(&flash).check().is_ok() {
        let remark = (!files.is_empty()).then_some(LEFT_OUT);
        // The flash must not be taken for a file that it starts with.
        if FileKind::of(&flash).is_some() {
            flash.insert(0, ERASED);
        }
        return Ok(Contents { bytes: flash, remark });
    }
    Ok(Contents { bytes: files.concat(), remark: (files.len() > 1).then_some(SEVERAL) })
}

/// A program has the magic among its constants too, so only a sound head starts a file.
fn packed_files(flash: &[u8]) -> Vec<&[u8]> {
    let mut files = Vec::new();
    let mut rest = flash;
    while let [_, later @ ..] = rest {
        rest = match packed_file(rest) {
            Some(file) => {
                files.push(file);
                &rest[file.len()..]
            }
            None => later,
        };
    }
    files
}

/// The packed file that `bytes` start with. Its end mark is the head's checksum again.
fn packed_file(bytes: &[u8]) -> Option<&[u8]> {
    FileKind::of(bytes).filter(|&kind| kind == FileKind::Packed)?;
    let header = Header::parse(FileKind::Packed, bytes).ok()?;
    let (head, blocks) = bytes.split_at_checked(header.head_len())?;
    Form::of(head).ok()?;
    let mark: &[u8; 4] = head.last_chunk()?;
    let len = memchr::memmem::find(blocks, mark).map_or(blocks.len(), |at| at + mark.len());
    Some(&bytes[..head.len() + len])
}
