//! Logging to flash.

use core::ffi::{c_char, c_void};

use hufflet::journal::{WhenFull, blocking};

use super::flash::Flash;
use super::kind::{Kind, text};
use super::memory::workspace;
use crate::boundary::{Room, array, init, result, run, value, value_mut};
use crate::status::Status;

/// Records in a region of flash. After an error, those that were pushed before are still pending,
/// and the next call goes on with them.
#[repr(C)]
pub struct Journal {
    private_pointers: [usize; 14],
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
            let flash =
                *flash.as_ref().filter(|flash| flash.is_complete()).ok_or(Status::NullPointer)?;
            let region = start..start.checked_add(size).ok_or(Status::BadRegion)?;
            let when_full = if overwrites { WhenFull::Overwrite } else { WhenFull::Stop };
            Ok(blocking::Journal::open(flash, region, when_full, workspace(memory, memory_size)?)?)
        })
    }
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
/// the mark that would outlast a reset: `end`, unless a full journal has no room left for marks.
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
