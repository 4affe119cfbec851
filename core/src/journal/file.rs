//! A journal that is appended to a file, or to anything else that can only be written.

use core::fmt;

use embedded_io::{Read, Seek, SeekFrom, Write};

use super::block::commit::{Chain, MAX_LEN, STEP};
use super::block::encoder::{Encoder, Item};
use super::block::header::{self, BLOCK_LEN, Header, Origin};
use super::block::state::Tally;
use super::blocking_io::replay::{Replay, Step};
use super::blocking_io::walk::Medium;
use super::entry::Event;
use super::error::Error;
use super::memory::Workspace;
use super::record::{Kind, Record, ValuesOut};
use super::sure::Sure;

/// Writes a journal to a file on a card, a UART, or any other `embedded-io` writer.
///
/// After a reset, [`resume`](Self::resume) it. If the file cannot be read, make a new one that appends
/// to it. That costs a header and the schemas again, and its numbers count from 0.
///
/// After an error, try the same again. That loses nothing if a `write` that fails has taken no bytes.
///
/// ```
/// use hufflet::journal::{FileJournal, Memory, Record};
///
/// #[derive(Record)]
/// struct Level(u16);
///
/// let mut card = [0; 512];
/// let mut memory = Memory::<1>::new();
/// let mut journal = FileJournal::new(&mut card[..], &mut memory);
/// journal.push(&Level(7))?;
/// journal.commit()?;
/// assert_eq!(hufflet::journal::Dump::new(&card).unwrap().records(), 1);
/// # Ok::<(), hufflet::journal::Error<_>>(())
/// ```
pub struct FileJournal<'a, W> {
    writer: W,
    encoder: Encoder<'a>,
    chain: Chain,
    next_block: u32,
    left_in_block: usize,
    /// How much of the commit the writer has taken, once it has been given any.
    taken: Option<usize>,
}

impl<'a, W: Write> FileJournal<'a, W> {
    /// It writes nothing until there is a record.
    pub fn new(writer: W, memory: &'a mut Workspace) -> Self {
        let mut encoder = Encoder::new(&mut memory.buffer.0, &mut memory.state);
        encoder.start_block(Tally::NEW);
        Self {
            writer,
            encoder,
            chain: Chain::start(0),
            next_block: 0,
            left_in_block: 0,
            taken: None,
        }
    }

    /// See [`Journal::push`](super::Journal::push).
    pub fn push<R: Record>(&mut self, record: &R) -> Result<(), Error<W::Error>> {
        self.push_values(const { &R::KIND }, &|values| record.store(values))
    }

