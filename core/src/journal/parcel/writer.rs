//! Parcels straight from a device's structs, and those that carry schemas.

use core::convert::Infallible;

use super::Parcel;
use super::format::{IS_LAST_PART, SCHEMA_HEAD_LEN, SCHEMA_MARK};
use super::packer::Packer;
use crate::journal::channel::Channel;
use crate::journal::entry::Event;
use crate::journal::error::Error;
use crate::journal::memory::Workspace;
use crate::journal::record::{Kind, Record, ValuesOut};

/// Fills parcels on a device that has no journal.
///
/// ```
/// use hufflet::journal::{Error, Memory, ParcelWriter, Record};
///
/// #[derive(Record)]
/// struct Level(u16);
///
/// let (mut frame, mut memory) = ([0; 51], Memory::<{ Level::CHANNELS }>::new());
/// let mut writer = ParcelWriter::new(0, &mut frame, &mut memory);
/// let mut sent = 0;
/// for level in (0..1000).map(Level) {
///     if writer.push(&level) == Err(Error::ParcelFull) {
///         sent += writer.parcel().map_or(0, |parcel| parcel.bytes().len());
///         writer.clear();
///         writer.push(&level)?;
///     }
/// }
/// assert!((1..400).contains(&sent));
/// # Ok::<(), Error<_>>(())
/// ```
#[derive(Debug)]
pub struct ParcelWriter<'a> {
    packer: Packer,
    buffer: &'a mut [u8],
    channels: &'a mut [Channel],
}

impl<'a> ParcelWriter<'a> {
    /// Its first record gets the number `first`. A receiver takes a number that comes again for a repeat,
    /// so keep counting through resets.
    pub fn new(first: u64, buffer: &'a mut [u8], memory: &'a mut Workspace) -> Self {
        Self { packer: Packer::new(first), buffer, channels: memory.state.all_channels() }
    }

    /// Adds a record. After an error it has not been added, and has taken no number.
    pub fn push<R: Record>(&mut self, record: &R) -> Result<(), Error<Infallible>> {
        self.push_values(const { &R::KIND }, &|values| record.store(values))
    }

    /// See [`Journal::push_values`](crate::journal::Journal::push_values).
    pub fn push_values(
        &mut self,
        kind: &Kind<'_>,
        store: &(dyn Fn(&mut ValuesOut<'_>) + Sync),
    ) -> Result<(), Error<Infallible>> {
        self.packer.push_record(&kind.outline, store, self.channels, self.buffer)
    }

    /// Likewise for an event.
    pub fn push_event(&mut self, event: Event<'_>) -> Result<(), Error<Infallible>> {
        self.packer.push_event(event, self.buffer)
    }

    /// What has been pushed since the last [`clear`](Self::clear), if anything.
    pub fn parcel(&mut self) -> Option<Parcel<'_>> {
        self.packer.finish(self.buffer)
    }

    /// Starts the next parcel, whose numbers go on from this one's.
    pub fn clear(&mut self) {
        self.packer = Packer::new(self.packer.next);
    }
}

impl Kind<'_> {
    /// Fills `buffer` with a parcel of this kind's schema, from byte `offset` of that on. It gives the parcel
    /// and the next offset, or `None` at the end. The buffer needs at least 8 bytes.
    ///
    /// A receiver needs each schema once, so send it after an update and whenever the server asks.
    ///
    /// ```
    /// # use hufflet::journal::{Error, Record};
    /// # #[derive(Record)]
    /// # struct Level(u16);
    /// # let send = |_: &[u8]| ();
    /// let mut offset = 0;
    /// while let Some((parcel, next)) = Level::KIND.parcel(offset, &mut [0; 51])? {
    ///     send(parcel);
    ///     offset = next;
    /// }
    /// # Ok::<(), Error<()>>(())
    /// ```
    pub fn parcel<'b, E>(
        &self,
        offset: usize,
        buffer: &'b mut [u8],
    ) -> Result<Option<(&'b [u8], usize)>, Error<E>> {
        let Some(rest @ [_, ..]) = self.schema.get(offset..) else { return Ok(None) };
        let len = buffer.len().min(SCHEMA_HEAD_LEN + rest.len());
        let parcel = &mut buffer[..len];
        let Some((head, part @ [_, ..])) = parcel.split_first_chunk_mut::<SCHEMA_HEAD_LEN>() else {
            return Err(Error::ParcelTooSmall);
        };
        let place = offset as u16 | if part.len() == rest.len() { IS_LAST_PART } else { 0 };
        let ([a, b, c, d], [low, high]) =
            (self.outline.fingerprint.to_le_bytes(), place.to_le_bytes());
        *head = [SCHEMA_MARK, a, b, c, d, low, high];
        part.iter_mut().zip(rest).for_each(|(byte, schema)| *byte = *schema);
        let next = offset + part.len();
        Ok(Some((parcel, next)))
    }
}
