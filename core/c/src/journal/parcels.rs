//! Filling and reading parcels.

use core::ffi::c_void;

use hufflet::journal::{self, ParcelReader};

use super::event::{Event, event_at};
use super::kind::Kind;
use super::memory::workspace;
use super::read::{Entry, start_at};
use super::write::Journal;
use crate::boundary::{Room, array, buffer, init, result, run, value, value_mut};
use crate::status::Status;

/// The most kinds that a reader can be given.
const MAX_KINDS: usize = 16;

/// Whole records at the start of your buffer, which can be read with no other parcel.
#[derive(Default)]
#[repr(C)]
pub struct Parcel {
    /// The bytes to send. It is 0 if there is no record.
    pub size: usize,
    /// The number of its first record.
    pub start: u64,
    /// The number behind its last, which `hufflet_journal_release` takes once it has been sent.
    pub end: u64,
}

impl Parcel {
    fn of(parcel: Option<journal::Parcel<'_>>) -> Self {
        let of = |parcel: journal::Parcel<'_>| Self {
            size: parcel.bytes().len(),
            start: parcel.start(),
            end: parcel.end(),
        };
        parcel.map_or_else(Self::default, of)
    }
}

/// Fills `bytes` with as many committed records and events as have `room`. `start` is a `hufflet_start`, and
/// `place` its number or time. `memory` is for twice the journal's channels, and is needed only during the call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_journal_parcel(
    journal: *mut Journal,
    start: i32,
    place: i64,
    memory: *mut u8,
    memory_size: usize,
    bytes: *mut u8,
    room: usize,
    parcel: *mut Parcel,
) -> Status {
    // SAFETY: the caller keeps the header's rules.
    run(|| unsafe {
        let (parcel, memory) = (result(parcel)?, workspace(memory, memory_size)?);
        *parcel = Parcel::of(value_mut(journal)?.parcel_in(
            start_at(start, place)?,
            buffer(bytes, room)?,
            memory,
        )?);
        Ok(())
    })
}

/// Fills `bytes`, which have `room` for at least 8, with a parcel of the kind's schema from `offset` on, and
/// moves that on. Start at 0, and stop when the `size` is 0. A receiver needs each schema once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_kind_parcel(
    kind: *const Kind,
    offset: *mut usize,
    bytes: *mut u8,
    room: usize,
    size: *mut usize,
) -> Status {
    // SAFETY: the caller keeps the header's rules.
    run(|| unsafe {
        let (size, offset) = (result(size)?, offset.as_mut().ok_or(Status::NullPointer)?);
        if let Some((parcel, next)) =
            value(kind)?.kind.parcel::<Status>(*offset, buffer(bytes, room)?)?
        {
            (*size, *offset) = (parcel.len(), next);
        }
        Ok(())
    })
}

/// Fills parcels on a device that has no journal.
#[repr(C)]
pub struct ParcelWriter {
    private_pointers: [usize; 4],
    private_words: [u64; 9],
}

impl Room for ParcelWriter {
    type Value = journal::ParcelWriter<'static>;
}

/// Its first record gets the number `first`. A receiver takes a number that comes again for a repeat, so keep
/// counting through resets. See HUFFLET_MEMORY_SIZE for the `memory`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_parcel_writer_init(
    writer: *mut ParcelWriter,
    first: u64,
    bytes: *mut u8,
    room: usize,
    memory: *mut u8,
    memory_size: usize,
) -> Status {
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        init(writer, || {
            Ok(journal::ParcelWriter::new(
                first,
                buffer(bytes, room)?,
                workspace(memory, memory_size)?,
            ))
        })
    }
}

/// Adds a struct of this `kind`, or gives HUFFLET_PARCEL_FULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_parcel_writer_push(
    writer: *mut ParcelWriter,
    kind: *const Kind,
    record: *const c_void,
) -> Status {
    // SAFETY: the caller keeps the header's rules.
    run(|| unsafe {
        let layout = value(kind)?;
        Ok(value_mut(writer)?.push_values(&layout.kind, &layout.store(record)?)?)
    })
}

/// Likewise for an event.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_parcel_writer_push_event(
    writer: *mut ParcelWriter,
    event: *const Event,
) -> Status {
    // SAFETY: the caller keeps the header's rules.
    run(|| unsafe { Ok(value_mut(writer)?.push_event(event_at(event)?)?) })
}

/// Ends the parcel. Send its bytes before the next push, which starts another.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_parcel_writer_finish(
    writer: *mut ParcelWriter,
    parcel: *mut Parcel,
) -> Status {
    run(|| {
        // SAFETY: the caller keeps the header's rules.
        let (parcel, writer) = unsafe { (result(parcel)?, value_mut(writer)?) };
        *parcel = Parcel::of(writer.parcel());
        writer.clear();
        Ok(())
    })
}

/// Gets an entry of a parcel. For a record it also gets its `kind`, and that is null otherwise.
pub type TakeEntry =
    Option<unsafe extern "C" fn(context: *mut c_void, entry: *const Entry, kind: *const Kind)>;

/// Checks a parcel that may have records of these `count` kinds, at most 16, and then gives `take` each entry.
/// A record is put in `record` first, which must have room for a struct of any of the kinds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_parcel_read(
    bytes: *const u8,
    size: usize,
    kinds: *const *const Kind,
    count: usize,
    memory: *mut u8,
    memory_size: usize,
    record: *mut c_void,
    take: TakeEntry,
    context: *mut c_void,
) -> Status {
    // SAFETY: the caller keeps the header's rules.
    run(|| unsafe {
        let (given, take) = (array(kinds, count)?, take.ok_or(Status::NullPointer)?);
        let mut kinds = heapless::Vec::<_, MAX_KINDS>::new();
        given
            .iter()
            .try_for_each(|&kind| kinds.push(value(kind)?.kind).or(Err(Status::BadKind)))?;
        let mut reader =
            ParcelReader::new(array(bytes, size)?, &kinds, workspace(memory, memory_size)?)?;
        while let Some(found) = reader.read() {
            let (mut entry, mut own_kind) = (Entry::of(Some(&found), 0), core::ptr::null());
            if let journal::Entry::Record(stored) = found
                && let Some((&kind, values)) = given
                    .iter()
                    .zip(&kinds)
                    .find_map(|(given, kind)| Some((given, stored.values(kind)?)))
            {
                value(kind)?.load(values, record)?;
                own_kind = kind;
            }
            entry.set_time(reader.event_time());
            take(context, &entry, own_kind);
        }
        Ok(())
    })
}
