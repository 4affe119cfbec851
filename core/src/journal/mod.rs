//! The journal: a device's records in flash or in a file, durable and in few bytes.
//!
//! ```
//! use core::ops::Range;
//!
//! use hufflet::journal::{Error, Flash, Journal, Memory, Record, WhenFull};
//!
//! #[derive(Record)]
//! struct Reading {
//!     #[record(time, unit = "ms")]
//!     uptime: u32,
//!     #[record(unit = "mg")]
//!     acceleration: [i16; 3],
//!     temperature: f32,
//!     door_open: bool,
//! }
//!
//! // `region` is flash that the linker script keeps free.
//! async fn log<F: Flash>(flash: F, region: Range<u32>, reading: Reading) -> Result<(), Error<F::Error>> {
//!     let mut memory = Memory::<{ Reading::CHANNELS }>::new();
//!     let mut journal = Journal::open(flash, region, WhenFull::Overwrite, &mut memory).await?;
//!     journal.push(&reading).await?;
//!     journal.commit().await
//! }
//! ```
//!
//! | To | Use | Needs |
//! | --- | --- | --- |
//! | log to flash | [`Journal`] or [`blocking::Journal`], with a [`Memory`] | |
//! | log to a file | [`FileJournal`] | |
//! | read records on the device | [`Journal::reader`] | |
//! | go on after sleep, with no search | [`Journal::keep`], [`Journal::wake`] | |
//! | send records over a radio | [`Journal::parcel`] and [`Kind::parcel`], or with no flash [`ParcelWriter`] | |
//! | read parcels | [`ParcelReader`], or on a server `Receiver` | the latter `alloc` |
//! | send the stored bytes over a cable | [`Journal::sender`] | |
//! | read a dump, a file or what was sent | `Dump` | `alloc` |
//! | use kinds that are only known at run time | [`SchemaWriter`], [`Kind`] | |
//!
//! # Promises
//!
//! - Once `commit` has returned, its records outlast any power cut. A cut loses only the others.
//! - Any run of cuts or failed writes costs at most one sector of old records.
//! - Each commit has a check of 24 bits. A torn or damaged one passes it once in 16 million times, and
//!   the last before a reset once in 2 million at worst.
//! - Later damage costs at most the rest of one block of 4 KiB, and readers report it.
//! - It passes over words that cannot be read, and over worn sectors. All sectors wear alike.

mod block;
mod books;
mod channel;
#[cfg(feature = "alloc")]
mod dump;
mod entry;
mod error;
mod file;
mod kept;
mod memory;
mod parcel;
mod piece;
mod record;
mod ring;
mod sure;

/// All that touches flash is written once, with `async`, and compiled twice. Running the futures to
/// their end instead costs a blocking program half as much RAM again.
macro_rules! flavours {
    ($($module:ident: $flavour:ident, $storage:ident;)*) => {$(
        #[path = "io"]
        #[allow(clippy::duplicate_mod, reason = "that is the point")]
        mod $module {
            use $storage::nor_flash;
            use maybe_async::$flavour as flavour;

            pub mod driver;
            pub mod journal;
            mod parcels;
            mod placing;
            pub mod reader;
            mod recovery;
            mod region;
            pub mod replay;
            mod search;
            pub mod sender;
            mod waking;
            pub mod walk;
        }
    )*};
}

flavours! {
    async_io: must_be_async, embedded_storage_async;
    blocking_io: must_be_sync, embedded_storage;
}

/// The same journal for a blocking driver. It has no `await`, and writes the same bytes.
pub mod blocking {
    pub use super::blocking_io::driver::{Flash, Lent};
    pub use super::blocking_io::journal::Journal;
    pub use super::blocking_io::reader::Reader;
    pub use super::blocking_io::sender::Sender;
}

pub use async_io::driver::{Flash, Lent};
pub use async_io::journal::Journal;
pub use async_io::reader::Reader;
pub use async_io::sender::Sender;
pub use block::item::MAX_EVENT_LEN;
pub use channel::Channel;
#[cfg(feature = "alloc")]
pub use dump::{Content, Dump, DumpError, Finding};
pub use entry::{Entry, Event, Start, Stored};
pub use error::{Error, ParcelError, SchemaError};
pub use file::FileJournal;
pub use hufflet_derive::Record;
pub use memory::{Memory, Workspace};
pub use parcel::{Parcel, ParcelReader, ParcelWriter};
#[cfg(feature = "alloc")]
pub use parcel::{Received, Receiver};
pub use piece::MIN_PIECE_LEN;
#[doc(hidden)]
pub use record::parts;
pub use record::{Field, Kind, Record, SchemaWriter, Type, Value, Values, ValuesOut};
pub use ring::FlashSizes;

pub use crate::packed::WhenFull;
