//! Logging to a file.

use core::ffi::{c_char, c_void};

use embedded_io::{ErrorKind, ErrorType, Read, Seek, SeekFrom, Write};
use hufflet::journal;

use super::event::{Event, event_at};
use super::kind::{Kind, text};
use super::memory::workspace;
use crate::boundary::{Room, array, init, run, value, value_mut};
use crate::io::{Sink, WritePage};
use crate::status::Status;

/// Records in a file on a card. Each boot appends to the same file.
#[repr(C)]
pub struct FileJournal {
    private_pointers: [usize; 12],
    private_words: [u64; 8],
}

impl Room for FileJournal {
    type Value = journal::FileJournal<'static, File>;
}

/// Fills `bytes` from this `offset` of the file, and tells whether that worked.
pub type ReadFile = Option<
    unsafe extern "C" fn(context: *mut c_void, offset: u64, bytes: *mut u8, size: usize) -> bool,
>;

/// C's functions as a file. Only resuming reads it, and each write goes to its end.
pub struct File {
    sink: Sink,
    read: ReadFile,
    size: u64,
    position: u64,
}

impl ErrorType for File {
    type Error = ErrorKind;
}

impl Write for File {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, ErrorKind> {
        self.sink.write(bytes)
    }

    fn flush(&mut self) -> Result<(), ErrorKind> {
        Ok(())
    }
}

impl Read for File {
    fn read(&mut self, bytes: &mut [u8]) -> Result<usize, ErrorKind> {
        let (read, len) = (self.read.ok_or(ErrorKind::Unsupported)?, bytes.len());
        // SAFETY: the caller has given this function together with this context.
        let has_worked = unsafe { read(self.sink.context, self.position, bytes.as_mut_ptr(), len) };
        self.position += len as u64;
        if has_worked { Ok(len) } else { Err(ErrorKind::Other) }
    }
}

impl Seek for File {
    fn seek(&mut self, to: SeekFrom) -> Result<u64, ErrorKind> {
        self.position = match to {
            SeekFrom::Start(position) => position,
            SeekFrom::End(distance) => self.size.wrapping_add_signed(distance),
            SeekFrom::Current(distance) => self.position.wrapping_add_signed(distance),
        };
        Ok(self.position)
    }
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
            let file = File { sink, read: None, size: 0, position: 0 };
            Ok(journal::FileJournal::new(file, workspace(memory, memory_size)?))
        })
    }
}

/// As `hufflet_file_journal_init`, for a file that has `file_size` bytes already. It reads the last 4 KiB
/// and goes on from them, which saves the bytes of a header and of the schemas. If `read` fails, the
/// status is HUFFLET_WRITE_FAILED too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_file_journal_resume(
    journal: *mut FileJournal,
    write: WritePage,
    read: ReadFile,
    context: *mut c_void,
    file_size: u64,
    memory: *mut u8,
    memory_size: usize,
) -> Status {
    // SAFETY: the caller keeps the header's rules.
    unsafe {
        init(journal, || {
            let (write, read) = write.zip(read).ok_or(Status::NullPointer)?;
            let file = File {
                sink: Sink { write, context },
                read: Some(read),
                size: file_size,
                position: 0,
            };
            Ok(journal::FileJournal::resume(file, workspace(memory, memory_size)?)?)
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

/// As `hufflet_journal_push_event`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_file_journal_push_event(
    journal: *mut FileJournal,
    event: *const Event,
) -> Status {
    // SAFETY: the caller keeps the header's rules.
    run(|| unsafe { Ok(value_mut(journal)?.push_event(event_at(event)?)?) })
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
