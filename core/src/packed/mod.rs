//! The packed format (`.hfl`), trained codebooks (`.hfb`) and radio packets.
//!
//! | To | Use | Needs |
//! | --- | --- | --- |
//! | read a file in flash | [`Reader`] | |
//! | read a file as it arrives | [`StreamDecoder`] | |
//! | write and read packets | [`Codebook`], [`PacketWriter`], [`PacketReader`] | |
//! | pack or unpack a slice | `pack`, `unpack` | `alloc` |
//! | pack or unpack block by block | `Packer`, `Unpacker` | `alloc` |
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

mod block;
mod checksum;
mod codebook;
mod error;
mod form;
mod header;
mod input;
mod model;
mod packet_reader;
mod packet_writer;
mod predictor;
mod reader;
mod sample;
mod stream;
mod values;

pub use block::BlockHead;
pub use codebook::Codebook;
pub use error::Error;
pub use form::Form;
pub use header::{FileKind, Header, MAX_CHANNELS};
pub use packet_reader::PacketReader;
pub use packet_writer::{PacketWriter, PushError};
pub use reader::{Reader, Values};
pub use sample::{Sample, SampleType};
pub use stream::{Progress, StreamDecoder};

#[cfg(feature = "alloc")]
mod options;
#[cfg(feature = "alloc")]
mod packer;
#[cfg(feature = "alloc")]
mod summary;
#[cfg(feature = "alloc")]
mod symbols;
#[cfg(feature = "alloc")]
mod train;
#[cfg(feature = "alloc")]
mod unpacker;

#[cfg(feature = "alloc")]
pub use {
    options::{Options, PackError},
    packer::{Packer, excerpts, pack},
    summary::{ChannelSummary, Meaning, summarize},
    train::train,
    unpacker::{Unpacker, unpack},
};
