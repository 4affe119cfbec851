//! Table-driven unpacking, for machines with memory to spare.

use alloc::{vec, vec::Vec};
use core::marker::PhantomData;

use crate::bits::peek_word;
use crate::packed::coder::decoder::plain_sample;
use crate::packed::file::block::verify_end;
use crate::packed::model::predictor::{History, accumulate};
use crate::packed::model::spec::{Bin, Checked, Symbol};
use crate::packed::{BlockHead, Error, FileKind, Header, MAX_CHANNELS, Sample, SampleType};

/// Unpacks a whole `.hfl` file. Bytes behind its end mark are ignored.
///
/// ```
/// use hufflet::packed::{Options, pack, unpack};
///
/// let file = pack(&[-3i8, 0, 5], &Options::default())?;
/// assert_eq!(unpack::<i32>(&file)?, [-3, 0, 5]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn unpack<T: Sample>(file: &[u8]) -> Result<Vec<T>, Error> {
    let unpacker = Unpacker::new(file)?;
    let header = unpacker.header();
    if header.min_file_len() > file.len() as u64 {
        return Err(Error::Truncated);
    }
    // Room for at most a value a bit: a header may claim more than the blocks deliver.
    let values = header.rows() * header.channels() as u64;
    let mut samples = Vec::with_capacity(values.min(8 * file.len() as u64) as usize);
    let mut rest = &file[header.head_len()..];
    for number in 0..header.blocks() as u32 {
        rest = &rest[unpacker.block(number, rest, &mut samples)?..];
    }
    unpacker.end_mark(rest).map(|_| samples)
}

/// Unpacks block by block, in any order and on any number of threads.
#[derive(Debug)]
pub struct Unpacker<'a, T> {
    header: Header,
    head_checksum: u32,
    /// One for each channel, or none if the file has no codebook.
    tables: Vec<Table<'a>>,
    sample: PhantomData<T>,
}

impl<'a, T: Sample> Unpacker<'a, T> {
    /// Checks the file's first [`head_len`](Header::head_len) bytes and builds its tables.
    pub fn new(head: &'a [u8]) -> Result<Self, Error> {
        let header = Header::parse(FileKind::Packed, head)?;
        let head_checksum = header.verify(head)?;
        header.shape.check::<T>(MAX_CHANNELS)?;
        let models = Checked::all(header.codebook(head), header.channels())?;
        let tables = models.into_iter().map(|checked| Table::new(checked, &header)).collect();
        Ok(Self { header, head_checksum, tables, sample: PhantomData })
    }

    /// The file's header.
    pub const fn header(&self) -> &Header {
        &self.header
    }

    /// Checks that `bytes` start with block `number`, intact, and returns its size.
    pub fn check_block(&self, number: u32, bytes: &[u8]) -> Result<usize, Error> {
        let head = BlockHead::expect(&self.header, number, bytes)?;
        head.verify(self.head_checksum, bytes).map(|_| head.block_len())
    }

    /// Like [`check_block`](Self::check_block), and appends the block's samples to `out`.
    pub fn block(&self, number: u32, bytes: &[u8], out: &mut Vec<T>) -> Result<usize, Error> {
        let (shape, channels) = (self.header.shape, self.header.channels());
        let head = BlockHead::expect(&self.header, number, bytes)?;
        let payload = head.verify(self.head_checksum, bytes)?;
        let plain_len = if head.is_stored(shape) { payload.len() } else { shape.row_bytes() };
        let (plain, coded) = payload.split_at(plain_len);

        let start = out.len();
        let plain = plain.chunks_exact(shape.sample_type.bytes());
        out.extend(plain.map(|bytes| T::from_word(plain_sample(bytes))));
        if !head.is_stored(shape) {
            out.resize(start + usize::from(head.rows) * channels, T::default());
            if self.decode(coded, &mut out[start..]).is_none() {
                out.truncate(start);
                return Err(Error::DamagedBlock(number));
            }
        }
        shape.sample_type.widen(&mut out[start..]);
        Ok(head.block_len())
    }

    /// Checks that `bytes` start with the end mark, and returns its size.
    pub fn end_mark(&self, bytes: &[u8]) -> Result<usize, Error> {
        verify_end(self.head_checksum, bytes).map(|()| crate::packed::checksum::LEN)
    }

    /// Fills in the zeroed rows after the first.
    fn decode(&self, bytes: &[u8], values: &mut [T]) -> Option<()> {
        let channels = self.header.channels();
        let (first_row, rest) = values.split_at_mut(channels);
        let mut input = Input::at(bytes, 0);
        match self.tables.as_slice() {
            [] => return None,
            [table] => {
                let (mut slots, mut state) = (rest.iter_mut(), 0);
                while let Some(slot) = slots.next() {
                    if let Some(further) = table.decode(&mut input, &mut state, slot).checked_sub(2)
                    {
                        slots.nth(further);
                    }
                }
            }
            tables => {
                // For each channel: the row of its next code, and its place in the table.
                let mut lanes = [(0, 0); MAX_CHANNELS];
                for (row, slots) in rest.chunks_exact_mut(channels).enumerate() {
                    for ((slot, table), (next, state)) in
                        slots.iter_mut().zip(tables).zip(&mut lanes)
                    {
                        if *next == row {
                            *next += table.decode(&mut input, state, slot);
                        }
                    }
                }
            }
        }
        for (channel, (table, first)) in self.tables.iter().zip(first_row).enumerate() {
            let residuals = rest.get_mut(channel..)?;
            let order = table.checked.model.order();
            for sum in History::starting_at(order, first.word()).0.iter_mut().take(order) {
                match channels {
                    1 => accumulate(sum, &mut *residuals),
                    _ => accumulate(sum, residuals.iter_mut().step_by(channels)),
                }
            }
        }
        (input.position.div_ceil(8) == bytes.len() && input.word == 0).then_some(())
    }
}

