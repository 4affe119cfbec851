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
    /// Behind the newest record.
    AtEnd,
}

pub fn start_at(start: i32, place: i64) -> Result<journal::Start, Status> {
    let starts = [
        (Start::AtOldest, journal::Start::Oldest),
        (Start::AtUnreleased, journal::Start::Unreleased),
        (Start::AtNumber, journal::Start::Number(place.cast_unsigned())),
        (Start::AtTime, journal::Start::Time(place)),
        (Start::AtEnd, journal::Start::End),
    ];
    let found =
        starts.into_iter().find_map(|(name, found)| (name as i32 == start).then_some(found));
    found.ok_or(Status::Unsupported)
}

/// A place in a journal. There can be several, and logging can go on between reads.
#[repr(C)]
pub struct JournalReader {
    private_pointers: [usize; 8],
    private_words: [u64; 28],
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
    /// Whether it is an event with a `time`.
    pub has_time: bool,
    pub time: i64,
}

impl Entry {
    /// What C is told of `entry`. With none, the reader is at this `position`.
    pub fn of(entry: Option<&journal::Entry<'_>>, position: u64) -> Self {
        let (found, numbers, bytes) = match entry {
            Some(journal::Entry::Record(stored)) => {
                (Found::Record, stored.number()..stored.number() + 1, &[][..])
            }
            Some(&journal::Entry::Text(number, text)) => {
                (Found::Text, number..number + 1, text.as_bytes())
            }
            Some(&journal::Entry::Bytes(number, bytes)) => {
                (Found::Bytes, number..number + 1, bytes)
            }
            Some(journal::Entry::Lost(numbers)) => (Found::Loss, numbers.clone(), &[][..]),
            _ => (Found::Nothing, position..position, &[][..]),
        };
        let (number, end) = (numbers.start, numbers.end);
        Self {
            found,
            number,
            end,
            bytes: bytes.as_ptr(),
            size: bytes.len(),
            has_time: false,
            time: 0,
        }
    }

    pub fn set_time(&mut self, time: Option<i64>) {
        (self.has_time, self.time) = (time.is_some(), time.unwrap_or(0));
    }
}

/// Gives the next committed entry of the `journal` that the `reader` was made for.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_journal_read(
    journal: *mut Journal,
    reader: *mut JournalReader,
    entry: *mut Entry,
) -> Status {
    // SAFETY: the caller keeps the header's rules.
    run(|| unsafe { read(reader, entry, |reader| Ok(value_mut(journal)?.read(reader)?)) })
}

/// Gives the entry before the last that it gave, or at first before the reader's start. Unless `kind` is null,
/// only records of that kind count. Each call takes as long as reading up to two blocks of 4 KiB.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_journal_read_back(
    journal: *mut Journal,
    reader: *mut JournalReader,
    kind: *const Kind,
    entry: *mut Entry,
) -> Status {
    // SAFETY: the caller keeps the header's rules.
    run(|| unsafe {
        read(reader, entry, |reader| {
            let kind = if kind.is_null() { None } else { Some(&value(kind)?.kind) };
            Ok(value_mut(journal)?.read_back(reader, kind)?)
        })
    })
}

/// Fills `entry` with what `next` finds.
unsafe fn read(
    reader: *mut JournalReader,
    entry: *mut Entry,
    next: impl FnOnce(
        &'static mut blocking::Reader<'static>,
    ) -> Result<Option<journal::Entry<'static>>, Status>,
) -> Result<(), Status> {
    // SAFETY: the caller keeps the header's rules.
    let (entry, Reading { reader: place, record }) =
        unsafe { (result(entry)?, value_mut(reader)?) };
    *record = None;
    let position = place.position();
    let found = next(place)?;
    *entry = Entry::of(found.as_ref(), position);
    if let Some(journal::Entry::Record(stored)) = found {
        *record = Some(stored);
    } else if found.is_some() {
        // SAFETY: as above, and no record borrows from the reader now.
        entry.set_time(unsafe { value(reader)? }.reader.event_time());
    }
    Ok(())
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
