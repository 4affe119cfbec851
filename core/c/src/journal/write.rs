//! Logging to flash.

use core::ffi::{c_char, c_void};
use core::ops::Range;

use hufflet::journal::{WhenFull, blocking};

use super::event::{Event, event_at};
use super::flash::Flash;
use super::kind::{Kind, text};
use super::memory::workspace;
use crate::boundary::{Room, array, buffer, init, result, run, value, value_mut};
use crate::status::Status;

/// Records in a region of flash. After an error, those that were pushed before are still pending,
/// and the next call goes on with them.
#[repr(C)]
pub struct Journal {
    private_pointers: [usize; 15],
    private_words: [u64; 5],
}

impl Room for Journal {
    type Value = blocking::Journal<'static, Flash>;
}

/// Finds the end of the journal in `size` bytes from offset `start`, or starts one. It writes nothing.
/// The region gets erased later, so it must not hold the program. It is whole sectors: at least two, and
/// at least 8 KiB. A full journal `overwrites` its oldest records, or else gives HUFFLET_JOURNAL_FULL.
/// See HUFFLET_MEMORY_SIZE for the `memory`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_journal_init(
    journal: *mut Journal,
    flash: *const Flash,
    start: u32,
    size: u32,
    overwrites: bool,
    memory: *mut u8,
    memory_size: usize,
) -> Status {
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        init(journal, || {
            let (flash, region, when_full) = setting(flash, start, size, overwrites)?;
            Ok(blocking::Journal::open(flash, region, when_full, workspace(memory, memory_size)?)?)
        })
    }
}

/// As `hufflet_journal_init`, but in a fraction of the time if `kept` is what `hufflet_journal_keep` left.
/// Its `count` words may hold anything, as RAM does after a power cut. They are checked, and used up.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_journal_wake(
    journal: *mut Journal,
    flash: *const Flash,
    start: u32,
    size: u32,
    overwrites: bool,
    memory: *mut u8,
    memory_size: usize,
    kept: *mut u32,
    count: usize,
) -> Status {
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        init(journal, || {
            let (flash, region, when_full) = setting(flash, start, size, overwrites)?;
            let (memory, kept) = (workspace(memory, memory_size)?, buffer(kept, count)?);
            Ok(blocking::Journal::wake(flash, region, when_full, memory, kept)?)
        })
    }
}

unsafe fn setting(
    flash: *const Flash,
    start: u32,
    size: u32,
    overwrites: bool,
) -> Result<(Flash, Range<u32>, WhenFull), Status> {
    // SAFETY: the caller has a struct there, or gives null.
    let flash =
        unsafe { flash.as_ref() }.filter(|flash| flash.is_complete()).ok_or(Status::NullPointer)?;
    let region = start..start.checked_add(size).ok_or(Status::BadRegion)?;
    Ok((*flash, region, if overwrites { WhenFull::Overwrite } else { WhenFull::Stop }))
}

/// Saves the journal's state for `hufflet_journal_wake`. Call it last before sleep. `is_kept` tells whether it
/// could: that takes HUFFLET_KEPT_WORDS, and a commit since the journal was opened, with nothing pushed behind it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_journal_keep(
    journal: *mut Journal,
    kept: *mut u32,
    count: usize,
    is_kept: *mut bool,
) -> Status {
    run(|| {
        // SAFETY: the caller keeps the header's rules.
        let (is_kept, journal, kept) =
            unsafe { (result(is_kept)?, value_mut(journal)?, buffer(kept, count)?) };
        *is_kept = journal.keep(kept);
        Ok(())
    })
}

/// Adds a struct of this `kind`. It is durable after the next commit, and perhaps before.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_journal_push(
    journal: *mut Journal,
    kind: *const Kind,
    record: *const c_void,
) -> Status {
    run(|| {
        // SAFETY: the caller keeps the header's rules.
        let (journal, layout, store) =
            unsafe { (value_mut(journal)?, value(kind)?, value(kind)?.store(record)?) };
        Ok(journal.push_values(&layout.kind, &store)?)
    })
}

/// Adds an event: up to 180 bytes of UTF-8.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_journal_push_text(
    journal: *mut Journal,
    event: *const c_char,
) -> Status {
    run(|| {
        // SAFETY: the caller keeps the header's rules.
        let (journal, event) = unsafe { (value_mut(journal)?, text(event)?) };
        Ok(journal.push_text(event)?)
    })
}

/// Adds an event of up to 180 bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_journal_push_bytes(
    journal: *mut Journal,
    event: *const u8,
    size: usize,
) -> Status {
    run(|| {
        // SAFETY: the caller keeps the header's rules.
        let (journal, event) = unsafe { (value_mut(journal)?, array(event, size)?) };
        Ok(journal.push_bytes(event)?)
    })
}

/// Adds an event that may have a time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_journal_push_event(
    journal: *mut Journal,
    event: *const Event,
) -> Status {
    // SAFETY: the caller keeps the header's rules.
    run(|| unsafe { Ok(value_mut(journal)?.push_event(event_at(event)?)?) })
}

/// Writes what has been pushed, and reads it back. After HUFFLET_OK, it outlasts any power cut.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_journal_commit(journal: *mut Journal) -> Status {
    run(|| {
        // SAFETY: the caller keeps the header's rules.
        let journal = unsafe { value_mut(journal)? };
        Ok(journal.commit()?)
    })
}

/// Marks the records before number `end` as sent, and commits. Their room may then be reused. `durable` is
/// the mark that would outlast a reset: `end`, unless a full journal of two sectors has no room left for marks.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_journal_release(
    journal: *mut Journal,
    end: u64,
    durable: *mut u64,
) -> Status {
    run(|| {
        // SAFETY: the caller keeps the header's rules.
        let (durable, journal) = unsafe { (result(durable)?, value_mut(journal)?) };
        *durable = journal.release(end)?;
        Ok(())
    })
}

/// Drops all records. Their bytes stay in flash until that is reused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_journal_clear(journal: *mut Journal) -> Status {
    run(|| {
        // SAFETY: the caller keeps the header's rules.
        let journal = unsafe { value_mut(journal)? };
        Ok(journal.clear()?)
    })
}

/// The bytes that can be written before a record that is not released stands in the way.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_journal_space_left(
    journal: *mut Journal,
    size: *mut u32,
) -> Status {
    run(|| {
        // SAFETY: the caller keeps the header's rules.
        let (size, journal) = unsafe { (result(size)?, value_mut(journal)?) };
        *size = journal.space_left()?;
        Ok(())
    })
}

/// Records are numbered from 0, and events count too.
#[derive(Default)]
#[repr(C)]
pub struct Numbers {
    /// The first record that is not released.
    pub unreleased: u64,
    /// The first that is not committed.
    pub uncommitted: u64,
    /// The next that will be pushed.
    pub next: u64,
}

/// Tells how far a journal has got.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_journal_numbers(
    journal: *const Journal,
    numbers: *mut Numbers,
) -> Status {
    run(|| {
        // SAFETY: the caller keeps the header's rules.
        let (numbers, journal) = unsafe { (result(numbers)?, value(journal)?) };
        let (unreleased, next) = (journal.unreleased(), journal.next_number());
        *numbers = Numbers { unreleased: unreleased.start, uncommitted: unreleased.end, next };
        Ok(())
    })
}
