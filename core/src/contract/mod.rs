//! The classic file pair: `code_table.txt` and `encoded.bin`.
//!
//! The payload has no length and no checksum, so its zero padding can read as values. An
//! [`Encoder`] says how many, the table repeats its first line that many times, and a [`Decoder`]
//! drops them again.
//!
//! ```
//! use hufflet::bits::BitOrder;
//! use hufflet::code::DecodeTree;
//! use hufflet::contract::{Decoder, TableReader, Value};
//!
//! let (mut branches, mut values) = ([[0u16; 2]; 8], [Value::default(); 8]);
//! let mut tree = DecodeTree::new(&mut branches, &mut values);
//! let mut table = TableReader::<64>::new();
//! table.feed(b"2 000\n999999 001\n0 01\n2245 10\n446 110\n34 111\n", &mut tree)?;
//! let layout = table.finish(&mut tree)?;
//!
//! let mut decoder = Decoder::new(&tree, layout, BitOrder::MsbFirst);
//! let mut decoded = Vec::new();
//! decoder.feed(&[0x64, 0xCB], |value| decoded.push(value.get()))?;
//! decoder.feed(&[0x5F, 0x7D, 0xC8], |value| decoded.push(value.get()))?;
//! decoder.finish(|value| decoded.push(value.get()))?;
//! assert_eq!(decoded[..4], [0, 2245, 0, 999999]);
//! assert_eq!(decoded.len(), 16);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod decoder;
mod encoder;
mod entry;
mod error;
mod padding;
mod table;
mod value;

pub use decoder::Decoder;
pub use encoder::{Encoder, table_order};
pub use entry::{Entry, LineError};
pub use error::DecodeError;
#[cfg(feature = "alloc")]
pub use padding::decode_last_codes;
pub use padding::{Layout, repeats};
pub use table::{TableError, TableReader};
pub use value::Value;
