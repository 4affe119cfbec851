//! The second pass: coding the values on all threads.

use anyhow::Result;
use bytemuck::{Pod, Zeroable};
use hufflet::bits::BitOrder;
use hufflet::code::Code;

use super::Census;
use super::pages::{Pages, look_up};
use crate::output::Output;
use crate::terminal::report;
use crate::work::parallel;
use crate::work::spool::Spool;

const VALUES_A_JOB: usize = 64 << 10;

/// Codes the ids in `spool`.
pub fn write_payload(
    census: &Census,
    codes: &[Code],
    spool: &mut Spool,
    order: BitOrder,
    threads: usize,
    output: &mut Output,
) -> Result<()> {
    let by_id = CodeTable::new(&census.ids, codes)?;
    report::begin("encoding", Some(spool.len()));
    let mut offset = 0;
    let mut pending = Pending::default();
    let mut bytes = Vec::new();
    let mut write = |bytes: &mut [u8]| {
        if order != BitOrder::MsbFirst {
            bytes.iter_mut().for_each(|byte| *byte = order.convert(*byte));
        }
        output.write(bytes)
    };
    parallel::in_order(
        threads,
        |job: &mut Job| {
            spool.read(offset, VALUES_A_JOB, &mut job.ids)?;
            offset += size_of_val(&job.ids[..]) as u64;
            Ok(!job.ids.is_empty())
        },
        |job| {
            job.pack(&by_id);
            Ok(())
        },
        |job| {
            report::advance(size_of_val(&job.ids[..]));
            pending.append(&job.words, job.bits, &mut bytes);
            write(&mut bytes)
        },
    )?;
    write(&mut pending.word.to_be_bytes()[..pending.len.div_ceil(8)])
}

/// Each id's code.
struct CodeTable {
    by_id: Pages<SmallCode>,
    longest: usize,
}

impl CodeTable {
    fn new(ids: &[u32], codes: &[Code]) -> Result<Self> {
        let mut by_id = Pages::zeroed(ids.iter().max().map_or(0, |&id| id as usize + 1))?;
        let slots: &mut [SmallCode] = &mut by_id;
        let mut longest = 0;
        for (&id, &code) in ids.iter().zip(codes) {
            slots[id as usize] = SmallCode::new(code);
            longest = longest.max(code.len.into());
        }
        Ok(Self { by_id, longest })
    }
}

/// A code's number is below the count of symbols, so it fits above its length in 32 bits.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(transparent)]
struct SmallCode(u32);

impl SmallCode {
    const LEN_BITS: u32 = 7;

    fn new(code: Code) -> Self {
        Self(code.bits << Self::LEN_BITS | u32::from(code.len))
    }

    fn bits(self) -> u64 {
        (self.0 >> Self::LEN_BITS).into()
    }

    fn len(self) -> u32 {
        self.0 % (1 << Self::LEN_BITS)
    }
}

#[derive(Default)]
struct Job {
    ids: Vec<u32>,
    /// The codes, end to end from bit 0, then zeros to the end of the next word.
    words: Vec<u8>,
    bits: usize,
}

impl Job {
    fn pack(&mut self, table: &CodeTable) {
        /// What a word holds beside an unfinished byte.
        const MOST_BITS: u32 = 56;
        const SLACK: usize = 16;
        let room = self.ids.len() * table.longest / 8 + SLACK;
        if self.words.len() < room {
            self.words.resize(room, 0);
        }
        let out = &mut self.words[..];
        let mut at = 0;
        let mut word = 0u64;
        let mut held = 0;
        let mut put = |bits: u64, count: u32| {
            word = word << count | bits;
            held += count;
            out[at..at + 8].copy_from_slice(&word.wrapping_shl(64 - held).to_be_bytes());
            at += held as usize / 8;
            held %= 8;
        };
        let mut codes = look_up(&table.by_id, &self.ids);
        while let Some(first) = codes.next() {
            let second = codes.next().unwrap_or_default();
            if first.len() + second.len() <= MOST_BITS {
                put(first.bits() << second.len() | second.bits(), first.len() + second.len());
                continue;
            }
            for code in [first, second] {
                put(0, code.len().saturating_sub(MOST_BITS));
                put(code.bits(), code.len().min(MOST_BITS));
            }
        }
        self.bits = 8 * at + held as usize;
        out[at + 1..at + SLACK].fill(0);
    }
}

/// The bits of the payload that do not fill a word yet, first bit highest.
#[derive(Default)]
struct Pending {
    word: u64,
    len: usize,
}

impl Pending {
    /// Shifts a job's `bits` bits in behind these, and leaves the whole words in `out`.
    fn append(&mut self, words: &[u8], bits: usize, out: &mut Vec<u8>) {
        let len = self.len as u32;
        let whole = (self.len + bits) / 64;
        let mut carried = self.word;
        let mut shifted = words.as_chunks().0.iter().chain([&[0; 8]]).map(|&word| {
            let word = u64::from_be_bytes(word);
            std::mem::replace(&mut carried, word.unbounded_shl(64 - len)) | word >> len
        });
        out.resize(8 * whole, 0);
        out.as_chunks_mut()
            .0
            .iter_mut()
            .zip(&mut shifted)
            .for_each(|(out, word)| *out = word.to_be_bytes());
        *self = Self { word: shifted.next().unwrap_or(0), len: (self.len + bits) % 64 };
    }
}

#[cfg(test)]
mod tests {
    use hufflet::contract::Encoder;

    use super::*;

    #[test]
    fn codes_of_every_length_come_out_as_the_core_writes_them() {
        let codes: Vec<Code> = (1..=91)
            .map(|len| Code { bits: 0x155_AA55 >> 25u8.saturating_sub(len), len })
            .collect();
        let by_id = CodeTable::new(&Vec::from_iter(0..91), &codes).unwrap();
        let mut expected = Vec::new();
        let mut encoder = Encoder::new(&mut expected, &codes, BitOrder::MsbFirst);
        let mut payload = Vec::<u8>::new();
        let mut pending = Pending::default();
        let mut bytes = Vec::new();
        let mut job = Job::default();
        // Shorter and longer in turn, so that a job finds an earlier one's bits in its buffer.
        for count in (1..=91).flat_map(|count| [count, 92 - count]) {
            job.ids = (0..count).collect();
            job.pack(&by_id);
            pending.append(&job.words, job.bits, &mut bytes);
            payload.extend(&bytes);
            codes[..count as usize].iter().for_each(|&code| encoder.push(code).unwrap());
        }
        payload.extend(&pending.word.to_be_bytes()[..pending.len.div_ceil(8)]);
        encoder.finish().unwrap();
        assert_eq!(payload, expected);
    }
}