    /// See [`Journal::push_values`](super::Journal::push_values).
    pub fn push_values(
        &mut self,
        kind: &Kind<'_>,
        store: &(dyn Fn(&mut ValuesOut<'_>) + Sync),
    ) -> Result<(), Error<W::Error>> {
        self.append(&Item::Record(kind, store))
    }

    /// See [`Journal::push_text`](super::Journal::push_text).
    pub fn push_text(&mut self, text: &str) -> Result<(), Error<W::Error>> {
        self.push_event(Event::text(text))
    }

    /// See [`Journal::push_bytes`](super::Journal::push_bytes).
    pub fn push_bytes(&mut self, bytes: &[u8]) -> Result<(), Error<W::Error>> {
        self.push_event(Event::bytes(bytes))
    }

    /// See [`Journal::push_event`](super::Journal::push_event).
    pub fn push_event(&mut self, event: Event<'_>) -> Result<(), Error<W::Error>> {
        self.append(&Item::Event(&event))
    }

    /// Writes what has been pushed, and flushes the writer. It is as durable as that makes it.
    pub fn commit(&mut self) -> Result<(), Error<W::Error>> {
        self.write_commit()?;
        self.writer.flush().map_err(Error::Storage)
    }

    /// The writer. Anything that is written to it in the middle of a block costs the rest of that.
    pub fn writer(&mut self) -> &mut W {
        &mut self.writer
    }

    fn append(&mut self, item: &Item<'_>) -> Result<(), Error<W::Error>> {
        self.encoder.start_item();
        while self.taken.is_some() || !self.encoder.append(item, self.left_in_block)? {
            if self.encoder.has_items() { self.write_commit()? } else { self.start_block()? }
        }
        Ok(())
    }

    fn write_commit(&mut self) -> Result<(), Error<W::Error>> {
        if !self.encoder.has_items() {
            return Ok(());
        }
        // A failed write may have left bytes after all, so nothing more is put behind it.
        if self.taken.is_some() {
            self.left_in_block = 0;
        }
        let (commit, chain) = self.encoder.seal(self.chain, STEP);
        let taken = self.taken.get_or_insert(0);
        while let Some(rest @ [_, ..]) = commit.get(*taken..) {
            *taken += self.writer.write(rest).map_err(Error::Storage)?;
        }
        self.left_in_block = self.left_in_block.saturating_sub(commit.len());
        self.chain = chain;
        self.taken = None;
        self.encoder.start_commit();
        Ok(())
    }

    fn start_block(&mut self) -> Result<(), Error<W::Error>> {
        let tally = self.encoder.state.tally;
        let mut bytes = [0; _];
        Header { number: self.next_block, tally, ..Header::NEW }.write(&mut bytes);
        self.left_in_block = 0;
        self.writer.write_all(&bytes[..header::SHORT_LEN]).map_err(Error::Storage)?;
        self.left_in_block = BLOCK_LEN as usize - header::SHORT_LEN;
        self.next_block += 1;
        self.chain = Chain::start(tally.next);
        self.encoder.start_block(tally);
        Ok(())
    }
}

impl<'a, W: Read + Write + Seek> FileJournal<'a, W> {
    /// Goes on at the end of `file`, as if there had been no reset. It reads the last 4 KiB.
    ///
    /// If those do not end in a whole commit, as after a power cut, it does what [`new`](Self::new) does.
    pub fn resume(mut file: W, memory: &'a mut Workspace) -> Result<Self, Error<W::Error>> {
        let end = file.seek(SeekFrom::End(0)).map_err(Error::Storage)?;
        let len = end.min(BLOCK_LEN.into()) as u32;
        let last =
            FileEnd { file: &mut file, start: end - u64::from(len), len }.last_block(memory)?;
        file.seek(SeekFrom::Start(end)).map_err(Error::Storage)?;
        let Some(LastBlock { number, len, chain }) = last else {
            return Ok(Self::new(file, memory));
        };
        Ok(Self {
            writer: file,
            encoder: Encoder::new(&mut memory.buffer.0, &mut memory.state),
            chain,
            next_block: number + 1,
            left_in_block: (BLOCK_LEN - len) as usize,
            taken: None,
        })
    }
}

/// The last `len` bytes of a file.
struct FileEnd<'a, F> {
    file: &'a mut F,
    start: u64,
    len: u32,
}

struct LastBlock {
    number: u32,
    len: u32,
    chain: Chain,
}

impl<F: Read + Seek> FileEnd<'_, F> {
    /// Finds the block whose commits end where the file does, and leaves its state in `memory`.
    fn last_block(&mut self, memory: &mut Workspace) -> Result<Option<LastBlock>, Error<F::Error>> {
        let Workspace { buffer, state, .. } = memory;
        let mut start = 0;
        while let Some(last_start) = self.len.checked_sub(start + header::SHORT_LEN as u32) {
            let window = &mut buffer.0[..MAX_LEN.min(last_start as usize + header::SHORT_LEN)];
            self.read(start, window)?;
            let starts = window.len() - header::SHORT_LEN + 1;
            let found =
                (0..starts).find_map(|at| Some((at, Header::parse(window.get(at..).sure()).ok()?)));
            let Some((at, header)) = found else {
                start += starts as u32;
                continue;
            };
            start += at as u32;
            let mut replay = Replay::new(&header, start..self.len, state);
            let is_decoded = loop {
                match replay.next(self, &mut buffer.0, state)? {
                    Step::Commit | Step::Item(_) => {}
                    Step::Undecodable(_) => break false,
                    Step::End => break true,
                }
            };
            if is_decoded && header.origin == Origin::File && replay.walk.address == self.len {
                let (number, len, chain) = (header.number, self.len - start, replay.walk.chain);
                return Ok(Some(LastBlock { number, len, chain }));
            }
            start += 1;
        }
        Ok(None)
    }
}

impl<F: Read + Seek> Medium for FileEnd<'_, F> {
    type Error = Error<F::Error>;

    /// If the file is shorter than it has said, the rest reads as blank.
    fn read(&mut self, address: u32, mut bytes: &mut [u8]) -> Result<(), Self::Error> {
        self.file.seek(SeekFrom::Start(self.start + u64::from(address))).map_err(Error::Storage)?;
        while !bytes.is_empty()
            && let count @ 1.. = self.file.read(bytes).map_err(Error::Storage)?
        {
            bytes = bytes.get_mut(count..).sure();
        }
        bytes.fill(0);
        Ok(())
    }
}

impl<W> fmt::Debug for FileJournal<'_, W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let next_number = &self.encoder.state.tally.next;
        f.debug_struct("FileJournal").field("next_number", next_number).finish_non_exhaustive()
    }
}
