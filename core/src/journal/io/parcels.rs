//! Filling parcels from a journal.

use super::driver::Flash;
use super::journal::Journal;
use super::reader::Found;
use crate::journal::entry::{Entry, Event, Start};
use crate::journal::error::Error;
use crate::journal::memory::{Memory, Workspace};
use crate::journal::parcel::{Gap, Packer, Parcel};

/// What [`Journal::parcel`] has room for.
const USUAL_CHANNELS: usize = 16;

#[super::flavour(AFIT)]
impl<F: Flash> Journal<'_, F> {
    /// Fills `buffer` with as many committed records and events as fit, from `start` on. It gives `None` if
    /// there are none. A parcel can be read with no other, so the release mark is all that a sender needs.
    ///
    /// ```
    /// # use hufflet::journal::{Error, Flash, Journal, Start};
    /// async fn upload<F: Flash>(
    ///     journal: &mut Journal<'_, F>,
    ///     send: impl AsyncFnOnce(&[u8]) -> bool,
    /// ) -> Result<(), Error<F::Error>> {
    ///     if let Some(parcel) = journal.parcel(Start::Unreleased, &mut [0; 51]).await?
    ///         && send(parcel.bytes()).await
    ///     {
    ///         journal.release(parcel.end()).await?;
    ///     }
    ///     Ok(())
    /// }
    /// ```
    ///
    /// It works in 1.7 KB of its own, which serves a journal of up to 16 channels. For more channels or less
    /// RAM, use [`parcel_in`](Self::parcel_in).
    pub async fn parcel<'b>(
        &mut self,
        start: Start,
        buffer: &'b mut [u8],
    ) -> Result<Option<Parcel<'b>>, Error<F::Error>> {
        self.parcel_in(start, buffer, &mut Memory::<{ 2 * USUAL_CHANNELS }>::new()).await
    }

    /// Likewise in a `memory` with twice the journal's channels: one half decodes, and the other codes afresh.
    pub async fn parcel_in<'b>(
        &mut self,
        start: Start,
        buffer: &'b mut [u8],
        memory: &mut Workspace,
    ) -> Result<Option<Parcel<'b>>, Error<F::Error>> {
        let mut reader = self.reader(start, memory).await?;
        let mut packer: Option<Packer> = None;
        let stop = loop {
            let asked = reader.position();
            let found = match self.advance(&mut reader, self.books.committed).await {
                Ok(Some(found)) => found,
                Ok(None) => break None,
                Err(Error::MemoryTooSmall(needed)) => {
                    break Some(Error::MemoryTooSmall(needed.saturating_mul(2)));
                }
                Err(error) => return Err(error),
            };
            let number = if let Found::Lost(numbers) = &found {
                numbers.start
            } else {
                reader.position() - 1
            };
            let first = if matches!(start, Start::Time(_)) { number } else { asked };
            let packer = packer.get_or_insert_with(|| Packer::new(first));
            let time = reader.event_time();
            let pushed = packer.push_gap(Gap::Unused, number, buffer).and_then(|()| {
                match reader.entry(found) {
                    Entry::Lost(numbers) => packer.push_gap(Gap::Lost, numbers.end, buffer),
                    Entry::Text(_, text) => {
                        packer.push_event(Event { time, ..Event::text(text) }, buffer)
                    }
                    Entry::Bytes(_, bytes) => {
                        packer.push_event(Event { time, ..Event::bytes(bytes) }, buffer)
                    }
                    Entry::Record(_) => {
                        let needed = (2 * reader.state.used_channels()).min(u8::MAX.into()) as u8;
                        let (outline, read, spare) =
                            reader.state.with_spare_half().ok_or(Error::MemoryTooSmall(needed))?;
                        packer.push_record(&outline, &|out| out.put_all(read), spare, buffer)
                    }
                }
            });
            if let Err(error) = pushed {
                break Some(error);
            }
        };
        // Whatever has ended this parcel comes first in the next, and is an error there.
        match packer.and_then(|packer| packer.finish(buffer)) {
            Some(parcel) => Ok(Some(parcel)),
            None => stop.map_or(Ok(None), Err),
        }
    }
}
