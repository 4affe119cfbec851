//! Decoding the contract pair.

use core::ffi::c_void;

use hufflet::bits::BitOrder;
use hufflet::code::DecodeTree;
use hufflet::contract::{Decoder, TableError, TableReader, Value};

use crate::boundary::{Room, array, buffer, init, result, run, value, value_mut};
use crate::status::Status;

/// Holds a value and a code of 116 bits.
const LINE: usize = 128;

/// Room for one line of a code table. An incomplete code needs more than it has lines.
#[repr(C)]
pub struct Node {
    private_halves: [u16; 5],
}

/// A `code_table.txt` that is being read, and the tree of its codes.
#[repr(C)]
pub struct Table {
    private_pointers: [usize; 8],
    private_words: [u64; 20],
}

pub struct TableState {
    tree: DecodeTree<'static, Value>,
    reader: TableReader<LINE>,
    error: Option<TableError>,
    /// From then on a decoder reads the tree.
    has_ended: bool,
}

impl Room for Table {
    type Value = TableState;
}

impl TableState {
    /// After an error it stays failed, since its tree lacks a line.
    #[inline(always)]
    fn step<T>(
        &mut self,
        step: impl FnOnce(&mut Self) -> Result<T, TableError>,
    ) -> Result<T, Status> {
        let outcome = self.error.map_or_else(|| step(self), Err);
        self.error = outcome.as_ref().err().copied();
        Ok(outcome?)
    }
}

/// Decodes an `encoded.bin` as it arrives.
#[repr(C)]
pub struct Pair {
    private_pointers: [usize; 8],
    private_words: [u64; 4],
}

/// Takes the next value: any `int32_t` or `uint32_t`. It must not use the decoder that calls it.
pub type TakeValue = Option<unsafe extern "C" fn(context: *mut c_void, value: i64)>;

pub struct PairState {
    decoder: Option<Decoder<'static, Value>>,
    take: unsafe extern "C" fn(*mut c_void, i64),
    context: *mut c_void,
}

impl Room for Pair {
    type Value = PairState;
}

impl PairState {
    #[inline(always)]
    fn emitter(&self) -> impl FnMut(Value) + use<> {
        let Self { take, context, .. } = *self;
        // SAFETY: the caller has given this function together with this context.
        move |value| unsafe { take(context, value.get()) }
    }
}

/// Starts an empty table, whose tree is built in `count` nodes. It holds at most 32,767 values.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_table_init(
    table: *mut Table,
    nodes: *mut Node,
    count: usize,
) -> Status {
    const { assert!(size_of::<Node>() >= size_of::<[u16; 2]>() + size_of::<Value>()) }
    let make = || {
        let branches = nodes.cast::<[u16; 2]>();
        // SAFETY: the caller keeps the header's rules. The nodes have room for as many branches and
        // values, which need no more alignment, and for which any bytes will do.
        let tree = unsafe {
            DecodeTree::new(buffer(branches, count)?, buffer(branches.add(count).cast(), count)?)
        };
        Ok(TableState { tree, reader: TableReader::new(), error: None, has_ended: false })
    };
    // SAFETY: the caller keeps the header's rules.
    unsafe { init(table, make) }
}

/// Reads the next piece of the table's text. A line has at most 128 bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_table_feed(
    table: *mut Table,
    text: *const u8,
    size: usize,
) -> Status {
    run(|| {
        // SAFETY: the caller keeps the header's rules.
        let (table, text) = unsafe { (value_mut(table)?, array(text, size)?) };
        if table.has_ended {
            return Err(Status::NotReady);
        }
        table.step(|table| table.reader.feed(text, &mut table.tree))
    })
}

/// Gives the number of the line, from 1, at which the table has failed, or else 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_table_bad_line(table: *const Table, line: *mut u32) -> Status {
    run(|| {
        // SAFETY: the caller keeps the header's rules.
        let (line, table) = unsafe { (result(line)?, value(table)?) };
        *line = table.error.map_or(0, TableError::line);
        Ok(())
    })
}

/// Ends `table`, and starts on a payload whose values go to `take`.
/// `lsb_first` is for encoders that are built on Java's BitSet.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_pair_init(
    pair: *mut Pair,
    table: *mut Table,
    lsb_first: bool,
    take: TakeValue,
    context: *mut c_void,
) -> Status {
    let make = || {
        // SAFETY: the caller keeps the header's rules.
        let table = unsafe { value_mut(table)? };
        let take = take.ok_or(Status::NullPointer)?;
        let layout = table.step(|table| table.reader.finish(&mut table.tree))?;
        table.has_ended = true;
        let order = if lsb_first { BitOrder::LsbFirst } else { BitOrder::MsbFirst };
        Ok(PairState { decoder: Some(Decoder::new(&table.tree, layout, order)), take, context })
    };
    // SAFETY: as above.
    unsafe { init(pair, make) }
}

/// Decodes the next piece of the payload. The pair has no checksum, so most damage goes unseen.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_pair_feed(
    pair: *mut Pair,
    bytes: *const u8,
    size: usize,
) -> Status {
    run(|| {
        // SAFETY: the caller keeps the header's rules.
        let (pair, bytes) = unsafe { (value_mut(pair)?, array(bytes, size)?) };
        let emit = pair.emitter();
        Ok(pair.decoder.as_mut().ok_or(Status::NotReady)?.feed(bytes, emit)?)
    })
}

/// Decodes the payload's last byte. `doubtful` is how many of the last values could be padding,
/// which is 0 for Hufflet's own pairs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hufflet_pair_finish(pair: *mut Pair, doubtful: *mut u8) -> Status {
    run(|| {
        // SAFETY: the caller keeps the header's rules.
        let (doubtful, pair) = unsafe { (result(doubtful)?, value_mut(pair)?) };
        *doubtful = pair.decoder.take().ok_or(Status::NotReady)?.finish(pair.emitter())?;
        Ok(())
    })
}
