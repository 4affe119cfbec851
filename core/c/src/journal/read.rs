//! Reading and sending from flash.

use core::ffi::c_void;

use hufflet::journal::{self, Stored, blocking};

use super::kind::Kind;
use super::memory::workspace;
use super::write::Journal;
use crate::boundary::{Room, buffer, init, result, run, value, value_mut};
use crate::status::Status;

/// Where a reader or a sender starts.
#[allow(clippy::enum_variant_names, reason = "in C they read as HUFFLET_START_AT_OLDEST")]
#[repr(i32)]
pub enum Start {
    /// At the oldest record, released or not.
    AtOldest,
    /// At the first that is not released.
    AtUnreleased,
    /// At the record with a number.
    AtNumber,
    /// At the first with a time or a later one, since the clock last started anew.
    AtTime,
}

fn start_at(start: i32, place: i64) -> Result<journal::Start, Status> {
    let starts = [
        (Start::AtOldest, journal::Start::Oldest),
        (Start::AtUnreleased, journal::Start::Unreleased),
        (Start::AtNumber, journal::Start::Number(place.cast_unsigned())),
        (Start::AtTime, journal::Start::Time(place)),
    ];
    let found =
        starts.into_iter().find_map(|(name, found)| (name as i32 == start).then_some(found));
    found.ok_or(Status::Unsupported)
}

/// A place in a journal. There can be several, and logging can go on between reads.
#[repr(C)]
pub struct JournalReader {
    private_pointers: [usize; 8],
    private_words: [u64; 20],
}

pub struct Reading {
    reader: blocking::Reader<'static>,
    /// The last entry, if that was a record. It lies in the reader's memory.
    record: Option<Stored<'static>>,
}

impl Room for JournalReader {
    type Value = Reading;
}

/// `start` is a `hufflet_start`, and `place` its number or time. The reader needs `memory` of its own, of
/// the size that the journal had when it wrote the records.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_journal_reader_init(
    reader: *mut JournalReader,
    journal: *mut Journal,
    start: i32,
    place: i64,
    memory: *mut u8,
    memory_size: usize,
) -> Status {
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        init(reader, || {
            let memory = workspace(memory, memory_size)?;
            let reader = value_mut(journal)?.reader(start_at(start, place)?, memory)?;
            Ok(Reading { reader, record: None })
        })
    }
}

/// What a reader has found.
#[derive(Default)]
#[repr(i32)]
pub enum Found {
    /// There is no more until more is committed.
    #[default]
    Nothing,
    /// `hufflet_journal_reader_get` gives it.
    Record,
    Text,
    Bytes,
    /// The records from `number` up to `end` are damaged, overwritten or cleared.
    Loss,
}

/// What comes next in a journal.
#[derive(Default)]
#[repr(C)]
pub struct Entry {
    pub found: Found,
    pub number: u64,
    /// The number behind it, which `hufflet_journal_release` takes once it has been sent.
    pub end: u64,
    /// An event, with no zero byte behind it. It is there until the next read.
    pub bytes: *const u8,
    pub size: usize,
}

impl Entry {
    fn new(found: Found, number: u64, bytes: &[u8]) -> Self {
        Self { found, number, end: number + 1, bytes: bytes.as_ptr(), size: bytes.len() }
    }
}

/// Gives the next committed entry of the `journal` that the `reader` was made for.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_journal_read(
    journal: *mut Journal,
    reader: *mut JournalReader,
    entry: *mut Entry,
) -> Status {
    run(|| {
        // SAFETY: the caller keeps the header's rules.
        let (entry, journal, Reading { reader, record }) =
            unsafe { (result(entry)?, value_mut(journal)?, value_mut(reader)?) };
        *record = None;
        let position = reader.position();
        *entry = match journal.read(reader)? {
            Some(journal::Entry::Record(stored)) => {
                Entry::new(Found::Record, record.insert(stored).number(), &[])
            }
            Some(journal::Entry::Text(number, text)) => {
                Entry::new(Found::Text, number, text.as_bytes())
            }
            Some(journal::Entry::Bytes(number, bytes)) => Entry::new(Found::Bytes, number, bytes),
            Some(journal::Entry::Lost(numbers)) => {
                Entry { end: numbers.end, ..Entry::new(Found::Loss, numbers.start, &[]) }
            }
            _ => Entry { end: position, ..Entry::new(Found::Nothing, position, &[]) },
        };
        Ok(())
    })
}

/// Fills a struct of this `kind` from the last entry, or gives HUFFLET_OTHER_KIND.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_journal_reader_get(
    reader: *const JournalReader,
    kind: *const Kind,
    record: *mut c_void,
) -> Status {
    // SAFETY: the caller keeps the header's rules.
    run(|| unsafe {
        let layout = value(kind)?;
        let values = value(reader)?.record.as_ref().and_then(|stored| stored.values(&layout.kind));
        layout.load(values.ok_or(Status::OtherKind)?, record)
    })
}

/// A place in a journal's stored bytes. To send pieces again, keep a copy from before.
#[repr(C)]
pub struct Sender {
    private_words: [u64; 6],
}

impl Room for Sender {
    type Value = blocking::Sender;
}

/// Starts with the block in which `start` lies. That is a `hufflet_start`, and `place` its number or time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_sender_init(
    sender: *mut Sender,
    journal: *mut Journal,
    start: i32,
    place: i64,
) -> Status {
    // SAFETY: the caller keeps the header's rules.
    unsafe { init(sender, || Ok(value_mut(journal)?.sender(start_at(start, place)?)?)) }
}

/// Fills `piece`, which has `room` for at least 9 bytes. Its `size` is 0 until more is committed. The records
/// before number `end` are whole in the pieces so far. A host reads them joined, in any order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_journal_next_piece(
    journal: *mut Journal,
    sender: *mut Sender,
    piece: *mut u8,
    room: usize,
    size: *mut usize,
    end: *mut u64,
) -> Status {
    run(|| {
        // SAFETY: the caller keeps the header's rules.
        let (size, end, journal, sender, piece) = unsafe {
            (
                result(size)?,
                result(end)?,
                value_mut(journal)?,
                value_mut(sender)?,
                buffer(piece, room)?,
            )
        };
        *size = journal.next_piece(sender, piece)?.map_or(0, <[u8]>::len);
        *end = sender.position();
        Ok(())
    })
}
