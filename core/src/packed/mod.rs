//! The packed format (`.hfl`), trained codebooks (`.hfb`), radio packets and logs.
//!
//! | To | Use | Needs |
//! | --- | --- | --- |
//! | read a file in flash | [`Reader`] | |
//! | read a file as it arrives | [`StreamDecoder`] | |
//! | write and read packets | [`Codebook`], [`PacketWriter`], [`PacketReader`] | |
//! | log to a file or to raw flash | [`Logger`], [`FlashLog`] | |
//! | read a log on the device | [`FlashPages`] or [`Page`], and [`PageReader`] | |
//! | put a log file or a flash dump in order | `Dump` | `alloc` |
//! | pack or unpack a slice | `pack`, `unpack` | `alloc` |
//! | pack or unpack block by block | `Packer`, `Unpacker` | `alloc` |
//! | code a column for a container of your own | `pack_column`, `unpack_column` | `alloc` |
//! | make a codebook | `train` | `alloc` |
//!
//! ```
//! use hufflet::packed::{Options, Reader, pack};
//!
//! let samples: Vec<i16> = (0..1000).map(|at| 500 + at / 3).collect();
//! let file = pack(&samples, &Options::default())?;
//! assert!(file.len() < 300);
//!
//! // On a device, `file` comes from `include_bytes!`.
//! let mut reader = Reader::<i16>::new(&file);
//! reader.seek(600)?;
//! assert_eq!(reader.into_iter().next(), Some(Ok(700)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub(crate) mod checksum;
pub(crate) mod coder;
#[cfg(feature = "alloc")]
mod column;
mod error;
mod file;
mod log;
mod model;
mod packet;
mod sample;
mod shape;
#[cfg(feature = "alloc")]
mod train;

pub use error::{Error, LogError};
pub use file::block::BlockHead;
pub use file::form::Form;
pub use file::header::{FileKind, Header};
pub use file::reader::{Reader, Values};
pub use file::stream::{Progress, StreamDecoder};
pub use file::unit::Unit;
pub use log::code::{BuiltIn, LogCode, Trained};
pub use log::flash::{FlashLog, FlashPages, WhenFull};
pub use log::logger::Logger;
pub use log::page::Page;
pub use log::reader::PageReader;
pub use packet::codebook::Codebook;
pub use packet::reader::PacketReader;
pub use packet::writer::{PacketWriter, PushError};
pub use sample::{MAX_CHANNELS, Sample, SampleType};
#[cfg(feature = "alloc")]
pub use {
    column::{
        pack_column, pack_column_fast, pack_column_in_lanes, unpack_column, unpack_column_in_lanes,
    },
    error::PackError,
    file::fingerprint::fingerprint,
    file::options::Options,
    file::packer::{Packer, Shortfall, excerpts, pack},
    file::summary::{ChannelSummary, Meaning, summarize},
    file::unpacker::{Unpacker, unpack},
    log::dump::{Dump, LogSummary},
    log::finding::Finding,
    packet::train::train,
};