#[derive(Clone, Copy)]
struct Input<'a> {
    bytes: &'a [u8],
    position: usize,
    /// The bits at `position`.
    word: u64,
    /// At least the first 16 of them. It is ready sooner, so the next lookup can start.
    early: u64,
}

impl<'a> Input<'a> {
    #[inline(always)]
    fn at(bytes: &'a [u8], position: usize) -> Self {
        let word = peek_word(bytes, position);
        Self { bytes, position, word, early: word }
    }
}

/// Masks by their number of bits. A load is cheaper than a shift by a variable.
static LOW_BITS: [u32; 256] = {
    let (mut masks, mut bits) = ([u32::MAX; 256], 0);
    while bits < 32 {
        masks[bits] = (1 << bits) - 1;
        bits += 1;
    }
    masks
};

/// What the first bits of a code stand for.
#[derive(Clone, Copy, Debug)]
struct Entry {
    /// Add the code and its raw bits, read as one number, to get the residual in steps.
    base: u32,
    /// Where the next context's entries start.
    next: u16,
    /// The length of the code and its raw bits, or zero to take the slow path.
    bits: u8,
}

#[derive(Debug)]
struct Table<'a> {
    checked: Checked<'a>,
    sample_type: SampleType,
    step: u32,
    /// Each context has an entry for each way in which this many bits can fall.
    index_bits: u32,
    entries: Vec<Entry>,
}

impl<'a> Table<'a> {
    fn new(checked: Checked<'a>, header: &Header) -> Self {
        let index_bits = Self::index_bits(&checked.codes, header.rows());
        let mut entries =
            vec![Entry { base: 0, next: 0, bits: 0 }; checked.codes.len() << index_bits];
        for (symbols, entries) in
            checked.codes.iter().zip(entries.chunks_exact_mut(1 << index_bits))
        {
            for &(code, symbol) in symbols {
                let Some(spare) = index_bits.checked_sub(symbol.len.into()) else {
                    break;
                };
                if let Bin::Values { raw_bits, prefix } = symbol.bin {
                    let base = prefix.cast_unsigned().wrapping_sub(code.into()) << raw_bits;
                    let next = u16::from(symbol.next_context) << index_bits;
                    let entry = Entry { base, next, bits: symbol.len + raw_bits };
                    entries[usize::from(code) << spare..][..1 << spare].fill(entry);
                }
            }
        }
        Self {
            step: checked.model.step(),
            checked,
            sample_type: header.sample_type(),
            index_bits,
            entries,
        }
    }

    /// Enough to leave about one code in a hundred to the slow path, if the file is worth it.
    fn index_bits(codes: &[Vec<(u16, Symbol)>], rows: u64) -> u32 {
        let contexts = codes.len() as u64;
        let most = (rows / 2 / contexts).clamp(1 << 6, (1 << 15) / contexts).ilog2();
        let covers =
            |(code, symbol): &&(u16, Symbol)| (u32::from(*code) + 1) * 128 >= 127 << symbol.len;
        let needed = codes
            .iter()
            .filter_map(|symbols| symbols.iter().find(covers))
            .map(|(_, symbol)| symbol.len);
        u32::from(needed.max().unwrap_or(0)).clamp(1, most)
    }

    /// Decodes one code into `slot`, and returns how many rows it covers.
    #[inline(always)]
    fn decode<T: Sample>(&self, input: &mut Input<'_>, state: &mut usize, slot: &mut T) -> usize {
        let entry = self.entries[*state + (input.early >> (64 - self.index_bits)) as usize];
        if entry.bits == 0 {
            let (residual, bits, context, rows) =
                self.decode_slowly(input.word, *state >> self.index_bits);
            *input = Input::at(input.bytes, input.position + usize::from(bits));
            (*state, *slot) = (usize::from(context) << self.index_bits, T::from_word(residual));
            return rows.into();
        }
        // One rotation brings this code to the bottom and the next to the top.
        let early = input.word.rotate_left(entry.bits.into());
        let steps = entry.base.wrapping_add(early as u32 & LOW_BITS[usize::from(entry.bits)]);
        *input =
            Input { early, ..Input::at(input.bytes, input.position + usize::from(entry.bits)) };
        (*state, *slot) = (entry.next.into(), T::from_word(steps.wrapping_mul(self.step)));
        1
    }

    /// Returns the residual, the bits used, the next context and the rows covered.
    #[cold]
    fn decode_slowly(&self, word: u64, context: usize) -> (u32, u8, u8, u16) {
        let symbol = self.checked.decode(context as u8, (word >> 48) as u32);
        let raw_bits = symbol.bin.raw_bits(self.sample_type);
        let raw = (word << symbol.len).unbounded_shr(64 - raw_bits) as u32;
        let (residual, rows) = match symbol.bin {
            Bin::Values { prefix, .. } => {
                ((prefix.cast_unsigned() << raw_bits | raw).wrapping_mul(self.step), 1)
            }
            Bin::Run { .. } => (0, 1 << raw_bits | raw as u16),
            Bin::Escape => (raw, 1),
        };
        (residual, symbol.len + raw_bits as u8, symbol.next_context, rows)
    }
}
