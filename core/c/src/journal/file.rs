//! Logging to a file.

use core::ffi::{c_char, c_void};

use hufflet::journal;

use super::kind::{Kind, text};
use super::memory::workspace;
use crate::boundary::{Room, array, init, run, value, value_mut};
use crate::io::{Sink, WritePage};
use crate::status::Status;

/// Records in a file on a card. Each boot appends to the same file.
#[repr(C)]
pub struct FileJournal {
    private_pointers: [usize; 11],
    private_words: [u64; 6],
}

impl Room for FileJournal {
    type Value = journal::FileJournal<'static, Sink>;
}

/// `write` appends all the bytes that it is given, or none. See HUFFLET_MEMORY_SIZE for the `memory`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_file_journal_init(
    journal: *mut FileJournal,
    write: WritePage,
    context: *mut c_void,
    memory: *mut u8,
    memory_size: usize,
) -> Status {
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        init(journal, || {
            let sink = Sink { write: write.ok_or(Status::NullPointer)?, context };
            Ok(journal::FileJournal::new(sink, workspace(memory, memory_size)?))
        })
    }
}

/// As `hufflet_journal_push`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_file_journal_push(
    journal: *mut FileJournal,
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

/// As `hufflet_journal_push_text`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_file_journal_push_text(
    journal: *mut FileJournal,
    event: *const c_char,
) -> Status {
    run(|| {
        // SAFETY: the caller keeps the header's rules.
        let (journal, event) = unsafe { (value_mut(journal)?, text(event)?) };
        Ok(journal.push_text(event)?)
    })
}

/// As `hufflet_journal_push_bytes`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_file_journal_push_bytes(
    journal: *mut FileJournal,
    event: *const u8,
    size: usize,
) -> Status {
    run(|| {
        // SAFETY: the caller keeps the header's rules.
        let (journal, event) = unsafe { (value_mut(journal)?, array(event, size)?) };
        Ok(journal.push_bytes(event)?)
    })
}

/// Writes what has been pushed. It is durable once you have synced the file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_file_journal_commit(journal: *mut FileJournal) -> Status {
    run(|| {
        // SAFETY: the caller keeps the header's rules.
        let journal = unsafe { value_mut(journal)? };
        Ok(journal.commit()?)
    })
}
